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
			faults.Add(place, "%s is missing; add it, as in %[1]q: %s", key, examples[key])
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
