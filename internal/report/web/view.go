package web

import (
	"cmp"
	"encoding/json"
	"html/template"
	"maps"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/report/digits"
	"github.com/pfbound/pfbound/internal/report/plot"
	"github.com/pfbound/pfbound/internal/solve"
)

// view is a result, made ready for its template.
type view struct {
	*solve.Result
	// Live is set for the page, which has sliders and folds long lists away.
	Live    bool
	Problem statement

	Bounds   *bounds     // nil for moments alone
	Unknowns []parameter // the one that matters most first

	Along, Norms                       folded[*plot.Figure]
	Ranking                            folded[share]
	Sliders                            folded[parameter]
	Boxes, Responses, Cuts, Simulation folded[*plot.Figure]
}

// folded is a list whose Rest is shown on request.
type folded[T any] struct{ First, Rest []T }

func fold[T any](list []T, most int, live bool) folded[T] {
	if !live || len(list) <= most+2 { // a fold takes as much room as it would save
		return folded[T]{First: list}
	}
	return folded[T]{list[:most], list[most:]}
}

// share is a row of a bar chart.
type share struct {
	Name, Unit string
	Share      float64
	Value      *plot.Number
}

// Width is that of its bar.
func (s share) Width() float64 { return math.Round(1000*min(1, max(0, s.Share))) / 10 }

type parameter struct {
	Name, Unit string
	Low, High  float64 // NaN where an old result does not tell
}

// Show writes a value with the digits that tell the interval's ends apart.
func (p parameter) Show(x float64) template.HTML { return p.round(x).HTML() }

func (p parameter) round(x float64) plot.Number {
	return plot.Round(x, digits.Parameter(p.Low, p.High))
}

func newView(outline document.Outline, r *solve.Result, live bool) *view {
	v := &view{Result: r, Live: live, Problem: state(outline.Text), Unknowns: unknowns(outline, r)}
	if r.Method != "moment_search" {
		v.Bounds = newBounds(r)
	}
	along, norms := curveFigures(r, v.Unknowns)
	v.Along, v.Norms = fold(along, 9, live), fold(norms, 9, live)
	v.Ranking = fold(mapped(r.Sensitivity, func(s solve.Sensitivity) share { return share{Name: s.Parameter, Share: s.Reduction} }), 10, live)
	v.Sliders = fold(slices.DeleteFunc(slices.Clone(v.Unknowns), func(p parameter) bool { return !(p.Low < p.High) }), 8, live)
	v.Boxes, v.Responses = fold(boxFigures(r, v.Problem.Units), 6, live), fold(responseFigures(r), 2, live)
	v.Cuts, v.Simulation = fold(cutFigures(r.AlphaCuts), 1, live), fold(processFigures(r.Processes), 6, live)
	return v
}

func unitsOf(outline document.Outline) map[string]string {
	units := map[string]string{}
	for _, p := range outline.Parameters {
		units[p.Name] = p.Unit
	}
	return units
}

// unknowns also serves results of version 0.1, which list no parameters.
func unknowns(outline document.Outline, r *solve.Result) []parameter {
	all, units := map[string]parameter{}, unitsOf(outline)
	for name := range r.Upper.At {
		all[name] = parameter{name, units[name], math.NaN(), math.NaN()}
	}
	for _, c := range r.Curves {
		if len(c.Values) > 1 {
			all[c.Parameter] = parameter{c.Parameter, units[c.Parameter], c.Values[0], c.Values[len(c.Values)-1]}
		}
	}
	for name, p := range r.Parameters {
		all[name] = parameter{name, p.Unit, p.Interval[0], p.Interval[1]}
	}
	rank := map[string]int{}
	for i, s := range r.Sensitivity {
		rank[s.Parameter] = i - len(r.Sensitivity)
	}
	return slices.SortedFunc(maps.Values(all), func(a, b parameter) int {
		return cmp.Or(cmp.Compare(rank[a.Name], rank[b.Name]), cmp.Compare(a.Name, b.Name))
	})
}

// moment is a row of the table of moments.
type moment struct {
	Of, Name    string
	Ends, Error [2]float64
}

// End writes the least or the greatest value, with the digits that the range and the error call for.
func (m moment) End(i int) template.HTML {
	return plot.Round(m.Ends[i], digits.Moment(m.Ends, m.Error)[i]).HTML()
}

// MomentRows lists the mean, the variance and any higher raw moments of each quantity.
func (v *view) MomentRows() (rows []moment) {
	add := func(of, name string, ends, stdError [2]*float64) {
		rows = append(rows, moment{of, name, [2]float64{value(ends[0]), value(ends[1])}, [2]float64{value(stdError[0]), value(stdError[1])}})
	}
	for _, name := range slices.Sorted(maps.Keys(v.Moments)) {
		m := v.Moments[name]
		add(name, "mean", m.Mean, m.StdError.Mean)
		add(name, "variance", m.Variance, m.StdError.Variance)
		for i := 1; i < min(len(m.Raw), len(m.StdError.Raw)); i++ {
			add(name, "raw moment "+plot.Fixed(float64(i+1), 0).String(), m.Raw[i], m.StdError.Raw[i])
		}
	}
	for _, name := range slices.Sorted(maps.Keys(v.Processes)) {
		add(name, "mean at the middle", v.Processes[name].Mean, [2]*float64{})
		add(name, "variance at the middle", v.Processes[name].Variance, [2]*float64{})
	}
	return rows
}

// Whole is the answer to the question that narrows nothing, as whatif.js reads one.
func (v *view) Whole() (string, error) {
	brief := func(b solve.Reading) solve.Bound {
		return solve.Bound{PF: b.PF, Log10PF: b.Log10PF, Cov: b.Cov, CI95: b.CI95, Beta: b.Beta, Estimated: b.Estimated}
	}
	lower, upper := v.Readings()
	text, err := json.Marshal(map[string]any{"lower": brief(lower), "upper": brief(upper), "warnings": []solve.Warning{}})
	return string(text), err
}

// Frequencies returns the lowest few.
func (v *view) Frequencies() []float64 {
	if v.Model == nil {
		return nil
	}
	return v.Model.Omega[:min(8, len(v.Model.Omega))]
}

// Duration writes the time that the result took.
func (v *view) Duration() string {
	if v.Seconds < 1 {
		return plot.Round(1000*v.Seconds, 2).String() + " ms"
	}
	return plot.Fixed(v.Seconds, 1).String() + " s"
}
