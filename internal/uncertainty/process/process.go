// Package process has the Gaussian loads: each is a linear map from standard
// normal noise to the load at the instants of a grid.
//
// Spectra are two-sided and in rad/s, so white noise of level s0 has the
// autocorrelation 2π·s0·δ. The papers expand a load in the eigenvectors of its
// covariance matrix, which is nearly all of their cost. Here no matrix is formed:
// a load is a recursion or a Fourier transform, and no variance is cut off.
package process

import "github.com/pfbound/pfbound/internal/numeric/vec"

// Grid is the instants 0, Step, …, (Count−1)·Step.
type Grid struct {
	Step  float64
	Count int
}

// Clock returns the instants.
func (g Grid) Clock() []float64 {
	// Dividing by a whole rate gives the number that people type: 35/100 is
	// 0.35, and 35·0.01 is not.
	clock, rate := make([]float64, g.Count), 1/g.Step
	for k := range clock {
		clock[k] = float64(k) / rate
	}
	return clock
}

// Load is a Gaussian process p with mean 0 on a grid. It is safe for concurrent use.
type Load interface {
	// Dim returns the length of the noise.
	Dim() int
	// Sample sets p to the load that the noise z gives.
	Sample(p, z []float64)
	// Transpose sets row so that row·z is weights·p. weights may end early, and is
	// overwritten.
	Transpose(row, weights []float64)
	// Delay turns z, without changing its distribution, so that what it does at
	// the start it does so many instants later.
	Delay(z []float64, instants int, arena *vec.Arena)
	// Variance returns that of p at each instant. The caller must not change it.
	Variance() []float64
	// Memory sets dst to the covariance of the state s(k) with p(k), for k ≥ 1.
	Memory(dst [2][]float64, s Recursion)
}

// Recursion is a state of two numbers that a load drives: s(1) = First·p(0), and
// from then on s(k+1) = A·s(k) + B·p(k).
type Recursion struct {
	A        [2][2]float64
	B, First [2]float64
}

// Advance returns A·s.
func (r *Recursion) Advance(s [2]float64) [2]float64 {
	return [2]float64{r.A[0][0]*s[0] + r.A[0][1]*s[1], r.A[1][0]*s[0] + r.A[1][1]*s[1]}
}

// Spectrum is a stationary process, before it is put on a grid.
type Spectrum interface {
	// On returns the load on a grid, times the envelope, which it keeps.
	On(grid Grid, envelope []float64) Load
	// Beyond returns the share of the variance at frequencies above omega, or 0
	// where the variance is infinite.
	Beyond(omega float64) float64
}
