package summary

import (
	"fmt"
	"maps"
	"slices"
	"strings"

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
			rows = append(rows, []string{fmt.Sprint(cut.Alpha), pf(cut.Lower), pf(cut.Upper)})
		}
		out.WriteString("\nAt each level of plausibility:\n")
		table(out, rows)
	}
	var rows [][]string
	for _, name := range slices.Sorted(maps.Keys(r.Processes)) {
		rows = append(rows, []string{"process " + name, "mean " + span(r.Processes[name].Mean), "variance " + span(r.Processes[name].Variance)})
	}
	for _, name := range slices.Sorted(maps.Keys(r.Moments)) {
		m := r.Moments[name]
		rows = append(rows, []string{oneLine(name), "mean " + span(m.Mean), "variance " + span(m.Variance)})
		for i := 1; i < len(m.Raw); i++ {
			rows = append(rows, []string{"", fmt.Sprintf("raw moment %d %s", i+1, span(m.Raw[i])), ""})
		}
	}
	if rows != nil {
		out.WriteString("\nMoments:\n")
		table(out, rows)
	}
}

func span(ends [2]*float64) string {
	short := func(x float64) string { return fmt.Sprintf("%.4g", x) }
	lower, upper := optional(ends[0], short), optional(ends[1], short)
	if lower == upper {
		return lower
	}
	return "[" + lower + ", " + upper + "]"
}
