package bound

import (
	"iter"
	"math"

	"github.com/pfbound/pfbound/internal/bound/reweight"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// searcher does the work that both bounds share, and returns the search for either.
type searcher func(v view, m *budget.Meter) search

// search returns the extreme. If it starves its meter, it counts as Unfinished.
type search func(m *budget.Meter, towards sense) site

// searchThenConfirm is the frame of every method that confirms its bounds. With
// mend, a bound that a curve shows to be wrong is searched for again from there.
func (s *study) searchThenConfirm(start searcher, mend bool) Result {
	var result Result
	low, high := site{x: s.centre()}, site{x: s.centre()}
	searched := 0.0
	if s.varies() {
		searched = s.Policy.Shares.Search
		low, high = s.searchBoth(s.Meter.Share(searched), start)
		result.spans = *s.spans
	}

	confirmed, m := 1.0, s.Meter
	if s.CurvePoints > 0 && len(s.free) > 0 {
		confirmed, m = 0.85, s.Meter.Share(0.85)
	}
	if !s.varies() {
		result.Lower, result.Upper = s.confirmCrisp(m, high)
	} else {
		middle := (searched + confirmed) / 2
		result.Upper = s.confirm(m.Share(0.45).Phase("confirming", searched, middle), high, highest)
		result.Lower = s.confirm(m.Share(1).Phase("confirming", middle, confirmed), low, lowest)
		result.SearchBlind = low.blind(result.Lower) || high.blind(result.Upper)
	}

	result.modes = low.modes.WithHints(high.modes)
	hints := result.modes
	if s.Policy.Search.Linearised {
		hints = hints.Watching(high.modes)
	}
	samples := s.addCurves(s.Meter.Share(1).Phase("curves", confirmed, 1), &result, hints)
	for towards, bound := range result.bounds() {
		outlier, found := outside(samples[towards], *bound, towards)
		if found && mend {
			shaped := s.with(bound.At[len(s.Parameters):])
			shaped.mend(bound, outlier, towards)
			outlier, found = outside(samples[towards], *bound, towards)
		}
		if found {
			at := s.with(bound.At[len(s.Parameters):]).theta(outlier.x)
			result.Outliers = append(result.Outliers, Bound{Estimate: outlier.estimate, At: at})
		}
	}
	result.order()
	return result
}

// mend searches for a bound again, from a point that lies beyond it.
func (s *study) mend(bound *Bound, outlier site, towards sense) {
	m := s.Meter.Share(0.5)
	summit := s.view(towards).searchGauge(Automatic).improve(m.Share(0.5), outlier, towards)
	summit.search = bound.Search
	better := s.confirm(m, summit, towards)
	if !better.Short && float64(towards)*better.Excess(bound.Estimate) > 0 {
		*bound = better
	}
}

// bounds yields each bound with the direction in which it is extreme.
func (r *Result) bounds() iter.Seq2[sense, *Bound] {
	return func(yield func(sense, *Bound) bool) { _ = yield(highest, &r.Upper) && yield(lowest, &r.Lower) }
}

// order mends crossed bounds. If noise can explain it they cannot be told apart,
// and both take the larger estimate with an interval that covers both. If not,
// each search has ended at the better point for the other.
func (r *Result) order() {
	lower, upper := &r.Lower.Estimate, &r.Upper.Estimate
	if lower.LogP <= upper.LogP || !r.Estimated() {
		return
	}
	if upper.Unknown() { // the lower bound is no stand-in for an upper one that the budget left unknown
		r.Upper.Search = Unfinished
		return
	}
	if lower.Excess(*upper) > disagreement {
		r.Lower, r.Upper = r.Upper, r.Lower
		r.Lower.Search, r.Upper.Search = r.Upper.Search, r.Lower.Search
		return
	}
	lower.Low, lower.High = min(lower.Low, upper.Low), max(lower.High, upper.High)
	lower.Short, lower.Degenerate = lower.Short || upper.Short, lower.Degenerate || upper.Degenerate
	lower.Undefined = max(lower.Undefined, upper.Undefined)
	*upper = *lower
}

// view returns the rule for one bound: a sample without a value is safe for the
// lower, and failed for the upper.
func (s *study) view(towards sense) view { return view{study: s, undefinedFails: towards == highest} }

// searchBoth lets both bounds share the first look at the box, unless samples
// without a value or their models make theirs different functions.
func (s *study) searchBoth(m *budget.Meter, start searcher) (low, high site) {
	low, high = site{x: s.centre()}, site{x: s.centre()}
	_, hasLow := s.inherited(lowest)
	_, hasHigh := s.inherited(highest)
	if hasLow && hasHigh {
		return low, high
	}
	look := m.Share(0.5).Phase("searching", 0, 0.3)
	find := start(s.view(highest), look)
	if !hasHigh {
		high = find.run(look, m.Share(0.45).Phase("searching", 0.3, 0.4), highest)
	}
	apart := func() bool { return s.sawUndefined.Load() || s.LowerModel != nil }
	if !hasLow && !apart() {
		low = find.run(look, m.Share(0.9).Phase("searching", 0.4, 0.5), lowest)
	}
	if !hasLow && apart() {
		look = m.Share(0.6)
		find = start(s.view(lowest), look)
		low = find.run(look, m.Share(1), lowest)
	}
	return low, high
}

// run searches on the meter m, and notes whether that or the meter of the first look ran out.
func (find search) run(look, m *budget.Meter, towards sense) site {
	at := find(m, towards)
	if look.Starved() || m.Starved() {
		at.search = Unfinished
	} else if m.Stopped() { // time may have run out in work that is otherwise optional
		at.search = max(at.search, Unchecked)
	}
	return at
}

// searchGauge can tell sites apart about as finely as the goal, within what is
// sensible for a search.
func (v view) searchGauge(estimator Estimator) gauge {
	cov := v.Goal.Cov
	if cov == 0 {
		cov = min(0.05, 10/math.Sqrt(float64(v.Goal.Samples)))
	}
	return gauge{v, estimator, estimate.Goal{Cov: firstLook * min(0.07, max(0.01, cov)), Rough: true}, v.Seed.For("search")}
}

// confirm estimates one bound from fresh samples.
func (s *study) confirm(m *budget.Meter, at site, towards sense) Bound {
	if bound, ok := s.inherited(towards); ok && len(at.x) == len(s.free) && at.plan == nil {
		return bound
	}
	g, bound := gauge{s.view(towards), s.Estimator, s.keeping(s.Goal), s.Seed.For("confirm")}, Bound{At: s.theta(at.x), Search: at.search}
	// On a small budget, lines are what the check would run too.
	checked, own := s.Estimator.Unguarded && (s.Policy.Search.ChecksLines || s.Estimator.Name != estimate.NameLines), m
	if checked {
		own = m.Share(0.9).Within(m, 0, 1)
	}
	measured := g.measure(own, at)
	bound.anchor = reweight.Anchor{Theta: bound.At, Estimate: measured.estimate}
	if bound.Estimate, bound.DesignPoints = measured.estimate, measured.modes; checked {
		g.crossCheck(m, at, &bound)
	}
	if bound.Unknown() && bound.Units == 0 && s.Policy.Search.Linearised {
		bound.Estimate = guess(bound.Estimate, at, measured)
	}
	return bound
}

// guess returns what the search thought of a site that there was no budget to confirm. It claims no
// error, so the bound does not count as estimated, but a warning can give it as a hint.
func guess(unknown estimate.Estimate, searched, measured site) estimate.Estimate {
	switch unknown.Low, unknown.High = 0, 1; {
	case searched.plan != nil && !searched.estimate.Zero():
		unknown.Estimator, unknown.LogP = searched.estimate.Estimator, searched.estimate.LogP
	case searched.located && searched.modes.Planar():
		unknown.Estimator, unknown.LogP = estimate.NameFORM, gauss.LogCDF(-searched.index)
	case measured.modes.Planar():
		unknown.Estimator, unknown.LogP = estimate.NameFORM, gauss.LogCDF(-measured.modes.Index())
	}
	return unknown
}

// confirmCrisp estimates the one probability of a problem with nothing to
// search. The bounds differ only if their models do, or if samples have no value.
func (s *study) confirmCrisp(m *budget.Meter, at site) (lower, upper Bound) {
	if s.LowerModel != nil {
		upper = s.confirm(m.Share(0.5).Phase("estimating", 0, 0.5), at, highest)
		return s.confirm(m.Share(1).Phase("estimating", 0.5, 1), at, lowest), upper
	}
	upper = s.confirm(m.Share(1).Phase("estimating", 0, 1), at, highest)
	if !upper.HasUndefined() {
		return upper, upper
	}
	if lower = s.confirm(m, at, lowest); lower.Unknown() {
		// The first estimate took the budget, but it knows what the gap is.
		lower.LogP, lower.Undefined = math.Log(max(0, upper.P()-upper.Undefined)), upper.Undefined
		lower.Estimator, lower.Low, lower.High = upper.Estimator, 0, upper.High
	}
	return lower, upper
}
