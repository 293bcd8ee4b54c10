package estimate

import (
	"math"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Change is by what share another event's probability exceeds the planned one's.
type Change struct{ Share, StdErr float64 }

// Sampled is a Plan that draws samples.
type Sampled interface {
	Plan
	// Compare returns the changes to other events, as so many units show them. It
	// returns nil if the budget ended first, or if no sample failed.
	Compare(m *budget.Meter, seed random.Seed, units int64, others []limitstate.Event) []Change
	// Cost returns roughly how many evaluations so many units take.
	Cost(units int64) int64
}

// Compare runs other events on the plan's own samples. Most of the noise is
// then common, so a small change shows in far fewer samples than two estimates
// would need. Failures where the plan rarely samples go unseen: the more an
// event differs, the more its probability may be understated.
func (s *Sampling) Compare(m *budget.Meter, seed random.Seed, units int64, others []limitstate.Event) []Change {
	sums := make([]Tally, 1+len(others))
	complete := Extend(s.Start(m, seed), units, len(sums), func() Observer[[]Tally] {
		c := &comparer{meter: m, others: others, margin: make([]float64, vec.BlockSize)}
		for range sums {
			c.counters = append(c.counters, newCounter(s))
		}
		return c
	}, func(batch []Tally) {
		for i := range sums {
			sums[i].Merge(batch[i])
		}
	})
	if !complete || m.Stopped() || sums[0].Sum == 0 {
		return nil
	}
	changes := make([]Change, len(others))
	for i, t := range sums[1:] {
		changes[i] = Change{t.Sum / sums[0].Sum, math.Sqrt(max(0, t.Squares-t.Sum*t.Sum/float64(units))) / sums[0].Sum}
	}
	return changes
}

// comparer tallies the planned event, and then each other event's difference from it.
type comparer struct {
	meter    *budget.Meter
	others   []limitstate.Event
	counters []*counter
	margin   []float64
}

func (c *comparer) Observe(s Samples) {
	c.counters[0].Observe(s)
	s.Margin = c.margin[:s.U.Len]
	for i, other := range c.others {
		if other.Evaluate(c.meter, limitstate.System, s.Margin, s.U) {
			c.counters[1+i].Observe(s)
		}
	}
}

func (c *comparer) Close(units int) []Tally {
	tallies := make([]Tally, len(c.counters))
	for i, other := range c.counters[1:] {
		vec.Sub(other.values, other.values, c.counters[0].values)
		tallies[1+i] = other.Close(units)
	}
	tallies[0] = c.counters[0].Close(units)
	return tallies
}

// Cost implements Sampled.
func (s *Sampling) Cost(units int64) int64 {
	_, cost := s.sampler.shape()
	return units * int64(cost)
}
