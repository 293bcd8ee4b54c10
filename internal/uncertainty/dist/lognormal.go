package dist

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

var lognormalForms = append(
	momentForms(positiveHalf, func(mean, std float64) Distribution {
		variance := math.Log1p((std / mean) * (std / mean))
		return newLognormal(math.Log(mean)-variance/2, math.Sqrt(variance))
	}),
	Form{
		Fields: []string{"mu_log", "sigma_log"}, positive: []string{"sigma_log"},
		Location: "mu_log", InLogs: true,
		build: func(v []float64) (Distribution, error) { return newLognormal(v[0], v[1]), nil },
	},
)

type lognormal struct{ exponentiated[normal] }

func newLognormal(mu, sigma float64) lognormal {
	return lognormal{exponentiated[normal]{newNormal(mu, sigma)}}
}

func (d lognormal) FromNormal(x, z []float64) {
	d.log.FromNormal(x, z)
	vec.Exp(x, x)
}

func (d lognormal) score(x float64) float64 { return d.log.score(math.Log(max(0, x))) }

// exponentiated is the distribution of a variable whose logarithm has a known one.
type exponentiated[D Distribution] struct{ log D }

func (d exponentiated[D]) LogPDF(x float64) float64 {
	if x <= 0 {
		return math.Inf(-1)
	}
	y := math.Log(x)
	return d.log.LogPDF(y) - y
}

func (d exponentiated[D]) Tails(x float64) Tails {
	if x <= 0 {
		return belowSupport
	}
	return d.log.Tails(math.Log(x))
}

func (d exponentiated[D]) Quantile(t Tails) float64 { return math.Exp(d.log.Quantile(t)) }

func (exponentiated[D]) Support() (lower, upper float64) { return 0, math.Inf(1) }
