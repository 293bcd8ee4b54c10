package process

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/eigen"
	"github.com/pfbound/pfbound/internal/numeric/fft"
	"github.com/pfbound/pfbound/internal/numeric/vec"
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

	// A grid with more points than this, and more eigenvectors or lengths, has those
	// replaced by harmonics.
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

	// Fit sets one of these.
	shapes      int     // of a basis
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
	if f.Points == nil {
		// A few shapes make a field that is smooth on the grid, and harmonics any other.
		const few = 64
		if !f.cut() && len(f.pivoted(ctx, grid, shortest, few+1)) > few {
			f.fitHarmonics(grid, shortest, longest)
			return nil
		}
		duration := grid.Step * float64(n-1)
		if f.cut() && n > longGrid {
			if f.fitHarmonics(grid, shortest, longest); 2*f.top*duration/f.period > manyShapes || duration/shortest > manyShapes {
				return nil
			}
			f.period = 0
		}
	}
	most := min(n, MaxShapes, maxNumbers/n)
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
	if f.Terms > 0 {
		return powers[:min(len(powers), 1+f.Terms*period/(2*grid.Count))]
	}
	share := 1 - unseen/100
	if f.Kept > 0 {
		share = f.Kept
	}
	count, _ := slices.BinarySearch(floats.CumSum(make([]float64, len(powers)), powers), share)
	return powers[:min(count+1, len(powers))]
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
		return 2 * int(f.top)
	}
	return f.shapes
}

// Load returns a fitted field of some length. The error is eigen.ErrNoConvergence,
// or that of ctx.
func (f *Field) Load(ctx context.Context, grid Grid, length float64) (Load, error) {
	if f.period > 0 {
		powers := make([]float64, int(f.top))
		if copy(powers, f.keptPowers(grid, length)); f.Rescale {
			floats.Scale(1/floats.Sum(powers), powers)
		}
		return newHarmonic(grid, f.Period(grid), powers, slices.Repeat([]float64{1}, grid.Count)), nil
	}
	b := &basis{dim: f.shapes, variance: make([]float64, f.size(grid))}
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

// column returns the correlation of every point with one.
func (f *Field) column(grid Grid, length float64, point int) []float64 {
	column := make([]float64, f.size(grid))
	for i := range column {
		distance := math.Abs(float64(i-point)) * grid.Step
		if f.Points != nil {
			distance = math.Hypot(f.Points[i][0]-f.Points[point][0], f.Points[i][1]-f.Points[point][1])
		}
		column[i] = f.Kernel(distance / length)
	}
	return column
}

// pivoted returns at most so many columns of a Cholesky factor of the correlation
// matrix. Each serves the point that lacks the most variance, and they end when none
// lacks any to speak of: before rounding can make the rest indefinite.
func (f *Field) pivoted(ctx context.Context, grid Grid, length float64, most int) (shapes [][]float64) {
	lacking := slices.Repeat([]float64{1}, f.size(grid))
	for len(shapes) < most && ctx.Err() == nil {
		point := floats.MaxIdx(lacking)
		if lacking[point] <= unseen {
			break
		}
		shape := f.column(grid, length, point)
		for _, earlier := range shapes {
			vec.Accumulate(shape, -earlier[point], earlier)
		}
		floats.Scale(1/math.Sqrt(lacking[point]), shape)
		for i, x := range shape {
			lacking[i] -= x * x
		}
		shapes = append(shapes, shape)
	}
	return shapes
}

// eigenvectors returns at most so many of the correlation matrix's, each times the
// root of its eigenvalue. On a grid the matrix is never formed.
func (f *Field) eigenvectors(ctx context.Context, grid Grid, length float64, most int) ([][]float64, error) {
	n := f.size(grid)
	problem := eigen.Problem{Size: n, Most: most, Sum: f.Kept * float64(n)}
	if f.Points == nil {
		problem.Apply = toeplitz(f.column(grid, length, 0))
	} else {
		rows := make([][]float64, n)
		for i := range rows {
			rows[i] = f.column(grid, length, i)
		}
		problem.Apply = func(y, x []float64) {
			for i, row := range rows {
				y[i] = vec.Dot(row, x)
			}
		}
	}
	values, vectors, err := eigen.Largest(ctx, problem)
	for k, value := range values {
		floats.Scale(math.Sqrt(max(0, value)), vectors[k])
	}
	return vectors, err
}

// toeplitz returns the product with the symmetric matrix that has this first column.
func toeplitz(column []float64) func(y, x []float64) {
	size := fft.Size(2 * len(column))
	plan, row := fft.New(size), make([]float64, size)
	defer plan.Close()
	for lag, r := range column {
		row[lag], row[(size-lag)%size] = r, r
	}
	spectrum := plan.Forward(nil, row)
	return func(y, x []float64) {
		plan := fft.New(size)
		defer plan.Close()
		for j := range plan.Forward(plan.Spectrum, x) {
			plan.Spectrum[j] *= spectrum[j]
		}
		plan.Inverse(y, plan.Spectrum)
	}
}
