package document_test

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/document"
)

func externalProblem(model string) []byte {
	return []byte(`{"variables": {"x": {"distribution": "normal", "mean": 0, "std": 1}}, "failure": "y > x", "model": {"outputs": ["y"], ` + model + `}}`)
}

func TestExternalModels(t *testing.T) {
	const (
		known = `"known_runs": {"file": "runs.csv"}, `
		named = `"type": "external", "inputs": {"b": "x", "a": 2}`
	)
	for _, test := range []struct{ model, table, want string }{
		{named + `, "server": "fem"`, "", "[a b y] []"},
		{known + named, "y,b,a\n,2,1\n3,2,1\n3.00001,2,1\n,2,1\n", "[a b y] [{[1 2] [3]  0 true}]"},
		{known + named, "a,b,y\n1,2,\n", "[a b y] [{[1 2] [] its row in runs.csv has no outputs"},
		{known + `"type": "umbridge", "inputs": [[60, " x"], ["x", "=x"]]`, "", "/model/inputs/1/1: "},
		{known + `"type": "umbridge", "inputs": [[60, " x"], ["x", "-x"]]`, "input_1,x,input_3,input_4,y\n1,2,3,4,5", "[input_1 x input_3 input_4 y] [{[1 2 3 4] [5]"},
		{named, "", `/model/server: server is missing; add it, as in "server": "fem"`},
		{known + named, "a,b,y\n1,2,3\n1,2,4\n", "/model/known_runs/file: runs.csv: lines 2 and 3 have the same inputs, but 3 and 4 in the column y"},
		{known + named, "a,b,y\n1,?,3\n", `/model/known_runs/file: runs.csv: line 2: in the column b, "?" is not a number`},
		{`"known_runs": "runs.csv", ` + named, "", `/model/known_runs: known_runs must name a table, as in {"file": "runs.csv"}`},
		{known + `"type": "external", "inputs": ["x"]`, "", "/model/inputs: inputs must be an object with a formula for each name"},
		{known + `"type": "external", "inputs": {}`, "", "/model/inputs: inputs is empty"},
		{known + `"type": "external", "inputs": {"../a; b": 1}`, "", `/model/inputs/..~1a; b: "../a; b" cannot be the name of an input`},
		{known + `"type": "external", "inputs": {"y": 1}`, "", "/model/inputs/y: y is also the name of an output"},
		{known + `"type": "external", "inputs": {"a": "y"}`, "", "/model/inputs/a: a cannot depend on a process or on an output"},
	} {
		e, err := document.ParseExternal(externalProblem(test.model), func(string) (io.ReadCloser, error) {
			return io.NopCloser(strings.NewReader(test.table)), nil
		})
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(e.Columns, e.Known)
		}
		if !strings.HasPrefix(got, test.want) {
			t.Errorf("%s gives %s, want %s", test.model, got, test.want)
		}
	}
}

func TestAnInputNamedFileIsNoFile(t *testing.T) {
	outline := document.Sketch(externalProblem(`"type": "External", "inputs": {"file": "x"}, "known_runs": {"file": "runs.csv"}`))
	if !outline.External || !slices.Equal(outline.Files, []string{"runs.csv"}) {
		t.Errorf("got %v, %v", outline.External, outline.Files)
	}
}
