package bound

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// certainty is the number of standard errors by which a move must gain. Hundreds
// are tried at once.
const certainty = 3

// climb is a pattern search on the sampled probability itself, so it assumes
// nothing about the limit state. It tries many moves on one set of samples, and
// measures the most promising afresh before it takes it.
func (g gauge) climb(m *budget.Meter, at site, towards sense) site {
	return g.climbWithin(m, at, towards, make([]float64, len(at.x)), slices.Repeat([]float64{1}, len(at.x)))
}

// climbWithin is climb in a part of the cube.
func (g gauge) climbWithin(m *budget.Meter, at site, towards sense, low, high []float64) site {
	c := climber{gauge: g, meter: m, towards: towards, low: low, high: high}
	if _, sampled := at.plan.(estimate.Sampled); !sampled {
		at = g.measure(m.Share(0.3), at)
	}
	var previous []float64
	for step := range 40 + 2*len(at.x) {
		c.seed = g.seed.For("climb").At(step)
		next, moved, again := c.step(at, previous)
		if !again {
			return at
		}
		if moved {
			at, previous = next, at.x
		}
	}
	m.Starve() // it was still gaining
	return at
}

type climber struct {
	gauge
	meter     *budget.Meter
	towards   sense
	low, high []float64 // moves stay inside; a move that disappoints draws them in
}

// move is a point to go to.
type move struct {
	x    []float64
	axis int // the one coordinate that changes, or −1

	gain, sureGain float64 // as shares of the probability: the estimate, and the least that is likely
}

func (c *climber) step(at site, previous []float64) (next site, moved, again bool) {
	// A costly model takes the lengths in two turns, and fewer of them.
	turns := c.Policy.Search.Steps
	if c.Model.Cost() > 0 {
		turns = c.Policy.Search.CostlySteps
	}
	var winners []move
	for turn := 0; turn < len(turns) && len(winners) == 0; turn, previous = turn+1, nil {
		moves := c.moves(at.x, previous, turns[turn])
		if turn > 0 { // short steps find the top of a hill, and an end of the box is no such place
			moves = slices.DeleteFunc(moves, func(m move) bool { return at.x[m.axis] == 0 || at.x[m.axis] == 1 })
		}
		winners = c.race(at, moves)
	}
	if len(winners) == 0 {
		winners = c.race(at, c.slants(at.x))
	}
	if len(winners) == 0 {
		return at, false, false
	}
	tries := winners[:1]
	if joint := c.race(at, together(at.x, winners)); len(joint) > 0 && joint[0].gain >= winners[0].sureGain {
		tries = []move{joint[0], winners[0]}
	}
	for _, try := range tries {
		// The shared samples cannot see a failure mode that only appears there.
		m := c.meter.Share(0.3)
		if next = c.measure(m, site{x: try.x, modes: at.modes}); m.Starved() {
			return at, false, false
		}
		if c.holds(next, at) {
			return next, true, true
		}
	}
	failed := tries[len(tries)-1]
	for j, x := range failed.x {
		if x < at.x[j] {
			c.low[j] = (x + at.x[j]) / 2
		} else if x > at.x[j] {
			c.high[j] = (x + at.x[j]) / 2
		}
	}
	return at, false, true
}

// holds reports whether next, which the shared samples prefer, is no worse than
// at by their own estimates.
func (c *climber) holds(next, at site) bool {
	order := c.settle(c.meter, []site{next, at}, c.towards)
	return slices.Equal(order[0].x, next.x) || len(order) > 1 && float64(c.towards)*order[0].estimate.Excess(order[1].estimate) < 1
}

// moves lists steps of the given lengths along each axis, and on along the last move.
func (c *climber) moves(x, previous, lengths []float64) (moves []move) {
	for j := range x {
		tried := []float64{x[j]}
		for _, length := range lengths {
			for _, to := range []float64{x[j] - length*(c.high[j]-c.low[j]), x[j] + length*(c.high[j]-c.low[j])} {
				if to = min(c.high[j], max(c.low[j], to)); !slices.Contains(tried, to) {
					point := slices.Clone(x)
					point[j], tried = to, append(tried, to)
					moves = append(moves, move{x: point, axis: j})
				}
			}
		}
	}
	if previous != nil {
		moves = append(moves, c.onward(previous, x, 1), c.onward(previous, x, 3))
	}
	return moves
}

