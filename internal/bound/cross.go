package bound

import (
	"math"
	"slices"
)

const (
	// mostDonors bounds the work of crossing, which grows with their number times that of the parameters.
	mostDonors = 16
	// tie is the change in log p that counts as none.
	tie = 1e-3
)

// crossed returns the most extreme point that it can put together from the coordinates of a leader
// and of some donors. index is the first-order one at a point, or NaN.
//
// Modes that have parameters of their own can all be at their worst at once, as two machines that
// are both at resonance. The scan shows each alone, and from there the others have no slope. So each
// donor in turn takes over those coordinates of the leader that cost it nothing.
func crossed(leader site, donors []site, towards sense, index func(site) float64) site {
	best := index(leader)
	for _, donor := range donors[:min(len(donors), mostDonors)] {
		if donor.near(0.01)(leader) {
			continue
		}
		hints := leader.modes.WithHints(donor.modes)
		x, there := adopted(donor.x, leader.x, towards, func(x []float64) float64 { return index(site{x: x, modes: hints}) })
		if gain(there, best, towards) > tie {
			leader, best = site{x: x, modes: hints}, there
		}
	}
	return leader
}

// adopted moves the coordinates of a point to those of a leader, wherever that loses nothing. A
// coordinate that both modes share is judged rightly only once both are in play, hence two passes.
func adopted(from, leader []float64, towards sense, index func(x []float64) float64) (x []float64, there float64) {
	x, there = from, index(from)
	for pass, changed := 0, true; pass < 2 && changed && !math.IsNaN(there); pass++ {
		changed = false
		for j := range x {
			if math.Abs(x[j]-leader[j]) < 1e-9 {
				continue
			}
			trial := slices.Clone(x)
			trial[j] = leader[j]
			if moved := index(trial); gain(moved, there, towards) > -tie {
				x, there, changed = trial, moved, true
			}
		}
	}
	return x, there
}
