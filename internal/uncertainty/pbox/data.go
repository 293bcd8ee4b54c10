package pbox

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/pfbound/pfbound/internal/numeric/optimize"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/uncertainty/dist"
)

// Band returns the Kolmogorov–Smirnov band of measurements that lie within a support.
// With the given confidence it holds the whole CDF that they came from.
func Band(data []float64, confidence, lower, upper float64) *Steps {
	n, distance := float64(len(data)), KolmogorovDistance(len(data), confidence)
	values := slices.Concat([]float64{lower}, slices.Sorted(slices.Values(data)), []float64{upper})
	var levels []float64
	for k := range len(data) + 1 {
		levels = append(levels, float64(k)/n-distance, float64(k)/n+distance)
	}
	levels = slices.DeleteFunc(levels, func(p float64) bool { return p <= 0 || p >= 1 })
	slices.Sort(levels)
	quantile := func(p float64) float64 { return values[int(min(n+1, max(0, math.Ceil(n*p))))] }
	s, before := &Steps{}, 0.0
	for _, level := range append(levels, 1) {
		left, right := quantile((before+level)/2-distance), quantile((before+level)/2+distance)
		if last := len(s.left) - 1; last < 0 {
			s.left, s.right = []float64{left}, []float64{right}
		} else if left != s.left[last] || right != s.right[last] {
			s.left, s.right, s.cuts = append(s.left, left), append(s.right, right), append(s.cuts, score(before))
		}
		before = level
	}
	return s
}

// KolmogorovDistance returns that within which the empirical CDF of n values stays of
// the true one, with some confidence.
func KolmogorovDistance(n int, confidence float64) float64 {
	// No distance is larger than that of Dvoretzky, Kiefer and Wolfowitz.
	low, high := 0.5/float64(n), min(1, math.Sqrt(math.Log(2/(1-confidence))/float64(2*n)))
	return optimize.Root(func(d float64) (float64, float64) {
		p, slope := kolmogorovLimit(n, d)
		if n <= mostExact {
			p = kolmogorov(n, d)
		}
		if math.Abs(p-confidence) < 1e-10*(1-confidence) {
			return 0, slope
		}
		return p - confidence, slope
	}, high, low, high)
}

// mostExact is the n past which the corrected limit is within 1e-5 of the probability.
const mostExact = 2000

// kolmogorovLimit returns P(D < d) for a large n, and its slope. The correction is
// Vrbik's, in "Small-sample corrections to Kolmogorov–Smirnov test statistic" (2018).
func kolmogorovLimit(n int, d float64) (p, slope float64) {
	root := math.Sqrt(float64(n))
	x := root*d + 1/(6*root) + (root*d-1)/(4*root*root)
	p = 1
	for k, sign := 1.0, -2.0; k*x < 6; k, sign = k+1, -sign {
		term := sign * math.Exp(-2*k*k*x*x)
		p, slope = p+term, slope-4*k*k*x*root*term
	}
	return p, slope
}

// kolmogorov returns P(D < d) by Durbin's matrix (Marsaglia, Tsang and Wang, "Evaluating
// Kolmogorov's distribution", 2003), applied n times to a vector.
func kolmogorov(n int, d float64) float64 {
	const terms = 22 // 1/22! is nothing beside 1
	k := int(float64(n)*d) + 1
	m, h := 2*k-1, float64(k)-float64(n)*d
	var weights, trimmed [terms]float64 // 1/i!, and that in the first column and the last row
	for i := range weights {
		weights[i] = 1 / math.Gamma(float64(i+1))
		trimmed[i] = weights[i] * (1 - math.Pow(h, float64(i)))
	}
	v, next := make([]float64, m), make([]float64, m)
	v[k-1] = 1
	logScale, _ := math.Lgamma(float64(n + 1))
	for range n {
		for row := range m {
			next[row] = 0
			for column := max(0, row+2-terms); column <= min(m-1, row+1); column++ {
				weight := weights[row+1-column]
				switch first, last := column == 0, row == m-1; {
				case first && last:
					weight *= 1 - 2*math.Pow(h, float64(m)) + math.Pow(max(0, 2*h-1), float64(m))
				case first || last:
					weight = trimmed[row+1-column]
				}
				next[row] += weight * v[column]
			}
		}
		vec.Scale(v, next, 1/math.E)
	}
	return v[k-1] * math.Exp(logScale+float64(n)*(1-math.Log(float64(n))))
}

// NormalBand returns the envelope of the normal distributions whose likelihood is near
// enough to the best for them to hold the true one with some confidence (Cheng and Iles,
// "Confidence bands for cumulative distribution functions of continuous random
// variables", 1983). The data must not all be equal.
func NormalBand(data []float64, confidence float64) (Box, error) {
	n := float64(len(data))
	mean, variance := stat.PopMeanVariance(data, nil)
	// With m = (x̄ − μ)/σ and v = s²/σ², the region is n·(m² + v − 1 − ln v) ≤ size.
	shift := func(size, logV float64) float64 { return math.Sqrt(max(0, size/n-math.Expm1(logV)+logV)) }
	along := func(size, angle float64) (logV, slope float64) {
		end := func(side float64) float64 {
			return side * optimize.Root(func(t float64) (float64, float64) {
				return math.Expm1(side*t) - side*t - size/n, side * math.Expm1(side*t)
			}, 1, 0, 2+size)
		}
		low, high := end(-1), end(1)
		return (low+high)/2 - (high-low)/2*math.Cos(angle), (high - low) / 2 * math.Sin(angle)
	}
	size := optimize.Root(func(size float64) (float64, float64) {
		return quad.Fixed(func(angle float64) float64 {
			logV, slope := along(size, angle)
			squares := n * math.Exp(logV)
			return slope * squares * distuv.ChiSquared{K: n - 1}.Prob(squares) * math.Erf(shift(size, logV)*math.Sqrt(n/2))
		}, 0, math.Pi, 100, nil, 0) - confidence, math.NaN()
	}, 6, 0, 100)

	const sides = 256
	var families []Family
	for i := range sides {
		angle := 2 * math.Pi * float64(i) / sides
		logV, _ := along(size, angle)
		std := math.Sqrt(variance / math.Exp(logV))
		location := mean + std*math.Copysign(shift(size, logV), math.Sin(angle))
		families = append(families, Family{At: func([]float64) (dist.Distribution, error) { return dist.Forms("normal")[0].New(location, std) }})
	}
	return Envelope(families...)
}
