package dist

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/optimize"
)

// The Weibull, Fréchet, exponential and Rayleigh distributions are all those of
// scale·Eᵖ for a standard exponential E, whose logarithm has a Gumbel distribution.
var (
	weibullForms = append(
		momentForms(positiveHalf, func(mean, std float64) Distribution { return fitPower(mean, std, 100) }),
		shapeScaleForm(func(shape, scale float64) Distribution { return powerOfExponential(1/shape, scale) }),
	)
	frechetForms = append(
		momentForms(positiveHalf, func(mean, std float64) Distribution { return fitPower(mean, std, -0.5) }),
		shapeScaleForm(func(shape, scale float64) Distribution { return powerOfExponential(-1/shape, scale) }),
	)
	exponentialForms = []Form{{
		Fields: []string{"rate"}, positive: []string{"rate"},
		build: func(v []float64) (Distribution, error) { return powerOfExponential(1, 1/v[0]), nil },
	}}
	rayleighForms = []Form{{
		Fields: []string{"scale"}, positive: []string{"scale"},
		build: func(v []float64) (Distribution, error) { return powerOfExponential(0.5, math.Sqrt2*v[0]), nil },
	}}
)

func powerOfExponential(power, scale float64) Distribution {
	return exponentiated[gumbel]{gumbel{math.Log(scale), -power}}
}

// fitPower returns the member with the given moments whose power lies between
// 0 and limit.
func fitPower(mean, std, limit float64) Distribution {
	wanted := math.Log1p((std / mean) * (std / mean))
	excess := func(logPower float64) float64 {
		return math.Log(logSecondMoment(math.Copysign(math.Exp(logPower), limit)) / wanted)
	}
	logPower := optimize.Root(func(y float64) (float64, float64) {
		value := excess(y)
		return value, (value - excess(y-1e-6)) / 1e-6
	}, math.Log(wanted*6/math.Pi/math.Pi)/2, -30, math.Log(math.Abs(limit)))
	power := math.Copysign(math.Exp(logPower), limit)
	return powerOfExponential(power, mean/math.Gamma(1+power))
}

// logSecondMoment returns log(1 + cov²) of Eᵖ, which is log Γ(1 + 2p) − 2 log Γ(1 + p).
func logSecondMoment(p float64) float64 {
	const zeta2, zeta3, zeta4, zeta5 = 1.6449340668482264, 1.2020569031595942, 1.0823232337111381, 1.03692775514337
	if math.Abs(p) < 1e-3 { // the two terms cancel
		return p * p * (zeta2 - p*(2*zeta3-p*(3.5*zeta4-p*6*zeta5)))
	}
	return logGamma(1+2*p) - 2*logGamma(1+p)
}
