package vec

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// intervals returns ends of all sizes, some of which are whole, zero, infinite or NaN.
func intervals(random *rand.Rand, n int) (low, high []float64) {
	end := func() float64 {
		x := random.NormFloat64()
		return []float64{x, x, math.Round(4 * x), x * 1e300, x * 1e-300, 0}[random.IntN(6)]
	}
	for range n {
		a, b := end(), end()
		a, b = min(a, b), max(a, b)
		switch random.IntN(12) {
		case 0:
			a, b = math.NaN(), math.NaN()
		case 1:
			a = math.Inf(-1)
		case 2:
			b = math.Inf(1)
		case 3:
			a, b = math.Inf(-1), math.Inf(1)
		case 4, 5:
			b = a
		}
		low, high = append(low, a), append(high, b)
	}
	return low, high
}

// Each end must be the nearest number outside the result that 4,400 bits give.
func TestOutwardKernelsRoundToTheNextNumber(t *testing.T) {
	twins(t, func(t *testing.T, random *rand.Rand) {
		for name, op := range map[string]struct {
			kernel func(low, high, aLow, aHigh, bLow, bHigh []float64)
			exact  func(z, a, b *big.Float) *big.Float
		}{"+": {AddOutward, (*big.Float).Add}, "−": {SubOutward, (*big.Float).Sub}, "·": {MulOutward, (*big.Float).Mul}, "/": {DivOutward, (*big.Float).Quo}} {
			const n = 2003
			aLow, aHigh := intervals(random, n)
			bLow, bHigh := intervals(random, n)
			low, high := make([]float64, n), make([]float64, n)
			op.kernel(low, high, aLow, aHigh, bLow, bHigh)
			for i := range n {
				wantLow, wantHigh := math.NaN(), math.NaN()
				if !math.IsNaN(aLow[i]) && !math.IsNaN(bLow[i]) && (name != "/" || bLow[i] > 0 || bHigh[i] < 0) {
					wantLow, wantHigh = exactEnds(op.exact, []float64{aLow[i], aHigh[i]}, []float64{bLow[i], bHigh[i]})
				}
				// An end near the underflow may be one number further out, and an infinite operand is a limit.
				near := func(got, want float64) bool {
					return got == want || ulps(got, want) == 0 || math.Abs(got-want) < 1e-300 || hasTiny(aLow[i], aHigh[i]) && ulps(got, want) == 1
				}
				if !near(low[i], wantLow) || !near(high[i], wantHigh) || low[i] > wantLow && low[i] != 0 || high[i] < wantHigh && high[i] != 0 {
					t.Fatalf("[%g, %g] %s [%g, %g] is [%g, %g], want [%g, %g]", aLow[i], aHigh[i], name, bLow[i], bHigh[i], low[i], high[i], wantLow, wantHigh)
				}
			}
		}
		if third := 1 / normals(random, 1)[0]; third+third*0x1p-60 != third || -third-third*0x1p-60 != -third {
			t.Error("the processor no longer rounds to the nearest")
		}
	})
}

func hasTiny(a, b float64) bool {
	return a != 0 && math.Abs(a) < 1e-280 || b != 0 && math.Abs(b) < 1e-280
}

// exactEnds takes an infinite end for 2^4000.
func exactEnds(op func(z, a, b *big.Float) *big.Float, as, bs []float64) (low, high float64) {
	large := func(x float64) *big.Float {
		if math.IsInf(x, 0) {
			return new(big.Float).SetMantExp(big.NewFloat(math.Copysign(1, x)), 4000)
		}
		return big.NewFloat(x)
	}
	low, high = math.Inf(1), math.Inf(-1)
	for _, a := range as {
		for _, b := range bs {
			nearest, accuracy := op(new(big.Float).SetPrec(4400), large(a), large(b)).Float64()
			below, above := nearest, nearest
			if accuracy == big.Above {
				below = math.Nextafter(nearest, math.Inf(-1))
			}
			if accuracy == big.Below {
				above = math.Nextafter(nearest, math.Inf(1))
			}
			low, high = min(low, below), max(high, above)
		}
	}
	return low, high
}
