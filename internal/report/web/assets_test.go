package web

import (
	"encoding/json"
	"html"
	"io"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/pfbound/pfbound"
	"github.com/pfbound/pfbound/internal/solve"
)

func opened(t *testing.T, name string) string {
	t.Helper()
	asset, err := Open(name)
	if err != nil || asset.Type == "" {
		t.Fatalf("%s of type %q: %v", name, asset.Type, err)
	}
	return string(asset.Content)
}

func TestEveryExampleBringsItsFiles(t *testing.T) {
	var all []example
	if err := json.Unmarshal([]byte(opened(t, "examples.json")), &all); err != nil || len(all) < 10 {
		t.Fatal(len(all), err)
	}
	for _, e := range all {
		open := func(name string) (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(e.Files[name])), nil }
		if _, err := solve.Prepare([]byte(e.Text), open, nil); err != nil || e.Name == "" {
			t.Errorf("%s, named %q: %v", e.ID, e.Name, err)
		}
	}
}

// Another reader of the description says what the reference must have.
func TestTheReferenceHasAllOfTheDescription(t *testing.T) {
	page := opened(t, "docs.html")
	spec, err := openapi3.NewLoader().LoadFromData([]byte(pfbound.OpenAPI))
	if err != nil {
		t.Fatal(err)
	}
	section := func(id string) string {
		_, rest, _ := strings.Cut(page, `id="`+id+`"`)
		inside, _, _ := strings.Cut(rest, "</section>")
		return inside
	}
	for path, item := range spec.Paths.Map() {
		for method, operation := range item.Operations() {
			contains(t, section(operation.OperationID), method, path)
			for status := range operation.Responses.Map() {
				contains(t, section(operation.OperationID), "<code>"+status+"</code></dt><dd><p>")
			}
		}
	}
	for name, schema := range spec.Components.Schemas {
		for field := range schema.Value.Properties {
			contains(t, section("schema-"+name), "<dt><code>"+field+"</code>")
		}
	}
	for _, link := range regexp.MustCompile(`href="#([^"]*)"`).FindAllStringSubmatch(page, -1) {
		contains(t, page, `id="`+link[1]+`"`)
	}
	for name, example := range spec.Components.Examples {
		var got any
		text := regexp.MustCompile(`(?s)<pre>(.*)</pre>`).FindStringSubmatch(section("example-" + name))[1]
		if err := json.Unmarshal([]byte(html.UnescapeString(text)), &got); err != nil || !reflect.DeepEqual(got, example.Value.Value) {
			t.Errorf("the example %s is shown as %s (%v)", name, text, err)
		}
	}
	contains(t, section("schema-Variable"), "<table>", "<code>student_t</code>")
	contains(t, section("schema-Analysis"), "default 500, ≥ 1, ≤ 100000")
}
