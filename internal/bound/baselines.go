package bound

import (
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/estimate"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
)

// Vertex is the Method that tries the corners of the box. It is right where the
// probability is monotone in each parameter.
func Vertex(settings Settings) Result {
	s := newStudy(settings)
	return s.searchThenConfirm(enumerate(sobol.Corners(len(s.free))), false)
}

// Sobol is the Method that tries evenly spread points. They stop short of the
// corners, so its bounds are usually too narrow.
func Sobol(settings Settings) Result {
	s := newStudy(settings)
	return s.searchThenConfirm(enumerate(sobol.Points(len(s.free), s.Points)), false)
}

func enumerate(points [][]float64) searcher {
	return func(v view, m *budget.Meter) search {
		g := v.innerGauge()
		sites := g.measureAll(m, sitesAt(points, estimate.Modes{}))
		return func(m *budget.Meter, towards sense) site { return g.best(m, sites, towards) }
	}
}

// DoubleLoop is the Method that runs a local optimiser from the centre of the
// box, with a whole reliability analysis at each of its steps.
func DoubleLoop(settings Settings) Result {
	return newStudy(settings).searchThenConfirm(func(v view, m *budget.Meter) search {
		g := v.innerGauge()
		centre := g.measure(m, site{x: v.centre()})
		return func(m *budget.Meter, towards sense) site {
			if v.Estimator.Analytic {
				return v.descend(m, centre, towards)
			}
			return g.climb(m, centre, towards)
		}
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
