// Package fft lends out gonum's real Fourier transforms, which take longer to set
// up than to run, and sums convolutions with them.
package fft

import (
	"math/bits"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"
)

// Size returns the least power of two that is at least n.
func Size(n int) int { return 1 << bits.Len(uint(max(2, n)-1)) }

// Plan transforms sequences of one length. It is not safe for concurrent use.
type Plan struct {
	// Spectrum is room for the coefficients of one sequence.
	Spectrum []complex128

	transform *fourier.FFT
	sequence  []float64
}

var plans [bits.UintSize]sync.Pool

// New returns a plan for a length that Size gave. Close it after use.
func New(size int) *Plan {
	if p, ok := plans[bits.Len(uint(size))].Get().(*Plan); ok {
		return p
	}
	return &Plan{make([]complex128, size/2+1), fourier.NewFFT(size), make([]float64, size)}
}

// Close gives the plan back.
func (p *Plan) Close() { plans[bits.Len(uint(len(p.sequence)))].Put(p) }

// Forward returns Σ x(k)·exp(−2πijk/size) for j up to size/2, in dst unless that
// is nil. x is padded with zeros.
func (p *Plan) Forward(dst []complex128, x []float64) []complex128 {
	clear(p.sequence[copy(p.sequence, x):])
	return p.transform.Coefficients(dst, p.sequence)
}

// Inverse sets dst to the start of the sequence whose Forward is spectrum.
func (p *Plan) Inverse(dst []float64, spectrum []complex128) {
	scale := 1 / float64(len(p.sequence))
	for k, x := range p.transform.Sequence(p.sequence, spectrum)[:len(dst)] {
		dst[k] = scale * x
	}
}

// AddConvolution adds to sum the spectrum of x convolved with the sequence whose
// spectrum is other. It uses p.Spectrum.
func (p *Plan) AddConvolution(sum []complex128, x []float64, other []complex128) {
	for j, coefficient := range p.Forward(p.Spectrum, x) {
		sum[j] += coefficient * other[j]
	}
}
