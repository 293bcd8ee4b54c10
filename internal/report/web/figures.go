package web

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/report/plot"
	"github.com/pfbound/pfbound/internal/solve"
)

// mostDots is how many points of a curve can be told apart.
const mostDots = 31

var (
	lowerKey = plot.Key{Class: "lower", Label: "at the lower bound"}
	upperKey = plot.Key{Class: "upper", Label: "at the upper bound"}
)

func spoken(log float64) string { return cmp.Or(plot.Probability(log).String(), "an unknown value") }

// boxFigures draws each p-box twice: whole, and on probability paper, which shows the tails where failures are.
func boxFigures(r *solve.Result, units map[string]string) (figures []*plot.Figure) {
	names := slices.Concat(slices.Collect(maps.Keys(r.Lower.CDFs)), slices.Collect(maps.Keys(r.Upper.CDFs)))
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		cdfs := [2]solve.CDF{r.Lower.CDFs[name], r.Upper.CDFs[name]}
		whole := boxFigure(cdfs, func(p float64) float64 {
			if p < 0.001 || p > 0.999 { // a long tail would squeeze the rest
				return math.NaN()
			}
			return p
		}, func([]float64) plot.Scale { return plot.Linear([]float64{0, 1}) })
		tails := boxFigure(cdfs, func(p float64) float64 { return gauss.Quantile(math.Log(p)) }, func(scores []float64) plot.Scale {
			return plot.Normal(max(1, -plot.Linear(scores).Low))
		})
		whole.Title, whole.Summary = "CDF of "+name, "The p-box of "+name+", and the CDFs in it that attain the bounds."
		tails.Title, tails.Summary = "Its tails, on probability paper", "The tails of the same CDFs."
		whole.XLabel, tails.XLabel = units[name], units[name]
		figures = append(figures, whole, tails)
	}
	return figures
}

func boxFigure(cdfs [2]solve.CDF, height func(p float64) float64, scale func(heights []float64) plot.Scale) *plot.Figure {
	var shown []float64
	heights := [2][]float64{mapped(cdfs[0].P, height), mapped(cdfs[1].P, height)}
	for k, c := range cdfs {
		for i, y := range heights[k] {
			if !math.IsNaN(y) {
				shown = append(shown, c.Left[i], c.Right[i])
			}
		}
	}
	f := &plot.Figure{X: plot.Roomy(shown), Y: scale(slices.Concat(heights[:]...)), Legend: []plot.Key{{Class: "band box", Label: "p-box"}, lowerKey, upperKey}}
	for k, c := range cdfs { // parameters may give each bound a box of its own
		f.Band("box", c.Left, heights[k], c.Right, heights[k])
	}
	f.Line("lower", cdfs[0].X, heights[0])
	f.Line("upper", cdfs[1].X, heights[1])
	return f
}

// responseFigures has both bounds in one figure, unless another output governs each.
func responseFigures(r *solve.Result) []*plot.Figure {
	type response struct {
		*solve.Response
		key plot.Key
	}
	var groups [][]response
	for _, each := range []response{{r.Lower.Response, lowerKey}, {r.Upper.Response, upperKey}} {
		switch {
		case each.Response == nil:
		case groups == nil || groups[0][0].Output != each.Output:
			groups = append(groups, []response{each})
		case slices.Equal(groups[0][0].Std, each.Std):
			groups[0][0].key = plot.Key{Class: "only"}
		default:
			groups[0] = append(groups[0], each)
		}
	}
	return mapped(groups, func(group []response) *plot.Figure {
		first, last := group[0], group[len(group)-1]
		f := &plot.Figure{
			Title: first.Output, XLabel: "time", Summary: "The standard deviation of " + first.Output + " over time.",
			X: plot.Linear(first.Time), Y: plot.Roomy([]float64{0}, first.Std, last.Std),
		}
		for _, each := range group {
			f.Line(each.key.Class, each.Time, each.Std)
			if each.key.Label != "" {
				f.Legend = append(f.Legend, each.key)
			}
		}
		return f
	})
}

