package vec

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

func seeded(random *rand.Rand) (g Generators) {
	for i := range 16 {
		g[i/4][i%4] = random.Uint64()
	}
	return g
}

// The first outputs from the state (1, 2, 3, 4) are those of the authors' program.
func TestXoshiro(t *testing.T) {
	s := Xoshiro{1, 2, 3, 4}
	for _, want := range []uint64{41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205} {
		if got := s.Next(); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	}
}

func TestNormalsAreThoseOfBoxAndMuller(t *testing.T) {
	twins(t, func(t *testing.T, random *rand.Rand) {
		for n := range 100 {
			g, got, want := seeded(random), make([]float64, n), make([]float64, n+8)
			for lane := range 4 {
				s := Xoshiro{g[0][lane], g[1][lane], g[2][lane], g[3][lane]}
				for i := lane; i < n; i += 8 {
					radius, turn := math.Sqrt(-2*math.Log(Unit(s.Next()))), s.Next()
					sin, cos := math.Sincos(math.Pi * (Unit(turn) - 0.5))
					want[i], want[i+4] = radius*cos*math.Pow(-1, float64(turn%2)), radius*sin
				}
			}
			if g.Normals(got); !floats.EqualApprox(got, want[:n], 1e-14) {
				t.Fatalf("got %v, want %v", got, want[:n])
			}
		}
	})
}

func TestExtremePatternsGiveFiniteNumbers(t *testing.T) {
	twins(t, func(t *testing.T, _ *rand.Rand) {
		ones := math.Float64frombits(math.MaxUint64)
		x := []float64{0, 0, ones, ones, 0, ones, 0, ones}
		boxMuller(x)
		far, near := math.Sqrt(106*math.Ln2), math.Sqrt(0x1p-52)
		if !floats.EqualApprox(x, []float64{0, 0, 0, 0, -far, far, -near, near}, 1e-14) {
			t.Errorf("got %v", x)
		}
	})
}

// A number past 5.2 needs a radius past that, and so a pattern whose first 19 bits are 0. Among
// such patterns, its tail is 2¹⁹ times the normal one.
func TestTailIsRightPastSixSigma(t *testing.T) {
	const zeros, first, width, bins, pairs = 19, 5.2, 0.1, 16, 4_000_000
	twins(t, func(t *testing.T, random *rand.Rand) {
		g, x, counts := seeded(random), make([]float64, 8), make([]float64, 2*bins)
		for range pairs / 4 {
			g.bits(x)
			for i := range 4 {
				x[i] = math.Float64frombits(math.Float64bits(x[i]) >> zeros)
			}
			boxMuller(x)
			for _, z := range Outside(x, -first, first) {
				counts[2*min(bins-1, int((math.Abs(z)-first)/width))+int(math.Float64bits(z)>>63)]++
			}
		}
		beyond := func(bin int) float64 { return pairs * (1 << zeros) * math.Erfc((first+float64(bin)*width)/math.Sqrt2) }
		expected := make([]float64, len(counts))
		for i := range expected {
			if expected[i] = beyond(i / 2); i/2 < bins-1 {
				expected[i] -= beyond(i/2 + 1)
			}
		}
		if p := (distuv.ChiSquared{K: 2 * bins}).Survival(stat.ChiSquare(counts, expected)); !(p > 1e-4) {
			t.Errorf("p = %.2g for the counts %v, want about %.0f", p, counts, expected)
		}
	})
}
