package bound

import (
	"math"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// disagreement is the number of standard errors by which two estimates
// contradict each other.
const disagreement = 4

// checkAllowance returns the evaluations for checking work of the given cost: a tenth of it, but enough for a small study.
func checkAllowance(cost int64) int64 { return max(cost/10, 4000) }

// crossCheck holds a bound against the automatic estimator at the same point.
func (s side) crossCheck(m *budget.Meter, at search.Candidate, bound *Bound) {
	check := s.loop(Automatic, estimate.Goal{Cov: policy.UsualCov}, s.Seed.For("check"))
	bound.reconcile(check.Estimate(m.Optional(1).Capped(checkAllowance(m.Used())), at).Estimate)
}

// contradicts reports whether check shows that e is wrong.
func contradicts(check, e estimate.Estimate) bool {
	switch {
	case check.Zero() || check.Degenerate || math.IsNaN(check.Cov):
		return false
	case e.Zero():
		return e.High == 1 || e.High < check.Low
	}
	return math.Abs(check.Excess(e)) > disagreement
}

// reconcile takes note of an independent estimate of the bound. If the two
// disagree, the interval is widened to cover both.
func (b *Bound) reconcile(check estimate.Estimate) {
	switch {
	case b.Zero() && check.Zero():
		b.High = min(b.High, check.High)
	case contradicts(check, b.Estimate):
		b.Dispute = &check
		if b.Zero() {
			b.High = 0
		}
		b.Low, b.High = min(b.Low, check.Low), max(b.High, check.High)
	}
}

// wasBlind reports whether the search took a point for safe, though the bound found failures there. The
// search then had nothing to tell such points apart by.
func wasBlind(at search.Candidate, bound Bound) bool {
	return at.Plan != nil && at.Estimate.Zero() && !bound.Zero()
}

// outside returns the candidate that lies most clearly beyond a bound, if any does.
func outside(candidates []search.Candidate, bound Bound, towards search.Sense) (worst search.Candidate, found bool) {
	const leastCov = 0.01 // FORM has no error, and a search may end a little short
	if bound.Unknown() || !bound.Estimated() {
		return worst, false
	}
	most := float64(disagreement)
	for _, at := range candidates {
		e := at.Estimate
		if !(e.Cov > leastCov) {
			e.Cov = leastCov
		}
		unclear := e.Degenerate || e.Zero() && !(e.High < bound.Low) // an estimate of 0 is only known to be below High
		if excess := towards.Signed(e.Excess(bound.Estimate)); excess > most && !unclear {
			worst, most, found = at, excess, true
		}
	}
	return worst, found
}
