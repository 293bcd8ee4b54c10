package solve

import (
	"fmt"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/problem"
)

// Moments are the ranges of a quantity's moments, with the standard error of each end.
type Moments struct {
	MomentRanges
	StdError MomentRanges `json:"std_error"`
}

// MomentRanges has two numbers for each moment. Raw starts with the first.
type MomentRanges struct {
	Mean     [2]*float64   `json:"mean"`
	Variance [2]*float64   `json:"variance"`
	Raw      [][2]*float64 `json:"raw,omitempty"`
}

// moments adds a quantity's moments to a result.
func (r solving) moments(result *Result, quantity *problem.Problem, m *budget.Meter) {
	settings, _ := r.question(quantity, m)
	found := bound.SearchMoments(settings, int(or(r.Analysis.MomentOrder, 1)), r.methodKey() == vertex)
	ranges := func(part func(bound.Moment) float64) (ranges MomentRanges) {
		var all [][2]*float64
		for _, ends := range found.Ranges {
			all = append(all, [2]*float64{number(part(ends[0])), number(part(ends[1]))})
		}
		ranges.Variance, ranges.Mean = all[0], all[1]
		if r.Analysis.MomentOrder != nil {
			ranges.Raw = all[1:]
		}
		return ranges
	}
	result.Moments = withEntry(result.Moments, quantity.Measured, Moments{
		ranges(func(m bound.Moment) float64 { return m.Value }), ranges(func(m bound.Moment) float64 { return m.StdErr }),
	})
	w := (*warnings)(&result.Warnings)
	if found.Undefined {
		w.add(undefinedSamples, "In some samples %s has no finite value, so its moments have none.", quantity.Measured)
	}
	if found.Short {
		w.add(targetNotMet, "The moments of %s are not surely within the target, and their true ranges may be wider: the budget ran out. See their std_error.", quantity.Measured)
	}
	var unstable []string
	for k, ends := range found.Ranges {
		if ends[0].Unstable || ends[1].Unstable {
			unstable = append(unstable, momentName(k))
		}
	}
	if unstable != nil {
		w.add(momentUnstable, "For %s, a few extreme samples carry %s, so there is no std_error. The value may be far too small, "+
			"and with heavy tails it may not exist. Ask for the probability of passing a limit instead.", quantity.Measured, some(unstable))
	}
	aboutEnclosure(w, settings)
}

// momentName returns the words for an entry of bound.Moments.Ranges.
func momentName(k int) string {
	switch k {
	case 0:
		return "its variance"
	case 1:
		return "its mean"
	}
	return fmt.Sprintf("its raw moment of order %d", k)
}
