package estimate

import (
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Importance is the Estimator that samples from a mixture of normal densities around the design points.
// For a Linear limit state it is Directional without the directions.
func Importance(e limitstate.Event, s Setting) Plan {
	if e.Linear != nil {
		return planExcursions(e, s, false)
	}
	found := study(e, s)
	if !found.anyFailure() {
		return inVain(e, s, NameImportance)
	}
	return found.importance
}

// Around returns the plan that samples around the given points. As they need not be design points, a third
// of the samples stays at the origin.
func Around(e limitstate.Event, s Setting, centres [][]float64) *Sampling {
	var points []designpoint.Point
	for _, centre := range centres {
		points = append(points, designpoint.Point{U: centre})
	}
	return newMixture(e.Dim, points, make([]float64, len(points)), 1.0/3, 0, 0).plan(e, s)
}
