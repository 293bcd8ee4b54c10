package bound

import (
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/estimate"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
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

func enumerate(points [][]float64) searcher {
	return func(v view, m *budget.Meter) search {
		const chunk = 1024 // a measured site is large, so only contenders are kept
		var sites []site
		g, done := v.innerGauge(), 0
		for some := range slices.Chunk(points, chunk) {
			part := m.Capped(int64(float64(m.Left()) * float64(len(some)) / float64(len(points)-done)))
			part.Within(m, float64(done)/float64(len(points)), float64(done+len(some))/float64(len(points)))
			sites, done = ranked(append(sites, g.measureAll(part, sitesAt(some, estimate.Modes{}))...), highest), done+len(some)
			sites = slices.DeleteFunc(sites, func(at site) bool { return at.plan == nil })
			if len(sites) > 2*maxContenders {
				sites = slices.Delete(sites, maxContenders, len(sites)-maxContenders)
			}
			if m.Stopped() && done < len(points) {
				m.Starve()
				break
			}
		}
		return func(m *budget.Meter, towards sense) site { return g.best(m, sites, towards) }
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
