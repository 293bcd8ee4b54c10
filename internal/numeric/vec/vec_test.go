package vec_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

func TestExp(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	x := []float64{0, -1e-300, 699.9, -699.9, 709.7, 710, -745, -800, math.Inf(1), math.Inf(-1), math.NaN()}
	for range 100_000 {
		x = append(x, rng.NormFloat64()*math.Exp(6*rng.Float64()))
	}
	got := slices.Clone(x)
	vec.Exp(got, got)
	for i := range x {
		want := math.Exp(x[i])
		if got[i] != want && !math.IsNaN(want) && !(math.Abs(got[i]/want-1) < 7e-16) || math.IsNaN(want) != math.IsNaN(got[i]) {
			t.Fatalf("exp(%v) = %v, want %v", x[i], got[i], want)
		}
	}
}

func TestKernelsAtEveryLengthAndInPlace(t *testing.T) {
	for n := range 10 {
		a, b := make([]float64, n), make([]float64, n)
		for i := range a {
			a[i], b[i] = float64(i+1), float64(2*i+3)
		}
		product, line := slices.Clone(a), slices.Clone(a)
		vec.Mul(product, product, b)
		vec.Affine(line, line, 2, -1)
		for i := range a {
			if product[i] != a[i]*b[i] || line[i] != 2*a[i]-1 {
				t.Fatalf("length %d: got %v and %v", n, product, line)
			}
		}
	}
}

func TestBlockLayout(t *testing.T) {
	block := vec.NewBlock(3).Resized(2)
	block.SetPoint(0, []float64{1, 2, 3})
	block.SetPoint(1, []float64{4, 5, 6})
	if got := block.Column(1); !slices.Equal(got, []float64{2, 5}) {
		t.Errorf("column 1 is %v", got)
	}
	if got := block.Columns(1, 3).AppendPoint(nil, 1); !slices.Equal(got, []float64{5, 6}) {
		t.Errorf("the end of point 1 is %v", got)
	}
}
