package estimate

import (
	"math"
	"sync"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/parallel"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

const (
	firstGrains  = 4       // no estimate that the budget allows rests on fewer
	roundBatches = 1 << 15 // bounds the memory for results that wait to be summed
	// mostUnpaid ends an estimate whose samples all repeat known runs, and so cost no budget.
	mostUnpaid = 1 << 24
)

// Samples is a block of weighted points with their margins. Summed over a
// batch, Weight times any function of U estimates that function's mean.
type Samples struct {
	U      vec.Block
	Margin []float64
	Weight []float64 // in units of exp(LogScale)
	Unit   []int     // which of the batch's units each point belongs to
	Cause  []int     // the condition by which each fails most, if the sampler knows
}

// sampler is a way to draw units.
type sampler interface {
	// shape returns the units of a batch, and the most evaluations that one takes.
	shape() (batchUnits, unitCost int)
	// draw passes the samples of n units to observe, a block at a time. It
	// reports false if the budget ended first.
	draw(w *workspace, n int, observe func(Samples)) bool
}

// workspace is what one goroutine needs to draw.
type workspace struct {
	event  Event
	meter  *budget.Meter
	stream random.Stream

	block, trial                vec.Block
	margin, weight, work, spare [vec.BlockSize]float64
	unit                        [vec.BlockSize]int
	levels                      [2]population // of subset simulation, used in turn
}

// workspaces spares a job of many small estimates most of its garbage.
var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func newWorkspace(e Event, m *budget.Meter) *workspace {
	w, _ := workspaces.Get().(*workspace)
	if w.event, w.meter = e, m; w.block.Data == nil || w.block.Dim != e.Dim() {
		w.block, w.trial = vec.NewBlock(e.Dim()), vec.NewBlock(e.Dim())
	}
	return w
}

func (w *workspace) release() {
	w.event, w.meter = Event{}, nil
	workspaces.Put(w)
}

// normals returns n standard normal points, each a unit of its own from first on.
func (w *workspace) normals(first, n int) Samples {
	s := w.samples(n)
	w.stream.Normals(s.U.Data)
	for i := range s.Unit {
		s.Unit[i] = first + i
	}
	return s
}

func (w *workspace) samples(n int) Samples {
	return Samples{U: w.block.Resized(n), Margin: w.margin[:n], Weight: w.weight[:n], Unit: w.unit[:n]}
}

func (w *workspace) evaluate(s Samples) bool { return w.event.margins(w.meter, Whole, s.Margin, s.U) }

// Sampling is the Plan of every estimator that samples.
type Sampling struct {
	Name     string
	LogScale float64 // the unit of the weights, which keeps them near 1

	event   Event
	sampler sampler
	modes   Modes

	maxWeight float64 // no true weight is larger; 0 if all weights are 1
	// variance is what the study expects of cov² times the number of units. A
	// sample that has not met its rare, heavy weights yet shows less.
	variance float64
	// overlap bounds how many times the mean a unit may typically be worth, where
	// that is the unit of the weights.
	overlap float64
	// patience is how many units may pass without a failure; 0 for any number.
	patience int64
	doubtful bool // the study saw a failure mode that this plan may miss
}

// Modes implements Plan.
func (s *Sampling) Modes() Modes { return s.modes }

// Estimate implements Plan.
func (s *Sampling) Estimate(m *budget.Meter, seed random.Seed, goal Goal) Estimate {
	var (
		total Tally
		kept  = Failures{LogScale: s.LogScale}
	)
	run, complete, most := s.Start(m, seed), true, int64(math.MaxInt64)
	if _, metered := s.event.metered(); metered && goal.Samples == 0 {
		most = mostUnpaid
	}
	for wanted := s.wanted(total, goal); complete && float64(total.Units) < wanted; wanted = s.wanted(total, goal) {
		run.Wanted = wanted
		step := min(s.Step(total, wanted, goal), most-total.Units)
		complete = step > 0 && run.keep(step, &total, &kept, goal.Keep)
	}
	var result Estimate
	if s.maxWeight == 0 {
		result = total.binomial()
	} else {
		result = total.Weighted(s.LogScale, s.maxWeight)
	}
	result.Estimator, result.Short = s.Name, float64(total.Units) < s.wanted(total, goal)
	if goal.Keep.Samples > 0 {
		result.Failures = &kept
	}
	result.Unprobed = s.modes.unprobed && s.maxWeight > 0
	result.Degenerate = result.Degenerate || s.doubtful || s.variance > 4*result.Cov*result.Cov*float64(total.Units)
	return result
}

// Step returns how many more units to draw on the way from a tally to wanted.
func (s *Sampling) Step(t Tally, wanted float64, goal Goal) int64 {
	batch, cost := s.sampler.shape()
	if s.event.frugal() && cost == 1 {
		batch = 8
	}
	return t.step(wanted, goal, int64(min(2*batch, vec.BlockSize)))
}

func (s *Sampling) wanted(t Tally, goal Goal) float64 {
	if goal.Cov == 0 {
		return float64(goal.Samples)
	}
	wanted := max(t.Wanted(goal), s.variance/(goal.Cov*goal.Cov))
	if t.Sum > 0 {
		// A part of the probability as large as its error must be met three times.
		wanted = max(wanted, 3*min(s.overlap, float64(t.Units)/t.Sum)/goal.Cov)
	}
	if t.Sum == 0 && s.patience > 0 {
		switch wanted = float64(s.patience); {
		case s.event.frugal() && goal.Rough:
			wanted = 128
		case s.event.frugal():
			wanted /= 1024
		case goal.Rough:
			wanted /= 256
		}
	}
	if goal.Samples > 0 {
		return min(wanted, float64(goal.Samples))
	}
	return wanted
}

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
	size, cost := r.plan.sampler.shape()
	for units > 0 {
		round := int(min(units, r.meter.Left()/int64(cost*overhead), int64(size*max(64, roundBatches/(cost*overhead)))))
		if round == 0 || cost > 1 && r.units > 0 && int64(round) < min(units, 64) { // a stub of a batch is mostly noise
			r.meter.Starve()
			return false
		}
		results, drawn := make([]T, (round+size-1)/size), make([]int, (round+size-1)/size)
		parallel.Workers(len(results), func() func(int) {
			o := observer()
			observe, ok := o.Observe, true
			return func(i int) {
				if !ok {
					return
				}
				if i%64 == 63 {
					r.meter.Advance(float64(r.units+int64(i*size)) / r.Wanted)
				}
				w, n := newWorkspace(r.plan.event, r.meter), min(size, round-i*size)
				defer w.release()
				w.stream = r.seed.At(r.batches + i).Stream()
				if ok = r.plan.sampler.draw(w, n, observe); ok {
					results[i], drawn[i] = o.Close(n), n
				}
			}
		})
		before := r.units
		for i, n := range drawn {
			if r.units += int64(n); n > 0 {
				merge(results[i])
			}
		}
		r.batches, units = r.batches+len(results), units-int64(round)
		r.meter.Advance(float64(r.units) / r.Wanted)
		if r.units-before < int64(round) {
			return false
		}
	}
	return true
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
	for i, g := range vec.Outside(s.Margin, 0, undefined) {
		if g <= 0 {
			c.values[s.Unit[i]] += s.Weight[i]
		}
		if IsUndefined(g) {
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
