package bound

import (
	"slices"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/policy"
)

// Normed is a Model of a linear structure that only the loads make random.
type Normed interface {
	// Norms returns each response's largest standard deviation over its limit. The
	// operator norm is the greatest.
	Norms(theta []float64) []float64
}

// OperatorNorm is the Method of Faes, Valdebenito, Moens and Beer ("Bounding the
// first excursion probability of linear structures subjected to imprecise
// stochastic loading", eqs. 44–47; "Operator norm theory as an efficient tool to
// propagate hybrid uncertainties and calculate imprecise probabilities", eqs.
// 17–22). It estimates the probability where the norm is least and greatest.
//
// The norm knows nothing of how often a response peaks, so its points are checked
// against the extremes of the outcrossings. The Model must be Normed.
func OperatorNorm(settings Settings) Result {
	const starts, scanShare, checkShare = 4, 0.4, 0.5
	o := newOuterLoop(settings)
	chosen := map[search.Sense]search.Candidate{}
	result := o.searchThenConfirm(func(s side, m *budget.Meter) finder {
		model, _ := s.Model.(Normed)
		norms := s.scanSizes(m, model.Norms)
		return func(m *budget.Meter, towards search.Sense) search.Candidate {
			stages := []summary{slices.Max[[]float64]}
			if towards == lowest { // the least norm is mostly at a kink where two responses tie, which a smoothed norm leads up to
				stages = slices.Insert(stages, 0, powerMean(100), powerMean(2000))
			}
			chosen[towards] = norms.extreme(m, towards, starts, stages...)
			return chosen[towards]
		}
	}, false)
	if len(o.free) == 0 {
		return result
	}
	m := o.Meter.Optional(1).Quiet()
	outcrossings := o.side(highest).scan(m.Share(scanShare))
	for towards, bound := range result.bounds() {
		better, found := betterByOutcrossings(m.Share(checkShare), outcrossings, chosen[towards], towards)
		beyond := func(other Bound) bool { return towards.Signed(other.LogP-bound.LogP) > 0 }
		if outlier := (Bound{Estimate: better.Estimate, At: o.theta(better.X)}); found && beyond(outlier) {
			result.Outliers = append(slices.DeleteFunc(result.Outliers, beyond), outlier)
		}
	}
	return result
}

// betterByOutcrossings returns the extreme of the outcrossings, and reports whether sampling shows it to be
// more extreme than a candidate.
func betterByOutcrossings(m *budget.Meter, scan *search.Scan, at search.Candidate, towards search.Sense) (search.Candidate, bool) {
	const share, leastPromise, errorsInPromise, finestCov = 0.5, 0.05, 8, 0.01
	at = scan.Locate(m, at)
	optimum := scan.Optima(m.Share(share), towards)[0]
	promise := towards.Gain(optimum.Index, at.Index)
	if !at.Located || !optimum.Located || !(promise > leastPromise) {
		return optimum, false
	}
	loop := scan.Loop
	loop.Goal.Cov = min(policy.UsualCov, max(finestCov, promise/errorsInPromise))
	pair := loop.EstimateAll(m, []search.Candidate{optimum, at})
	there, here := pair[0].Estimate, pair[1].Estimate
	return pair[0], !there.Unknown() && !here.Unknown() && towards.Signed(there.Excess(here)) > search.Certainty
}
