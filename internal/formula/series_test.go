package formula_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/formula"
)

// buildOverTime reads a formula of a parameter p, a variable x, the time, the
// responses a and b, v, which is the vector of those and a third, a field of three
// points, and the single response tip.
func buildOverTime(source string) (*formula.Graph, *formula.Node, error) {
	expr, err := formula.Parse(source)
	if err != nil {
		return nil, nil, err
	}
	g := formula.NewGraph()
	instants := &formula.Axis{Name: "instant", Time: true}
	a, b, c := g.Along(instants, formula.OnResponses, 0), g.Along(instants, formula.OnResponses, 1), g.Along(instants, formula.OnResponses, 2)
	node, faults := g.Build(expr, scope{
		"p": g.Input(formula.OnParameters, 0), "x": g.Input(formula.OnVariables, 0), "time": g.Along(instants, formula.OnTime, 0),
		"field": g.Along(&formula.Axis{Name: "point", Len: 3}, formula.OnResponses, 3), "tip": g.Input(formula.OnResponses, 4),
		"a": a, "b": b, "v": formula.Vector([]*formula.Node{a, b, c}), "pair": formula.Vector([]*formula.Node{a, b}),
	})
	if faults != nil {
		return nil, nil, faults[0]
	}
	return g, node, nil
}

func condition(t *testing.T, source string) (*formula.Graph, *formula.Node) {
	t.Helper()
	g, node, err := buildOverTime(source)
	if err != nil {
		t.Fatalf("%s: %v", source, err)
	}
	return g, g.Any(node)
}

func scalar(node *formula.Node, sample formula.Sample) float64 {
	return formula.CompileSeries(node).Trace(sample, nil).Scalar(node)
}

// history is longer than a block, with everything of note near its end.
func history() formula.Sample {
	const n = 600
	sample := formula.Sample{Parameters: []float64{2}, Variables: []float64{3, 4}, Clock: make([]float64, n)}
	for k := range sample.Clock {
		sample.Clock[k] = float64(k)
	}
	for _, end := range [][]float64{{6, -3, 0}, {0, 12, -6}, {-30, 0, 0}} {
		sample.Responses = append(sample.Responses, append(make([]float64, n-3), end...))
	}
	sample.Responses = append(sample.Responses, []float64{1, 7, 4}, []float64{10})
	return sample
}

func TestReductions(t *testing.T) {
	for source, want := range map[string]float64{
		"max(a)": 6, "min(v)": -30, "max(abs(v))": 30, "mean(a)": 3.0 / 600, "mean(v)": -21.0 / 1800,
		"max(v[2])": 12, "max((2*v)[1 + 1])": 24, "max(max(a, b) - min(v))": 42, "max(a) - min(a)": 9,
		"max(p*x*a + time)": 633, "max(a - mean(a))": 6 - 3.0/600, "max(x)": 3, "field[3] + mean(field)": 8, "max(a*max(field) + tip)": 52, "MAX(if(v < 0, 1, 0))": 1,
	} {
		_, node, err := buildOverTime(source)
		if err != nil {
			t.Fatalf("%s: %v", source, err)
		}
		if got := scalar(node, history()); !same(got, want) {
			t.Errorf("%s: got %g, want %g", source, got, want)
		}
	}
}

func TestAConditionHoldsIfItDoesAnywhere(t *testing.T) {
	for source, want := range map[string]string{
		"a > 5": "holds", "a > 6": "not", "v >= 12": "holds", "v[1] >= 12": "not",
		"a > 5 and b > 5": "not", "max(a) > 5 and max(b) > 5": "holds", "a < 0 and b > 0 and time > 590": "holds",
		"not(abs(v) < 20)": "holds", "sqrt(a) > 2": "holds", "sqrt(a) > 3": "undefined", "max(sqrt(a)) > 2": "undefined",
	} {
		g, node := condition(t, source)
		for _, node := range []*formula.Node{node, g.Balanced([]*formula.Node{node}, 1)[0]} {
			margin, got := scalar(node, history()), "undefined"
			if !math.IsNaN(margin) {
				got = map[bool]string{true: "holds", false: "not"}[margin <= 0]
			}
			if got != want {
				t.Errorf("%s: got %s, want %s", source, got, want)
			}
		}
	}
}

func TestBalancedMarginsHaveNoUnit(t *testing.T) {
	g, node := condition(t, "abs(a) >= 10*x or 1e6*b >= 1e8")
	// The variable is 3, and 4 at rest.
	if got := scalar(g.Balanced([]*formula.Node{node}, 1)[0], history()); !same(got, (30-6)/40.0) {
		t.Errorf("the margin is %g", got)
	}
}

