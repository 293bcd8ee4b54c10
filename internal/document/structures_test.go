package document_test

import (
	"errors"
	"io"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"testing/iotest"

	"github.com/pfbound/pfbound/internal/document"
)

const (
	field = `{"type": "field", "kernel": "exponential", "length": 2, "marginal": {"distribution": "normal", "mean": [1, 2], "std": 1}}`

	matrices = `{"type": "matrices", "stiffness": [{"matrix": {"file": "K"}}], "mass": [{"matrix": {"size": 2, "entries": [[1, 1, 1], [2, 2, 1]]}}],
		"dof_map": {"file": "dofs"}, "damping_ratio": 0.02, "loads": [{"process": "quake", "ground": {"direction": 1}}],
		"outputs": {"displacement": {"quantity": "displacement", "dofs": {"8.1": 1}}}, ` + clock + `}`
	plate = `{"type": "plate", "mesh": {"rectangle": [2, 1], "elements": [4, 2]}, "supports": {"left": "fixed"}, "youngs_modulus": 1e9,
		"poisson_ratio": 0.3, "thickness": 0.1, "pressure": "quake", "outputs": {"displacement": {"quantity": "deflection", "at": [2, 1]}}}`
	equations = `{"type": "ode", "states": {"displacement": {"rate": "quake - displacement^3", "initial": "x"}}, ` + clock + `}`
)

func files(name string) (io.ReadCloser, error) {
	if name == "." || !fs.ValidPath(name) {
		return nil, fs.ErrNotExist
	}
	return fstest.MapFS{
		"K": {Data: []byte("1 1 20\n1 2 -10\n2 2 10\n")}, "dofs": {Data: []byte("7.1\n8.1\n")}, "more": {Data: []byte("7.1\n8.1\n9.1\n")},
		"loose": {Data: []byte("1 1 10\n1 2 -10\n2 2 10\n")}, "askew": {Data: []byte("1 1 20\n1 2 -10\n2 1 -9\n2 2 10\n")}, "cut": {Data: []byte("1 1 20\n1 2")},
		"huge": {Data: []byte("%%MatrixMarket matrix coordinate real general\n2000000 2000000 1\n1 1 1\n")},
	}.Open(name)
}

