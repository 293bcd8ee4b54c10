package bound

import "math"

// Progress says how far the budget let the search for a bound come.
type Progress int

const (
	// Finished is a search that the budget did not cut.
	Finished Progress = iota
	// Unchecked is a search that looked over the box and came to an extreme, but could not sample
	// enough to make sure of it. The true bound may lie further out.
	Unchecked
	// Unfinished is a search that ended before it came to an extreme. Its point says little of the bound.
	Unfinished
)

// Estimated reports whether the Estimate stands for the bound. If it does not, the bound is only
// known to lie between 0 and 1, and the Estimate is at best that of some point of the box.
func (b Bound) Estimated() bool {
	if b.Unknown() { // samples without a failure do give a confidence limit, if they are at the right point
		return b.Search == Finished && b.High < 1
	}
	cutBeforeAnError := b.Short && math.IsNaN(b.Cov)
	return b.Search != Unfinished && !cutBeforeAnError
}

// SearchCut reports whether the budget ended the search for either bound early.
func (r *Result) SearchCut() bool { return r.Lower.Search != Finished || r.Upper.Search != Finished }

// Estimated reports whether both bounds are.
func (r *Result) Estimated() bool { return r.Lower.Estimated() && r.Upper.Estimated() }
