package dist

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/logspace"
)

// Truncate returns d cut to the range from lower to upper, either of which may
// be infinite. The error, if any, is a *FieldError.
func Truncate(d Distribution, lower, upper float64) (Distribution, error) {
	if !(lower < upper) {
		return nil, fieldError("truncate", "truncate needs lower less than upper, but they are %.6g and %.6g", lower, upper)
	}
	cut := truncated{d, newEnd(d, lower), newEnd(d, upper), 0}
	if cut.logMass = Between(cut.lower.tails, cut.upper.tails); math.IsInf(cut.logMass, -1) {
		return nil, fieldError("truncate", "truncate leaves no probability between %.6g and %.6g", lower, upper)
	}
	return cut, nil
}

type truncated struct {
	whole        Distribution
	lower, upper end
	logMass      float64
}

// end is a cut. Right beside it a difference of tails would be all rounding,
// so the density is taken as constant for the first sliver of probability.
type end struct {
	x          float64
	tails      Tails
	logDensity float64
	logSliver  float64
}

func newEnd(d Distribution, x float64) end {
	e := end{x: x, tails: d.Tails(x), logDensity: d.LogPDF(x)}
	e.logSliver = min(e.tails.Below, e.tails.Above) + math.Log(1e-8)
	return e
}

// distance returns how far from the end a sliver of probability reaches.
func (e end) distance(logP float64) float64 { return math.Exp(logP - e.logDensity) }

// mass returns the log probability between the end and x, given the value that
// a difference of tails yields.
func (e end) mass(x, byDifference float64) float64 {
	if byDifference < e.logSliver {
		return e.logDensity + math.Log(math.Abs(x-e.x))
	}
	return byDifference
}

func (d truncated) LogPDF(x float64) float64 {
	if x < d.lower.x || x > d.upper.x {
		return math.Inf(-1)
	}
	return d.whole.LogPDF(x) - d.logMass
}

func (d truncated) Tails(x float64) Tails {
	x = min(d.upper.x, max(d.lower.x, x))
	here := d.whole.Tails(x)
	return smaller(
		d.lower.mass(x, Between(d.lower.tails, here))-d.logMass,
		d.upper.mass(x, Between(here, d.upper.tails))-d.logMass,
	)
}

func (d truncated) Quantile(t Tails) float64 {
	var x float64
	switch below, above := t.Below+d.logMass, t.Above+d.logMass; {
	case below < min(above, d.lower.logSliver):
		x = d.lower.x + d.lower.distance(below)
	case above < d.upper.logSliver:
		x = d.upper.x - d.upper.distance(above)
	default:
		x = d.whole.Quantile(smaller(logspace.Add(d.lower.tails.Below, below), logspace.Add(d.upper.tails.Above, above)))
	}
	return min(d.upper.x, max(d.lower.x, x))
}

func (d truncated) Support() (lower, upper float64) {
	lower, upper = d.whole.Support()
	return max(lower, d.lower.x), min(upper, d.upper.x)
}
