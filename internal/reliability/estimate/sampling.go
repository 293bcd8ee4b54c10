package estimate

import (
	"math"
	"sync"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

const (
	firstGrains  = 4       // no estimate that the budget allows rests on fewer
	roundBatches = 1 << 15 // bounds the memory for results that wait to be summed
	// mostUnpaid ends an estimate whose samples all repeat known runs, and so cost no budget.
	mostUnpaid = 1 << 24

	// A sampler gives up after so many units without a failure. A mixture has a design point to go by,
	// and each unit of a linear structure is a whole history.
	plainPatience, mixturePatience, historyPatience = 1 << 20, 1 << 24, 1 << 13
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
	event  limitstate.Event
	meter  *budget.Meter
	stream random.Stream

	block, trial                vec.Block
	margin, weight, work, spare [vec.BlockSize]float64
	unit                        [vec.BlockSize]int
	levels                      [2]population // of subset simulation, used in turn
}

// workspaces spares a job of many small estimates most of its garbage.
var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func newWorkspace(e limitstate.Event, m *budget.Meter) *workspace {
	w, _ := workspaces.Get().(*workspace)
	w.event, w.meter = e, m
	if w.block.Data == nil || w.block.Dim != e.Dim {
		w.block, w.trial = vec.NewBlock(e.Dim), vec.NewBlock(e.Dim)
	}
	return w
}

func (w *workspace) release() {
	w.event, w.meter = limitstate.Event{}, nil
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

func (w *workspace) evaluate(s Samples) bool {
	return w.event.Evaluate(w.meter, limitstate.System, s.Margin, s.U)
}

// Sampling is the Plan of every estimator that samples.
type Sampling struct {
	Name     string
	LogScale float64 // the unit of the weights, which keeps them near 1

	policy  *policy.Policy
	event   limitstate.Event
	sampler sampler
	points  designpoint.Set

	maxWeight float64 // no true weight is larger; 0 if all weights are 1
	// variance is what the study expects of cov² times the number of units. A
	// sample that has not met its rare, heavy weights yet shows less.
	variance float64
	// overlap bounds the typical ratio of one unit's value to the mean, for weights that are scaled by the mean.
	overlap float64
	// patience is how many units may pass without a failure; 0 for any number.
	patience int64
	doubtful bool // the study saw a failure region that this plan may miss
}

// DesignPoints implements Plan.
func (s *Sampling) DesignPoints() designpoint.Set { return s.points }

// Estimate implements Plan.
func (s *Sampling) Estimate(m *budget.Meter, seed random.Seed, goal Goal) Estimate {
	var (
		total Tally
		kept  = Failures{LogScale: s.LogScale}
	)
	run, complete, most := s.Start(m, seed), true, int64(math.MaxInt64)
	if s.event.Pay != nil && goal.Samples == 0 {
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
	result.Unprobed = s.points.Unprobed && s.maxWeight > 0
	understated := s.variance > 4*result.Cov*result.Cov*float64(total.Units) // the study expects twice the cov
	result.Degenerate = result.Degenerate || s.doubtful || understated
	return result
}

// Step returns how many more units to draw on the way from a tally to wanted.
func (s *Sampling) Step(t Tally, wanted float64, goal Goal) int64 {
	batch, cost := s.sampler.shape()
	grain := min(2*batch, vec.BlockSize)
	if cost == 1 {
		grain = min(grain, s.policy.Sampling.Grain)
	}
	return t.step(wanted, goal, int64(grain))
}

func (s *Sampling) wanted(t Tally, goal Goal) float64 {
	if goal.Cov == 0 {
		return float64(goal.Samples)
	}
	wanted := max(t.Wanted(goal), s.variance/(goal.Cov*goal.Cov))
	if t.Sum > 0 {
		// Three hits are to be expected in any region that holds the share goal.Cov of the probability.
		wanted = max(wanted, 3*min(s.overlap, float64(t.Units)/t.Sum)/goal.Cov)
	}
	if t.Sum == 0 && s.patience > 0 {
		limits := s.policy.Sampling
		wanted = float64(s.patience) * limits.Patience
		if goal.Rough {
			wanted = min(float64(s.patience)*limits.RoughPatience, limits.MostRoughPatience)
		}
	}
	return goal.capped(wanted)
}

// pilot returns the tally of so many units.
func (s *Sampling) pilot(m *budget.Meter, seed random.Seed, units int64) (total Tally) {
	s.Start(m, seed).count(units, &total)
	return total
}
