package summary

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/report/digits"
	"github.com/pfbound/pfbound/internal/solve"
)

// kinds say what the bounds range over, where that is more than the parameters.
var kinds = map[string]string{
	"one_cdf":    "over one CDF from each p-box",
	"edges":      "over the edges of each p-box alone; the true bounds may be wider",
	"random_set": "with each sample free within its intervals",
}

// ranges writes the α-cuts, the moments and the p-box processes of a result.
func ranges(out *strings.Builder, r *solve.Result) {
	if r.AlphaCuts != nil {
		rows := [][]string{{"α", "lower", "upper"}}
		for _, cut := range r.AlphaCuts {
			rows = append(rows, []string{fmt.Sprint(cut.Alpha), stated(solve.Read(cut.Lower, false)), stated(solve.Read(cut.Upper, true))})
		}
		out.WriteString("\nAt each level of plausibility:\n")
		table(out, rows)
	}
	var rows [][]string
	var exact [2]*float64
	for _, name := range slices.Sorted(maps.Keys(r.Processes)) {
		rows = append(rows, []string{"process " + name, "mean " + span(r.Processes[name].Mean, exact), "variance " + span(r.Processes[name].Variance, exact)})
	}
	for _, name := range slices.Sorted(maps.Keys(r.Moments)) {
		m := r.Moments[name]
		rows = append(rows, []string{oneLine(name), "mean " + span(m.Mean, m.StdError.Mean), "variance " + span(m.Variance, m.StdError.Variance)})
		for i := 1; i < min(len(m.Raw), len(m.StdError.Raw)); i++ {
			rows = append(rows, []string{"", fmt.Sprintf("raw moment %d %s", i+1, span(m.Raw[i], m.StdError.Raw[i])), ""})
		}
	}
	if rows != nil {
		out.WriteString("\nMoments:\n")
		table(out, rows)
		if len(r.Moments) > 0 {
			out.WriteString("  ± is one standard error of the sampling.\n")
		}
	}
}

// span writes the range of a moment, with the standard error of each end that has one.
func span(ends, stdErrors [2]*float64) string {
	counts := digits.Moment(numbers(ends), numbers(stdErrors))
	var texts [2]string
	for i, end := range ends {
		texts[i] = optional(end, func(x float64) string { return fmt.Sprintf("%.*g", counts[i], x) })
		if end != nil && stdErrors[i] != nil && *stdErrors[i] > 0 {
			texts[i] += fmt.Sprintf(" ± %.2g", *stdErrors[i])
		}
	}
	if texts[0] == texts[1] {
		return texts[0]
	}
	return "[" + texts[0] + ", " + texts[1] + "]"
}

// numbers has NaN for a number that does not exist.
func numbers(pair [2]*float64) [2]float64 {
	both := [2]float64{math.NaN(), math.NaN()}
	for i, x := range pair {
		if x != nil {
			both[i] = *x
		}
	}
	return both
}
