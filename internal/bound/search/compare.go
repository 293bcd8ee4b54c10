package search

import (
	"cmp"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
)

// Step is a point that a local search may go to.
type Step struct {
	X    []float64
	Axis int // the one unknown that changes, or −1

	// As shares of the objective's value: the estimated gain, and the least gain that is likely.
	Gain, SureGain float64
}

// Comparison judges the steps of a local search on common random numbers, so that the noise cancels. Its
// Seed is to be changed after each step.
type Comparison struct {
	Loop
	Meter    *budget.Meter
	Towards  Sense
	Unknowns int // that the search changes; the more there are, the smaller a gain matters
}

// Gaining returns the steps that surely gain, the best first. While no step does, it draws more samples for
// the steps that still might gain enough to matter.
func (c *Comparison) Gaining(at Candidate, steps []Step) (winners []Step) {
	// These are in units of the bounds' cov: a gain that matters, and the finest error that is sought.
	const matters, finest, leastCov = 5, 8, 0.01
	plan, sampled := at.Plan.(Sampled)
	if !sampled || at.Estimate.Zero() || len(steps) == 0 {
		return nil
	}
	cov := cmp.Or(c.Goal.Cov/FirstLook, max(leastCov, at.Estimate.Cov))
	units, fineness := at.Estimate.Units, at.Estimate.Cov
	for round := range 1 + refinements {
		winners, steps = c.sort(at, steps, round, units, cov/matters/max(1, float64(c.Unknowns)/4))
		units, fineness = 4*units, fineness/2
		if len(winners) > 0 || len(steps) == 0 {
			break
		}
		if !(fineness > cov/finest) || !c.affords(c.Meter, plan.Cost(units)*int64(len(steps)+1)) {
			break
		}
	}
	slices.SortStableFunc(winners, func(a, b Step) int { return cmp.Compare(b.SureGain, a.SureGain) })
	return winners
}

// sort compares the steps on so many units. It returns the steps that surely gain, and the steps that may
// still gain enough to matter.
func (c *Comparison) sort(at Candidate, steps []Step, round int, units int64, matters float64) (winners, open []Step) {
	points := make([][]float64, len(steps))
	for i, step := range steps {
		points[i] = step.X
	}
	for i, change := range c.Objective.Compare(c.Meter.Share(compareShare), at, c.Seed.At(round), units, points) {
		step := steps[i]
		step.Gain = c.Towards.Signed(change.Share)
		step.SureGain = step.Gain - Certainty*change.StdErr
		if step.SureGain > 0 {
			winners = append(winners, step)
		} else if step.Gain+2*change.StdErr > matters {
			open = append(open, step)
		}
	}
	return winners, open
}

// Holds reports whether next, which the common samples prefer, is no worse than at by their own estimates.
func (c *Comparison) Holds(next, at Candidate) bool {
	order := c.contenders(c.Meter, []Candidate{next, at}, c.Towards)
	return slices.Equal(order[0].X, next.X) || len(order) > 1 && c.Towards.Signed(order[0].Estimate.Excess(order[1].Estimate)) < 1
}
