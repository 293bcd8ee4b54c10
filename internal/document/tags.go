package document

import (
	"cmp"
	"errors"
	"reflect"
	"strings"
	"sync"

	"github.com/go-playground/validator/v10"
)

var tagChecker = sync.OnceValue(func() *validator.Validate {
	v := validator.New()
	v.RegisterTagNameFunc(func(field reflect.StructField) string { return field.Tag.Get("json") })
	return v
})

// examples show what a missing key should look like.
var examples = map[string]string{
	"failure":      `"load >= capacity"`,
	"interval":     `[0.9, 1.1]`,
	"distribution": `"normal"`,
	"between":      `["x", "y"]`,
	"rho":          `0.7`,

	"focal":    `[{"interval": [1, 2], "mass": 0.7}, {"interval": [1.5, 4], "mass": 0.3}]`,
	"envelope": `[{"distribution": "normal", "mean": [9, 11], "std": 1}]`,

	"s0": `0.04`, "omega": `15`, "density": `[0.02, 0.04, 0]`,
	"c1": `0.14`, "c2": `0.16`, "formula": `"min(time/2, 1)"`,

	"time": `{"duration": 20, "step": 0.01}`, "duration": `20`, "step": `0.01`,
	"mass": `1e4`, "stiffness": `1e6`, "damping_ratio": `0.05`, "ground_acceleration": `"quake"`,
	"storeys": `[{"mass": 3e5, "stiffness": 1e9}]`,
	"modes":   `[{"omega": 15, "damping_ratio": 0.05}]`,
	"loads":   `[{"process": "quake", "participation": [-1]}]`, "process": `"quake"`, "participation": `[-1]`,
	"outputs": `{"tip": {"quantity": "displacement", "shape": [1]}}`, "quantity": `"displacement"`, "shape": `[1]`,

	"kernel": `"squared_exponential"`, "length": `0.5`, "points": `201`, "states": `{"x": {"rate": "-x"}}`, "rate": `"-x"`,
	"matrix": `{"file": "stiffness.mtx"}`, "file": `"export.dof"`, "dofs": `{"12": 1}`, "at": `[1, 0.5]`,
	"mesh": `{"rectangle": [2, 1], "elements": [20, 10]}`, "rectangle": `[2, 1]`, "elements": `[20, 10]`,
	"youngs_modulus": `2e11`, "poisson_ratio": `0.3`, "thickness": `0.005`, "pressure": `1000`, "unit_weight": `19620`,
}

// example returns an example of the value for a key of an object. Some keys mean another thing in
// another kind of object.
func example(key string, object any) string {
	var own map[string]string
	switch object.(type) {
	case spectrumTable:
		own = map[string]string{"omega": `[0, 10, 50]`}
	case matricesModel:
		own = map[string]string{
			"stiffness": `[{"matrix": {"file": "stiffness.mtx"}}]`, "loads": `[{"process": "quake", "force": {"12": 1}}]`,
			"outputs": `{"tip": {"quantity": "displacement", "dofs": {"12": 1}}}`,
		}
	case umbridgeModel:
		own = map[string]string{"inputs": `[["E", "1000*load"]]`, "outputs": `["stress"]`}
	case externalModel:
		own = map[string]string{"inputs": `{"modulus": "E", "load": "1000*force"}`, "outputs": `["stress"]`}
	case runsFile:
		own = map[string]string{"file": `"runs.csv"`}
	case focalElement:
		own = map[string]string{"mass": `0.7`}
	case dataFile:
		own = map[string]string{"file": `"tests.csv"`}
	case plateModel:
		own = map[string]string{"outputs": `{"tip": {"quantity": "deflection", "at": [1, 1]}}`}
	case planeStrainModel:
		own = map[string]string{"outputs": `{"settlement": {"quantity": "displacement_y"}}`}
	}
	return cmp.Or(own[key], examples[key])
}

var comparisons = map[string]string{"gt": "more than", "gte": "at least", "lt": "less than", "lte": "at most"}

// checkTags runs the validate tags of one decoded object.
func checkTags(pointer string, decoded any, faults *Faults) {
	violations, _ := errors.AsType[validator.ValidationErrors](tagChecker().Struct(decoded))
	for _, v := range violations {
		key, item, isItem := strings.Cut(strings.TrimSuffix(v.Field(), "]"), "[")
		place := child(pointer, key)
		if isItem {
			place = child(place, item)
		}
		if faults.has(place) && v.Tag() != "max" {
			continue // it could not be decoded
		}
		switch v.Tag() {
		case "required":
			faults.Add(place, "%s is missing; add it, as in %[1]q: %s", key, example(key, decoded))
		case "min":
			faults.Add(place, "%s needs %s or more entries, as in %s", key, v.Param(), example(key, decoded))
		case "len":
			faults.Add(place, "%s must have exactly %s items, as in %s", key, v.Param(), examples[key])
		case "max":
			unit := "entries"
			if v.Kind() == reflect.String {
				unit = "characters"
			}
			faults.Add(place, "%s has more than %s %s, which is the limit", key, v.Param(), unit)
		default:
			faults.Add(place, "%s must be %s %s, but is %v", key, comparisons[v.Tag()], v.Param(), v.Value())
		}
	}
}
