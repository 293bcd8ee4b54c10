package bound

import (
	"slices"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// Find runs a method on the α-cuts of the parameters, for levels that rise from 0. Without levels it runs the
// method once. The error is the Model's, at a point of the box where the model does not exist.
//
// Only the widest cut has curves and a guarantee. Each cut starts from the design points and the CDFs of the cut around it, and
// takes over a bound that is reached within it. All cuts use the same random numbers. A cut then holds every
// narrower cut, since their points are its own too.
func Find(method Method, whole Settings, levels []float64) ([]Result, error) {
	const parts = 1.5 // a wider cut may take more than its equal part, since the narrower cuts learn from it
	if levels == nil {
		result := method(whole)
		newOuterLoop(whole).conclude(&result)
		result.Proof.Release()
		return []Result{result}, whole.Meter.Err()
	}
	results, cut, count := make([]Result, len(levels)), whole, float64(len(levels))
	for i, alpha := range levels {
		cut.Parameters = make([]problem.Parameter, len(whole.Parameters))
		for j, parameter := range whole.Parameters {
			cut.Parameters[j] = parameter.Cut(alpha)
		}
		if i > 0 {
			cut.wider, cut.CurvePoints = &results[i-1], 0
		}
		cut.Meter = whole.Meter.Share(min(1, parts/(count-float64(i)))).Phase("alpha_cuts", float64(i)/count, float64(i+1)/count).Quiet()
		if i > 0 && whole.Meter.Cancelled() {
			results[i] = newOuterLoop(cut).unsearched()
		} else {
			results[i] = method(cut)
		}
		if i == 0 {
			newOuterLoop(cut).conclude(&results[0])
		} else {
			newOuterLoop(cut).checkLower(&results[i], results[0].Proof)
		}
	}
	results[0].Proof.Release()
	for i := len(levels) - 2; i >= 0; i-- {
		results[i].Upper.widen(results[i+1].Upper, highest)
		results[i].Lower.widen(results[i+1].Lower, lowest)
	}
	return results, whole.Meter.Err()
}

// unsearched returns the result of a cut that the budget did not reach.
func (o *outerLoop) unsearched() Result {
	bound := Bound{Estimate: estimate.Unmeasured(), At: o.theta(o.allShaped(o.centre(), pbox.Shape{})), Search: search.Unfinished}
	return Result{Lower: bound, Upper: bound}
}

// widen takes over the bound of a narrower cut, if that lies further out.
func (b *Bound) widen(inner Bound, towards search.Sense) {
	if b.Estimated() && inner.Estimated() && !inner.Unknown() && towards.Signed(inner.LogP-b.LogP) > 0 {
		inner.Search = b.Search
		if b.Misled { // what misled one search may mislead all
			inner.Degenerate, inner.Misled = true, true
		}
		*b = inner
	}
}

// inherited returns the bound of the wider result, if that is reached within this box.
func (o *outerLoop) inherited(towards search.Sense) (Bound, bool) {
	if o.wider == nil || o.wider.SearchCut() {
		return Bound{}, false
	}
	bound := o.wider.Upper
	if towards == lowest {
		bound = o.wider.Lower
	}
	return bound, !bound.Short && slices.EqualFunc(o.Parameters, bound.At[:len(o.Parameters)], func(p problem.Parameter, x float64) bool {
		return p.Lower <= x && x <= p.Upper
	})
}
