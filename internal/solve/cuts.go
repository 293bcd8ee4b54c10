package solve

import (
	"fmt"
	"slices"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// AlphaCut is the bounds for the values of the fuzzy parameters that are at least so plausible.
type AlphaCut struct {
	Alpha float64 `json:"alpha"`
	Lower Bound   `json:"lower"`
	Upper Bound   `json:"upper"`
}

// askedLevels returns the α-levels that the result lists.
func (t *Task) askedLevels() []float64 {
	if len(t.Analysis.AlphaLevels) == 0 {
		return []float64{0, 0.25, 0.5, 0.75, 1}
	}
	return t.Analysis.AlphaLevels
}

// alphaLevels returns the α-levels that are worked out, which rise from 0, or nil if nothing is fuzzy.
func (t *Task) alphaLevels() []float64 {
	if !slices.ContainsFunc(t.Parameters, func(p problem.Parameter) bool { return p.Core != nil }) {
		return nil
	}
	return slices.Compact(slices.Sorted(slices.Values(append([]float64{0}, t.askedLevels()...))))
}

func (t *Task) reportCuts(r *Result, levels []float64, cuts []bound.Result, goal estimate.Goal) {
	w := (*warnings)(&r.Warnings)
	for i, alpha := range levels {
		cut := AlphaCut{0, r.Lower, r.Upper}
		if i > 0 {
			cut.Alpha = alpha
			cut.Lower, cut.Upper = t.bounds(cuts[i])
			// What a wider cut is warned of needs no saying for each one within it.
			for _, warning := range t.warnings(cuts[i], goal) {
				if !slices.ContainsFunc(*w, func(known Warning) bool { return known.Code == warning.Code }) {
					w.add(warning.Code, "%s", fmt.Sprintf("At α = %g: %s", alpha, warning.Message))
				}
			}
		}
		if slices.Contains(t.askedLevels(), alpha) {
			r.AlphaCuts = append(r.AlphaCuts, cut)
		}
	}
}
