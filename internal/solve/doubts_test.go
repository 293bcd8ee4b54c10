package solve_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
)

func TestASummaryRowChangesNoBoundAndIsNamed(t *testing.T) {
	const tests = "bar,load\nB1,51.2\nB2,47.9\nB3,58.4\nB4,54.7\nB5,44.6\n"
	files := inMemory(map[string]string{"tests.csv": tests, "summed.csv": tests + "Scatter,5.44\n"})
	problem := func(file string) object {
		data := object{"distribution": "pbox", "fit": "normal", "data": object{"file": file, "column": "load"}}
		return with(object{"variables": object{"r": data}, "failure": "r <= 30"}, object{"method": "vertex", "estimator": "form"})
	}
	clean, summed := solveWith(t, files, problem("tests.csv")), solveWith(t, files, problem("summed.csv"))
	i := slices.Index(codes(summed), "input_suspect")
	if clean.Upper.PF != summed.Upper.PF || slices.Contains(codes(clean), "input_suspect") || i < 0 || !strings.Contains(summed.Warnings[i].Message, "summed.csv, for r: The value 5.44 in row 7") {
		t.Errorf("got %g with %v, and %g with %v", clean.Upper.PF, clean.Warnings, summed.Upper.PF, summed.Warnings)
	}
}

// Springs of 1000 and 500.5 in a row, whose file states its sizes but has no banner.
func TestALineOfSizesIsNoSpring(t *testing.T) {
	result := solveWith(t, inMemory(map[string]string{"k": "2 2 3\n1 1 1500.5\n2 1 -500.5\n2 2 500.5\n"}), object{
		"variables": object{"f": normal(0, 1)}, "failure": "u >= 0.009", "model": object{
			"type": "matrices", "stiffness": []object{{"matrix": object{"file": "k"}}}, "loads": []object{{"force": object{"2": 1}, "factor": "f"}},
			"outputs": object{"u": object{"quantity": "displacement", "dofs": object{"2": 1}}},
		},
	})
	if want := gauss.CDF(-0.009 / (1/1000.0 + 1/500.5)); math.Abs(result.Upper.PF/want-1) > 1e-9 || len(result.Warnings) > 0 {
		t.Errorf("got %g with %v, want %g", result.Upper.PF, result.Warnings, want)
	}
}

// Two squares side by side share no node. The physical curve 1 is their outer sides, and the physical point 1 a corner.
func TestTheDoubtsOfAMeshReachTheResult(t *testing.T) {
	const mesh = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n8\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 1 0 0\n6 2 0 0\n7 2 1 0\n8 1 1 0\n$EndNodes\n" +
		"$Elements\n5\n1 15 2 1 1 2\n2 1 2 1 1 1 4\n3 1 2 1 2 6 7\n4 3 2 1 1 1 2 3 4\n5 3 2 1 2 5 6 7 8\n$EndElements\n"
	result := solveWith(t, inMemory(map[string]string{"m": mesh}), object{"variables": object{"p": normal(0, 1)}, "failure": "w >= 0.001", "model": object{
		"type": "plate", "mesh": object{"file": "m"}, "supports": object{"1": "fixed"}, "youngs_modulus": 1e7, "poisson_ratio": 0, "thickness": 0.1, "pressure": "p",
		"outputs": object{"w": object{"quantity": "deflection", "at": []float64{1, 0}}},
	}})
	if !slices.Equal(codes(result), []string{"input_suspect"}) || result.Upper.PF == 0 {
		t.Fatalf("got %g with %v", result.Upper.PF, result.Warnings)
	}
	for _, mentions := range []string{"surfaces coincide at (1, 0.5)", "holds the physical curve 1, and not the physical point 1"} {
		if !strings.Contains(result.Warnings[0].Message, mentions) {
			t.Errorf("%q lacks %q", result.Warnings[0].Message, mentions)
		}
	}
}
