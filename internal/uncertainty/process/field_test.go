package process_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

func fitted(t *testing.T, f process.Field, grid process.Grid, length float64) process.Load {
	t.Helper()
	if err := f.Fit(t.Context(), grid, length, length); err != nil {
		t.Fatal(err)
	}
	load, err := f.Load(t.Context(), grid, length)
	if err != nil || load.Dim() != f.Dim() {
		t.Fatal(err)
	}
	return load
}

func scattered(n int) (points [][2]float64) {
	random := rand.New(rand.NewPCG(3, 4))
	for range n {
		points = append(points, [2]float64{4 * random.Float64(), random.Float64()})
	}
	return points
}

func TestKernelsAtOneLength(t *testing.T) {
	for name, want := range map[string]float64{"squared_exponential": 0.367879, "exponential": 0.367879, "matern32": 0.483358, "matern52": 0.523994, "dryden": 0.183940} {
		if got := process.Kernels[name](1); math.Abs(got-want) > 1e-6 || process.Kernels[name](0) != 1 {
			t.Errorf("%s is %g, want %g", name, got, want)
		}
	}
}

// The longest lengths make matrices that round to negative eigenvalues.
func TestAnUncutFieldHasItsKernel(t *testing.T) {
	points := scattered(grid.Count)
	for name, kernel := range process.Kernels {
		for _, length := range []float64{0.001, 0.1, 3, 40, 1e6} {
			onGrid, onMesh := fitted(t, process.Field{Kernel: kernel, Rescale: true}, grid, length), fitted(t, process.Field{Kernel: kernel, Points: points}, process.Grid{}, length)
			for _, pair := range [][2]int{{0, 0}, {90, 90}, {7, 8}, {30, 37}, {100, 160}, {0, 200}} {
				i, j := pair[0], pair[1]
				if got, want := covariance(onGrid, i, j), kernel(float64(j-i)*grid.Step/length); math.Abs(got-want) > 1e-5 {
					t.Errorf("%s of length %g has %g between the instants %v, want %g", name, length, got, pair, want)
				}
				if got, want := covariance(onMesh, i, j), kernel(math.Hypot(points[i][0]-points[j][0], points[i][1]-points[j][1])/length); math.Abs(got-want) > 1e-5 {
					t.Errorf("%s of length %g has %g between the points %v, want %g", name, length, got, pair, want)
				}
			}
		}
	}
}

// decomposed returns the eigenvalues and eigenvectors of a correlation matrix.
func decomposed(kernel func(float64) float64, grid process.Grid, length float64) (values []float64, vectors *mat.Dense) {
	correlation := mat.NewSymDense(grid.Count, nil)
	for k := range grid.Count * grid.Count {
		i, j := k/grid.Count, k%grid.Count
		correlation.SetSym(i, j, kernel(math.Abs(float64(i-j))*grid.Step/length))
	}
	var dense mat.EigenSym
	dense.Factorize(correlation, true)
	vectors = &mat.Dense{}
	dense.VectorsTo(vectors)
	return dense.Values(nil), vectors
}

func TestFewTermsOfManyLengthsAgainstDenseEigenvectors(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for -short")
	}
	long := process.Grid{Step: 1, Count: 1001}
	for _, name := range []string{"exponential", "dryden"} {
		values, vectors := decomposed(process.Kernels[name], long, 2)
		for _, terms := range []int{2, 10} {
			load := fitted(t, process.Field{Kernel: process.Kernels[name], Terms: terms}, long, 2)
			for _, pair := range [][2]int{{0, 0}, {3, 500}, {500, 500}, {300, 340}, {20, 990}} {
				want := 0.0
				for k := long.Count - terms; k < long.Count; k++ {
					want += values[k] * vectors.At(pair[0], k) * vectors.At(pair[1], k)
				}
				if got := covariance(load, pair[0], pair[1]); math.Abs(got-want) > 2e-3*floats.Max(load.Variance()) {
					t.Errorf("%d terms of %s have %g at %v, want %g", terms, name, got, pair, want)
				}
			}
		}
	}
}

func TestOneFitServesAWideRangeOfLengths(t *testing.T) {
	for name, kernel := range process.Kernels {
		for _, on := range []process.Grid{{Step: 0.1, Count: 401}, {Step: 0.02, Count: 2001}} {
			f := process.Field{Kernel: kernel}
			if err := f.Fit(t.Context(), on, 0.1, 2000); err != nil || name == "squared_exponential" && f.Dim() > 8*on.Count {
				t.Fatal(err, f.Dim())
			}
			for _, length := range []float64{0.1, 1, 7, 60, 2000} {
				load, err := f.Load(t.Context(), on, length)
				if got, want := covariance(load, 5, 305), kernel(300*on.Step/length); err != nil || load.Dim() != f.Dim() || math.Abs(got-want)+math.Abs(load.Variance()[5]-1) > 1e-5 {
					t.Errorf("%s of length %g on %d points has %g, want %g", name, length, on.Count, got, want)
				}
			}
		}
	}
}

func TestACutFieldAgainstDenseEigenvectors(t *testing.T) {
	for name, kernel := range process.Kernels {
		values, vectors := decomposed(kernel, grid, 0.5)
		terms := 0
		for floats.Sum(values[grid.Count-terms:]) < 0.9*float64(grid.Count) {
			terms++
		}
		want := func(i, j int) (sum float64) {
			for k := grid.Count - terms; k < grid.Count; k++ {
				sum += values[k] * vectors.At(i, k) * vectors.At(j, k)
			}
			return sum
		}
		byShare, rescaled := fitted(t, process.Field{Kernel: kernel, Kept: 0.9}, grid, 0.5), fitted(t, process.Field{Kernel: kernel, Terms: terms, Rescale: true}, grid, 0.5)
		for _, j := range []int{3, 20, 150} {
			if got := covariance(byShare, 3, j); byShare.Dim() != terms || math.Abs(got-want(3, j))+math.Abs(byShare.Variance()[j]-want(j, j)) > 1e-6 {
				t.Errorf("%s has %d terms and %g at %d, want %d and %g", name, byShare.Dim(), got, j, terms, want(3, j))
			}
			if got := covariance(rescaled, 3, j); math.Abs(got-want(3, j)/math.Sqrt(want(3, 3)*want(j, j))) > 1e-6 {
				t.Errorf("%s, rescaled, has %g at %d", name, got, j)
			}
		}
	}
}

func TestALongFieldFormsNoMatrix(t *testing.T) {
	long := process.Grid{Step: 0.01, Count: 200_001}
	for _, kept := range []float64{0, 0.99} {
		load := fitted(t, process.Field{Kernel: process.Kernels["exponential"], Kept: kept}, long, 1)
		if got := covariance(load, 150_000, 150_100); math.Abs(got-math.Exp(-1)) > 1e-3 || math.Abs(load.Variance()[9]-cmp.Or(kept, 1)) > 1e-4 {
			t.Errorf("keeping %g gives the covariance %g, and the variance %g", kept, got, load.Variance()[9])
		}
	}
}
