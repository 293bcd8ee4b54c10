package estimate

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Subset is the Estimator of Au and Beck ("Estimation of small failure
// probabilities in high dimensions by subset simulation", 2001).
//
// A pilot run chooses the thresholds and tunes the chains. With those frozen,
// the families of the first level's samples are independent, so the estimate is
// unbiased and its variance is theirs (Botev and Kroese, "Efficient Monte Carlo
// simulation via the generalized splitting method", 2012). The usual formula
// ignores the correlation between levels, and claims too small an error.
func Subset(e limitstate.Event, s Setting) Plan { return SubsetPlan(e, s) }

// SubsetPlan returns the plan of subset simulation.
func SubsetPlan(e limitstate.Event, s Setting) *Sampling {
	const long, share = 2048, 0.125 // samples for each level, and the most of the budget that one level takes
	size := long
	if e.Histories || !s.Policy.Sampling.LongSubsetPilots { // every sample of a pilot run is kept, or is costly
		size = min(long/2, s.pilotSize())
	}
	if s.Goal.Samples > 0 {
		size = int(min(int64(size), max(vec.BlockSize, s.Goal.Samples)))
	}
	found := runSubsetPilot(e, s.Meter, s.Seed, s.Meter.Afford(size, share), mostLevels)
	if found.failures.len() == 0 {
		return inVain(e, s, NameSubset)
	}
	return found.levels.plan(e, s)
}

const (
	familyBatch = 1024
	// maxGrowth bounds a level's samples, relative to the first level's, where
	// the pilot misjudged a threshold.
	maxGrowth = 3
)

// levels are a sequence of nested events that leads to failure.
type levels []level

// level is one step: samples with a margin of at most threshold start chains
// that stay there.
type level struct {
	threshold float64
	length    int       // of each chain: the reciprocal of the step's probability
	spread    []float64 // of the proposal, in each coordinate
}

func (l levels) plan(e limitstate.Event, setting Setting) *Sampling {
	s := &Sampling{Name: NameSubset, policy: setting.Policy, event: e, sampler: l, patience: plainPatience}
	for _, step := range l {
		s.LogScale -= math.Log(float64(step.length))
		s.maxWeight = 1
	}
	return s
}

func (l levels) shape() (batchUnits, unitCost int) { return familyBatch, 1 + maxGrowth*len(l) }

func (l levels) draw(w *workspace, n int, observe func(Samples)) bool {
	var (
		next      int // the level that samples may rise to
		logWeight float64
		seeds     = w.emptyLevel(0)
	)
	for _, step := range l {
		logWeight += math.Log(float64(step.length))
	}
	// A sample either seeds the next level, or stands for its own layer.
	sort := func(s Samples) {
		vec.Fill(s.Weight, math.Exp(min(logWeight, 320)))
		for i, g := range s.Margin {
			if next < len(l) && g <= l[next].threshold {
				seeds.add(s, i)
				s.Weight[i] = 0
			}
		}
		observe(s)
	}
	if !w.firstLevel(n, sort) {
		return false
	}
	for _, step := range l {
		if seeds.len() == 0 {
			break
		}
		starts := seeds
		step.length = min(step.length, maxGrowth*n/starts.len())
		next++
		seeds = w.emptyLevel(next)
		logWeight -= math.Log(float64(step.length))
		if !w.chains(starts, step, func(s Samples, _ float64) { sort(s) }) {
			return false
		}
	}
	return true
}

// population is a list of samples, stored point by point.
type population struct {
	dim    int
	points []float64
	margin []float64
	unit   []int
}

func (p *population) len() int              { return len(p.margin) }
func (p *population) point(i int) []float64 { return p.points[i*p.dim : (i+1)*p.dim] }

func (p *population) add(s Samples, i int) {
	p.points = s.U.AppendPoint(p.points, i)
	p.append(nil, s.Margin[i], s.Unit[i])
}

func (p *population) append(point []float64, margin float64, unit int) {
	p.points = append(p.points, point...)
	p.margin = append(p.margin, margin)
	p.unit = append(p.unit, unit)
}

// emptyLevel returns memory for the samples of a level, which is free again two levels on.
func (w *workspace) emptyLevel(number int) *population {
	p := &w.levels[number%2]
	*p = population{w.block.Dim, p.points[:0], p.margin[:0], p.unit[:0]}
	return p
}

// load copies the samples from the given one on into the workspace, as many as fit.
func (w *workspace) load(p *population, from int) Samples {
	s := w.samples(min(vec.BlockSize, p.len()-from))
	for i := range s.Margin {
		s.U.SetPoint(i, p.point(from+i))
	}
	copy(s.Margin, p.margin[from:])
	copy(s.Unit, p.unit[from:])
	return s
}

func (w *workspace) firstLevel(n int, visit func(Samples)) bool {
	for first := 0; first < n; first += vec.BlockSize {
		s := w.normals(first, min(vec.BlockSize, n-first))
		if !w.evaluate(s) {
			return false
		}
		visit(s)
	}
	return true
}

// chains runs a Markov chain from each seed, a block of them in step, and visits
// the states after every move together with the share that accepted it.
//
// The proposal ρu + σz leaves the normal density unchanged, so only the margin
// decides (Papaioannou, Betz, Zwirglmaier and Straub, "MCMC algorithms for subset
// simulation", 2015). visit may retune step.spread.
func (w *workspace) chains(seeds *population, step level, visit func(s Samples, accepted float64)) bool {
	accepted := make([]int, 0, vec.BlockSize)
	for from := 0; from < seeds.len(); from += vec.BlockSize {
		state := w.load(seeds, from)
		n := state.U.Len
		trial := Samples{U: w.trial.Resized(n), Margin: w.work[:n]}
		for range step.length {
			w.stream.Normals(trial.U.Data)
			for j, spread := range step.spread {
				moved := trial.U.Column(j)
				vec.Scale(moved, moved, spread)
				vec.Accumulate(moved, math.Sqrt(1-spread*spread), state.U.Column(j))
			}
			if !w.evaluate(trial) {
				return false
			}
			accepted = accepted[:0]
			for i, g := range trial.Margin {
				if g <= step.threshold {
					state.Margin[i] = g
					accepted = append(accepted, i)
				}
			}
			for j := range step.spread {
				present, moved := state.U.Column(j), trial.U.Column(j)
				for _, i := range accepted {
					present[i] = moved[i]
				}
			}
			visit(state, float64(len(accepted))/float64(n))
		}
	}
	return true
}
