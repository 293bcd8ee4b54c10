package model

import "github.com/pfbound/pfbound/internal/reliability/limitstate"

// MonotoneRandomSet propagates a random set through a structure whose margin is monotone in the
// values of each sample's box. The extreme margin is then at the same edges of the p-boxes for all
// samples. At these edges the structure has ordinary distributions, and keeps its quick estimators.
type MonotoneRandomSet struct {
	*Structure
	// Extreme returns theta with each p-box at the edge that gives the extreme margin.
	Extreme func(theta []float64) []float64
}

// At returns the limit state at theta.
func (m MonotoneRandomSet) At(theta []float64) (limitstate.LimitState, error) {
	return m.Structure.At(m.Extreme(theta))
}
