package kriging

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// The matrices in this file are the rows of their lower triangles. A fit factorises hundreds of them, and the
// vector kernels do that several times as fast as gonum's general routines.

// kernel is a stationary correlation, from the roughest on.
type kernel int

const (
	matern32 kernel = iota // for a function with kinks
	matern52
	gaussian
)

// apply turns squared distances into correlations. If falls is not nil, it is set to −2 times their slope
// along the squared distance.
func (k kernel) apply(r2, falls, spare []float64) {
	spare = spare[:len(r2)]
	if k == gaussian {
		vec.Scale(r2, r2, -0.5)
		vec.Exp(r2, r2)
		copy(falls, r2)
		return
	}
	order := 3 + 2*float64(k)
	vec.Scale(r2, r2, order)
	vec.Sqrt(r2, r2)
	vec.Scale(spare, r2, -1)
	vec.Exp(spare, spare)
	if k == matern32 {
		vec.Scale(falls, spare, order)
		vec.Affine(r2, r2, 1, 1)
		vec.Mul(r2, r2, spare)
		return
	}
	for i := range falls {
		falls[i] = order / 3 * (1 + r2[i]) * spare[i]
	}
	for i, r := range r2 {
		r2[i] = (1 + r*(1+r*(1.0/3))) * spare[i]
	}
}

func triangle(n int) [][]float64 {
	rows, memory := make([][]float64, n), make([]float64, n*(n+1)/2)
	for i := range rows {
		rows[i], memory = memory[:i+1:i+1], memory[i+1:]
	}
	return rows
}

// covariance returns the covariance of n runs, in units of the kernel's variance. It also sets the kernel's
// falls, unless that is nil.
func (f Form) covariance(d design, n int, falls [][]float64) [][]float64 {
	rows, point, spare := triangle(n), make([]float64, len(d.columns)), make([]float64, n)
	plane, noise := f.planeVariance(), f.noise()
	for i, row := range rows {
		for j, column := range d.columns {
			point[j] = column[i]
		}
		d.distances(row, point, spare)
		if falls == nil {
			f.kernel.apply(row, nil, spare)
		} else {
			f.kernel.apply(row, falls[i], spare)
		}
		d.addPlane(row, point, plane)
		row[i] += noise
	}
	return rows
}

// invertedFactor returns the inverse of a matrix's Cholesky factor, and the log of the matrix's determinant.
// It overwrites the matrix, and reports false if that is not positive definite.
func invertedFactor(rows [][]float64) (inverse [][]float64, logDet float64, ok bool) {
	inverse = triangle(len(rows))
	for i, row := range rows {
		for k := range i {
			row[k] = (row[k] - vec.Dot(row[:k], rows[k])) / rows[k][k]
		}
		pivot := row[i] - vec.Dot(row[:i], row)
		if !(pivot > 0) {
			return nil, 0, false
		}
		row[i], logDet = math.Sqrt(pivot), logDet+math.Log(pivot)
		for k := range i {
			vec.Accumulate(inverse[i][:k+1], -row[k]/row[i], inverse[k])
		}
		inverse[i][i] = 1 / row[i]
	}
	return inverse, logDet, true
}

// solved returns the covariance's inverse times some values, and the variance under which they are likeliest.
func solved(inverse [][]float64, values []float64) (weights []float64, variance float64) {
	weights = make([]float64, len(values))
	for _, row := range inverse {
		whitened := vec.Dot(row, values)
		vec.Accumulate(weights[:len(row)], whitened, row)
		variance += whitened * whitened / float64(len(values))
	}
	return weights, max(variance, 1e-30)
}

// precision returns the inverse of the covariance.
func precision(inverse [][]float64) [][]float64 {
	rows := triangle(len(inverse))
	for _, row := range inverse {
		for k, x := range row {
			vec.Accumulate(rows[k], x, row)
		}
	}
	return rows
}
