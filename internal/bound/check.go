package bound

import (
	"math"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// disagreement is the number of standard errors by which two estimates
// contradict each other.
const disagreement = 4

// checkAllowance returns the evaluations for checking work of the given cost.
func checkAllowance(cost int64) int64 { return max(cost/10, 4000) }

// crossCheck holds a bound against the automatic estimator at the same point.
func (v view) crossCheck(m *budget.Meter, at site, bound *Bound) {
	m = m.Optional(1).Capped(checkAllowance(m.Used()))
	bound.reconcile(gauge{v, Automatic, estimate.Goal{Cov: 0.05}, v.Seed.For("check")}.measure(m, at).estimate)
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
		if b.Dispute = &check; b.Zero() {
			b.High = 0
		}
		b.Low, b.High = min(b.Low, check.Low), max(b.High, check.High)
	}
}

// blind reports whether the search took the site for safe, though the bound
// found failures there. It then had nothing to tell such points apart by.
func (s site) blind(bound Bound) bool { return s.plan != nil && s.estimate.Zero() && !bound.Zero() }

// outside returns the site that lies most clearly beyond a bound, if any does.
func outside(sites []site, bound Bound, towards sense) (worst site, found bool) {
	excess := float64(disagreement)
	for _, at := range sites {
		e := at.estimate
		if !(e.Cov > 0.01) { // also FORM, which has no error, and a search may end a little short
			e.Cov = 0.01
		}
		// An estimate of 0 is only known to be below the top of its interval.
		unclear := e.Zero() && !(e.High < bound.Low) || bound.Unknown() || !bound.Estimated()
		if z := float64(towards) * e.Excess(bound.Estimate); z > excess && !unclear && !e.Degenerate {
			worst, excess, found = at, z, true
		}
	}
	return worst, found
}
