// Package dist has the probability distributions of one variable, accurate in
// both far tails, and their maps from the standard normal scale.
//
// A new family is one file, and one line in the list in family.go.
package dist

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/logspace"
)

// Distribution is a continuous distribution. It is immutable.
type Distribution interface {
	// LogPDF returns the log of the density, −∞ outside the support.
	LogPDF(x float64) float64
	// Tails returns the probability on each side of x.
	Tails(x float64) Tails
	// Quantile inverts Tails.
	Quantile(t Tails) float64
	// Support returns the ends of the range of values, which may be infinite.
	Support() (lower, upper float64)
}

// Tails holds the logs of the probabilities below and above a point. Either
// fixes the other, but only the smaller does so accurately.
type Tails struct{ Below, Above float64 }

var (
	belowSupport = Tails{math.Inf(-1), 0}
	aboveSupport = Tails{0, math.Inf(-1)}
)

func fromBelow(logP float64) Tails { return Tails{min(0, logP), logspace.Complement(min(0, logP))} }
func fromAbove(logP float64) Tails { return fromBelow(logP).swapped() }

func (t Tails) swapped() Tails { return Tails{t.Above, t.Below} }

// smaller returns the tails that follow from the smaller of the two.
func smaller(below, above float64) Tails {
	if below < above {
		return fromBelow(below)
	}
	return fromAbove(above)
}

// NormalTails returns the tails of the standard normal distribution at z.
func NormalTails(z float64) Tails {
	if z > 0 {
		return fromAbove(gauss.LogCDF(-z))
	}
	return fromBelow(gauss.LogCDF(z))
}

// Score returns the standard normal z that has these tails.
func (t Tails) Score() float64 {
	if t.Below < t.Above {
		return gauss.Quantile(t.Below)
	}
	return -gauss.Quantile(t.Above)
}

// Between returns the log of the probability between two points of one
// distribution, given their tails, the lower point first.
func Between(low, high Tails) float64 {
	if low.Below < high.Above {
		return logspace.Sub(high.Below, low.Below)
	}
	return logspace.Sub(low.Above, high.Above)
}

// miss is the equation that a numerical Quantile solves: how far have lies
// past want, measured on the tail that is accurate, and the slope of that for
// the given log density.
func miss(have, want Tails, logDensity float64) (value, slope float64) {
	if want.Below < want.Above {
		return have.Below - want.Below, math.Exp(logDensity - have.Below)
	}
	return want.Above - have.Above, math.Exp(logDensity - have.Above)
}

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}
