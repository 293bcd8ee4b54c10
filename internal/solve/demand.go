package solve

import (
	"math"

	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// Lengthy reports whether the task is likely to take more than seconds or much memory, or to keep
// a worker waiting.
func (t *Task) Lengthy() bool {
	a := t.Analysis
	memory, _ := t.Memory(1)
	manySamples := or(a.Samples, 0) > 2e8 && or(a.MaxEvaluations, math.MaxInt64) > 2e8 && or(a.MaxSeconds, math.Inf(1)) > 5
	return t.callsOut() || memory > 1<<28 || manySamples
}

// Memory returns about how many bytes the task will need at most on so many cores, with the
// pointer to the part of the problem that needs the most. The factors are fitted to the peaks of
// measured jobs.
func (t *Task) Memory(cores int) (bytes uint64, pointer string) {
	const (
		program = 60e6
		shapes  = 30e6 // for the search among the CDFs of free p-boxes
		garbage = 2    // the collector lets the heap grow to twice what is live
	)
	shared, each := t.Footprint()
	model, variables := garbage*(shared+float64(cores)*each), float64(len(t.Variables))
	var samples, noise float64
	for _, p := range t.problems() {
		points := t.points(p, float64(cores))
		samples, noise = max(samples, points), max(noise, points*float64(p.Noise))
	}
	// The formulas that transform a variable hold some blocks of it.
	ofVariables, ofModel := variables*(samples+1500*float64(cores)), model+noise
	switch {
	case ofModel <= ofVariables:
		pointer = "/variables"
	case t.Model.Kind == problem.NoStructure{}:
		pointer = "/processes"
	default:
		pointer = "/model"
	}
	total := program + 8*(ofVariables+ofModel)
	if t.Model == nil && len(t.FreeBoxes()) > 0 && !t.RandomSet() {
		total += shapes
	}
	return uint64(total), pointer
}

// points returns how many samples are in memory at once for one of the task's problems, garbage included.
func (t *Task) points(p *problem.Problem, cores float64) float64 {
	estimator, ofMoments := t.Estimator(), p != t.Problem
	switch {
	case estimator == estimate.NameDirectional && !ofMoments || p.Linear && ofMoments:
		return 16 + 6*cores
	case estimator == estimate.NameMonteCarlo || ofMoments || estimators[t.estimatorKey()].Analytic:
		return 400 * cores
	}
	// The others may come to subset simulation, whose pilot keeps whole levels. A search has one on each core.
	pilots, pilot := 1.0, 5000.0
	if len(intervals(p)) > 0 || len(p.FreeBoxes()) > 0 {
		pilots = cores
	}
	if p.Noise == 0 {
		pilot *= 2
	}
	return pilots*pilot + 1200*cores
}
