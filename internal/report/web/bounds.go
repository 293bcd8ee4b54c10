package web

import (
	"cmp"
	"html/template"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/report/plot"
	"github.com/pfbound/pfbound/internal/solve"
)

// bounds is the range of the probability on its axis.
type bounds struct {
	Axis plot.Scale
	// Ends are the lower and the upper bound, or one alone if nothing is imprecise.
	Ends  []end
	Marks []mark
	// Unseen is set if no failure was found, though there may be some.
	Unseen bool
}

// end is a bound. Its logarithms are −∞ for 0, and NaN where there is no interval.
type end struct {
	solve.Reading
	Class, Label   string
	Log, Low, High float64
}

func logOf(b solve.Bound) float64 {
	if b.Log10PF != nil {
		return *b.Log10PF
	}
	return math.Log10(b.PF)
}

func newEnd(b solve.Reading, class, label string) end {
	e := end{b, class, label, logOf(b.Bound), math.NaN(), math.NaN()}
	switch {
	case b.PF == 0 && b.Log10PF != nil: // the interval is too small for floats as well
		e.Low, e.High = spread(e.Log, value(b.Cov))
	case b.CI95 != nil:
		e.Low, e.High = math.Log10(b.CI95[0]), math.Log10(b.CI95[1])
	}
	return e
}

// spread returns the logarithms of a 95% interval, given a coefficient of variation.
func spread(log, cov float64) (low, high float64) {
	half := 1.96 * math.Sqrt(math.Log1p(cov*cov)) / math.Ln10
	return log - half, min(0, log+half)
}

func newBounds(r *solve.Result) *bounds {
	least, greatest := r.Readings()
	b := &bounds{Ends: []end{newEnd(least, "lower", "Lower bound"), newEnd(greatest, "upper", "Upper bound")}}
	if b.Settled() && b.Sharp() && maps.Equal(least.At, greatest.At) {
		b.Ends = []end{newEnd(greatest, "only", "Estimate")}
	}
	var logs []float64
	for _, e := range b.Ends {
		logs = append(logs, e.Log, e.Low, e.High)
	}
	b.Marks = marksOf(r)
	for _, m := range b.Marks {
		logs = append(logs, m.Log)
	}
	if b.NotKnown() { // the axis has only 0 and 1 to hold, and would show nothing between them
		const usualLeast = -6
		logs = append(logs, usualLeast)
	}
	upper := b.Upper()
	b.Axis, b.Unseen = plot.Log(logs), math.IsInf(upper.Log, -1) && upper.High > upper.Log
	return b
}

func (b *bounds) Lower() end { return b.Ends[0] }
func (b *bounds) Upper() end { return b.Ends[len(b.Ends)-1] }

// Settled reports whether both bounds have ordinary estimates, so that they can be given as a range.
func (b *bounds) Settled() bool {
	return b.Lower().Standing == solve.Settled && b.Upper().Standing == solve.Settled
}

// NotKnown reports whether neither bound was estimated.
func (b *bounds) NotKnown() bool { return b.Lower().NotKnown() && b.Upper().NotKnown() }

// Sharp reports whether the bounds are one number.
func (b *bounds) Sharp() bool { return b.Lower().Log == b.Upper().Log }

// Width is that of the range, in percent of the axis.
func (b *bounds) Width() float64 {
	return max(0, math.Round(100*(b.Axis.At(b.Upper().Log)-b.Axis.At(b.Lower().Log)))/100)
}

// BetaAt writes the reliability index at a tick, unless it is infinite.
func (*bounds) BetaAt(log float64) template.HTML {
	if beta := -gauss.Quantile(log * math.Ln10); !math.IsNaN(beta - beta) {
		return "β " + plot.Fixed(beta, 1).HTML()
	}
	return ""
}

func (e end) P() plot.Number    { return plot.Probability(e.Log) }
func (e end) From() plot.Number { return plot.Probability(e.Low) }
func (e end) To() plot.Number   { return plot.Probability(e.High) }
func (e end) HasInterval() bool { return !math.IsNaN(e.Low) && !math.IsNaN(e.High) }
func (e end) Exact() bool       { return e.Standing == solve.Settled && e.Cov != nil && *e.Cov == 0 }

// Scatter is the coefficient of variation. An open bound has none, since its cov is the error at one point only.
func (e end) Scatter() float64 {
	if e.Open() {
		return math.NaN()
	}
	return value(e.Cov)
}

func (e end) NotKnown() bool { return e.Standing == solve.NotKnown }
func (e end) Open() bool     { return e.Standing == solve.Open }

// Spoken writes the bound for a tooltip or a screen reader.
func (e end) Spoken() string {
	if e.NotKnown() {
		return "not known"
	}
	return strings.TrimSpace(e.Qualifier() + " " + spoken(e.Log))
}

func (e end) Index() plot.Number {
	if e.Beta == nil {
		return plot.Number{}
	}
	return plot.Fixed(*e.Beta, 2)
}

// ShareOf returns the part that a condition has in the failures.
func (e end) ShareOf(condition int) float64 {
	if condition >= len(e.Conditions) {
		return math.NaN()
	}
	return value(e.Conditions[condition].Share)
}

// Importance lists the variables that matter most at the nearest design point.
func (e end) Importance(units map[string]string) []share {
	const most = 12
	if len(e.DesignPoints) == 0 {
		return nil
	}
	point := e.DesignPoints[0]
	rows := mapped(slices.Sorted(maps.Keys(point.Importance)), func(name string) share {
		return share{Name: name, Unit: units[name], Share: point.Importance[name], Value: new(plot.Round(value(point.Values[name]), 4))}
	})
	slices.SortStableFunc(rows, func(a, b share) int { return cmp.Compare(b.Share, a.Share) })
	rows = rows[:min(most, len(rows))]
	if rest := 1 - floats.Sum(slices.Collect(maps.Values(point.Importance))); len(rows) > 0 && rest > 0.01 {
		rows = append(rows, share{Name: "random loads", Share: rest, Value: &plot.Number{}})
	}
	return rows
}
