package solve

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Lengthy reports whether the task is sure to take more than seconds, or to keep a worker waiting.
func (t *Task) Lengthy() bool {
	a := t.Analysis
	memory, _ := t.Memory(1)
	return t.callsOut() || memory > 1<<28 || or(a.Samples, 0) > 2e8 && or(a.MaxEvaluations, math.MaxInt64) > 2e8 && or(a.MaxSeconds, math.Inf(1)) > 5
}

// Memory returns about how many bytes the task will need at most on so many cores, with the
// pointer to the part of the problem that needs the most.
func (t *Task) Memory(cores int) (bytes uint64, pointer string) {
	const (
		base    = 16 << 20
		garbage = 2 // the collector lets the heap grow to twice what is live
	)
	shared, each := t.Footprint()
	dim, pointer := len(t.Variables), "/variables"
	// A sampler keeps some blocks, and subset simulation two levels.
	samples := 4*vec.BlockSize + 2*3*1024.0
	if t.Linear && t.estimatorKey() == auto {
		samples = 16
	}
	for _, p := range t.problems() {
		dim = max(dim, len(t.Variables)+p.Noise)
	}
	sampling := samples * float64(dim)
	if t.Model != nil && (shared+each > sampling || dim > 2*len(t.Variables)) {
		pointer = "/model"
	}
	return uint64(base + garbage*8*(shared+float64(cores)*(each+sampling))), pointer
}
