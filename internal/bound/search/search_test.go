package search_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// noisy is the function Φ(−index(x)), seen through noise whose cov is 1 for a single sample.
type noisy struct {
	index func(x []float64) float64
	kind  search.ProxyKind
	// parts give the proxy, which is the index of the union of as many independent events.
	parts []func(x []float64) float64
}

func (n noisy) logP(x []float64) float64    { return gauss.LogCDF(-n.index(x)) }
func (noisy) Cost() float64                 { return 0 }
func (n noisy) ProxyKind() search.ProxyKind { return n.kind }

func (n noisy) Component(number int) search.Objective {
	n.parts = n.parts[number-1 : number]
	return n
}

// partIndices is the hint of a noisy function.
type partIndices []float64

func (partIndices) Rough() bool                         { return false }
func (p partIndices) Components() int                   { return len(p) }
func (p partIndices) ComponentIndex(number int) float64 { return p[number-1] }
func (p partIndices) With(search.Hint) search.Hint      { return p }

func union(parts ...func([]float64) float64) func([]float64) float64 {
	return func(x []float64) float64 {
		sum := 0.0
		for _, part := range parts {
			sum += gauss.CDF(-part(x))
		}
		return -gauss.Quantile(math.Log(sum))
	}
}

func (n noisy) Proxy(m *budget.Meter, x []float64, _ search.Hint, _ bool) (float64, search.Hint) {
	var hint partIndices
	for _, part := range n.parts {
		hint = append(hint, part(x))
	}
	return n.ProxyNear(m, x, nil), hint
}

func (n noisy) ProxyNear(m *budget.Meter, x []float64, _ search.Hint) float64 {
	if !m.Take(1) {
		return math.NaN()
	}
	return union(n.parts...)(x)
}

// noisyPlan is the log of the true value.
type noisyPlan float64

func (noisyPlan) Cost(units int64) int64 { return units }

func (p noisyPlan) Estimate(m *budget.Meter, seed random.Seed, goal estimate.Goal) estimate.Estimate {
	units := int64(1 / (goal.Cov * goal.Cov))
	if !m.Take(int(units)) {
		return estimate.Unmeasured()
	}
	return estimate.Estimate{LogP: float64(p) + goal.Cov*normal(seed, float64(p)), Cov: goal.Cov, Units: units}
}

// normal returns noise that differs from one value to the next, so that it cannot cancel.
func normal(seed random.Seed, value float64) float64 {
	z, stream := []float64{0}, seed.At(int(math.Float64bits(value)>>1)).Stream()
	stream.Normals(z)
	return z[0]
}

func (n noisy) Estimate(m *budget.Meter, at search.Candidate, seed random.Seed, goal estimate.Goal) search.Candidate {
	at.Plan = noisyPlan(n.logP(at.X))
	at.Estimate = at.Plan.Estimate(m, seed, goal)
	if n.kind != search.NoProxy {
		_, at.Hint = n.Proxy(m, at.X, nil, false)
	}
	return at
}

// Compare has an error that shrinks with the change, as that of common random numbers does.
func (n noisy) Compare(m *budget.Meter, at search.Candidate, seed random.Seed, units int64, others [][]float64) (changes []estimate.Change) {
	if !m.Take(int(units) * (1 + len(others))) {
		return nil
	}
	for _, x := range others {
		share := math.Expm1(n.logP(x) - n.logP(at.X))
		stdErr := math.Sqrt(math.Abs(share)/float64(units)) / 4
		changes = append(changes, estimate.Change{Share: share + stdErr*normal(seed, share), StdErr: stdErr})
	}
	return changes
}

func extreme(t *testing.T, n noisy, dim int, seed random.Seed, limit int64) (search.Candidate, *budget.Meter) {
	t.Helper()
	m := budget.New(t.Context(), limit, time.Hour, new(budget.Gauge))
	loop := search.Loop{Objective: n, Policy: policy.Thorough(), Goal: search.RoughGoal(estimate.Goal{Cov: 0.05}), Seed: seed}
	return search.NewScan(loop, m, search.Start{Dim: dim}).Extreme(m, search.Highest), m
}

