package search

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/optimize"
)

// Locate returns a candidate with its proxy, after probing for what its hint does not lead to.
func (l Loop) Locate(m *budget.Meter, at Candidate) Candidate {
	at.Index, at.Hint = l.Objective.Proxy(m, at.X, at.Hint, true)
	at.Located = !m.Starved() && !math.IsNaN(at.Index)
	return at
}

// Descend optimises the proxy from a candidate, by a bounded quasi-Newton method. Following a hint cannot
// discover anything new, so it probes where it arrives, and goes on if that changes the index.
func (l Loop) Descend(m *budget.Meter, at Candidate, towards Sense) Candidate {
	const restarts, share, tolerance, unchanged = 5, 0.8, 1e-5, 1e-3
	for range restarts {
		d := descent{objective: l.Objective, meter: m.Share(share), towards: towards, hint: at.Hint, least: math.Inf(1)}
		x, value := optimize.Minimize(optimize.Objective{Func: d.value, Near: d.near}, at.X, tolerance)
		arrived := l.Locate(m.Optional(1), Candidate{X: x, Hint: joinHints(d.hint, at.Hint)})
		if !arrived.Located {
			return Candidate{X: x, Hint: d.hint, Located: at.Located && !math.IsNaN(value), Index: towards.Signed(value)}
		}
		at = arrived
		if !(math.Abs(towards.Signed(at.Index)-value) > unchanged) {
			break
		}
	}
	return at
}

func joinHints(own, other Hint) Hint {
	if own == nil {
		return other
	}
	return own.With(other)
}

// descent is the function that Descend minimises. It keeps the hint of the best point so far, as the start
// for the next point.
type descent struct {
	objective Objective
	meter     *budget.Meter
	towards   Sense
	hint      Hint
	least     float64
}

func (d *descent) value(x []float64) float64 {
	if d.meter.Starved() {
		return math.NaN()
	}
	index, hint := d.objective.Proxy(d.meter, x, d.hint, false)
	if d.meter.Starved() {
		return math.NaN()
	}
	value := d.towards.Signed(index)
	if value < d.least {
		d.hint, d.least = hint, value
	}
	return value
}

func (d *descent) near(x []float64) float64 {
	if d.meter.Starved() {
		return math.NaN()
	}
	if d.hint == nil || d.hint.Rough() {
		index, _ := d.objective.Proxy(d.meter, x, d.hint, false)
		return d.towards.Signed(index)
	}
	return d.towards.Signed(d.objective.ProxyNear(d.meter, x, d.hint))
}

// tie is the change in the log of the value that counts as none.
const tie = 1e-3

// Cross returns the most extreme point that it can put together from the coordinates of a leader and of
// some donors. index gives the proxy at a candidate, or NaN.
//
// Components that have parameters of their own can all be at their worst at once, as two machines that are
// both at resonance. A scan shows each alone, and from there the others have no slope. So each donor in turn
// takes over the coordinates of the leader that cost it nothing.
func Cross(leader Candidate, donors []Candidate, towards Sense, index func(Candidate) float64) Candidate {
	const mostDonors = 16 // the work grows with their number times the number of coordinates
	best := index(leader)
	for _, donor := range donors[:min(len(donors), mostDonors)] {
		if donor.Near(SameOptimum)(leader) {
			continue
		}
		hint := joinHints(leader.Hint, donor.Hint)
		x, there := adopted(donor.X, leader.X, towards, func(x []float64) float64 { return index(Candidate{X: x, Hint: hint}) })
		if towards.Gain(there, best) > tie {
			leader, best = Candidate{X: x, Hint: hint}, there
		}
	}
	return leader
}

// adopted moves the coordinates of a point to a leader's, wherever that loses nothing. A coordinate that two
// components share is judged rightly only once both are in play, hence two passes.
func adopted(from, leader []float64, towards Sense, index func(x []float64) float64) (x []float64, there float64) {
	x, there = from, index(from)
	for pass, changed := 0, true; pass < 2 && changed && !math.IsNaN(there); pass++ {
		changed = false
		for j := range x {
			if math.Abs(x[j]-leader[j]) < 1e-9 {
				continue
			}
			trial := slices.Clone(x)
			trial[j] = leader[j]
			moved := index(trial)
			if towards.Gain(moved, there) > -tie {
				x, there, changed = trial, moved, true
			}
		}
	}
	return x, there
}
