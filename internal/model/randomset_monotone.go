package model

import "github.com/pfbound/pfbound/internal/reliability/limitstate"

// MonotoneRandomSet is the model of a structure whose every sample is a box of values, and whose margin
// is monotone in those. An extreme is then at the same edges for all samples, where the
// structure is an ordinary one and keeps its quick estimators.
type MonotoneRandomSet struct {
	*Structure
	// Extreme puts the boxes of a theta at those edges.
	Extreme func(theta []float64) []float64
}

// At returns the limit state at theta.
func (m MonotoneRandomSet) At(theta []float64) (limitstate.LimitState, error) {
	return m.Structure.At(m.Extreme(theta))
}
