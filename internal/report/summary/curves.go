package summary

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/report/digits"
	"github.com/pfbound/pfbound/internal/solve"
)

// curves gives the ends of each curve. Where the probability at each value is a range, it says which bound a row is of.
func curves(out *strings.Builder, r *solve.Result) {
	if len(r.Curves) == 0 {
		return
	}
	var rows [][]string
	onlyUpper := false
	for _, c := range r.Curves {
		first, last := c.Values[0], c.Values[len(c.Values)-1]
		count := digits.Parameter(first, last)
		values := fmt.Sprintf("%.*g → %.*g", count, first, count, last)
		switch {
		case c.Lower != nil:
			rows = append(rows, curveRow(c.Parameter, values, "lower p_F", c.Values, c.Lower.PF), curveRow("", "", "upper p_F", c.Values, c.PF))
		case r.CurvesAreRanges():
			rows, onlyUpper = append(rows, curveRow(c.Parameter, values, "upper p_F", c.Values, c.PF)), true
		default:
			rows = append(rows, curveRow(c.Parameter, values, "p_F", c.Values, c.PF))
		}
	}
	out.WriteString("\nAlong each parameter, with the others at their centres:\n")
	table(out, rows)
	if onlyUpper {
		out.WriteString("  This result has only the curve of the upper bound.\n")
	}
}

// curveRow gives a curve's ends, and its extremes between them if it is not monotone.
func curveRow(parameter, ends, label string, values []float64, pf []*float64) []string {
	row := []string{parameter, ends, label + " " + optional(pf[0], probability) + " → " + optional(pf[len(pf)-1], probability)}
	if !slices.Contains(pf, nil) {
		row = append(row, turningPoints(values, pf))
	}
	return row
}

// turningPoints names the extremes of a curve that lie clearly past both its ends.
func turningPoints(values []float64, pf []*float64) string {
	const clearly = 1.3
	least, most := 0, 0
	for i, p := range pf {
		if *p < *pf[least] {
			least = i
		}
		if *p > *pf[most] {
			most = i
		}
	}
	var notes []string
	first, last := *pf[0], *pf[len(pf)-1]
	count := digits.Parameter(values[0], values[len(values)-1])
	if *pf[least]*clearly < min(first, last) {
		notes = append(notes, fmt.Sprintf("dips to %s at %.*g", probability(*pf[least]), count, values[least]))
	}
	if *pf[most] > clearly*max(first, last) {
		notes = append(notes, fmt.Sprintf("peaks at %s at %.*g", probability(*pf[most]), count, values[most]))
	}
	return strings.Join(notes, ", ")
}
