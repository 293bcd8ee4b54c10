package bound

import (
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
)

// Vertex is the Method that tries the corners of the box, and the edges of any Boxes. It is right where the
// probability is monotone in each parameter.
func Vertex(settings Settings) Result {
	s := newStudy(settings)
	return s.searchThenConfirm(enumerate(s.corners(sobol.Corners(len(s.free)+len(s.Boxes)))), false)
}

// Sobol is the Method that tries evenly spread points. They stop short of the
// corners, so its bounds are usually too narrow.
func Sobol(settings Settings) Result {
	s := newStudy(settings)
	return s.searchThenConfirm(enumerate(sobol.Points(len(s.free), s.Points)), false)
}

// enumerate returns the search that measures every point. The budget may leave the estimates rough.
// Only a point that it leaves unknown makes the search unfinished.
func enumerate(points [][]float64) searcher {
	return func(v view, look *budget.Meter) search {
		const chunk = 1024 // a measured site is large, so only contenders are kept
		var sites []site
		g, m, done := v.innerGauge(), look.Optional(1).Within(look, 0, 1), 0
		unknown := 0.0 // the most that a point without an estimate may have
		for some := range slices.Chunk(points, chunk) {
			part := m.Capped(int64(float64(m.Left()) * float64(len(some)) / float64(len(points)-done)))
			part.Within(m, float64(done)/float64(len(points)), float64(done+len(some))/float64(len(points)))
			measured := g.measureAll(part, sitesAt(some, designpoint.Set{}))
			for _, at := range measured {
				if at.estimate.Unknown() {
					unknown = max(unknown, at.estimate.High)
				} else if !(Bound{Estimate: at.estimate}).Estimated() {
					unknown = 1
				}
			}
			sites, done = ranked(append(sites, measured...), highest), done+len(some)
			sites = slices.DeleteFunc(sites, func(at site) bool { return at.plan == nil })
			if len(sites) > 2*maxContenders {
				sites = slices.Delete(sites, maxContenders, len(sites)-maxContenders)
			}
			if m.Stopped() && done < len(points) {
				look.Starve()
				break
			}
		}
		return func(part *budget.Meter, towards sense) site {
			best := g.best(part, sites, towards)
			if m.Starved() {
				best.search = Unchecked
			}
			if unknown > 0 && (towards == lowest || !(unknown < best.estimate.P())) {
				best.search = Unfinished
			}
			return best
		}
	}
}

// DoubleLoop is the Method that runs a local optimiser from the centre of the
// box, with a whole reliability analysis at each of its steps.
func DoubleLoop(settings Settings) Result {
	return newStudy(settings).searchThenConfirm(func(v view, m *budget.Meter) search {
		g := v.innerGauge()
		centre := g.measure(m, site{x: v.centre()})
		return v.refined(func(m *budget.Meter, towards sense) site {
			if v.Estimator.Analytic {
				return v.descend(m, centre, towards)
			}
			return g.climb(m, centre, towards)
		})
	}, false)
}

// innerGauge is the baselines' inner loop: the estimator and the goal that the
// user named.
func (v view) innerGauge() gauge {
	g := v.searchGauge(v.Estimator)
	if v.Goal.Samples > 0 {
		g.goal = v.Goal
	}
	return g
}
