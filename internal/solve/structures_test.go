package solve_test

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
)

func matrix(size int, entries ...[3]float64) object {
	return object{"matrix": object{"size": size, "entries": entries}}
}

// stiffTip is a mass on a spring, with a stiff spring beyond it whose end has no mass.
var stiffTip = object{
	"type": "matrices", "damping_ratio": 0.05, "time": object{"duration": 2, "step": 0.01},
	"stiffness": []object{matrix(2, [3]float64{1, 1, 1100}, [3]float64{2, 1, -1000}, [3]float64{2, 2, 1000})}, "mass": []object{matrix(2, [3]float64{1, 1, 1})},
	"loads": []object{{"force": object{"2": 1}, "factor": "f"}},
	"outputs": object{
		"stretch": object{"quantity": "displacement", "dofs": object{"2": 1, "1": -1}},
		"sway":    object{"quantity": "displacement", "dofs": object{"1": 1}},
	},
}

func TestTheModesAreHeldAgainstTheOutputsThatFailureUses(t *testing.T) {
	for failure, warned := range map[string]bool{"stretch >= 0.002 or sway >= 0.06": true, "sway >= 0.06": false} {
		result := run(t, prepare(t, object{"variables": object{"f": normal(0, 1)}, "model": stiffTip, "failure": failure}))
		i := slices.Index(codes(result), "modes_truncated")
		if i >= 0 != warned || warned && !strings.Contains(result.Warnings[i].Message, "miss 100% of the static response of stretch") {
			t.Errorf("%s gives %v", failure, result.Warnings)
		}
	}
}

// Each of 199 springs in a row has its own factor, and two loads need more shapes than there may be.
func TestABasisThatIsTooSmallSaysSo(t *testing.T) {
	long(t)
	t.Parallel()
	const terms, size = 199, 2 * 199
	variables, springs := object{}, []object{}
	for i := range terms {
		name, row := "k"+strings.Repeat("a", i/26+1)+string(rune('a'+i%26)), float64(2*i+1)
		entries := [][3]float64{{row, row, 2}, {row + 1, row, -1}, {row + 1, row + 1, 1}}
		if i > 0 {
			entries = append(entries, [3]float64{row, row - 1, -1}, [3]float64{row - 1, row - 1, 1})
		}
		variables[name], springs = object{"distribution": "lognormal", "mean": 1, "cov": 0.3}, append(springs, changed(matrix(size, entries...), object{"factor": name}))
	}
	odd := object{}
	for row := 1; row < size; row += 2 {
		odd[string(encode(t, row))] = 1 - row%4/3*2
	}
	result := run(t, prepare(t, with(object{"variables": variables, "failure": "end >= 400", "model": object{
		"type": "matrices", "stiffness": springs, "loads": []object{{"force": object{"398": 1}}, {"force": odd}},
		"outputs": object{"end": object{"quantity": "displacement", "dofs": object{"398": 1}}},
	}}, object{"estimator": "monte_carlo", "samples": 20})))
	if !slices.Contains(codes(result), "basis_inexact") {
		t.Errorf("got %v", result.Warnings)
	}
}

// Abaqus holds the first row with 1e36. What is left is one spring under a load with a mean.
func TestTheOperatorNormOfAStaticLoadWithAMean(t *testing.T) {
	result := run(t, prepare(t, with(object{
		"parameters": object{"k": object{"interval": []float64{4, 5}}}, "variables": object{"f": normal([]float64{1, 2}, 0.5)}, "failure": "u >= 1",
		"model": object{
			"type": "matrices", "loads": []object{{"force": object{"1": 7, "2": 1}, "factor": "f"}},
			"stiffness": []object{changed(matrix(2, [3]float64{1, 1, 1e36}, [3]float64{2, 1, -1}, [3]float64{2, 2, 1}), object{"factor": "k"})},
			"outputs":   object{"u": object{"quantity": "displacement", "dofs": object{"2": 1}}},
		},
	}, object{"method": "operator_norm"})))
	if math.Abs(result.Lower.PF/gauss.CDF(-8)-1)+math.Abs(result.Upper.PF/gauss.CDF(-4)-1) > 1e-6 {
		t.Errorf("got %g and %g", result.Lower.PF, result.Upper.PF)
	}
}

func TestALengthThatIsARatioIsFittedAsRandom(t *testing.T) {
	factor := object{"distribution": "lognormal", "mean": 1, "cov": 0.5}
	noise := func(length any) int {
		return prepare(t, object{"variables": object{"a": factor, "b": factor}, "failure": "max(f) >= 3", "processes": object{"f": object{
			"type": "field", "kernel": "squared_exponential", "length": length, "grid": object{"length": 10, "points": 101}, "marginal": normal(0, 1),
		}}}).Noise
	}
	if got, want := noise("5*a/b"), noise(0.5); got < want {
		t.Errorf("it has %d random numbers, and a length that it often has needs %d", got, want)
	}
}

func TestThreadsChangeNoNumberOfMatricesMeshesOrEquations(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, name := range []string{"static-random-spring", "soil-two-layers", "duffing", "field-weibull"} {
		problem := with(load(t, name).Problem, object{"max_evaluations": 3000, "curve_points": 0})
		runtime.GOMAXPROCS(1)
		one := numbers(t, problem)
		runtime.GOMAXPROCS(8)
		if one != numbers(t, problem) {
			t.Errorf("they differ for %s", name)
		}
	}
}
