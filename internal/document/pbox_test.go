package document_test

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/document"
)

func tests(string) (io.ReadCloser, error) {
	return io.NopCloser(strings.NewReader("id;load\n1;2,5\n2;\n3;7\n")), nil
}

func TestEachFaultOfAnImpreciseInputIsNamedOnceAtItsPlace(t *testing.T) {
	box := func(fields string) string { return withVariable(`{"distribution": "pbox", ` + fields + `}`) }
	focal := func(items string) string {
		return withVariable(`{"distribution": "evidence", "focal": [` + items + `]}`)
	}
	const x, file = "/variables/x", `"data": {"file": "t.csv", "column": "load"}`
	for _, test := range []struct{ source, pointer, mentions string }{
		{box(`"unit": "m"`), x, `either an "envelope"`},
		{box(`"envelope": [` + normal + `], "data": [1]`), x, `either an "envelope"`},
		{box(`"envelope": []`), x + "/envelope", "1 or more"},
		{box(`"envelope": [` + normal + `], "support": [0, 1]`), x + "/support", "unknown key"},
		{box(`"envelope": [{"distribution": "normal", "mean": 0, "std": [-1, 1]}]`), x + "/envelope/0/std", "must be positive"},
		{box(`"envelope": [` + normal + `, {"distribution": "normal", "mean": [2, 1], "std": 1}]`), x + "/envelope/1/mean", "reversed"},
		{box(`"envelope": [{"distribution": "normal", "mean": [1, 2, 3], "std": 1}]`), x + "/envelope/0/mean", "two numbers"},
		{box(`"envelope": [{"distribution": "normal", "mean": 0}]`), x + "/envelope/0/std", "is missing"},
		{box(`"envelope": [{"distribution": "pbox"}]`), x + "/envelope/0/distribution", "plain distributions"},
		{box(`"data": [1, 2]`), x + "/support", "mass at infinity"},
		{box(`"data": [1, 12], "support": [0, 10]`), x + "/data/1", "outside the support"},
		{box(`"data": [1, "2"], "support": [0, 10]`), x + "/data/1", "a plain number"},
		{box(`"data": [], "support": [0, 10]`), x + "/data", "a list of numbers"},
		{box(`"data": [1], "support": [10, 0]`), x + "/support", "reversed"},
		{box(`"data": [1], "support": [0, 10], "confidence": 95`), x + "/confidence", "at most"},
		{box(`"data": [1, 1, 1], "fit": "normal"`), x + "/data", "not all equal"},
		{box(`"data": [1, 2, 3], "fit": "weibull"`), x + "/fit", "unknown fit"},
		{box(`"data": [1], "support": [0, 10], "truncate": {"lower": 0}`), x + "/truncate", "data have a support"},
		{box(file + `, "support": [0, 5]`), x + "/data/file", "7 in row 4 of t.csv lies outside"},
		{box(`"data": {"file": "t.csv", "column": "lod"}, "support": [0, 5]`), x + "/data/file", "no column lod"},

		{focal(`{"interval": [0, 1], "mass": 0.33}, {"interval": [0, 2], "mass": 0.66}`), x + "/focal", "sum to 0.99"},
		{focal(`{"interval": [0, 1], "mass": -0.5}, {"interval": [0, 2], "mass": 1}`), x + "/focal/0/mass", "between 0 and 1"},
		{focal(`{"interval": [1, 0], "mass": 1}`), x + "/focal/0/interval", "reversed"},
		{focal(`{"interval": [0, 1]}`), x + "/focal/0/mass", "is missing"},

		{withKeys(`"parameters": {"a": {"fuzzy": [0, 2, 1]}}`), "/parameters/a/fuzzy", "out of order"},
		{withKeys(`"parameters": {"a": {"fuzzy": [0, 1]}}`), "/parameters/a/fuzzy", "three numbers"},
		{withKeys(`"parameters": {"a": {"fuzzy": [0, 1, 2], "interval": [0, 2]}}`), "/parameters/a/fuzzy", "only one"},

		{withKeys(`"analysis": {"moments": ["x", "w"]}`), "/analysis/moments/1", "unknown name w"},
		{withKeys(`"analysis": {"moments": ["x > 1"]}`), "/analysis/moments/0", "not a condition"},
		{withKeys(`"analysis": {"moment_order": 3}`), "/analysis/moment_order", "needs names"},
		{shaken(equations, `"failure"`, `"analysis": {"moments": ["displacement"]}, "failure"`), "/analysis/moments/0", "max(abs(displacement))"},
	} {
		_, err := document.Parse([]byte(test.source), document.Options{Files: tests})
		if faults, _ := errors.AsType[document.Faults](err); len(faults) != 1 || faults[0].Pointer != test.pointer || !strings.Contains(faults[0].Message, test.mentions) {
			t.Errorf("want %q at %s, got\n%.600v", test.mentions, test.pointer, err)
		}
	}
	source := []byte(box(file + `, "support": [0, 9]`))
	p, err := document.Parse(source, document.Options{Files: tests})
	if err != nil || !slices.Equal(p.Omissions, []document.Omission{{Name: "x", File: "t.csv", Empty: 1, Count: 2}}) || !slices.Equal(document.Sketch(source).Files, []string{"t.csv"}) {
		t.Errorf("got %+v, %v", p, err)
	}
}
