package estimate

import (
	"math"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/parallel"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Run is a sequence of batches, each with a random stream of its own.
type Run struct {
	Wanted float64 // the units expected in all, for the progress report

	plan    *Sampling
	meter   *budget.Meter
	seed    random.Seed
	batches int
	units   int64
}

// Start begins a run.
func (s *Sampling) Start(m *budget.Meter, seed random.Seed) *Run {
	return &Run{Wanted: math.Inf(1), plan: s, meter: m, seed: seed}
}

// Observer reduces batches to results of type T, one batch after another.
type Observer[T any] interface {
	Observe(Samples)
	// Close ends a batch of so many units.
	Close(units int) T
}

// Extend draws more units on every core. Each goroutine has its own observer,
// and merge gets the batches' results in order, so that sums do not depend on
// the number of threads. An observer that runs the model itself says in
// overhead by what factor that raises the cost. Extend reports false if the
// budget ended first.
func Extend[T any](r *Run, units int64, overhead int, observer func() Observer[T], merge func(T)) bool {
	// A last round of subset simulation that the budget cuts below shortestRound is mostly noise, and is skipped.
	const fewestBatches, shortestRound = 64, 64
	size, cost := r.plan.sampler.shape()
	for units > 0 {
		mostInARound := int64(size * max(fewestBatches, roundBatches/(cost*overhead)))
		round := min(units, r.meter.Left()/int64(cost*overhead), mostInARound)
		if round == 0 || cost > 1 && r.units > 0 && round < min(units, shortestRound) {
			r.meter.Starve()
			return false
		}
		results, drawn := drawBatches(r, int(round), observer)
		before := r.units
		for i, n := range drawn {
			r.units += int64(n)
			if n > 0 {
				merge(results[i])
			}
		}
		r.batches += len(results)
		units -= round
		r.meter.Advance(float64(r.units) / r.Wanted)
		if r.units-before < round {
			return false
		}
	}
	return true
}

// drawBatches draws so many units on every core. It returns the result of each batch and its number of
// units, which is 0 where the budget ended first.
func drawBatches[T any](r *Run, units int, observer func() Observer[T]) (results []T, drawn []int) {
	const reportEvery = 64
	size, _ := r.plan.sampler.shape()
	results, drawn = make([]T, (units+size-1)/size), make([]int, (units+size-1)/size)
	parallel.Workers(len(results), func() func(int) {
		o := observer()
		observe, ok := o.Observe, true
		return func(i int) {
			if !ok {
				return
			}
			if (i+1)%reportEvery == 0 {
				r.meter.Advance(float64(r.units+int64(i*size)) / r.Wanted)
			}
			w, n := newWorkspace(r.plan.event, r.meter), min(size, units-i*size)
			defer w.release()
			w.stream = r.seed.At(r.batches + i).Stream()
			ok = r.plan.sampler.draw(w, n, observe)
			if ok {
				results[i], drawn[i] = o.Close(n), n
			}
		}
	})
	return results, drawn
}

// count is Extend for a tally of the failures.
func (r *Run) count(units int64, total *Tally) bool {
	return Extend(r, units, 1, func() Observer[Tally] { return newCounter(r.plan) }, total.Merge)
}

// counter is the Observer that tallies failures.
type counter struct {
	values    []float64 // by unit
	undefined float64
}

func newCounter(s *Sampling) *counter {
	size, _ := s.sampler.shape()
	return &counter{values: make([]float64, size)}
}

func (c *counter) Observe(s Samples) {
	for i, g := range vec.Outside(s.Margin, 0, limitstate.Undefined) {
		if g <= 0 {
			c.values[s.Unit[i]] += s.Weight[i]
		}
		if limitstate.IsUndefined(g) {
			c.undefined += s.Weight[i]
		}
	}
}

func (c *counter) Close(units int) Tally {
	t := Tally{Units: int64(units), Undefined: c.undefined}
	for i, value := range vec.Outside(c.values[:units], -math.SmallestNonzeroFloat64, math.SmallestNonzeroFloat64) {
		t.Count(value)
		c.values[i] = 0
	}
	c.undefined = 0
	return t
}
