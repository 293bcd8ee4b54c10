package process

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/fft"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// newHarmonic returns the load whose harmonics have the given variances.
func newHarmonic(grid Grid, period int, powers, envelope []float64) *harmonic {
	h := &harmonic{period: period, envelope: envelope, correlation: autocorrelation(grid, period, powers)}
	h.amplitudes, h.variance = make([]float64, len(powers)), make([]float64, grid.Count)
	vec.Sqrt(h.amplitudes, powers)
	for k, m := range envelope {
		h.variance[k] = m * m * h.correlation[0]
	}
	plan := fft.New(fft.Size(2 * grid.Count))
	defer plan.Close()
	h.later = plan.Forward(nil, slices.Concat([]float64{0}, envelope[1:]))
	return h
}

// harmonic is the load envelope(k)·Σ amplitude(j)·Re (z(2j) + i·z(2j+1))·exp(2πijk/period).
type harmonic struct {
	period               int
	amplitudes, envelope []float64

	variance, correlation []float64    // the latter without the envelope, by lag
	later                 []complex128 // the spectrum of the envelope after its first instant
}

func (h *harmonic) Dim() int            { return 2 * len(h.amplitudes) }
func (h *harmonic) Variance() []float64 { return h.variance }

func (h *harmonic) Sample(p, z []float64) {
	plan := fft.New(h.period)
	defer plan.Close()
	clear(plan.Spectrum)
	for j, amplitude := range h.amplitudes {
		amplitude *= unfolded(j, h.period)
		plan.Spectrum[j] = complex(amplitude*z[2*j], amplitude*z[2*j+1])
	}
	plan.Inverse(p, plan.Spectrum)
	vec.Mul(p, p, h.envelope)
}

func (h *harmonic) Transpose(row, weights []float64) {
	plan := fft.New(h.period)
	defer plan.Close()
	vec.Mul(weights, weights, h.envelope)
	spectrum := plan.Forward(plan.Spectrum, weights)
	for j, amplitude := range h.amplitudes {
		row[2*j], row[2*j+1] = amplitude*real(spectrum[j]), amplitude*imag(spectrum[j])
	}
}

func (h *harmonic) Delay(z []float64, instants int, _ *vec.Arena) {
	turn, step := complex(1, 0), cmplx.Rect(1, -2*math.Pi*float64(instants)/float64(h.period))
	for j := 0; j < len(z); j += 2 {
		turned := complex(z[j], z[j+1]) * turn
		z[j], z[j+1], turn = real(turned), imag(turned), turn*step
	}
}

// Memory convolves the envelope with the state's impulse response times the
// autocorrelation.
func (h *harmonic) Memory(dst [2][]float64, s Recursion) {
	plan := fft.New(fft.Size(2 * len(h.envelope)))
	defer plan.Close()
	dst[0][0], dst[1][0] = 0, 0
	for lag, state := 1, s.B; lag < len(h.envelope); lag, state = lag+1, s.Advance(state) {
		dst[0][lag], dst[1][lag] = state[0]*h.correlation[lag], state[1]*h.correlation[lag]
	}
	for _, series := range dst {
		for j := range plan.Forward(plan.Spectrum, series) {
			plan.Spectrum[j] *= h.later[j]
		}
		plan.Inverse(series, plan.Spectrum)
	}
	for k, state := 1, s.First; k < len(h.envelope); k, state = k+1, s.Advance(state) {
		for i, series := range dst {
			series[k] = h.envelope[k] * (series[k] + state[i]*h.correlation[k]*h.envelope[0])
		}
	}
}

func autocorrelation(grid Grid, period int, powers []float64) []float64 {
	plan := fft.New(period)
	defer plan.Close()
	clear(plan.Spectrum)
	for j, power := range powers {
		plan.Spectrum[j] = complex(power*unfolded(j, period), 0)
	}
	correlation := make([]float64, grid.Count)
	plan.Inverse(correlation, plan.Spectrum)
	return correlation
}

// unfolded returns the coefficient that gives harmonic j an amplitude of 1.
func unfolded(j, period int) float64 {
	if j == 0 || 2*j == period {
		return float64(period)
	}
	return float64(period) / 2
}