func cutFigures(cuts []solve.AlphaCut) []*plot.Figure {
	if len(cuts) == 0 {
		return nil
	}
	alpha := mapped(cuts, func(c solve.AlphaCut) float64 { return c.Alpha })
	// A bound that is not known is drawn where it surely holds: at 0 for the lower, and at 1 for the upper.
	ends := mapped(cuts, cutEnds)
	lower := mapped(ends, func(both [2]end) float64 { return both[0].Log })
	upper := mapped(ends, func(both [2]end) float64 { return both[1].Log })
	f := &plot.Figure{
		Title: "α", XLabel: "failure probability", Summary: "The bounds at each level; the table has their values.",
		X: plot.Log(lower, upper), Y: plot.Linear([]float64{0, 1}),
	}
	f.Band("box", lower, alpha, upper, alpha)
	for k, logs := range [][]float64{lower, upper} {
		class := []string{"lower", "upper"}[k]
		f.Line(class, logs, alpha)
		for i := 0; i < len(logs) && len(logs) <= mostDots; i++ {
			dot := class
			if ends[i][k].Standing != solve.Settled {
				dot += " hollow"
			}
			f.Dot(dot, logs[i], alpha[i], fmt.Sprintf("%s at α = %g", ends[i][k].Spoken(), alpha[i]))
		}
	}
	return []*plot.Figure{f}
}

func cutEnds(c solve.AlphaCut) [2]end {
	return [2]end{newEnd(solve.Read(c.Lower, false), "lower", ""), newEnd(solve.Read(c.Upper, true), "upper", "")}
}

// cutRow is the bounds at one level.
type cutRow struct {
	Alpha float64
	Ends  [2]end
}

// CutRows lists the bounds at each level.
func (v *view) CutRows() []cutRow {
	return mapped(v.AlphaCuts, func(c solve.AlphaCut) cutRow { return cutRow{c.Alpha, cutEnds(c)} })
}

func processFigures(processes map[string]solve.Process) (figures []*plot.Figure) {
	const mostPaths = 2 // more bands hide each other
	for _, name := range slices.Sorted(maps.Keys(processes)) {
		p := processes[name]
		places, label := section(p)
		along := func(list []float64) []float64 { return mapped(places, func(i int) float64 { return list[i] }) }
		paths, x := p.Paths[:min(mostPaths, len(p.Paths))], along(p.X)
		f := &plot.Figure{Title: name, XLabel: label, Summary: "Sample paths of " + name + ", each a band.", X: plot.Linear(x)}
		f.Y = plot.Roomy(mapped(paths, func(b solve.Band) []float64 { return slices.Concat(along(b.Lower), along(b.Upper)) })...)
		for i, path := range paths {
			class := fmt.Sprint("edged path", i+1)
			f.Band(class, x, along(path.Lower), x, along(path.Upper))
			f.Legend = append(f.Legend, plot.Key{Class: "band " + class, Label: fmt.Sprint("sample ", i+1)})
		}
		c := p.Autocorrelation
		g := &plot.Figure{
			Title: name + ", autocorrelation", XLabel: "lag", Summary: "The autocorrelation of " + name + ".",
			X: plot.Linear(c.Lag), Y: plot.Roomy([]float64{0, 1}, c.Lower, c.Gaussian),
			Legend: []plot.Key{{Class: "band box", Label: "over the p-box"}, {Class: "only", Label: "of the Gaussian field"}},
		}
		g.Band("box", c.Lag, c.Lower, c.Lag, c.Upper)
		g.Line("only", c.Lag, c.Gaussian)
		figures = append(figures, f, g)
	}
	return figures
}

// section returns the places of a process that lie along a line, in order. On a mesh they are the
// middle row of elements, or where it has no rows, a strip about one element high.
func section(p solve.Process) (places []int, label string) {
	label, near := "time or position", func(int) bool { return true }
	if len(p.Y) > 0 {
		heights := slices.Sorted(slices.Values(p.Y))
		middle, height := heights[len(heights)/2], heights[len(heights)-1]-heights[0]
		reach := 1e-9 * height
		if row := slices.DeleteFunc(heights, func(y float64) bool { return math.Abs(y-middle) > reach }); len(row) < 2 {
			reach = height / (2 * math.Sqrt(float64(len(p.Y))))
		}
		label, near = "x, at y = "+plot.Round(middle, 3).String(), func(i int) bool { return math.Abs(p.Y[i]-middle) <= reach }
	}
	for i := range p.X {
		if near(i) {
			places = append(places, i)
		}
	}
	slices.SortStableFunc(places, func(i, j int) int { return cmp.Compare(p.X[i], p.X[j]) })
	return places, label
}