// slants lists steps in many directions of the coordinates that are not at an
// end, since no step along an axis can follow a ridge that runs across them.
func (c *climber) slants(x []float64) (moves []move) {
	var inner []int
	for j := range x {
		if c.low[j] < x[j] && x[j] < c.high[j] {
			inner = append(inner, j)
		}
	}
	if len(inner) < 2 {
		return nil
	}
	stream, count := c.seed.For("slants").Stream(), 64
	if c.Model.Cost() > 0 || c.Policy.Search.FewDiagonals {
		count = 4 * len(inner)
	}
	for i := range count {
		from, direction := slices.Clone(x), make([]float64, len(inner))
		stream.Normals(direction)
		for k, j := range inner {
			from[j] -= direction[k] / floats.Norm(direction, 2)
		}
		moves = append(moves, c.onward(from, x, []float64{1.0 / 8, 1.0 / 32}[i%2]))
	}
	return moves
}

// onward returns the move that repeats the step from previous to x so many times.
func (c *climber) onward(previous, x []float64, times float64) move {
	point := make([]float64, len(x))
	for j := range x {
		point[j] = min(c.high[j], max(c.low[j], x[j]+times*(x[j]-previous[j])))
	}
	return move{x: point, axis: -1}
}

// together returns the moves that make the best step of every axis at once, in
// full and by half. There are none if only one axis gains.
func together(x []float64, winners []move) []move {
	full, half, axes := slices.Clone(x), slices.Clone(x), 0
	for _, winner := range winners {
		if j := winner.axis; j >= 0 && full[j] == x[j] {
			full[j], half[j], axes = winner.x[j], (x[j]+winner.x[j])/2, axes+1
		}
	}
	if axes < 2 {
		return nil
	}
	return []move{{x: full, axis: -1}, {x: half, axis: -1}}
}

// race returns the moves that surely gain, the best first. While none does, it
// draws more samples for those that still might gain enough to matter.
func (c *climber) race(at site, moves []move) (winners []move) {
	plan, ok := at.plan.(estimate.Sampled)
	if !ok || at.estimate.Zero() || len(moves) == 0 {
		return nil
	}
	cov := cmp.Or(c.goal.Cov/firstLook, max(0.01, at.estimate.Cov)) // of the bounds
	matters := cov / 5 / max(1, float64(len(c.low))/4)
	units, fineness := at.estimate.Units, at.estimate.Cov
	for round := range 1 + refinements {
		events := make([]limitstate.Event, len(moves))
		for i, candidate := range moves {
			events[i] = c.event(candidate.x)
		}
		var open []move
		for i, change := range plan.Compare(c.meter.Share(0.7), c.seed.At(round), units, events) {
			candidate := moves[i]
			candidate.gain = float64(c.towards) * change.Share
			if candidate.sureGain = candidate.gain - certainty*change.StdErr; candidate.sureGain > 0 {
				winners = append(winners, candidate)
			} else if candidate.gain+2*change.StdErr > matters {
				open = append(open, candidate)
			}
		}
		moves, units, fineness = open, 4*units, fineness/2
		if len(winners) > 0 || len(open) == 0 || !(fineness > cov/8) || !c.affords(c.meter, plan.Cost(units)*int64(len(moves)+1)) {
			if c.Policy.Search.TriesUnsureSteps && len(winners) == 0 && slices.ContainsFunc(open, func(m move) bool { return m.gain > 5*cov }) {
				return []move{slices.MaxFunc(open, func(a, b move) int { return cmp.Compare(a.gain, b.gain) })} // its own estimate will tell
			}
			break
		}
	}
	slices.SortStableFunc(winners, func(a, b move) int { return cmp.Compare(b.sureGain, a.sureGain) })
	return winners
}
