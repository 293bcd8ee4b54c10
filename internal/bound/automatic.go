package bound

import (
	"math"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/optimize"
)

// Probed is the Method that needs no choice from the user. It is a search.Scan of the failure probability,
// or under the frugal policy the linearised search.
func Probed(settings Settings) Result {
	return newOuterLoop(settings).searchThenConfirm(probedSearch, !settings.Estimator.Analytic)
}

func probedSearch(s side, m *budget.Meter) finder {
	if s.Policy.Search.Linearised {
		if l := newLinearised(s, m); l != nil {
			return s.withCurvature(l.extreme)
		}
	}
	return s.withCurvature(s.scan(m).Extreme)
}

func (s side) scan(m *budget.Meter) *search.Scan {
	start := search.Start{Dim: len(s.free), Hint: s.firstHint(), Landmarks: s.landmarks(), Likely: s.resonances, ProxyOnly: s.Estimator.Analytic}
	return search.NewScan(s.searchLoop(Automatic), m, start)
}

// withCurvature returns a search that goes on from the first order's extreme to the extreme of a Curved estimator.
func (s side) withCurvature(firstOrder finder) finder {
	const share, step, tolerance = 0.5, 0.01, 1e-3
	if !s.Estimator.Curved {
		return firstOrder
	}
	return func(m *budget.Meter, towards search.Sense) search.Candidate {
		loop, at := s.searchLoop(s.Estimator), firstOrder(m.Share(share), towards)
		x, _ := optimize.Minimize(optimize.Objective{Step: step, Func: func(x []float64) float64 {
			there := loop.Estimate(m, search.Candidate{X: x, Hint: at.Hint})
			if m.Starved() {
				return math.NaN()
			}
			return -there.Merit(towards)
		}}, at.X, tolerance)
		return search.Candidate{X: x, Hint: at.Hint, Progress: at.Progress}
	}
}
