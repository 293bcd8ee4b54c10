package solve_test

import (
	"archive/zip"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/pfbound/pfbound/internal/solve"
)

func prepareWith(t *testing.T, files fs.FS, problem object) (*solve.Task, error) {
	t.Helper()
	return solve.Prepare(encode(t, problem), func(name string) (io.ReadCloser, error) { return files.Open(name) }, nil)
}

func solveWith(t *testing.T, files fs.FS, problem object) *solve.Result {
	t.Helper()
	task, err := prepareWith(t, files, problem)
	if err != nil {
		t.Fatal(err)
	}
	return run(t, task)
}

func inMemory(texts map[string]string) fs.FS {
	files := fstest.MapFS{}
	for name, text := range texts {
		files[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return files
}

// exports are what testdata/calculix/export.sh has made.
func exports(t *testing.T) fs.FS {
	archive, err := zip.OpenReader("testdata/calculix/exports.zip")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { archive.Close() })
	return archive
}

// printed returns the label and the value of the one vertical displacement in a file that CalculiX has printed.
func printed(t *testing.T, files fs.FS, name string) (label string, displacement float64) {
	text, err := fs.ReadFile(files, name)
	if err != nil {
		t.Fatal(err)
	}
	fields := strings.Fields(string(text))
	if displacement, err = strconv.ParseFloat(fields[len(fields)-1], 64); err != nil {
		t.Fatal(err)
	}
	return fields[len(fields)-4] + ".3", displacement
}

// exported is a problem whose β is the expected displacement over the one that a load gives.
func exported(name string, load object, label string, expected float64) object {
	file := func(ending string) object { return object{"file": name + ending} }
	return object{"variables": object{"a": normal(0, 1)}, "failure": fmt.Sprintf("u/(%g) >= 1", expected), "model": object{
		"type": "matrices", "stiffness": []object{{"matrix": file(".sti")}}, "mass": []object{{"matrix": file(".mas")}}, "dof_map": file(".dof"),
		"loads": []object{changed(load, object{"factor": "a"})}, "outputs": object{"u": object{"quantity": "displacement", "dofs": object{label: 1}}},
	}}
}

func gravity(direction int) object { return object{"ground": object{"direction": direction}} }

func TestExportsAgreeWithTheStaticStepsOfCalculiX(t *testing.T) {
	const steel = 7850
	files := exports(t)
	// The moving mass lacks up to an element's at the support.
	for _, test := range []struct {
		name          string
		mass, element float64
		warning       string
	}{
		{"c3d8i-rigid-body", steel * 0.04, 1.0 / 6, ""},
		{"c3d8r", steel * 0.04, 1.0 / 6, ""},
		{"b31-frame", steel * 0.06, 1.0 / 12, ""},
		{"b31r", steel * 0.03, 1.0 / 6, ""},
		{"b31-guided", steel * 0.03, 1.0 / 6, "input_suspect"},
		{"b32-frame", steel * 0.06, 1.0 / 4, ""},
		{"s4-folded", steel * 0.1, 1.0 / 6, ""},
		{"s8r-folded", steel * 0.1, 1.0 / 3, ""},
	} {
		label, sag := printed(t, files, test.name+"-gravity.dat")
		result := solveWith(t, files, exported(test.name, gravity(3), label, sag))
		if math.Abs(*result.Upper.Beta-1) > 0.005 || !slices.Equal(codes(result), strings.Fields(test.warning)) {
			t.Errorf("%s: CalculiX's sag is %g times ours, with the warnings %v", test.name, *result.Upper.Beta, result.Warnings)
		}
		if mass := *result.Grounds[0].MovingMass; mass > test.mass || mass < test.mass*(1-test.element) {
			t.Errorf("%s has the mass %g, and %g moves", test.name, test.mass, mass)
		}
		label, lift := printed(t, files, test.name+"-force.dat")
		if beta := *solveWith(t, files, exported(test.name, object{"force": object{label: 1000}}, label, lift)).Upper.Beta; math.Abs(beta-1) > 5e-4 {
			t.Errorf("%s: under a force, CalculiX's displacement is %g times ours", test.name, beta)
		}
	}
}

func TestTheMassThatAnExportLacksAtItsSupportsIsEstimated(t *testing.T) {
	files := exports(t)
	label, sag := printed(t, files, "b31-pinned-gravity.dat")
	result := solveWith(t, files, exported("b31-pinned", gravity(3), label, sag))
	if !slices.Equal(codes(result), []string{"ground_inexact"}) {
		t.Fatalf("got %v", result.Warnings)
	}
	var estimate float64
	_, rest, _ := strings.Cut(result.Warnings[0].Message, "roughly ")
	if _, err := fmt.Sscanf(rest, "%g", &estimate); err != nil || math.Abs(estimate-100*(*result.Upper.Beta-1)) > 0.5 {
		t.Errorf("CalculiX's sag is %g times ours, and the warning is %q", *result.Upper.Beta, result.Warnings[0].Message)
	}
}

func TestTheLabelOfABeamsNodeIsNotMisused(t *testing.T) {
	clamped := exported("b31-pinned", gravity(3), "4.3", 1)
	clamped["model"].(object)["fixed"] = []string{"2.3"}
	for mentions, problem := range map[string]object{"a support holds 7.3": exported("b31-pinned", gravity(3), "7.3", 1), "2.3 stands for 4 rows": clamped} {
		if _, err := prepareWith(t, exports(t), problem); err == nil || !strings.Contains(err.Error(), mentions) {
			t.Errorf("got %v, want %q", err, mentions)
		}
	}
}

// A bar of unit length, stiffness and mass stretches by 1/2 under its own weight, whether its third
// row is the amplitude of the shape 4ξ(1 − ξ) or the displacement of its middle.
func TestANegativeNodeMovesWithTheGroundOnlyIfItIsATranslation(t *testing.T) {
	entries := func(over float64, a, ab, b, am, bm, m float64) string {
		return fmt.Sprintf("1,1,1,1,%g\n2,1,1,1,%g\n2,1,2,1,%g\n1,1,-1,1,%g\n2,1,-1,1,%g\n-1,1,-1,1,%g\n", a/over, ab/over, b/over, am/over, bm/over, m/over)
	}
	for still, matrices := range [][2]string{
		{entries(3, 7, 1, 7, -8, -8, 16), entries(30, 4, -1, 4, 2, 2, 16)},
		{entries(3, 3, -3, 3, 0, 0, 16), entries(30, 10, 5, 10, 10, 10, 16)},
	} {
		problem := exported("bar", gravity(1), "2.1", -0.5)
		problem["model"] = changed(problem["model"].(object), object{"dof_map": nil, "fixed": []string{"1.1"}})
		result := solveWith(t, inMemory(map[string]string{"bar.sti": matrices[0], "bar.mas": matrices[1]}), problem)
		if g := result.Grounds[0]; math.Abs(*result.Upper.Beta-1)+math.Abs(*g.MovingMass-1) > 1e-9 || g.StillRows != still || len(result.Warnings) > 0 {
			t.Errorf("got β = %g, the mass %g, %d still rows and %v", *result.Upper.Beta, *g.MovingMass, g.StillRows, result.Warnings)
		}
	}
}

func TestAGroundThatMayMoveTheWrongRowsIsDoubted(t *testing.T) {
	const (
		nodes   = "1.1\n1.2\n1.3\n2.1\n2.2\n2.3\n"
		springs = "1 1 1\n2 2 1\n3 3 1\n4 4 1\n5 5 1\n6 6 1\n"
	)
	for _, test := range []struct {
		dofs, mass string
		direction  int
		mentions   string
	}{
		{nodes, "1 1 5\n2 2 5\n3 3 5\n4 4 1\n5 5 2\n6 6 3\n", 1, "the mass at node 2"},                                      // a rigid body on springs
		{nodes, springs + "1 4 0.3\n1 5 0.4\n2 4 -0.4\n2 5 0.3\n3 6 0.5\n", 1, "the mass at node"},                          // axes that are turned
		{strings.Replace(nodes, "2.3", "2.5", 1), springs, 5, "The direction 5 of /model/loads/0/ground is no translation"}, // a rotation
	} {
		files := inMemory(map[string]string{"m.sti": springs, "m.mas": test.mass, "m.dof": test.dofs})
		result := solveWith(t, files, exported("m", gravity(test.direction), "6", 1))
		if i := slices.Index(codes(result), "ground_inexact"); i < 0 || !strings.Contains(result.Warnings[i].Message, test.mentions) {
			t.Errorf("got %v, want %q", result.Warnings, test.mentions)
		}
	}
}
