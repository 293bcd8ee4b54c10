package estimate

// Importance is the Estimator that samples from a mixture of normal densities
// around the design points. For a Linear limit state it is Directional without
// the directions.
func Importance(e Event, s Setting) Plan {
	if e.IsLinear() {
		return planExcursions(NameImportance, e, s)
	}
	found := study(e, s)
	if !found.anyFailure() {
		return blank(e, NameImportance)
	}
	return found.importance
}

// Shifted returns the plan that samples around the given points. As they need
// not be design points, a third of the samples stays at the origin.
func Shifted(e Event, centres [][]float64) *Sampling {
	var points []DesignPoint
	for _, centre := range centres {
		points = append(points, DesignPoint{U: centre})
	}
	return newMixture(e.Dim(), points, make([]float64, len(points)), 1.0/3, 0, 0).plan(e)
}