func TestEachFaultOfAStructureIsNamedOnceAtItsPlace(t *testing.T) {
	const stiffness = "/model/stiffness/0/matrix/file"
	spread := func(model string, changes ...string) string {
		return shaken(model, append([]string{quake, field}, changes...)...)
	}
	unlabelled := func(changes ...string) string {
		return shaken(matrices, append([]string{`"dof_map": {"file": "dofs"},`, ``, `"direction": 1`, `"influence": {"1": 1}`, `"8.1"`, `"2"`}, changes...)...)
	}
	for _, sound := range []string{shaken(matrices), unlabelled(), spread(matrices), spread(plate), shaken(equations), spread(equations)} {
		if _, err := document.Parse([]byte(sound), document.Options{Files: files}); err != nil {
			t.Fatal(err)
		}
	}
	for _, test := range []struct{ source, pointer, mentions string }{
		{shaken(matrices, `"K"`, `"none"`), stiffness, "the file none is missing"},
		{shaken(matrices, `"K"`, `"cut"`), stiffness, "cut: line 2: the file is truncated"},
		{shaken(matrices, `"K"`, `"askew"`), stiffness, "askew: line 2: the matrix is not symmetric"},
		{shaken(matrices, `"K"`, `"loose"`), "/model/stiffness", "has 1 rigid-body mode"},
		{unlabelled(`"K"`, `"huge"`), "/model/stiffness", "2000000 rows but only 1 entries"},
		{shaken(matrices, `"dofs"}`, `"more"}`, `"size": 2`, `"size": 3`), stiffness, "the sizes disagree"},
		{shaken(matrices, `"size": 2`, `"size": 3`), "/model/mass/0/matrix", "has 3 rows, and dof_map has 2"},
		{shaken(matrices, `[2, 2, 1]`, `[3, 2, 1]`), "/model/mass/0/matrix/entries/1", "from 1 to 2"},
		{shaken(matrices, `[2, 2, 1]`, `[2, 2, -1]`), "/model/mass/0/matrix", "a negative mass"},
		{shaken(matrices, `"K"}`, `"K"}, "factor": "2 - p"`), "/model/stiffness/0/factor", "must be positive"},
		{shaken(matrices, `"8.1"`, `"8.2"`), "/model/outputs/displacement/dofs/8.2", "unknown degree of freedom 8.2"},
		{shaken(matrices, `"dof_map"`, `"fixed": [3], "dof_map"`), "/model/fixed/0", "a row from 1 to 2"},
		{shaken(matrices, `"dof_map"`, `"fixed": [1, "8.1"], "dof_map"`), "/model/fixed", "every degree of freedom is fixed"},
		{shaken(matrices, `"direction": 1`, `"direction": 3`), "/model/loads/0/ground/direction", "no degree of freedom has"},
		{unlabelled(`"influence": {"1": 1}`, `"direction": 1`), "/model/loads/0/ground/direction", "dof_map"},
		{shaken(matrices, `"damping_ratio": 0.02,`, ``), "/model/damping_ratio", "is missing"},
		{shaken(matrices, `"process": "quake",`, ``), "/model/loads/0/process", "is missing"},

		{spread(plate, `"left"`, `"lft"`), "/model/supports/lft", "did you mean left?"},
		{spread(plate, `"fixed"`, `"roller"`), "/model/supports/left", "fixed or pinned"},
		{spread(plate, `"left": "fixed"`, ``), "/model/supports", "has 3 rigid-body modes"},
		{spread(plate, `"at": [2, 1]`, `"at": [1, 2]`), "/model/outputs/displacement/at", "not on the mesh"},
		{spread(plate, `0.3`, `"p/5"`), "/model/poisson_ratio", "between -1 and 0.5"},
		{spread(plate, `0.1,`, `"displacement",`), "/model/thickness", "cannot depend on an output"},
		{spread(plate, `[4, 2]`, `[400, 200]`), "/model/mesh/elements", "the limit is 50000"},
		{spread(plate, `[4, 2]`, `[100, 100]`), "/processes/quake", "can have 5000 points"},
		{spread(plate, `"rectangle": [2, 1], "elements": [4, 2]`, `"file": "K"`), "/model/mesh/file", "K: line 1: this is not a Gmsh mesh"},
		{spread(plate, `"length": 2`, `"length": 2, "grid": {"length": 1, "points": 8}`), "/model/pressure", "leave out the field's grid"},
		{shaken(plate), "/processes/quake", "a model that has a time"},

		{shaken(equations, `"initial": "x"`, `"initial": "displacement"`), "/model/states/displacement/initial", "cannot use a state"},
		{shaken(equations, `quake -`, `max(quake) -`), "/model/states/displacement/rate", "cannot reduce over time"},
		{shaken(equations, `0.01}`, `0.01, "rule": "linear"}`), "/model/time/rule", "its own sub-steps"},

		{spread(equations, `"exponential"`, `"matern"`), "/processes/quake/kernel", "unknown kernel"},
		{spread(equations, `"length": 2`, `"length": "p - 2"`), "/processes/quake/length", "must be positive"},
		{spread(equations, `"length": 2`, `"length": 2, "terms": 9, "variance_kept": 0.9`), "/processes/quake/terms", "only one of them"},
		{spread(equations, `[1, 2], "std": 1`, `[1, 2], "std": -1`), "/processes/quake/marginal/std", "must be positive"},
		{spread(equations, `"model": `+equations+`,`, ``, `abs(displacement)`, `quake`), "/processes/quake/grid", `add "grid"`},
	} {
		_, err := document.Parse([]byte(test.source), document.Options{Files: files})
		if faults, _ := errors.AsType[document.Faults](err); len(faults) != 1 || faults[0].Pointer != test.pointer || !strings.Contains(faults[0].Message, test.mentions) {
			t.Errorf("want %q at %s, got\n%.600v", test.mentions, test.pointer, err)
		}
	}
}

func TestAFileThatCannotBeReadIsNoFaultOfTheProblem(t *testing.T) {
	broken := errors.New("broken")
	_, err := document.Parse([]byte(shaken(matrices)), document.Options{Files: func(string) (io.ReadCloser, error) {
		return io.NopCloser(io.MultiReader(strings.NewReader("1 1 20\n2 2"), iotest.ErrReader(broken))), nil
	}})
	if !errors.Is(err, broken) || document.IsWrong(err) {
		t.Errorf("got %v", err)
	}
}

func TestSketch(t *testing.T) {
	o := document.Sketch([]byte(shaken(matrices, quake, field, `"size": 2`, `"file": "K"`, `"failure"`, `"define": {"file": "p"}, "failure"`)))
	if !slices.Equal(o.Files, []string{"K", "dofs"}) || len(o.Parameters) != 2 || o.Parameters[1].Name != "quake.mean" {
		t.Errorf("got %+v", o)
	}
}
