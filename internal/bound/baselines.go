package bound

import (
	"slices"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
)

// Vertex is the Method that tries the corners of the box, and the edges of any Boxes. It is right where the
// probability is monotone in each parameter.
func Vertex(settings Settings) Result {
	o := newOuterLoop(settings)
	return o.searchThenConfirm(everyPoint(o.corners(sobol.Corners(len(o.free)+len(o.Boxes)))), false)
}

// Sobol is the Method that tries evenly spread points. They stop short of the corners, so its bounds are
// usually too narrow.
func Sobol(settings Settings) Result {
	o := newOuterLoop(settings)
	return o.searchThenConfirm(everyPoint(sobol.Points(len(o.free), o.Points)), false)
}

// everyPoint returns the search that estimates every point. The budget may leave the estimates rough. Only a
// point that it leaves unknown makes the search unfinished.
func everyPoint(points [][]float64) firstLook {
	return func(s side, look *budget.Meter) finder {
		const chunk = 1024 // an estimated candidate is large, so only the contenders are kept
		var contenders []search.Candidate
		loop, m, done := s.namedLoop(), look.Optional(1).Within(look, 0, 1), 0
		unknown := 0.0 // the most that a point without an estimate may have
		for some := range slices.Chunk(points, chunk) {
			part := m.Capped(int64(float64(m.Left()) * float64(len(some)) / float64(len(points)-done)))
			part.Within(m, float64(done)/float64(len(points)), float64(done+len(some))/float64(len(points)))
			estimated := loop.EstimateAll(part, search.At(some, nil))
			unknown = max(unknown, mostIfUnknown(estimated))
			contenders = atBothEnds(append(contenders, estimated...))
			done += len(some)
			if m.Stopped() && done < len(points) {
				look.Starve()
				break
			}
		}
		return func(part *budget.Meter, towards search.Sense) search.Candidate {
			best := loop.Best(part, contenders, towards)
			if m.Starved() {
				best.Progress = search.Unchecked
			}
			if unknown > 0 && (towards == lowest || !(unknown < best.Estimate.P())) {
				best.Progress = search.Unfinished
			}
			return best
		}
	}
}

// mostIfUnknown returns the greatest probability that a candidate without a usable estimate may have, or 0.
func mostIfUnknown(candidates []search.Candidate) (most float64) {
	for _, at := range candidates {
		if at.Estimate.Unknown() {
			most = max(most, at.Estimate.High)
		} else if !(Bound{Estimate: at.Estimate}).Estimated() {
			return 1
		}
	}
	return most
}

// atBothEnds keeps the contenders for the least and for the greatest estimate.
func atBothEnds(candidates []search.Candidate) []search.Candidate {
	candidates = slices.DeleteFunc(search.ByEstimate(candidates, highest), func(at search.Candidate) bool { return at.Plan == nil })
	if len(candidates) > 2*search.MostContenders {
		return slices.Delete(candidates, search.MostContenders, len(candidates)-search.MostContenders)
	}
	return candidates
}

// DoubleLoop is the Method that runs a local optimiser from the centre of the box, with a whole reliability
// analysis at each of its steps.
func DoubleLoop(settings Settings) Result {
	return newOuterLoop(settings).searchThenConfirm(func(s side, m *budget.Meter) finder {
		loop := s.namedLoop()
		centre := loop.Estimate(m, search.Candidate{X: s.centre()})
		return s.withCurvature(func(m *budget.Meter, towards search.Sense) search.Candidate {
			if s.Estimator.Analytic {
				return loop.Descend(m, centre, towards)
			}
			return loop.PatternSearch(m, centre, towards)
		})
	}, false)
}

// namedLoop is the baselines' inner loop, with the estimator and any count of samples that the user named.
func (s side) namedLoop() search.Loop {
	loop := s.searchLoop(s.Estimator)
	if s.Goal.Samples > 0 {
		loop.Goal = s.Goal
	}
	return loop
}
