package process

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/fft"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Table is a two-sided spectral density that is linear between points, and 0
// outside them. Omega ascends from 0 or more.
//
// Its load is a sum of harmonics with normal amplitudes. Each stretch of the
// spectrum gives its variance to the two nearest ones, in proportion to how near
// they are, which errs only in the second order of their spacing.
type Table struct {
	Omega, Density []float64
	// Period is about that of the lowest harmonic, and at least twice the duration.
	// Tables with the same Period and Top take the same noise.
	Period float64
	// Top is a frequency that Omega does not pass, or infinity.
	Top float64
}

// Limits on the period of a Table.
const (
	maxPeriods = 64      // durations
	maxPeriod  = 1 << 21 // instants
)

// Instants returns those of one period.
func (t Table) Instants(grid Grid) int { return fft.Size(int(math.Round(t.Period / grid.Step))) }

// FitPeriod returns a period at which the autocorrelation is within 0.05% of the
// variance at every lag of the grid, as far as the limits allow. A spectrum with
// narrow peaks needs a long one.
func (t Table) FitPeriod(grid Grid) float64 {
	const tolerance = 5e-4
	t.Period, t.Top = 2*float64(grid.Count)*grid.Step, math.Inf(1)
	correlation, wanted := t.autocorrelation(grid, t.powers(grid)), 0.0
	for lag, r := range correlation {
		// Sharing between two harmonics multiplies it by sinc²(π·lag/period).
		if length := math.Pi * float64(lag) * math.Sqrt(math.Abs(r)/correlation[0]/(3*tolerance)); length > wanted {
			wanted = length
		}
	}
	return max(t.Period, grid.Step*min(wanted, maxPeriods*float64(grid.Count), maxPeriod))
}

// Beyond implements Spectrum.
func (t Table) Beyond(omega float64) float64 {
	var total, beyond float64
	for i := 1; i < len(t.Omega); i++ {
		total += (t.Omega[i] - t.Omega[i-1]) * (t.Density[i] + t.Density[i-1])
		if from := max(omega, t.Omega[i-1]); from < t.Omega[i] {
			beyond += (t.Omega[i] - from) * (t.Density[i] + t.density(i, from))
		}
	}
	if total == 0 {
		return 0
	}
	return beyond / total
}

// density returns the value at omega on the stretch that ends at point i.
func (t Table) density(i int, omega float64) float64 {
	share := (omega - t.Omega[i-1]) / (t.Omega[i] - t.Omega[i-1])
	return (1-share)*t.Density[i-1] + share*t.Density[i]
}

// powers returns the variance of each harmonic. Frequencies that the grid cannot
// tell from lower ones are added to those, as sampling does.
func (t Table) powers(grid Grid) []float64 {
	period := t.Instants(grid)
	spacing := 2 * math.Pi / (float64(period) * grid.Step)
	powers := make([]float64, int(min(float64(period/2), t.Top/spacing+2))+1)
	add := func(harmonic, power float64) {
		j := int(math.Mod(harmonic, float64(period)))
		powers[min(j, period-j)] += 2 * power // for both signs of the frequency
	}
	// A table that reaches far past the grid's frequencies gets wider cells there.
	// An odd width spreads them over all harmonics.
	wide := 1 + 2*math.Floor(t.Omega[len(t.Omega)-1]/spacing/float64(32*period))
	for i := 1; i < len(t.Omega); i++ {
		from, end := t.Omega[i-1]/spacing, t.Omega[i]/spacing
		for from < end {
			to := math.Floor(from) + 1
			if from > float64(4*period) {
				to += wide - 1
			}
			to = min(end, to)
			left, right := t.density(i, from*spacing), t.density(i, to*spacing)
			if power := (to - from) * spacing * (left + right) / 2; power > 0 {
				centroid := from + (to-from)*(left+2*right)/(3*(left+right))
				lower, upperShare := math.Modf(centroid)
				add(lower, power*(1-upperShare))
				add(lower+1, power*upperShare)
			}
			from = to
		}
	}
	return powers
}

func (t Table) autocorrelation(grid Grid, powers []float64) []float64 {
	period := t.Instants(grid)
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

// On implements Spectrum.
func (t Table) On(grid Grid, envelope []float64) Load {
	powers := t.powers(grid)
	h := &harmonic{period: t.Instants(grid), envelope: envelope, correlation: t.autocorrelation(grid, powers)}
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
