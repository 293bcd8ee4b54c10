package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
)

func TestLogTails(t *testing.T) {
	near := func(got, want, tolerance float64) bool {
		return ulps(got, want) == 0 || math.Abs(got-want) <= tolerance*math.Abs(want)+0x1p-1060
	}
	twins(t, func(t *testing.T, random *rand.Rand) {
		z := slices.Concat(special, []float64{37, -38.4, 39, 1e10, -1e150, 1e160})
		for _, x := range normals(random, 50_000) {
			z = append(z, x*math.Exp(8*random.Float64()-4))
		}
		small, large := slices.Clone(z), make([]float64, len(z))
		LogTails(small, large, small)
		for i, x := range z {
			// The larger tail is about the exponential of the smaller, and so has its absolute error.
			want := gauss.LogCDF(-math.Abs(x))
			if !near(small[i], want, 1e-14) || !near(large[i], gauss.LogCDF(math.Abs(x)), 1e-14*min(800, 1-want)) {
				t.Fatalf("at %v: got %v and %v, want %v and %v", x, small[i], large[i], want, gauss.LogCDF(math.Abs(x)))
			}
		}
	})
}