// bowl returns an index that is least, at 3, at some point.
func bowl(at ...float64) func([]float64) float64 {
	return func(x []float64) float64 { return 3 + 2*math.Pow(floats.Distance(x, at, 2), 2) }
}

// spike returns an index that dips from far away to 3, within 0.002 of a place on one axis.
func spike(axis int, at float64) func([]float64) float64 {
	return func(x []float64) float64 { return 3 + 2*math.Log(math.Hypot(1, (x[axis]-at)/0.002)) }
}

func TestScanFindsTheGreatestValue(t *testing.T) {
	type parts = []func([]float64) float64
	level := func([]float64) float64 { return 3.5 }
	inner, spikes := bowl(0.3, 0.7, 0.6), parts{level, spike(0, 0.137), spike(1, 0.811), spike(2, 0.42)}
	for name, c := range map[string]struct {
		objective noisy
		best      []float64
	}{
		"a true proxy":      {noisy{inner, search.FirstOrder, parts{inner}}, []float64{0.3, 0.7, 0.6}},
		"no proxy":          {noisy{inner, search.NoProxy, nil}, []float64{0.3, 0.7, 0.6}},
		"a false proxy":     {noisy{inner, search.FirstOrder, parts{bowl(1, 0, 0)}}, []float64{0.3, 0.7, 0.6}},
		"a slow bias":       {noisy{inner, search.SlowBias, parts{func(x []float64) float64 { return inner(x) - 0.6 - 0.25*x[0] }}}, []float64{0.3, 0.7, 0.6}},
		"a corner":          {noisy{bowl(1.2, -0.1, 1.1), search.NoProxy, nil}, []float64{1, 0, 1}},
		"three hidden tops": {noisy{union(spikes...), search.FirstOrder, spikes}, []float64{0.137, 0.811, 0.42}},
	} {
		for seed := range random.Seed(10) {
			found, m := extreme(t, c.objective, 3, seed, 1e9)
			// A loss of 2% is well within the error of a bound.
			if loss := c.objective.logP(c.best) - c.objective.logP(found.X); loss > 0.02 || m.Starved() || found.Progress != search.Finished {
				t.Errorf("%s, seed %d: the search ends at %.3f, which loses %.1f%%", name, seed, found.X, 100*loss)
			}
		}
	}
}

func TestASearchThatIsCutSaysSo(t *testing.T) {
	inner := bowl(0.3, 0.7, 0.6)
	for _, n := range []noisy{{inner, search.NoProxy, nil}, {inner, search.FirstOrder, []func([]float64) float64{inner}}} {
		for limit := int64(1); limit < 1e8; limit *= 3 {
			found, m := extreme(t, n, 3, 1, limit)
			loss := n.logP([]float64{0.3, 0.7, 0.6}) - n.logP(found.X)
			if m.Used() > limit || loss > 0.02 && !m.Starved() && found.Progress == search.Finished {
				t.Errorf("with %d of %d evaluations the search loses %.1f%%, and seems finished", m.Used(), limit, 100*loss)
			}
		}
	}
}

func TestGlobalMinimum(t *testing.T) {
	for name, c := range map[string]struct {
		f    func(x []float64) float64
		best []float64
	}{
		"a valley on an edge": {func(x []float64) float64 { return x[1] - 2*x[2] + min(0, 100*math.Abs(x[0]-0.27)+9*x[2]+9*x[1]-3) }, []float64{0.27, 0, 0}},
		"kinks in all units": {func(x []float64) float64 {
			return 1e3*math.Abs(x[0]-0.4) + math.Abs(x[1]-0.9) + 1e-2*math.Abs(x[2]-0.1)
		}, []float64{0.4, 0.9, 0.1}},
	} {
		x := search.GlobalMinimum(c.f, 3)
		if !slices.EqualFunc(x, c.best, func(a, b float64) bool { return math.Abs(a-b) < 1e-3 }) {
			t.Errorf("%s: got %v, want %v", name, x, c.best)
		}
	}
	if x := search.GlobalMinimum(func([]float64) float64 { return 1 }, 2); x != nil {
		t.Errorf("a flat function is least at %v", x)
	}
}
