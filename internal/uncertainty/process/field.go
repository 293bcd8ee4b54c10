package process

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/fft"
)

// Kernels give the correlation at a distance of r lengths.
var Kernels = map[string]func(r float64) float64{
	"squared_exponential": func(r float64) float64 { return math.Exp(-r * r) },
	"exponential":         func(r float64) float64 { return math.Exp(-r) },
	"matern32":            func(r float64) float64 { return (1 + math.Sqrt(3)*r) * math.Exp(-math.Sqrt(3)*r) },
	"matern52":            func(r float64) float64 { return (1 + math.Sqrt(5)*r + 5*r*r/3) * math.Exp(-math.Sqrt(5)*r) },
	"dryden":              func(r float64) float64 { return (1 - r/2) * math.Exp(-r) },
}

// Limits on a field.
const (
	MaxScattered = 5000 // points that are not on a grid
	MaxShapes    = 1000 // eigenvectors

	// A grid with more points than this, and more eigenvectors, has those replaced by
	// harmonics. So has any grid whose uncut field needs more than a few shapes.
	fewShapes            = 64
	longGrid, manyShapes = 1000, 400
	maxNumbers           = 4e7 // points times shapes
	// unseen is the variance that a field without a stated cut may lack at a point.
	unseen = 1e-6
)

// Field is a stationary Gaussian field of unit variance, on a grid or at scattered points.
type Field struct {
	Kernel func(r float64) float64
	Points [][2]float64 // nil on a grid
	// One of these may cut it: to so many eigenvectors of the correlation matrix, or to
	// those that hold this share of the variance.
	Terms int
	Kept  float64
	// Rescale brings the variance back to 1 at every point.
	Rescale bool

	// Fit sets these. A length under smooth is made of harmonics, and any other of shapes.
	smooth      float64
	shapes      int
	period, top float64 // of harmonics: the time, and how many there are
}

func (f *Field) cut() bool { return f.Terms > 0 || f.Kept > 0 }

func (f *Field) size(grid Grid) int {
	if f.Points != nil {
		return len(f.Points)
	}
	return grid.Count
}

// Fit chooses how the field is made for lengths within a range, so that its noise is
// equally long for all of them. The error says why it cannot be made.
func (f *Field) Fit(ctx context.Context, grid Grid, shortest, longest float64) error {
	n := f.size(grid)
	f.Terms = min(f.Terms, n)
	most := min(n, MaxShapes, maxNumbers/n)
	if f.rough(ctx, grid, shortest) {
		for f.smooth = 2 * shortest; f.smooth <= longest && f.rough(ctx, grid, f.smooth); {
			f.smooth *= 2
		}
		f.fitHarmonics(grid, shortest, min(longest, f.smooth))
		switch {
		case f.smooth > longest || f.Terms > 0:
			f.smooth = math.Inf(1)
		case f.Kept > 0:
			f.shapes = min(most, 2*manyShapes)
		default:
			f.shapes = min(n, 2*fewShapes)
		}
		// On a short grid, a shape for every point is less noise than harmonics of a long period.
		if f.cut() || n > longGrid/2 || f.Dim() <= 8*n {
			return ctx.Err()
		}
		f.smooth, f.period = 0, 0
	}
	switch {
	case f.Terms > most:
		return fmt.Errorf("at %d points a field can keep at most %d terms", n, most)
	case f.Terms > 0:
		f.shapes = f.Terms
	case f.Kept > 0:
		shapes, err := f.eigenvectors(ctx, grid, shortest, most)
		if f.shapes = len(shapes); err != nil || f.shapes == most && most < n {
			return errors.Join(ctx.Err(), fmt.Errorf("that share takes more than %d terms, which is the limit; keep less, or leave the field uncut", most))
		}
	default:
		f.shapes = len(f.pivoted(ctx, grid, shortest, n))
	}
	return ctx.Err()
}

// rough reports whether a length takes too many shapes.
func (f *Field) rough(ctx context.Context, grid Grid, length float64) bool {
	switch {
	case f.Points != nil || f.cut() && grid.Count <= longGrid:
		return false
	case f.Kept > 0:
		period := fft.Size(2 * grid.Count)
		return 2*len(strongest(f.powers(grid, period, length), f.Kept))*grid.Count/period > min(manyShapes, maxNumbers/grid.Count)
	case f.Terms > 0:
		return f.Terms > manyShapes
	}
	return len(f.pivoted(ctx, grid, length, fewShapes+1)) > fewShapes
}

