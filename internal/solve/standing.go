package solve

import "math"

// Standing says how much is known of a bound.
type Standing int

const (
	// Settled is a bound with an ordinary estimate.
	Settled Standing = iota
	// Open is a bound whose ci95 does not limit it on the unsafe side. An upper bound is then at least
	// its estimate, and a lower bound at most its estimate.
	Open
	// NotKnown is a bound of which nothing was learnt.
	NotKnown
)

// Reading is a bound as it must be shown to a person.
type Reading struct {
	Bound
	Standing Standing
	IsUpper  bool
}

// Read returns the standing of a lower or an upper bound. It also serves stored results of earlier
// versions, in which a bound that was not estimated has a pf of 0 on either side. The reading of such
// a bound has the numbers that are surely true.
func Read(b Bound, isUpper bool) Reading {
	r := Reading{Bound: b, IsUpper: isUpper}
	switch {
	case b.Estimated != nil && !*b.Estimated, b.CI95 != nil && *b.CI95 == [2]float64{0, 1}:
		r.Standing = NotKnown
		r.Bound = unestimated(b, 0)
		if isUpper {
			r.Bound = unestimated(b, 1)
		}
	case b.CI95 == nil:
	case isUpper && b.openAbove(), !isUpper && b.CI95[0] == 0 && b.PF > 0:
		r.Standing = Open
	}
	return r
}

// openAbove reports whether the ci95 reaches 1 for another reason than that the probability is near 1.
// In that case the interval is no wider above the estimate than below it, and within its sampling error.
func (b Bound) openAbove() bool {
	const (
		nearOne   = 0.5 // a smaller estimate whose interval reaches 1 limits nothing, whatever the cause
		stdErrors = 3   // a 95% interval spans two standard errors, and a little more with few samples
		skew      = 1.5 // room for an interval that is not quite symmetric in logarithms
	)
	above, below := -math.Log(b.PF), math.Log(b.PF/b.CI95[0])
	return b.CI95[1] == 1 && (b.PF < nearOne || above > stdErrors*or(b.Cov, 0) && above > skew*below)
}

// Readings returns the lower and the upper bound of a result, as they must be shown.
func (r *Result) Readings() (lower, upper Reading) { return Read(r.Lower, false), Read(r.Upper, true) }

// Side is "lower" or "upper".
func (r Reading) Side() string {
	if r.IsUpper {
		return "upper"
	}
	return "lower"
}

// Qualifier returns the words that must stand before the estimate of an open bound, and otherwise none.
func (r Reading) Qualifier() string {
	switch {
	case r.Standing != Open:
		return ""
	case r.IsUpper:
		return "at least"
	}
	return "at most"
}

// BetaQualifier is the Qualifier of the reliability index, which falls as the probability rises.
func (r Reading) BetaQualifier() string {
	r.IsUpper = !r.IsUpper
	return r.Qualifier()
}

// Caveat says in a sentence what is missing from a bound. It is empty for a settled bound.
func (r Reading) Caveat() string {
	limit := "as low as 0"
	if r.IsUpper {
		limit = "as high as 1"
	}
	switch r.Standing {
	case NotKnown:
		return "The budget ended before the " + r.Side() + " bound was estimated, so it may be " + limit + "."
	case Open:
		return "The " + r.Side() + " bound is not settled, and may be " + limit + "."
	}
	return ""
}

// CurvesAreRanges reports whether the probability at each value of a curve is a range, as it is with a free
// p-box or evidence. A curve's PF is then the upper bound's, and a stored result may lack its Lower.
func (r *Result) CurvesAreRanges() bool {
	for _, c := range r.Curves {
		if c.Lower != nil {
			return true
		}
	}
	return r.BoundKind != "" && r.BoundKind != "parametric"
}
