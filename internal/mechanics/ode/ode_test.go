package ode_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/ode"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

// scope has the states x and v, the load p, the time t, and a sample's constant c.
type scope struct{ *formula.Graph }

func (s scope) Lookup(name string) (*formula.Node, bool) {
	i := slices.Index([]string{"x", "v", "p", "t", "c"}, name)
	return s.Input(formula.OnVariables, max(0, i)), i >= 0
}

func (scope) Hint(string) string { return "" }

// histories returns x for each c, where x″ is the acceleration and p rises as the time does.
func histories(t *testing.T, acceleration, start string, grid process.Grid, constants ...float64) (xs [][]float64) {
	t.Helper()
	names := scope{formula.NewGraph()}
	compile := func(sources ...string) *formula.Program {
		var nodes []*formula.Node
		for _, source := range sources {
			expr, err := formula.Parse(source)
			if err != nil {
				t.Fatal(err)
			}
			node, _ := names.Build(expr, names)
			nodes = append(nodes, node)
		}
		return formula.CompileTogether(nodes...)
	}
	system := ode.System{States: 2, Loads: 1, Constants: 1, Grid: grid, Periodic: strings.Contains(acceleration, "sin") || strings.Contains(acceleration, "cos"), Rates: compile("v", acceleration), Initial: compile(start, "0")}
	var samples []ode.Sample
	for _, c := range constants {
		samples = append(samples, ode.Sample{Constants: []float64{c}, Loads: [][]float64{grid.Clock()}})
	}
	system.Solve(t.Context(), nil, samples, nil)
	for _, s := range samples {
		xs = append(xs, s.States[0])
	}
	return xs
}

// Released from A, x″ = −x − x³ follows A·cn(ωt, m) with ω² = 1 + A² and m = A²/2ω². The
// step is a sixth of that period, at which cn has the amplitude φ with F(φ, m) = 2K/3.
func TestDuffingAgainstEllipticIntegrals(t *testing.T) {
	for _, a := range []float64{0.1, 1, 30} {
		omega := math.Sqrt(1 + a*a)
		m := a * a / (2 * omega * omega)
		x := histories(t, "-x - x^3", "c", process.Grid{Step: 4 * mathext.CompleteK(m) / omega / 6, Count: 122}, a)[0]
		if got := mathext.EllipticF(math.Acos(x[121]/a), m) / mathext.CompleteK(m); math.Abs(got-2.0/3) > 1e-3 || math.Abs(x[117]/a+1) > 1e-3 {
			t.Errorf("from %g, after 20 periods, the phase is %g quarters and the trough %g", a, got, x[117])
		}
	}
}

func TestClosedFormsWhateverTheStep(t *testing.T) {
	for name, test := range map[string]struct {
		acceleration, start string
		want                func(t float64) float64
	}{
		"ramp":      {"p - 100*x", "0", func(t float64) float64 { return (t - math.Sin(10*t)/10) / 100 }},
		"resonance": {"sin(t) - x", "0", func(t float64) float64 { return (math.Sin(t) - t*math.Cos(t)) / 2 }},
		"stiff":     {"-1001*v - 1000*x", "1", func(t float64) float64 { return (1000*math.Exp(-t) - math.Exp(-1000*t)) / 999 }},
		"at rest":   {"-x", "0", func(float64) float64 { return 0 }},
		"friction": {"-x - 0.1*sign(v)", "1", func(t float64) float64 {
			swing := math.Floor(t / math.Pi)
			return 0.1*math.Cos(swing*math.Pi) + (0.9-0.2*swing)*math.Cos(t)
		}},
	} {
		for _, step := range []float64{1, 0.1, 0.002} {
			grid, size, miss := process.Grid{Step: step, Count: int(math.Round(10/step)) + 1}, 0.0, 0.0
			for k, x := range histories(t, test.acceleration, test.start, grid, 0)[0] {
				want := test.want(float64(k) * step)
				size, miss = max(size, math.Abs(want)), max(miss, math.Abs(x-want))
			}
			if !(miss <= 1e-3*size) {
				t.Errorf("%s with the step %g is off by %g of its size", name, step, miss/size)
			}
		}
	}
}

func TestASampleDoesNotDependOnItsBlock(t *testing.T) {
	grid, amplitudes := process.Grid{Step: 0.1, Count: 50}, []float64{0.1, 40, math.NaN(), 2, 0, 9}
	for i, x := range histories(t, "p - x^3", "c", grid, amplitudes...) {
		alone := histories(t, "p - x^3", "c", grid, amplitudes[i])[0]
		if !slices.EqualFunc(x, alone, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 || math.IsNaN(amplitudes[i]) && math.IsNaN(a) }) {
			t.Errorf("from %g it gives %v, and alone %v", amplitudes[i], x, alone)
		}
	}
}

// x″ = 1 + v² gives v = tan t, and x = −log cos t.
func TestABlowUpHasNoValueFromThenOn(t *testing.T) {
	for k, x := range histories(t, "1 + v^2", "0", process.Grid{Step: 0.1, Count: 40}, 0)[0] {
		if want := -math.Log(math.Cos(0.1 * float64(k))); k <= 15 && !(math.Abs(x-want) <= 1e-3*want) || k > 15 && !math.IsNaN(x) {
			t.Errorf("at step %d it is %g", k, x)
		}
	}
}

func TestAnOffsetCostsNoAccuracy(t *testing.T) {
	for _, offset := range []float64{0, 293, 1e6} {
		for k, x := range histories(t, "400*(c - x)", "c + 1", process.Grid{Step: 0.1, Count: 100}, offset)[0] {
			if want := math.Cos(2 * float64(k)); !(math.Abs(x-offset-want) <= 1e-3) {
				t.Fatalf("about %g, step %d is at %g, want %g", offset, k, x-offset, want)
			}
		}
	}
}

// The force has whole periods in a step, or in a third of it, so all stages could see one phase.
func TestAForceInTimeWithTheStep(t *testing.T) {
	for _, periods := range []float64{1, 3, 6, 12, 39} {
		omega := 2 * math.Pi * periods / 0.05
		for k, x := range histories(t, "c^2*cos(c*t)", "0", process.Grid{Step: 0.05, Count: 21}, omega)[0] {
			if !(math.Abs(x) <= 2e-3) { // it is 1 − cos ωt
				t.Fatalf("with %g periods, step %d is at %g", periods, k, x)
			}
		}
	}
}