func TestFaultsOfVectors(t *testing.T) {
	for source, mentions := range map[string]string{
		"v[0]": "from 1 to 3, but is 0", "v[4]": "from 1 to 3", "v[1.5]": "whole number", "v[p]": "must be a constant",
		"a[1]": "as in time >= 5", "x[1]": "no elements", "field[4]": "from 1 to 3", "a + field": "each instant with one at each point", "v + pair": "3 elements with 2", "v[1": "closing bracket is missing",
		"v]": "no opening one", "[a + b]": "round brackets",
	} {
		if _, _, err := buildOverTime(source); err == nil || !strings.Contains(err.Error(), mentions) {
			t.Errorf("%s: got %v, want %q", source, err, mentions)
		}
	}
}

// anyPlaneHolds evaluates planes as their definition says.
func anyPlaneHolds(planes []formula.Plane, sample formula.Sample) bool {
	values := func(n *formula.Node) []float64 {
		values := formula.CompileSeries(n).Trace(sample, nil).Values(n, nil)
		return slices.Repeat(values, len(sample.Clock)/len(values))
	}
	return slices.ContainsFunc(planes, func(plane formula.Plane) bool {
		margins := values(plane.Offset)
		for i := 0; plane.Combination != nil && i < len(plane.Responses); i++ {
			for k, gain := range values(plane.Gain) {
				margins[k] += gain * scalar(plane.Weights[i], sample) * sample.Responses[plane.Responses[i]][k]
			}
		}
		return slices.Min(margins) <= 0
	})
}

func TestPlanesAreTheCondition(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for source, combinations := range map[string]int{
		"abs(a) >= 1.5": 1, "a > 2 or -a > 1": 1, "abs(v) > 2": 3, "max(abs(v)) > p + 1": 3, "min(pair) <= -2*x": 2,
		"abs(a - b)/x >= 2 + time/10": 1, "abs(a)/(1 + time) > 1": 1, "abs(a)/2 + abs(b)/p > 2": 4, "-x*abs(a) + 2 < 0": 1,
		"time >= 2 and abs(a) > 1": 1, "max(a, 2*b, x) >= 2.2": 2, "not(-1.5 < a < 1.5)": 1, "(time - 1.5)*a > 1": 1,
		"a + a*time > 3": 1, "max(a) + max(time) > 4": 1, "x > 1.8 or a > 2": 1, "time > 5 or a > 1": 1, "a > 1 and x > 1": 1,

		"abs(a) <= 1": -1, "a*b > 1": -1, "a^2 > 1": -1, "1/a > 1": -1, "a > 1 and b > 1": -1, "a > 1 and time > x": -1, "a > 1 and sqrt(x) > 1": -1,
		"max(a) - min(a) > 3": -1, "a - max(b) > 1": -1, "max(a) > time": -1, "mean(a) > 1": -1, "a + time*b > 1": -1,
		"max(a)*time > 1": -1, "min(a) > 0": -1, "time > x or a > 2": -1, "time > 1 and max(a) > 1": -1,
	} {
		sample := formula.Sample{Parameters: []float64{1.2}, Variables: []float64{1}, Clock: []float64{0, 1, 2, 3}}
		g, node := condition(t, source)
		planes := g.Linearizer(func(n *formula.Node) bool {
			return formula.CompileSeries(n).Trace(sample, nil).Values(n, nil)[0] >= 0
		}).Planes(node)
		distinct := map[*formula.Combination]bool{nil: true}
		for _, plane := range planes {
			distinct[plane.Combination] = true
		}
		if got := len(distinct) - 1; got != max(0, combinations) {
			t.Errorf("%s: got %d combinations, want %d", source, got, combinations)
		}
		outcomes := map[bool]bool{}
		for range 100 * min(1, len(planes)) {
			sample.Variables, sample.Responses = []float64{0.5 + 1.5*rng.Float64()}, nil
			for range 3 {
				sample.Responses = append(sample.Responses, []float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()})
			}
			holds := scalar(node, sample) <= 0
			if outcomes[holds] = true; anyPlaneHolds(planes, sample) != holds {
				t.Fatalf("%s: the planes differ from it at %v", source, sample)
			}
		}
		if planes != nil && len(outcomes) != 2 {
			t.Errorf("%s: the samples show only %v", source, outcomes)
		}
	}
}

func FuzzOverTime(f *testing.F) {
	for _, source := range []string{"max(abs(v[2]/x)) >= p", "time > 1 and abs(a) + abs(b) > mean(v)", "if(v > 0, pair, 1)[1] < 0"} {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		g, node, err := buildOverTime(source)
		if err != nil || node == nil || !node.IsCondition() {
			return
		}
		node = g.Any(node)
		g.Linearizer(func(*formula.Node) bool { return true }).Planes(node)
		plain, balanced := scalar(node, history()), scalar(g.Balanced([]*formula.Node{node}, 1)[0], history())
		if math.IsNaN(plain) != math.IsNaN(balanced) {
			t.Errorf("%s has the margin %g, and %g once balanced", source, plain, balanced)
		}
	})
}
