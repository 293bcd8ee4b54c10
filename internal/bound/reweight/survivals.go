package reweight

import (
	"math"

	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// Likely is the failure probability above which survivals are the rarer samples, and so give the smaller error.
const Likely = 0.5

// Extreme returns the greatest or the least failure probability in a box, and where it is. The search
// also starts near a hint. A gap anywhere could hide the extreme, so it ends the search, unless
// no sample fails there and that is known to be possible.
//
// Where failure is likely, the answer comes from the pool's Survivals if they cover the box.
func (p *Pool) Extreme(b Box, hint []float64, greatest, canBeZero bool) (estimate.Estimate, []float64, *Gap) {
	// So many standard errors apart, one of the two pools has missed a part of its event.
	const disagreement = 4
	failure, at, gap := p.extreme(b, hint, greatest, canBeZero)
	if p.Survivals == nil || gap != nil || failure.P() <= Likely {
		return failure, at, gap
	}
	survival, there, gap := p.Survivals.extreme(b, hint, !greatest, false)
	if gap != nil || survival.P() >= Likely {
		return failure, at, nil
	}
	finer := complement(survival)
	if math.Abs(finer.Excess(p.Function().At(there, greatest))) > disagreement {
		return failure, at, nil
	}
	return finer, there, nil
}

// complement returns the estimate of 1 − p.
func complement(e estimate.Estimate) estimate.Estimate {
	p := e.P()
	e.LogP, e.Cov, e.Low, e.High = math.Log1p(-p), e.Cov*p/(1-p), 1-e.High, 1-e.Low
	return e
}