// fitHarmonics embeds the correlation matrix in a circulant one, doubling that until
// it has no negative eigenvalues to speak of.
func (f *Field) fitHarmonics(grid Grid, shortest, longest float64) {
	period := fft.Size(2 * (grid.Count - 1))
	for period < min(maxPeriods*grid.Count, maxPeriod) && floats.Sum(f.powers(grid, period, longest))-1 > unseen {
		period *= 2
	}
	f.period = float64(period) * grid.Step
	f.top = float64(len(f.keptPowers(grid, shortest)))
}

// powers returns the variance of each harmonic, with 0 for a negative one.
func (f *Field) powers(grid Grid, period int, length float64) []float64 {
	plan, row := fft.New(period), make([]float64, period)
	defer plan.Close()
	for lag := range row {
		row[lag] = f.Kernel(float64(min(lag, period-lag)) * grid.Step / length)
	}
	powers := make([]float64, period/2+1)
	for j, coefficient := range plan.Forward(plan.Spectrum, row) {
		powers[j] = max(0, real(coefficient)) / unfolded(j, period)
	}
	return powers
}

// keptPowers returns those of the harmonics that the cut leaves. On a long grid the
// k-th eigenvector is nearly a cosine of k half waves.
func (f *Field) keptPowers(grid Grid, length float64) []float64 {
	period := f.Period(grid)
	powers := f.powers(grid, period, length)
	floats.Scale(1/floats.Sum(powers), powers)
	if !f.cut() {
		count, _ := slices.BinarySearch(floats.CumSum(make([]float64, len(powers)), powers), 1-unseen/100)
		return powers[:min(count+1, len(powers))]
	}
	harmonics := strongest(powers, cmp.Or(f.Kept, math.Inf(1)))
	if f.Terms > 0 {
		harmonics = harmonics[:min(len(harmonics), 1+f.Terms*period/(2*grid.Count))]
	}
	kept := make([]float64, slices.Max(harmonics)+1)
	for _, j := range harmonics {
		kept[j] = powers[j]
	}
	return kept
}

// strongest returns the harmonics that hold a share of the variance, from the densest down.
func strongest(powers []float64, share float64) []int {
	densities, harmonics := make([]float64, len(powers)), make([]int, len(powers))
	for j, power := range powers {
		densities[j] = -power * unfolded(j, 2*len(powers)-2)
	}
	floats.ArgsortStable(densities, harmonics)
	share *= floats.Sum(powers)
	for count, j := range harmonics {
		if share -= powers[j]; share <= 0 {
			return harmonics[:count+1]
		}
	}
	return harmonics
}

// Period returns the instants in that of the harmonics, or 0 if there are none.
func (f *Field) Period(grid Grid) int {
	if f.period == 0 {
		return 0
	}
	return int(math.Round(f.period / grid.Step))
}

// Dim returns the length of the noise, once the field is fitted.
func (f *Field) Dim() int {
	if f.period > 0 {
		return 2 * max(int(f.top), (f.shapes+1)/2)
	}
	return f.shapes
}

// Load returns a fitted field of some length. The error is eigen.ErrNoConvergence,
// or that of ctx.
func (f *Field) Load(ctx context.Context, grid Grid, length float64) (Load, error) {
	if length < f.smooth {
		powers := make([]float64, f.Dim()/2)
		if copy(powers, f.keptPowers(grid, length)); f.Rescale {
			floats.Scale(1/floats.Sum(powers), powers)
		}
		return newHarmonic(grid, f.Period(grid), powers, slices.Repeat([]float64{1}, grid.Count)), nil
	}
	b := &basis{dim: f.Dim(), variance: make([]float64, f.size(grid))}
	var err error
	if f.cut() {
		b.shapes, err = f.eigenvectors(ctx, grid, length, f.shapes)
	} else {
		b.shapes, err = f.pivoted(ctx, grid, length, f.shapes), ctx.Err()
	}
	for _, shape := range b.shapes {
		for i, x := range shape {
			b.variance[i] += x * x
		}
	}
	for i := 0; f.Rescale && i < len(b.variance); i++ {
		for k, scale := 0, 1/math.Sqrt(b.variance[i]); k < len(b.shapes) && b.variance[i] > 0; k++ {
			b.shapes[k][i] *= scale
		}
		b.variance[i] = math.Ceil(min(1, b.variance[i]))
	}
	return b, err
}
