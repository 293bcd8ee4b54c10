package estimate_test

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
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

var thorough = estimate.Setting{Policy: policy.Thorough()}

func meter(t *testing.T) *budget.Meter {
	t.Helper()
	return budget.New(t.Context(), 1e9, time.Hour, new(budget.Gauge))
}

// Each sampler must be unbiased, and the error that it states must be its real one.
func TestStatedErrorIsTheRealOne(t *testing.T) {
	const runs = 200
	want := 1 - gauss.CDF(2.7)*gauss.CDF(2.9)
	e := event(func(x, y float64) float64 { return min(2.7-x, 2.9+y) })
	for name, test := range map[string]struct {
		estimator estimate.Estimator
		samples   int64
	}{
		"Monte Carlo": {estimate.MonteCarlo, 20_000},
		"importance":  {estimate.Importance, 1000},
		"subset":      {estimate.Subset, 2000},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			goal := estimate.Goal{Samples: test.samples}
			plan := test.estimator(e, estimate.Setting{Policy: policy.Thorough(), Meter: meter(t), Goal: goal})
			values, stated := make([]float64, runs), 0.0
			for i := range values {
				got := plan.Estimate(meter(t), random.Seed(i), goal)
				values[i], stated = got.P(), stated+math.Pow(got.P()*got.Cov, 2)/runs
			}
			mean, std := stat.MeanStdDev(values, nil)
			if math.Abs(mean-want) > 4*std/math.Sqrt(runs) {
				t.Errorf("the mean is %g ± %.2g, want %g", mean, std/math.Sqrt(runs), want)
			}
			if ratio := math.Sqrt(stated) / std; math.Abs(ratio-1) > 4/math.Sqrt(2*runs) {
				t.Errorf("the stated error is %.2f times the real one", ratio)
			}
		})
	}
}

func TestCompareSeesAChangeFarBelowTheNoise(t *testing.T) {
	limit := func(at float64) limitstate.Event { return event(func(x, _ float64) float64 { return at - x }) }
	changes := estimate.Around(limit(4), thorough, [][]float64{{4, 0}}).Compare(meter(t), 1, 20_000, []limitstate.Event{limit(4), limit(4.002)})
	want := gauss.CDF(-4.002)/gauss.CDF(-4) - 1
	if got := changes[1]; changes[0] != (estimate.Change{}) || got.StdErr > 0.004 || math.Abs(got.Share-want) > 4*got.StdErr {
		t.Errorf("got %+v, want %g", changes, want)
	}
}

func TestFewFailuresGetTheExactInterval(t *testing.T) {
	// Three of the first ten points fail, whatever they are.
	calls := 0
	got := estimate.Plain(event(func(_, _ float64) float64 {
		calls++
		return float64(calls - 3)
	}), thorough).Estimate(meter(t), 1, estimate.Goal{Samples: 10})
	if math.Abs(got.Low-0.06674) > 1e-5 || math.Abs(got.High-0.65245) > 1e-5 { // Clopper and Pearson's table
		t.Errorf("the interval is [%g, %g]", got.Low, got.High)
	}
}
