package vec_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

func TestKernelsRoundAsGoDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	special := []float64{0, math.Copysign(0, -1), math.Inf(1), math.Inf(-1), math.NaN(), 5e-324, math.MaxFloat64}
	draw := func(n int) (x []float64) {
		for range n {
			if x = append(x, random.NormFloat64()); random.IntN(5) == 0 {
				x[len(x)-1] = special[random.IntN(len(special))]
			}
		}
		return x
	}
	const c, d, guard = 0.3, -1.7, 12345.0
	for name, test := range map[string]struct {
		kernel func(dst, a, b []float64)
		want   func(a, b float64) float64
	}{
		"Add":       {vec.Add, func(a, b float64) float64 { return a + b }},
		"Sub":       {vec.Sub, func(a, b float64) float64 { return a - b }},
		"Mul":       {vec.Mul, func(a, b float64) float64 { return a * b }},
		"Div":       {vec.Div, func(a, b float64) float64 { return a / b }},
		"Fill":      {func(dst, _, _ []float64) { vec.Fill(dst, c) }, func(_, _ float64) float64 { return c }},
		"Scale":     {func(dst, a, _ []float64) { vec.Scale(dst, a, c) }, func(a, _ float64) float64 { return c * a }},
		"Affine":    {func(dst, a, _ []float64) { vec.Affine(dst, a, c, d) }, func(a, _ float64) float64 { return float64(c*a) + d }},
		"AddScaled": {func(dst, a, b []float64) { vec.AddScaled(dst, a, c, b) }, func(a, b float64) float64 { return a + float64(c*b) }},
	} {
		for n := range 70 {
			a, b := draw(n), draw(n)
			padded := slices.Concat([]float64{guard}, a, []float64{guard})
			test.kernel(padded[1:n+1], padded[1:n+1], b)
			if padded[0] != guard || padded[n+1] != guard {
				t.Errorf("%s writes outside %d numbers", name, n)
			}
			for i, got := range padded[1 : n+1] {
				if want := test.want(a[i], b[i]); math.Float64bits(got) != math.Float64bits(want) && (!math.IsNaN(got) || !math.IsNaN(want)) {
					t.Errorf("%s(%g, %g) at %d of %d is %g, want %g", name, a[i], b[i], i, n, got, want)
				}
			}
		}
	}
}

func TestDotIsExactOnWholeNumbers(t *testing.T) {
	var a, b []float64
	for n, want := 0, 0.0; n < 70; n++ {
		if got := vec.Dot(a, append(b, 9)); got != want {
			t.Errorf("%d numbers give %g, want %g", n, got, want)
		}
		a, b, want = append(a, float64(n+1)), append(b, float64(n*n-40)), want+float64((n+1)*(n*n-40))
	}
}

func TestSubtractColumns(t *testing.T) {
	const stride = 75
	table := make([]float64, 5*stride)
	for i := range table {
		table[i] = float64(i*i%17 - 8)
	}
	for n := range 70 {
		for count := range 6 {
			got := slices.Repeat([]float64{3}, n+1)
			want := slices.Clone(got)
			for i := range n * count {
				want[i%n] -= table[i/n*stride+2+i%n] * table[i/n*stride+1]
			}
			if vec.SubtractColumns(got[:n], table[2:], table[1:], stride, count); !slices.Equal(got, want) {
				t.Errorf("%d columns of %d give %v, want %v", count, n, got, want)
			}
		}
	}
}

func BenchmarkAddScaled(b *testing.B) {
	block := vec.NewBlock(3)
	for b.Loop() {
		vec.AddScaled(block.Column(0), block.Column(1), 0.3, block.Column(2))
	}
}
