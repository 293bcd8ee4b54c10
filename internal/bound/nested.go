package bound

import (
	"slices"

	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// Nested runs a method on the α-cuts of the parameters, for levels that rise from 0.
// Only the widest has curves.
//
// Each cut starts from the design points and the CDFs of the one around it, and takes over
// a bound that is reached within it. All use the same random numbers. A cut then holds
// every narrower one, since their points are its own too.
func Nested(method Method, settings Settings, levels []float64) []Result {
	results, whole := make([]Result, len(levels)), settings
	for i, alpha := range levels {
		settings.Parameters = make([]problem.Parameter, len(whole.Parameters))
		for j, parameter := range whole.Parameters {
			settings.Parameters[j] = parameter.Cut(alpha)
		}
		if i > 0 {
			settings.Wider, settings.CurvePoints = &results[i-1], 0
		}
		count := float64(len(levels))
		settings.Meter = whole.Meter.Share(min(1, 1.5/(count-float64(i)))).Phase("alpha_cuts", float64(i)/count, float64(i+1)/count).Quiet()
		if i > 0 && whole.Meter.Cancelled() {
			results[i] = newStudy(settings).unsearched()
		} else {
			results[i] = method(settings)
		}
	}
	for i := len(levels) - 2; i >= 0; i-- {
		results[i].Upper.widen(results[i+1].Upper, highest)
		results[i].Lower.widen(results[i+1].Lower, lowest)
	}
	return results
}

// unsearched returns the result of a study that the budget did not reach.
func (s *study) unsearched() Result {
	bound := Bound{Estimate: estimate.Unmeasured(), At: s.theta(s.shapedAlike(s.centre(), func(int) pbox.Shape { return pbox.Shape{} })), Search: Unfinished}
	return Result{Lower: bound, Upper: bound}
}

// widen takes over the bound of a narrower cut, if that lies further out.
func (b *Bound) widen(inner Bound, towards sense) {
	if b.Estimated() && inner.Estimated() && !inner.Unknown() && float64(towards)*(inner.LogP-b.LogP) > 0 {
		inner.Search = b.Search
		*b = inner
	}
}

// inherited returns the bound of the Wider result, if that is reached within this box.
func (s *study) inherited(towards sense) (Bound, bool) {
	if s.Wider == nil || s.Wider.SearchCut() {
		return Bound{}, false
	}
	bound := s.Wider.Upper
	if towards == lowest {
		bound = s.Wider.Lower
	}
	return bound, !bound.Short && slices.EqualFunc(s.Parameters, bound.At[:len(s.Parameters)], func(p problem.Parameter, x float64) bool {
		return p.Lower <= x && x <= p.Upper
	})
}
