package estimate

import (
	"cmp"
	"slices"

	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Keep asks an estimate for about so many of its first failed samples, with so many of their
// leading coordinates. It changes neither the samples that are drawn nor the estimate.
type Keep struct{ Samples, Coordinates int }

// Failures are the failed samples of some units. Summed with their weights and divided by
// Units, a function of U estimates its own mean over the event.
type Failures struct {
	Units    int64
	LogScale float64   // the unit of the weights
	Samples  []Failure // ordered by unit
}

// Failure is a sample that has failed, or that counts as failed since it has no value.
type Failure struct {
	U         []float64
	Weight    float64
	Unit      int64
	Undefined bool
}

// mostOfUnit bounds what is kept of a unit. The samples of a unit are much alike.
const mostOfUnit = 8

// keep is count, and adds to kept until that has enough. Its steps are whole batches, so
// the samples are the same that count would draw.
func (r *Run) keep(units int64, total *Tally, kept *Failures, wanted Keep) bool {
	size, _ := r.plan.sampler.shape()
	for units > 0 && len(kept.Samples) < wanted.Samples {
		step := min(units, int64(size)*max(2, kept.Units/int64(size)))
		observer := func() Observer[keptBatch] {
			return &keeper{counter: newCounter(r.plan), coordinates: wanted.Coordinates}
		}
		if !Extend(r, step, 1, observer, func(batch keptBatch) {
			total.Merge(batch.Tally)
			kept.add(batch, wanted.Samples)
		}) {
			return false
		}
		units -= step
	}
	return r.count(units, total)
}

type keptBatch struct {
	Tally
	samples []Failure
}

// add takes the units of a batch until there are enough samples. Of a large unit it takes every
// so many, from a start that goes round with the unit's number.
func (f *Failures) add(batch keptBatch, enough int) {
	if len(f.Samples) >= enough {
		return
	}
	for rest := batch.samples; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].Unit == rest[0].Unit {
			n++
		}
		unit, stride := f.Units+rest[0].Unit, (n+mostOfUnit-1)/mostOfUnit
		for i := int(unit % int64(stride)); i < n; i += stride {
			f.Samples = append(f.Samples, Failure{slices.Clone(rest[i].U), rest[i].Weight * float64(stride), unit, rest[i].Undefined})
		}
		rest = rest[n:]
		if len(f.Samples) >= enough {
			f.Units = unit + 1
			return
		}
	}
	f.Units += batch.Units
}

// keeper is a counter that also lists the failures.
type keeper struct {
	*counter
	coordinates int
	samples     []Failure
	points      []float64
}

func (k *keeper) Observe(s Samples) {
	k.counter.Observe(s)
	for i, g := range s.Margin {
		if g <= 0 && s.Weight[i] > 0 {
			k.points = s.U.Columns(0, k.coordinates).AppendPoint(k.points, i)
			k.samples = append(k.samples, Failure{k.points[len(k.points)-k.coordinates:], s.Weight[i], int64(s.Unit[i]), limitstate.IsUndefined(g)})
		}
	}
}

func (k *keeper) Close(units int) keptBatch {
	batch := keptBatch{k.counter.Close(units), k.samples}
	k.samples, k.points = nil, nil
	slices.SortStableFunc(batch.samples, func(a, b Failure) int { return cmp.Compare(a.Unit, b.Unit) })
	return batch
}
