// Package summary shows a result, and the progress towards it, on a terminal.
package summary

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/report/digits"
	"github.com/pfbound/pfbound/internal/solve"
)

const (
	absent    = "–"
	lineWidth = 96
)

// Text returns what an engineer wants to know of a result at a glance.
func Text(p document.Outline, r *solve.Result) string {
	var out strings.Builder
	if p.Name != "" {
		fmt.Fprintf(&out, "%s\n", oneLine(p.Name))
	}
	if r.Verdict != nil {
		fmt.Fprintf(&out, "%s\n\n", wrap(r.Verdict.Message))
	}
	if r.Method != "moment_search" {
		probabilities(&out, p, r)
	}
	designPoint(&out, solve.Read(r.Upper, true).Bound)
	designValues(&out, r)
	ranges(&out, r)
	if r.Model != nil {
		fmt.Fprintf(&out, "\nNatural frequencies at the centre: %s rad/s\n", frequencies(r.Model.Omega))
	}
	for _, ground := range r.Grounds {
		if ground.MovingMass != nil {
			fmt.Fprintf(&out, "\nMass that /model/loads/%d moves: %.5g\n", ground.Load, *ground.MovingMass)
		}
	}
	curves(&out, r)
	ranking(&out, r)
	if r.Surrogate != nil {
		fmt.Fprintf(&out, "\n%s\n", wrap(r.Surrogate.About()))
	}
	for _, warning := range r.Warnings {
		fmt.Fprintf(&out, "\n%s\n", wrap("Warning ("+warning.Code+"): "+warning.Message))
	}
	elapsed := time.Duration(r.Seconds * float64(time.Second))
	fmt.Fprintf(&out, "\n%s with %s; %s evaluations in %s; seed %d\n", r.Method, r.Estimator, grouped(r.Evaluations), rounded(elapsed), r.Seed)
	return Printable(out.String())
}

// ranking shows the parameters that are most worth narrowing.
func ranking(out *strings.Builder, r *solve.Result) {
	const most = 5
	if len(r.Sensitivity) < 2 {
		return
	}
	var rows [][]string
	for _, s := range r.Sensitivity[:min(most, len(r.Sensitivity))] {
		rows = append(rows, []string{s.Parameter, fmt.Sprintf("%3.0f%%", 100*s.Reduction)})
	}
	fmt.Fprintf(out, "\nKnown at its centre, each would shrink the range of log p_F by (from %s):\n", strings.ReplaceAll(r.SensitivityMethod, "_", " "))
	table(out, rows)
}

// designPoint shows the variables that matter most to the likeliest failure.
func designPoint(out *strings.Builder, b solve.Bound) {
	const most, least, mostDefined = 5, 0.02, 12
	if len(b.DesignPoints) == 0 {
		return
	}
	point := b.DesignPoints[0]
	names := slices.Sorted(maps.Keys(point.Importance))
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(point.Importance[b], point.Importance[a]) })
	var rows [][]string
	for i, name := range names {
		if share := point.Importance[name]; i == 0 || i < most && share >= least {
			rows = append(rows, []string{name, optional(point.Values[name], fiveDigits), fmt.Sprintf("%.0f%%", 100*share)})
		}
	}
	fmt.Fprintf(out, "\nThe likeliest failure at the largest p_F (β %.2f), with the importance of each variable:\n", point.Beta)
	table(out, rows)
	var defined []string
	for _, name := range slices.Sorted(maps.Keys(point.Defined)) {
		defined = append(defined, name+" = "+optional(point.Defined[name], fiveDigits))
	}
	if len(defined) > mostDefined {
		defined = append(defined[:mostDefined], "…")
	}
	if defined != nil {
		fmt.Fprintf(out, "  %s\n", wrap("There, "+strings.Join(defined, ", ")))
	}
}

func peak(r solve.Response) string {
	k := slices.Index(r.Std, slices.Max(r.Std))
	return fmt.Sprintf("%s: %.3g at time %.4g", r.Output, r.Std[k], r.Time[k])
}

// frequencies lists the lowest few.
func frequencies(omega []float64) string {
	const most = 6
	var words []string
	for _, x := range omega[:min(most, len(omega))] {
		words = append(words, fmt.Sprintf("%.4g", x))
	}
	if len(omega) > most {
		words = append(words, "…")
	}
	return strings.Join(words, ", ")
}

func table(out *strings.Builder, rows [][]string) {
	var aligned strings.Builder
	columns := tabwriter.NewWriter(&aligned, 0, 0, 3, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(columns, " ", strings.Join(row, "\t"))
	}
	_ = columns.Flush() // a strings.Builder takes every write
	for line := range strings.Lines(aligned.String()) {
		out.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
}

func optional[T any](value *T, format func(T) string) string {
	if value == nil {
		return absent
	}
	return format(*value)
}

// pf writes a bound, also one that is too small for a number.
func pf(b solve.Bound) string {
	if b.PF == 0 && b.Log10PF != nil {
		return fmt.Sprintf("10^%.4g", *b.Log10PF)
	}
	return probability(b.PF)
}

func probability(p float64) string {
	switch {
	case p == 0 || p == 1:
		return fmt.Sprint(p)
	case p > 0.999:
		return fmt.Sprintf("%.*f", digits.NearOne(p), p)
	case p >= 0.1:
		return fmt.Sprintf("%.3f", p)
	}
	return strings.Replace(fmt.Sprintf("%.2e", p), "e-0", "e-", 1)
}

func percent(share float64) string {
	if share < 0.01 {
		return fmt.Sprintf("%.2g%%", 100*share)
	}
	return fmt.Sprintf("%.1f%%", 100*share)
}

// grouped writes a count with commas between its thousands.
func grouped(n int64) string {
	if n < 1000 {
		return strconv.FormatInt(n, 10)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}

func rounded(d time.Duration) time.Duration {
	unit := time.Microsecond
	for d > 1000*unit && unit < time.Second {
		unit *= 10
	}
	return d.Round(unit)
}

func wrap(text string) string {
	var out strings.Builder
	width := 0
	for word := range strings.FieldsSeq(text) {
		switch {
		case width == 0:
		case width+len(word) > lineWidth:
			out.WriteString("\n  ")
			width = 2
		default:
			out.WriteString(" ")
		}
		out.WriteString(word)
		width += len(word) + 1
	}
	return out.String()
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// Printable replaces the control characters with which a problem's text could
// command a terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
