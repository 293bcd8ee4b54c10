// Package gauss has the standard normal distribution, accurate in both far
// tails. gonum's survival function is 2% off at 8σ and has no logarithm.
package gauss

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

const (
	logSqrt2Pi = 0.91893853320467274178

	// Z95 is the half-width of a two-sided 95% interval, in standard deviations.
	Z95 = 1.959963984540054
)

// LogPDF returns log φ(z).
func LogPDF(z float64) float64 { return -z*z/2 - logSqrt2Pi }

// CDF returns Φ(z).
func CDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// LogCDF returns log Φ(z), also where Φ(z) underflows.
func LogCDF(z float64) float64 {
	switch {
	case z > 0:
		return math.Log1p(-CDF(-z))
	case z > -37:
		return math.Log(CDF(z))
	}
	// The asymptotic series of Mills' ratio; the first term left out is below 1e-14.
	r := 1 / (z * z)
	return LogPDF(z) - math.Log(-z) + math.Log1p(-r*(1-3*r*(1-5*r*(1-7*r*(1-9*r)))))
}

// Inverse returns the z with Φ(z) = p.
func Inverse(p float64) float64 { return mathext.NormalQuantile(min(1, p)) }

// Quantile returns the z with log Φ(z) = logP.
func Quantile(logP float64) float64 {
	switch {
	case math.IsNaN(logP):
		return logP
	case logP >= 0:
		return math.Inf(1)
	case logP > -math.Ln2:
		return -mathext.NormalQuantile(-math.Expm1(logP))
	case logP > -680:
		return mathext.NormalQuantile(math.Exp(logP))
	case math.IsInf(logP, -1):
		return logP
	}
	z := -math.Sqrt(-2 * logP)
	for range 5 {
		z += (LogCDF(z) - logP) / (z + 1/z) // Newton's step: the slope is −z − 1/z out here
	}
	return z
}
