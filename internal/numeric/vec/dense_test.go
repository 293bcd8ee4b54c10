package vec

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestDotIsExactOnWholeNumbers(t *testing.T) {
	twins(t, func(t *testing.T, _ *rand.Rand) {
		var a, b []float64
		for n, want := 0, 0.0; n < 70; n++ {
			if got := Dot(a, append(b, 9)); got != want {
				t.Errorf("%d numbers give %g, want %g", n, got, want)
			}
			a, b, want = append(a, float64(n+1)), append(b, float64(n*n-40)), want+float64((n+1)*(n*n-40))
		}
	})
}

func TestSubtractColumns(t *testing.T) {
	const stride = 75
	table := make([]float64, 5*stride)
	for i := range table {
		table[i] = float64(i*i%17 - 8)
	}
	twins(t, func(t *testing.T, _ *rand.Rand) {
		for n := range 70 {
			for count := range 6 {
				got := slices.Repeat([]float64{3}, n+1)
				want := slices.Clone(got)
				for i := range n * count {
					want[i%n] -= table[i/n*stride+2+i%n] * table[i/n*stride+1]
				}
				if SubtractColumns(got[:n], table[2:], table[1:], stride, count); !slices.Equal(got, want) {
					t.Errorf("%d columns of %d give %v, want %v", count, n, got, want)
				}
			}
		}
	})
}
