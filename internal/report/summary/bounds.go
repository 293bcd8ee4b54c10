package summary

import (
	"fmt"
	"strings"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/report/digits"
	"github.com/pfbound/pfbound/internal/solve"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

// probabilities writes the headline, and the table of the bounds. The headline gives a range only if both of its ends are settled.
func probabilities(out *strings.Builder, p document.Outline, r *solve.Result) {
	lower, upper := r.Readings()
	bounds, header := []solve.Reading{lower, upper}, []string{"", "lower", "upper"}
	switch {
	case lower.Standing == solve.NotKnown && upper.Standing == solve.NotKnown:
		out.WriteString("p_F is not known: the budget ended before it was estimated.\n")
	case lower.Standing != solve.Settled || upper.Standing != solve.Settled:
		fmt.Fprintf(out, "The upper bound of p_F is %s, and the lower bound is %s.\n", stated(upper), stated(lower))
		for _, b := range []solve.Reading{upper, lower} {
			if caveat := b.Caveat(); caveat != "" {
				fmt.Fprintln(out, caveat)
			}
		}
	case len(p.Parameters) == 0 && lower.PF == upper.PF:
		bounds, header = bounds[:1], nil
		fmt.Fprintf(out, "p_F = %s\n", pf(lower.Bound))
	default:
		fmt.Fprintf(out, "p_F lies in [%s, %s]%s\n", pf(lower.Bound), pf(upper.Bound), strings.TrimRight(" "+kinds[r.BoundKind], " "))
	}
	guarantee(out, r)
	axis(out, r)
	out.WriteString("\n")
	table(out, boundRows(p, r, bounds, header))
}

// stated writes a bound with what is known of it.
func stated(b solve.Reading) string {
	if b.Standing == solve.NotKnown {
		return "not known"
	}
	return strings.TrimSpace(b.Qualifier() + " " + pf(b.Bound))
}

func reliabilityIndex(b solve.Reading) string {
	return optional(b.Beta, func(beta float64) string { return strings.TrimSpace(fmt.Sprintf("%s %.2f", b.BetaQualifier(), beta)) })
}

func boundRows(p document.Outline, r *solve.Result, bounds []solve.Reading, header []string) (rows [][]string) {
	if header != nil {
		rows = append(rows, header)
	}
	add := func(label string, cell func(solve.Reading) string) {
		row := []string{label}
		for _, b := range bounds {
			row = append(row, cell(b))
		}
		rows = append(rows, row)
	}
	add("p_F", stated)
	add("95% interval", func(b solve.Reading) string {
		return optional(b.CI95, func(ci [2]float64) string { return probability(ci[0]) + " to " + probability(ci[1]) })
	})
	add("cov", func(b solve.Reading) string {
		if b.Standing == solve.Open { // it is the error at one point, not the error of the bound
			return absent
		}
		return optional(b.Cov, percent)
	})
	add("β", reliabilityIndex)
	for _, parameter := range p.Parameters {
		interval := r.Parameters[parameter.Name].Interval
		add("at "+parameter.Name, func(b solve.Reading) string {
			if b.Standing == solve.NotKnown {
				return absent
			}
			return fmt.Sprintf("%.*g %s", digits.Parameter(interval[0], interval[1]), b.At[parameter.Name], oneLine(parameter.Unit))
		})
	}
	// A bound that is not known has none of what follows.
	described := bounds[0]
	if described.Standing == solve.NotKnown {
		described = bounds[len(bounds)-1]
	}
	if described.Norm != nil {
		add("norm", func(b solve.Reading) string {
			return optional(b.Norm, func(norm float64) string { return fmt.Sprintf("%.4g", norm) })
		})
	}
	for i := 0; i < len(described.Conditions) && len(described.Conditions) > 1; i++ {
		add("share of "+suggest.Excerpt(oneLine(described.Conditions[i].Condition)), func(b solve.Reading) string {
			if i >= len(b.Conditions) {
				return absent
			}
			return optional(b.Conditions[i].Share, func(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) })
		})
	}
	if described.Response != nil {
		add("largest std", func(b solve.Reading) string { return optional(b.Response, peak) })
	}
	return rows
}
