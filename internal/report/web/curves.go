package web

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/report/plot"
	"github.com/pfbound/pfbound/internal/solve"
)

// trace is one line of a curve with its 95% band, in common logarithms.
type trace struct {
	key             plot.Key // without a label if the probability at each value is one number
	logs, low, high []float64
}

func newTrace(key plot.Key, pf, cov []*float64) trace {
	t := trace{key: key}
	for i, p := range pf {
		log := math.Log10(value(p))
		low, high := spread(log, value(cov[i]))
		t.logs, t.low, t.high = append(t.logs, log), append(t.low, low), append(t.high, high)
	}
	return t
}

// tracesOf returns the lines of a curve. Where the probability at each value is a range, each line says which bound it is.
func tracesOf(c solve.Curve, ranges bool) []trace {
	if !ranges {
		return []trace{newTrace(plot.Key{Class: "only"}, c.PF, c.Cov)}
	}
	upper := newTrace(plot.Key{Class: "upper", Label: "upper bound"}, c.PF, c.Cov)
	if c.Lower == nil {
		return []trace{upper}
	}
	return []trace{newTrace(plot.Key{Class: "lower", Label: "lower bound"}, c.Lower.PF, c.Lower.Cov), upper}
}

// curveFigures draws the curves in the order of the unknowns, on one scale so that their slopes compare.
func curveFigures(r *solve.Result, unknowns []parameter) (along, norms []*plot.Figure) {
	ranges := r.CurvesAreRanges()
	traces := mapped(r.Curves, func(c solve.Curve) []trace { return tracesOf(c, ranges) })
	var all [][]float64
	for _, t := range slices.Concat(traces...) {
		all = append(all, t.logs, t.low, t.high)
	}
	scale := plot.Log(all...)
	for _, p := range unknowns {
		j := slices.IndexFunc(r.Curves, func(c solve.Curve) bool { return c.Parameter == p.Name })
		if j < 0 || len(r.Curves[j].Values) == 0 {
			continue
		}
		c := r.Curves[j]
		f := &plot.Figure{Title: p.Name, XLabel: p.Unit, X: plot.Linear(c.Values), Y: scale}
		for _, t := range traces[j] {
			t.draw(f, p, c.Values)
		}
		along = append(along, f)
		if norm := mapped(c.Norm, value); len(norm) > 0 {
			g := &plot.Figure{Title: p.Name, XLabel: p.Unit, Summary: "The operator norm along " + p.Name, X: f.X, Y: plot.Roomy(norm)}
			g.Line("only", c.Values, norm)
			norms = append(norms, g)
		}
	}
	return along, norms
}

// draw adds the line to a figure, to its legend and to what a screen reader says of it.
func (t trace) draw(f *plot.Figure, p parameter, values []float64) {
	subject, prefix, last := "The failure probability", "", len(values)-1
	if t.key.Label != "" {
		subject, prefix = "The "+t.key.Label, t.key.Label+" "
		f.Legend = append(f.Legend, t.key)
	}
	f.Summary = strings.TrimSpace(fmt.Sprintf("%s %s goes from %s to %s as %s goes from %s to %s.",
		f.Summary, subject, spoken(t.logs[0]), spoken(t.logs[last]), p.Name, p.round(values[0]), p.round(values[last])))
	f.Band(t.key.Class, values, t.low, values, t.high)
	f.Line(t.key.Class, values, mapped(t.logs, withoutZero))
	for i, log := range t.logs {
		tip := fmt.Sprintf("%s%s at %s", prefix, spoken(log), p.round(values[i]))
		if math.IsInf(log, -1) {
			f.Dot(t.key.Class+" hollow", values[i], log, tip)
		} else if last < mostDots {
			f.Dot(t.key.Class, values[i], log, tip)
		}
	}
}

// withoutZero leaves a gap, since a line down to 0 would show a slope that nobody has measured.
func withoutZero(log float64) float64 {
	if math.IsInf(log, -1) {
		return math.NaN()
	}
	return log
}

// AboutCurves says what the curves are of.
func (v *view) AboutCurves() string {
	switch {
	case !v.CurvesAreRanges():
		return "The failure probability with the other parameters at their centres, and its 95% band if it was sampled."
	case slices.ContainsFunc(v.Curves, func(c solve.Curve) bool { return c.Lower == nil }):
		return "The upper bound of the failure probability with the other parameters at their centres, and its 95% band if it was sampled. " +
			"This result has only the curve of the upper bound; solve the problem again for both."
	}
	return "The lower and the upper bound of the failure probability with the other parameters at their centres, each with its 95% band if it was sampled."
}
