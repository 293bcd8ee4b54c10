package process

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/fft"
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

// Dim returns the length of the noise: two numbers for each harmonic up to Top.
func (t Table) Dim(grid Grid) int {
	period := float64(t.Instants(grid))
	return 2 * (int(min(period/2, t.Top*period*grid.Step/(2*math.Pi)+2)) + 1)
}

// FitPeriod returns a period at which the autocorrelation is within 0.05% of the
// variance at every lag of the grid, as far as the limits allow. A spectrum with
// narrow peaks needs a long one.
func (t Table) FitPeriod(grid Grid) float64 {
	const tolerance = 5e-4
	t.Period, t.Top = 2*float64(grid.Count)*grid.Step, math.Inf(1)
	correlation, wanted := autocorrelation(grid, t.Instants(grid), t.powers(grid)), 0.0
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
	powers := make([]float64, t.Dim(grid)/2)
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

// On implements Spectrum.
func (t Table) On(grid Grid, envelope []float64) Load {
	return newHarmonic(grid, t.Instants(grid), t.powers(grid), envelope)
}
