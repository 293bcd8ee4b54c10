package designpoint_test

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// blackBox is a limit state of two variables that has no components.
type blackBox func(x, y float64) float64

func (g blackBox) Margins(_ int, dst []float64, u vec.Block) {
	for i := range dst {
		dst[i] = g(u.Column(0)[i], u.Column(1)[i])
	}
}

func event(g blackBox) limitstate.Event {
	return limitstate.Event{LimitState: limitstate.LimitState{Dim: 2, Margins: g.Margins}}
}

func meter(t *testing.T) *budget.Meter {
	t.Helper()
	return budget.New(t.Context(), 1e9, time.Hour, new(budget.Gauge))
}

func TestFind(t *testing.T) {
	for name, test := range map[string]struct {
		g         blackBox
		betas     []float64
		tolerance float64
	}{
		"narrow, off the axes": {func(x, y float64) float64 { return 3 - x + 5*(y-0.01*x)*(y-0.01*x) }, []float64{3.00015}, 1e-4},
		"exponential":          {func(x, _ float64) float64 { return math.Exp(20) - math.Exp(4*x) }, []float64{5}, 1e-6},
		"past a saddle":        {func(x, y float64) float64 { return 9 - x*x - 2*y }, []float64{math.Sqrt(8), math.Sqrt(8)}, 1e-4},
		"two regions":          {func(x, y float64) float64 { return min(3-x, 10*(3.5+y)) }, []float64{3, 3.5}, 1e-6},
		"kink":                 {func(x, y float64) float64 { return max(3-x, 2*(4-y)) }, []float64{5}, 0.01},
		"jump":                 {func(x, _ float64) float64 { return math.Copysign(1, 4-x) }, []float64{4}, 0.05},
	} {
		points := designpoint.Find(event(test.g), meter(t), 1, designpoint.Set{}, 512).Points
		if len(points) < len(test.betas) {
			t.Fatalf("%s: found %v", name, points)
		}
		for i, want := range test.betas {
			if math.Abs(points[i].Beta-want) > test.tolerance {
				t.Errorf("%s: design point %d is at %g, want %g", name, i, points[i].Beta, want)
			}
		}
	}
}

func TestIndexOfTwoCorrelatedDesignPoints(t *testing.T) {
	found := designpoint.Find(event(func(x, y float64) float64 { return min(3-x, 3.1-0.8*x-0.6*y) }), meter(t), 1, designpoint.Set{}, 512)
	want := gauss.CDF(-3) + quad.Fixed(func(x float64) float64 {
		return math.Exp(gauss.LogPDF(x)) * gauss.CDF((0.8*x-3.1)/0.6)
	}, -8, 3, 200, nil, 0)
	if got := gauss.CDF(-found.Index()); math.Abs(got/want-1) > 0.005 {
		t.Errorf("got %g, want %g", got, want)
	}
}
