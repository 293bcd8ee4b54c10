package bound

import (
	"math"

	"github.com/pfbound/pfbound/internal/bound/reweight"
	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// firstLook does the work that both bounds share, and returns the search for either.
type firstLook func(s side, m *budget.Meter) finder

// finder returns an extreme. If it starves its meter, the search counts as unfinished.
type finder func(m *budget.Meter, towards search.Sense) search.Candidate

// searchThenConfirm is the frame of every method that confirms its bounds. It spends the budget in the
// order of policy.Shares. With repair, a bound that a curve shows to be wrong is searched for again from there.
func (o *outerLoop) searchThenConfirm(look firstLook, repair bool) Result {
	var result Result
	// searchEnd and confirmEnd are the shares of the job's progress at which those steps end.
	shares, searchEnd := o.Policy.Shares, 0.0
	low, high := search.Candidate{X: o.centre()}, search.Candidate{X: o.centre()}
	if o.varies() {
		searchEnd = shares.Search
		low, high = o.searchBoth(o.Meter.Share(searchEnd), look)
		result.spans = *o.spans
	}

	confirmEnd, m := 1.0, o.Meter
	if o.CurvePoints > 0 && len(o.free) > 0 {
		confirmEnd, m = shares.Bounds, o.Meter.Share(shares.Bounds)
	}
	if o.varies() {
		middle := (searchEnd + confirmEnd) / 2
		result.Upper = o.confirm(m.Share(shares.UpperBound).Phase("confirming", searchEnd, middle), high, highest)
		result.Lower = o.confirm(m.Share(1).Phase("confirming", middle, confirmEnd), low, lowest)
		result.SearchBlind = wasBlind(low, result.Lower) || wasBlind(high, result.Upper)
	} else {
		result.Lower, result.Upper = o.confirmPrecise(m, high)
	}

	result.hints = pointsOf(low.Hint).WithHints(pointsOf(high.Hint))
	hints := result.hints
	if o.Policy.Search.Linearised {
		hints = hints.Watching(pointsOf(high.Hint))
	}
	onCurves := o.addCurves(o.Meter.Share(1).Phase("curves", confirmEnd, 1), &result, hints)
	o.holdAgainstCurves(&result, onCurves, repair)
	return result
}

// holdAgainstCurves takes note of the points of the curves that lie outside a bound. With repair, it first
// searches for that bound again from there.
func (o *outerLoop) holdAgainstCurves(result *Result, onCurves map[search.Sense][]search.Candidate, repair bool) {
	for towards, bound := range result.bounds() {
		shaped := o.withShapesOf(*bound)
		outlier, found := outside(onCurves[towards], *bound, towards)
		if found && repair {
			shaped.repair(bound, outlier, towards)
			outlier, found = outside(onCurves[towards], *bound, towards)
		}
		if found {
			result.Outliers = append(result.Outliers, Bound{Estimate: outlier.Estimate, At: shaped.theta(outlier.X)})
		}
	}
	result.order()
}

// searchBoth lets both bounds share the first look at the box, unless samples without a value, or their
// models, make their probabilities different functions.
func (o *outerLoop) searchBoth(m *budget.Meter, look firstLook) (low, high search.Candidate) {
	const secondLookShare = 0.6
	low, high = search.Candidate{X: o.centre()}, search.Candidate{X: o.centre()}
	_, hasLow := o.inherited(lowest)
	_, hasHigh := o.inherited(highest)
	if hasLow && hasHigh {
		return low, high
	}
	shares := o.Policy.Shares
	looking := m.Share(shares.Scan).Phase("searching", 0, 0.3)
	find := look(o.side(highest), looking)
	if !hasHigh {
		high = find.run(looking, m.Share(shares.UpperSearch).Phase("searching", 0.3, 0.4), highest)
	}
	differ := func() bool { return o.sawUndefined.Load() || o.LowerModel != nil }
	if !hasLow && !differ() {
		low = find.run(looking, m.Share(shares.LowerSearch).Phase("searching", 0.4, 0.5), lowest)
	}
	if !hasLow && differ() { // which the search for the lower bound may only just have shown
		looking = m.Share(secondLookShare)
		find = look(o.side(lowest), looking)
		low = find.run(looking, m.Share(1), lowest)
	}
	return low, high
}

// run searches on the meter m, and notes whether m or the meter of the first look ran out.
func (find finder) run(looking, m *budget.Meter, towards search.Sense) search.Candidate {
	at := find(m, towards)
	if looking.Starved() || m.Starved() {
		at.Progress = search.Unfinished
	} else if m.Stopped() { // time may have run out in work that is otherwise optional
		at.Progress = max(at.Progress, search.Unchecked)
	}
	return at
}

// confirm estimates one bound from fresh samples.
func (o *outerLoop) confirm(m *budget.Meter, at search.Candidate, towards search.Sense) Bound {
	const beforeCheck = 0.9
	if bound, ok := o.inherited(towards); ok && len(at.X) == len(o.free) && at.Plan == nil {
		return bound
	}
	checked, own := o.Estimator.Unguarded && (o.Policy.Search.ChecksLines || !o.Estimator.Lines), m
	if checked {
		own = m.Share(beforeCheck).Within(m, 0, 1)
	}
	confirmed := o.side(towards).loop(o.Estimator, o.keeping(o.Goal), o.Seed.For("confirm")).Estimate(own, at)
	bound := Bound{Estimate: confirmed.Estimate, At: o.theta(at.X), DesignPoints: pointsOf(confirmed.Hint), Search: at.Progress}
	bound.anchor = reweight.Anchor{Theta: bound.At, Estimate: bound.Estimate}
	if plan, ok := confirmed.Plan.(search.Sampled); ok {
		bound.sampled = min(confirmed.Cost, plan.Cost(bound.Units))
	}
	if checked {
		o.side(towards).crossCheck(m, at, &bound)
	}
	if bound.Unknown() && bound.Units == 0 && o.Policy.Search.Linearised {
		bound.guess(at)
	}
	return bound
}

// guess copies the search's estimate into a bound that no budget was left to confirm. The copy claims no
// error, so the bound does not count as estimated, but a warning can give it as a hint.
func (b *Bound) guess(searched search.Candidate) {
	b.Low, b.High = 0, 1
	switch {
	case searched.Plan != nil && !searched.Estimate.Zero():
		b.Estimator, b.LogP = searched.Estimate.Estimator, searched.Estimate.LogP
	case searched.Located && pointsOf(searched.Hint).Planar():
		b.Estimator, b.LogP = estimate.NameFORM, gauss.LogCDF(-searched.Index)
	case b.DesignPoints.Planar():
		b.Estimator, b.LogP = estimate.NameFORM, gauss.LogCDF(-b.DesignPoints.Index())
	}
}

// confirmPrecise estimates the one probability of a problem with nothing to search. The bounds differ only
// if their models do, or if samples have no value.
func (o *outerLoop) confirmPrecise(m *budget.Meter, at search.Candidate) (lower, upper Bound) {
	if o.LowerModel != nil {
		upper = o.confirm(m.Share(0.5).Phase("estimating", 0, 0.5), at, highest)
		return o.confirm(m.Share(1).Phase("estimating", 0.5, 1), at, lowest), upper
	}
	upper = o.confirm(m.Share(1).Phase("estimating", 0, 1), at, highest)
	if !upper.HasUndefined() {
		return upper, upper
	}
	lower = o.confirm(m, at, lowest)
	if lower.Unknown() { // the first estimate took the budget, but it knows what the gap is
		lower.LogP = math.Log(max(0, upper.P()-upper.Undefined))
		lower.Estimator, lower.Undefined = upper.Estimator, upper.Undefined
		lower.Low, lower.High = 0, upper.High
	}
	return lower, upper
}

// repair searches for a bound again, from a point that lies beyond it.
func (o *outerLoop) repair(bound *Bound, outlier search.Candidate, towards search.Sense) {
	m := o.Meter.Share(o.Policy.Shares.Repair)
	optimum := o.side(towards).searchLoop(Automatic).Improve(m.Share(0.5), outlier, towards)
	optimum.Progress = bound.Search
	better := o.confirm(m, optimum, towards)
	if !better.Short && towards.Signed(better.Excess(bound.Estimate)) > 0 {
		*bound = better
	}
}

// order mends crossed bounds. If noise can explain the crossing they cannot be told apart, and both take the
// larger estimate with an interval that covers both. If not, each search has ended at the better point for the other.
func (r *Result) order() {
	lower, upper := &r.Lower.Estimate, &r.Upper.Estimate
	switch {
	case lower.LogP <= upper.LogP || !r.Estimated():
	case upper.Unknown(): // the lower bound is no stand-in for an upper bound that the budget left unknown
		r.Upper.Search = search.Unfinished
	case lower.Excess(*upper) > disagreement:
		r.Lower, r.Upper = r.Upper, r.Lower
		r.Lower.Search, r.Upper.Search = r.Upper.Search, r.Lower.Search
	default:
		lower.Low, lower.High = min(lower.Low, upper.Low), max(lower.High, upper.High)
		lower.Short = lower.Short || upper.Short
		lower.Degenerate = lower.Degenerate || upper.Degenerate
		lower.Undefined = max(lower.Undefined, upper.Undefined)
		*upper = *lower
	}
}
