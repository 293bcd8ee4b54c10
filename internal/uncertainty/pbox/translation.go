package pbox

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Translation is the ranges of a process that is a member of a box at each value of a
// Gaussian one (Faes, Broggi, Chen, Phoon and Beer, "Distribution-free P-box processes
// based on translation theory: definition and simulation", eqs. 17 to 20).
type Translation struct {
	Mean, Variance [2]float64
	// Correlations are coefficients, one range for each that the Gaussian process has.
	Correlations [][2]float64
}

// Translate returns that for a Gaussian process with some deviation and coefficients of
// correlation. The edges give the range of the mean, and a jump and a plateau that of the
// variance. The correlations are the extremes among the same shapes.
func Translate(b Box, deviation float64, correlations []float64) Translation {
	const (
		reach, nodes = 8.0, 3200
		terms        = 96
	)
	// Hermite polynomials turn the double integral into a series in the correlation (Mehler).
	scores, weights, polynomials := make([]float64, nodes), make([]float64, nodes), make([][]float64, terms)
	for i := range scores {
		scores[i] = reach * (float64(2*i+1)/nodes - 1)
		weights[i] = math.Exp(gauss.LogPDF(scores[i])) * 2 * reach / nodes
	}
	before, present := make([]float64, nodes), weights
	for k := range polynomials {
		polynomials[k] = make([]float64, nodes)
		for i, z := range scores {
			polynomials[k][i] = (z*present[i] - math.Sqrt(float64(k))*before[i]) / math.Sqrt(float64(k+1))
		}
		before, present = present, polynomials[k]
	}
	floats.Scale(deviation, scores)

	none := [2]float64{math.Inf(1), math.Inf(-1)}
	widen := func(known *[2]float64, x float64) { *known = [2]float64{min(known[0], x), max(known[1], x)} }
	t := Translation{Mean: none, Variance: none}
	values, squares, powers := make([]float64, nodes), make([]float64, nodes), make([]float64, terms)
	for _, shape := range Scan(b, 201, 3) {
		Member{b, shape}.FromNormal(values, scores)
		mean := vec.Dot(values, weights)
		floats.AddConst(-mean, values)
		variance := vec.Dot(floats.MulTo(squares, values, values), weights)
		widen(&t.Mean, mean)
		if widen(&t.Variance, variance); !(variance > 1e-20*mean*mean) {
			continue // a constant has no correlation
		}
		for k, polynomial := range polynomials {
			part := vec.Dot(values, polynomial)
			powers[k] = part * part / variance
		}
		for i, rho := range correlations {
			// What the series lacks falls off as a jump's terms do, with k^−3/2.
			x := terms * (1 - rho)
			sum := (1 - floats.Sum(powers)) * max(0, math.Exp(-x)-math.Sqrt(math.Pi*max(0, x))*math.Erfc(math.Sqrt(max(0, x))))
			for k, power := 0, rho; k < terms; k, power = k+1, power*rho {
				sum += powers[k] * power
			}
			if i == len(t.Correlations) {
				t.Correlations = append(t.Correlations, none)
			}
			widen(&t.Correlations[i], min(1, sum))
		}
	}
	return t
}
