package process

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/eigen"
	"github.com/pfbound/pfbound/internal/numeric/fft"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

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
		if problem.Apply = toeplitz(f.column(grid, length, 0)); n > longGrid && grid.Step*float64(n) > manyShapes*length {
			problem.Within = f.waves(grid, length, most)
		}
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

// waves returns a space that holds the leading eigenvectors on a grid of many lengths,
// where their eigenvalues lie too close for Lanczos's method: the strongest sines of
// whole half waves, and ramped waves for what those lack at the ends.
func (f *Field) waves(grid Grid, length float64, most int) (space [][]float64) {
	n := grid.Count
	period := fft.Size(4 * n)
	powers, orders := f.powers(grid, period, length), make([]int, n)
	power := func(order int) float64 {
		at := float64(order) * float64(period) / float64(2*n+2)
		j := min(int(at), period/2-1)
		below := powers[j] * unfolded(j, period)
		return below + (at-float64(j))*(powers[j+1]*unfolded(j+1, period)-below)
	}
	for i := range orders {
		orders[i] = i + 1
	}
	slices.SortStableFunc(orders, func(a, b int) int { return cmp.Compare(power(b), power(a)) })
	count := 0
	for sum := 0.0; count < most && (f.Kept == 0 || sum < f.Kept*float64(n)); count++ {
		sum += power(orders[count])
	}
	wave := func(at func(share float64) float64) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = at(float64(i+1) / float64(n+1))
		}
		return values
	}
	for _, order := range orders[:min(n-4, count+count/2+40)] {
		space = append(space, wave(func(x float64) float64 { return math.Sin(float64(order)*math.Pi*x) * math.Sqrt(2/float64(n+1)) }))
	}
	carrier := (float64(orders[0]) - 0.5) * math.Pi
	for _, ramp := range []func(float64) float64{
		func(x float64) float64 { return x * math.Cos(carrier*x) }, func(x float64) float64 { return (1 - x) * math.Cos(carrier*x) },
		func(x float64) float64 { return x * math.Sin(carrier*x) }, func(x float64) float64 { return (1 - x) * math.Sin(carrier*x) },
	} {
		x := wave(ramp)
		vec.Orthogonalize(x, space)
		floats.Scale(1/floats.Norm(x, 2), x)
		space = append(space, x)
	}
	return space
}
