package summary

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/solve"
)

// guarantee writes the guarantee, or why there is none. A stored result may say nothing of it.
func guarantee(out *strings.Builder, r *solve.Result) {
	switch g := r.Guarantee; {
	case g == nil:
	case g.Upper == nil:
		fmt.Fprintln(out, wrap("There is no guarantee: "+g.Reason+"."))
	default:
		fmt.Fprintln(out, wrap(fmt.Sprintf("Guaranteed with %s confidence: p_F is at most %s for every value of the unknowns. %s",
			g.Percent(), probability(g.RoundedUp()), r.GuaranteeCaveat())))
	}
}

// axis draws the bounds, the guarantee and the target on one logarithmic line.
func axis(out *strings.Builder, r *solve.Result) {
	const width, least = 60, 1e-300
	lower, upper := r.Readings()
	if r.Verdict == nil || lower.Standing != solve.Settled || upper.Standing != solve.Settled || upper.PF < least {
		return
	}
	guaranteed, target := upper.PF, r.Verdict.Target.PF
	if r.Guarantee != nil && r.Guarantee.Upper != nil {
		guaranteed = *r.Guarantee.Upper
	}
	from := math.Floor(math.Log10(min(target, guaranteed, upper.PF, max(least, cmp.Or(lower.PF, upper.PF/100)))))
	to := max(from+1, math.Ceil(math.Log10(max(target, guaranteed, upper.PF))))
	place := func(p float64) int { return int(math.Round(width * max(0, math.Log10(p)-from) / (to - from))) }
	line := []rune(strings.Repeat("─", width+1))
	for i := place(lower.PF); i <= place(upper.PF); i++ {
		line[i] = '█'
	}
	left := fmt.Sprintf("  1e%.0f ", from)
	fmt.Fprintf(out, "\n%s%s 1e%.0f\n", left, string(line), to)
	mark := func(p float64, name string) { fmt.Fprintf(out, "%*s^ %s\n", len(left)+place(p), "", name) }
	if r.Guarantee != nil && r.Guarantee.Upper != nil {
		mark(guaranteed, "guarantee")
	}
	mark(target, "target")
}

// designValues shows the variables that matter most, and all that have a characteristic value.
func designValues(out *strings.Builder, r *solve.Result) {
	const most = 8
	if len(r.DesignValues) == 0 || r.Verdict == nil {
		return
	}
	names := slices.Sorted(maps.Keys(r.DesignValues))
	slices.SortStableFunc(names, func(a, b string) int {
		return cmp.Compare(math.Abs(r.DesignValues[b].Alpha), math.Abs(r.DesignValues[a].Alpha))
	})
	rows := [][]string{{"", "α", "design value", "characteristic", "partial factor"}}
	for i, name := range names {
		if v := r.DesignValues[name]; i < most || v.Characteristic != nil {
			factor := optional(v.PartialFactor, func(x float64) string { return fmt.Sprintf("%.3f", x) })
			rows = append(rows, []string{name, fmt.Sprintf("%+.3f", v.Alpha), optional(v.Value, fiveDigits), optional(v.Characteristic, fiveDigits), factor})
		}
	}
	fmt.Fprintf(out, "\nDesign values for β = %.3g, at the largest p_F (EN 1990, annex C):\n", r.Verdict.Target.Beta)
	table(out, rows)
}

func fiveDigits(x float64) string { return fmt.Sprintf("%.5g", x) }
