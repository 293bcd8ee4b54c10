package bound

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/bound/reweight"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// survivals returns a pool of samples that did not fail, or nil if the job has no use for one.
//
// Reweighted failures have an error of some percent of the failure probability. Near 1 that is far more than
// the distance from 1, which decides the reliability index. Reweighted survivals give that distance to some percent.
func (o *outerLoop) survivals(failures *reweight.Pool, room int, found Result) *reweight.Pool {
	undefined := slices.ContainsFunc(failures.Samples, func(sample reweight.Sample) bool { return sample.Undefined })
	if o.NoExtraRuns || undefined || found.Upper.P() <= reweight.Likely {
		return nil
	}
	estimator := Estimator{Study: func(e limitstate.Event, setting estimate.Setting) estimate.Plan {
		setting.Hints = designpoint.Set{} // the design points belong to failure
		return Automatic.Study(limitstate.Event{LimitState: survival(e.LimitState)}, setting)
	}}
	pool := o.spread(reweight.NewMix(o.Reweighted, o.varied()), estimator, room, found)
	if len(pool.Samples) == 0 {
		return nil
	}
	return pool
}

// survival returns the limit state that fails exactly where another does not. It has no components, since
// survival needs all components to hold at once.
func survival(failure limitstate.LimitState) limitstate.LimitState {
	return limitstate.LimitState{Dim: failure.Dim, Margins: func(_ int, dst []float64, u vec.Block) {
		failure.Margins(limitstate.System, dst, u)
		for i, margin := range dst {
			dst[i] = -margin
			if margin == 0 { // a margin of 0 is a failure, and so no survival
				dst[i] = math.SmallestNonzeroFloat64
			}
		}
	}}
}
