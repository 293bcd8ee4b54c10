package solve_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/solve"
)

func demanding(t *testing.T, document string) *solve.Task {
	t.Helper()
	task, err := solve.Prepare([]byte(document), nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	return task
}

// The peaks are the resident memory of pfbound solve, with GOMAXPROCS at 2 and at 8.
func TestTheMemoryEstimateErrsHighByAtMostTwice(t *testing.T) {
	long(t)
	oscillator := func(step float64, estimator string) string {
		return fmt.Sprintf(`{"processes": {"q": {"type": "clough_penzien", "s0": 0.04, "soil": "firm"}}, "failure": "abs(displacement) >= 0.1",
			"model": {"type": "oscillator", "mass": 1, "stiffness": 225, "damping_ratio": 0.05, "ground_acceleration": "q", "time": {"duration": 20, "step": %g}},
			"analysis": {"estimator": %q}}`, step, estimator)
	}
	plate := func(side int, load string) string {
		return fmt.Sprintf(`{"parameters": {"t": {"interval": [0.0048, 0.0052]}, "l": {"interval": [0.5, 3]}}, %s, "failure": "abs(corner) >= 0.087",
			"model": {"type": "plate", "mesh": {"rectangle": [1, 1], "elements": [%d, %[2]d]}, "supports": {"left": "fixed"}, "youngs_modulus": 2e11,
			"poisson_ratio": 0.3, "thickness": "t", "pressure": "load", "outputs": {"corner": {"quantity": "deflection", "at": [1, 1]}}}}`, load, side)
	}
	const normal = `{"distribution": "normal", "mean": 1000, "std": 400}`
	variables, names := []string{}, []string{}
	for i := range 1000 {
		variables, names = append(variables, fmt.Sprintf(`"x%d": {"distribution": "normal", "mean": 0, "std": 1}`, i)), append(names, fmt.Sprint("x", i))
	}
	many := strings.Replace(strings.Join(variables, ","), `"mean": 0`, `"mean": [0, 1]`, 2)
	for _, test := range []struct {
		name, document, pointer string
		onTwo, onEight          float64 // MB
	}{
		{"1,000 variables", `{"variables": {` + many + `}, "failure": "` + strings.Join(names, "+") + ` > 110", "analysis": {"estimator": "subset"}}`, "/variables", 216, 716},
		{"a million steps", oscillator(2e-5, "auto"), "/model", 346, 1077},
		{"Monte Carlo on histories", oscillator(1e-3, "monte_carlo"), "/model", 148, 445},
		{"subset simulation on histories", oscillator(1e-3, "subset"), "/model", 982, 1779},
		{"a fine plate", plate(220, `"variables": {"load": `+normal+`}`), "/model", 1579, 3313},
		{"a cut field on a plate", plate(70, `"processes": {"load": {"type": "field", "kernel": "squared_exponential", "length": "l", "terms": 10, "marginal": `+normal+`}}`), "/model", 877, 2869},
		{"a long field", `{"processes": {"f": {"type": "field", "kernel": "exponential", "length": 1, "grid": {"length": 50, "points": 1000001},
			"marginal": {"distribution": "normal", "mean": 1, "std": 0.2}}}, "failure": "f > 2"}`, "/processes", 952, 1930},
	} {
		task := demanding(t, test.document)
		for cores, peak := range map[int]float64{2: test.onTwo, 8: test.onEight} {
			if bytes, pointer := task.Memory(cores); float64(bytes) < 1e6*peak || float64(bytes) > 2e6*peak || pointer != test.pointer {
				t.Errorf("%s on %d cores: %d MB for %s, where %g were measured", test.name, cores, bytes/1e6, pointer, peak)
			}
		}
	}
}

func TestManySamplesAreLengthyUnlessABudgetCutsThemShort(t *testing.T) {
	for analysis, want := range map[string]bool{
		`"moments": ["x"]`: false, `"samples": 1e6`: false, `"samples": 1e10`: true, `"samples": 1e10, "max_seconds": 1`: false,
	} {
		task := demanding(t, `{"variables": {"x": {"distribution": "normal", "mean": 0, "std": 1}}, "failure": "x > 3", "analysis": {`+analysis+`}}`)
		if task.Lengthy() != want {
			t.Errorf("with %s, lengthy is not %v", analysis, want)
		}
	}
}
