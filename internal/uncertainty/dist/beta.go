package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/pfbound/pfbound/internal/numeric/logspace"
	"github.com/pfbound/pfbound/internal/numeric/optimize"
)

// maxBetaShape is as far as the continued fractions of the incomplete beta
// function converge.
const maxBetaShape = 1e5

var betaForms = []Form{{
	Fields:   []string{"alpha", "beta", "lower", "upper"},
	Defaults: map[string]float64{"lower": 0, "upper": 1},
	positive: []string{"alpha", "beta"},
	rising:   []string{"alpha", "lower", "upper"},
	build: func(v []float64) (Distribution, error) {
		if min(v[0], v[1]) > maxBetaShape {
			return nil, fieldError("alpha", "alpha and beta are both above %g; use a normal distribution", maxBetaShape)
		}
		return beta{newLogitBeta(v[0], v[1]), v[2], v[3]}, checkOrder(v[2], v[3])
	},
}}

type beta struct {
	logit        logitBeta
	lower, upper float64
}

func (d beta) LogPDF(x float64) float64 {
	if x <= d.lower || x >= d.upper {
		return math.Inf(-1)
	}
	left, right := math.Log(x-d.lower), math.Log(d.upper-x)
	return d.logit.LogPDF(left-right) + math.Log(d.upper-d.lower) - left - right
}

func (d beta) Tails(x float64) Tails {
	return d.logit.Tails(math.Log(max(0, x-d.lower)) - math.Log(max(0, d.upper-x)))
}

func (d beta) Quantile(t Tails) float64 {
	y := d.logit.Quantile(t)
	if y < 0 {
		return d.lower + (d.upper-d.lower)*logistic(y)
	}
	return d.upper - (d.upper-d.lower)*logistic(-y)
}

func (d beta) Support() (lower, upper float64) { return d.lower, d.upper }

// logitBeta is the distribution of log(z/(1 − z)) for a standard beta z. On
// that scale both ends of z keep their precision.
type logitBeta struct{ a, b, logNorm float64 }

func newLogitBeta(a, b float64) logitBeta { return logitBeta{a, b, mathext.Lbeta(a, b)} }

func logistic(y float64) float64 { return math.Exp(-logspace.Add(0, -y)) }

func (d logitBeta) LogPDF(y float64) float64 {
	return -d.a*logspace.Add(0, -y) - d.b*logspace.Add(0, y) - d.logNorm
}

func (d logitBeta) Tails(y float64) Tails {
	if y > 0 {
		return logitBeta{d.b, d.a, d.logNorm}.Tails(-y).swapped()
	}
	if below := mathext.RegIncBeta(d.a, d.b, logistic(y)); below < 0.9999 {
		return fromBelow(math.Log(below))
	}
	return fromAbove(math.Log(mathext.RegIncBeta(d.b, d.a, logistic(-y))))
}

func (d logitBeta) Quantile(t Tails) float64 {
	// The tails are nearly exponential on this scale, which suits Newton's method.
	guess := math.Log(d.a/d.b) + t.Score()*math.Sqrt(1/d.a+1/d.b)
	return optimize.Root(func(y float64) (float64, float64) {
		return miss(d.Tails(y), t, d.LogPDF(y))
	}, guess, -logLimit, logLimit)
}
