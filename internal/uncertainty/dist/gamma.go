package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/pfbound/pfbound/internal/numeric/optimize"
)

var gammaForms = append(
	momentForms(positiveHalf, func(mean, std float64) Distribution {
		return newGamma((mean/std)*(mean/std), std*(std/mean))
	}),
	shapeScaleForm(newGamma),
)

// logLimit brackets the logarithm of every positive float64.
const logLimit = 745

type gamma struct{ shape, scale, logNorm float64 }

func newGamma(shape, scale float64) Distribution { return gamma{shape, scale, logGamma(shape)} }

// ChiSquared returns the distribution of the sum of so many squared standard
// normal numbers.
func ChiSquared(dof int) Distribution { return newGamma(float64(dof)/2, 2) }

func (d gamma) LogPDF(x float64) float64 {
	if x <= 0 {
		return math.Inf(-1)
	}
	return d.shape*math.Log(x/d.scale) - x/d.scale - d.logNorm - math.Log(x)
}

func (d gamma) Tails(x float64) Tails { return d.standardTails(x / d.scale) }

func (d gamma) standardTails(z float64) Tails {
	switch {
	case z <= 0:
		return belowSupport
	case math.IsInf(z, 1):
		return aboveSupport
	case d.shape > 1e5: // gonum's series is cut off too soon here
		return NormalTails(saddlepointScore(d.shape, z))
	case z < d.shape:
		return fromBelow(math.Log(mathext.GammaIncReg(d.shape, z)))
	}
	if above := mathext.GammaIncRegComp(d.shape, z); above > 1e-280 {
		return fromAbove(math.Log(above))
	}
	// Where the tail would underflow, Legendre's continued fraction needs few terms.
	fraction := 0.0
	for k := 20.0; k > 0; k-- {
		fraction = k * (k - d.shape) / (z + 2*k + 1 - d.shape - fraction)
	}
	return fromAbove(d.shape*math.Log(z) - z - d.logNorm - math.Log(z+1-d.shape-fraction))
}

// saddlepointScore returns the normal score of z as r + log(q/r)/r, which gives
// both tails to a relative error of order shape^(−3/2) (Barndorff-Nielsen,
// "Inference on full or partial parameters based on the standardized signed log
// likelihood ratio", 1986).
func saddlepointScore(shape, z float64) float64 {
	excess := (z - shape) / shape
	// r²/q² is 1 − bend·excess; the series avoids cancellation near the mean.
	bend := 2.0/3 - excess*(2.0/4-excess*(2.0/5-excess*2.0/6))
	if math.Abs(excess) > 1e-3 {
		bend = (1 - 2*(excess-math.Log1p(excess))/(excess*excess)) / excess
	}
	r := excess * math.Sqrt(shape*(1-bend*excess))
	switch {
	case r == 0:
		return 1 / (3 * math.Sqrt(shape))
	case math.IsInf(r, 0) || math.IsNaN(r):
		return math.Copysign(math.Inf(1), excess)
	}
	return r - math.Log1p(-bend*excess)/(2*r)
}

func (d gamma) Quantile(t Tails) float64 {
	// The first term of the series is a lower bound, and close in the lower tail.
	// Elsewhere Wilson and Hilferty's cube is the better start.
	guess := (t.Below + d.logNorm + math.Log(d.shape)) / d.shape
	if root := 1 - 1/(9*d.shape) + t.Score()/(3*math.Sqrt(d.shape)); root > 0 {
		guess = max(guess, math.Log(d.shape)+3*math.Log(root))
	}
	return d.scale * math.Exp(optimize.Root(func(y float64) (float64, float64) {
		z := math.Exp(y)
		return miss(d.standardTails(z), t, d.shape*y-z-d.logNorm)
	}, guess, -logLimit, logLimit))
}

func (gamma) Support() (lower, upper float64) { return 0, math.Inf(1) }
