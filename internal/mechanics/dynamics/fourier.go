package dynamics

import (
	"context"

	"github.com/pfbound/pfbound/internal/numeric/fft"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// addFourier sums the recursion for P instead. With h(τ) = c·A^τ and g = h·B, a
// channel gets 2·Σ g(τ)·h(τ)·w(k−1−τ): two convolutions for each mode, where the
// pairs grow with the square of the modes.
func (p *part) addFourier(ctx context.Context, modes []driven) {
	plan := fft.New(fft.Size(2 * p.Count))
	defer plan.Close()
	kernels, h := p.arena.Table(len(p.channels), p.Count), p.arena.Table(3, p.Count)
	spectra := make([][]complex128, len(p.channels))
	for i, kernel := range kernels {
		start := h[2]
		clear(start)
		for _, mode := range modes {
			mode.decay(h, mode.weights[i])
			vec.Accumulate(kernel, mode.B[0], h[0])
			vec.Accumulate(kernel, mode.B[1], h[1])
			vec.Accumulate(start[1:], mode.First[0], h[0][:p.Count-1])
			vec.Accumulate(start[1:], mode.First[1], h[1][:p.Count-1])
		}
		vec.Mul(start, start, start)
		p.gather(i, p.variance[0], start)
		spectra[i] = make([]complex128, len(plan.Spectrum))
	}
	var sources [2][]complex128
	for _, mode := range modes {
		for state, source := range mode.source {
			copy(h[2][1:], source)
			h[2][0], h[2][1] = 0, 0 // w(k−1), from k = 2 on
			sources[state] = plan.Forward(sources[state], h[2])
		}
		for i := 0; i < len(kernels) && ctx.Err() == nil; i++ {
			mode.decay(h, mode.weights[i])
			for state, source := range sources {
				vec.Mul(h[state], h[state], kernels[i])
				plan.AddConvolution(spectra[i], h[state], source)
			}
		}
	}
	for i, spectrum := range spectra {
		plan.Inverse(h[0], spectrum)
		p.gather(i, 2, h[0])
	}
}

// decay sets h[0] and h[1] to c·A^τ.
func (s *stepper) decay(h [][]float64, c [2]float64) {
	a, x, y, first, second := s.A, c[0], c[1], h[0], h[1][:len(h[0])]
	negligible := 1e-80 * (x*x + y*y)
	for lag := range first {
		if x*x+y*y <= negligible {
			clear(first[lag:])
			clear(second[lag:])
			return
		}
		first[lag], second[lag], x, y = x, y, x*a[0][0]+y*a[1][0], x*a[0][1]+y*a[1][1]
	}
}
