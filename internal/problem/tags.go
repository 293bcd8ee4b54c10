package problem

import (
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

	"s0": `0.04`, "omega": `[0, 10, 50]`, "density": `[0.02, 0.04, 0]`,
	"c1": `0.14`, "c2": `0.16`, "formula": `"min(time/2, 1)"`,

	"time": `{"duration": 20, "step": 0.01}`, "duration": `20`, "step": `0.01`,
	"mass": `1e4`, "stiffness": `1e6`, "damping_ratio": `0.05`, "ground_acceleration": `"quake"`,
	"storeys": `[{"mass": 3e5, "stiffness": 1e9}]`,
	"modes":   `[{"omega": 15, "damping_ratio": 0.05}]`,
	"loads":   `[{"process": "quake", "participation": [-1]}]`, "process": `"quake"`, "participation": `[-1]`,
	"outputs": `{"tip": {"quantity": "displacement", "shape": [1]}}`, "quantity": `"displacement"`, "shape": `[1]`,
}

var comparisons = map[string]string{"gt": "more than", "gte": "at least", "lte": "at most"}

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
			example := examples[key]
			if key == "omega" && v.Kind() != reflect.Slice {
				example = `15`
			}
			faults.Add(place, "%s is missing; add it, as in %[1]q: %s", key, example)
		case "min":
			faults.Add(place, "%s needs %s or more entries, as in %s", key, v.Param(), examples[key])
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
