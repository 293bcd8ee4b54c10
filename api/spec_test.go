package api_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/go-chi/chi/v5"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/solve"
	"github.com/pfbound/pfbound/internal/uncertainty/dist"
)

func spec(t *testing.T) *openapi3.T {
	t.Helper()
	loaded, err := loadSpec()
	if err != nil {
		t.Fatal(err)
	}
	return loaded
}

func TestSpecificationIsValidAndDescribesEveryField(t *testing.T) {
	s := spec(t)
	if err := s.Validate(t.Context()); err != nil { // the examples too
		t.Error(err)
	}
	if s.Info.Version != solve.Version {
		t.Errorf("it is of version %s, and the program of %s", s.Info.Version, solve.Version)
	}
	for name, schema := range s.Components.Schemas {
		for field, property := range schema.Value.Properties {
			if property.Value.Description == "" {
				t.Errorf("%s.%s has no description", name, field)
			}
		}
	}
}

func TestRoutesAreThoseOfTheSpecification(t *testing.T) {
	var served, described []string
	router, _ := serve(t, store.Config{Dir: t.TempDir()}, 0).handler.(chi.Routes)
	if err := chi.Walk(router, func(method, route string, _ http.Handler, _ ...func(http.Handler) http.Handler) error {
		served = append(served, method+" "+route)
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	for path, item := range spec(t).Paths.Map() {
		for method := range item.Operations() {
			described = append(described, method+" "+path)
		}
	}
	slices.Sort(served)
	slices.Sort(described)
	if !slices.Equal(served, described) {
		t.Errorf("served %v, described %v", served, described)
	}
}

func TestDistributionsAreThoseOfTheSpecification(t *testing.T) {
	variable := spec(t).Components.Schemas["Variable"].Value
	if got, want := fmt.Sprint(variable.Properties["distribution"].Value.Enum), fmt.Sprint(document.Families()); got != want {
		t.Errorf("described %s, want %s", got, want)
	}
	fields := []string{"distribution", "truncate", "characteristic", "unit", "description", "envelope", "data", "confidence", "support", "fit", "focal"}
	for _, family := range dist.Families() {
		for _, form := range dist.Forms(family) {
			fields = append(fields, form.Fields...)
		}
	}
	slices.Sort(fields)
	if described := slices.Sorted(maps.Keys(variable.Properties)); !slices.Equal(described, slices.Compact(fields)) {
		t.Errorf("the fields described are %v", described)
	}
}

func TestChoicesAreThoseOfTheSpecification(t *testing.T) {
	c := serve(t, store.Config{Dir: t.TempDir()}, 0)
	for _, key := range []string{"method", "estimator"} {
		refusal := string(c.call(422, post, "/validate", simple("x > 3", `, "analysis": {"`+key+`": "?"}`)).body)
		choices := strings.Fields(strings.Trim(fmt.Sprint(spec(t).Components.Schemas["Analysis"].Value.Properties[key].Value.Enum), "[]"))
		slices.Sort(choices)
		last := len(choices) - 1
		if want := "use " + strings.Join(choices[:last], ", ") + " or " + choices[last] + `"`; !strings.Contains(refusal, want) {
			t.Errorf("the server says %s, and the specification %v", refusal, choices)
		}
	}
}

func TestExampleProblemGivesTheExampleResult(t *testing.T) {
	examples := spec(t).Components.Examples
	text := func(name string) []byte {
		encoded, err := json.Marshal(examples[name].Value.Value)
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	job := serve(t, store.Config{Dir: t.TempDir()}, 1).job(200, post, "/jobs?wait=2m", string(text("TieRod")))
	got, want := decode[solve.Result](t, job.Result), decode[solve.Result](t, decode[store.Job](t, text("Succeeded")).Result)
	for _, pair := range [][2]solve.Bound{{got.Lower, want.Lower}, {got.Upper, want.Upper}} {
		if ratio := pair[0].PF / pair[1].PF; ratio < 0.75 || ratio > 1.33 || !maps.Equal(pair[0].At, pair[1].At) {
			t.Errorf("got %+v, but the example shows %+v", pair[0], pair[1])
		}
	}
}
