package vec

import (
	"math"
	"math/rand/v2"
	"testing"
)

// special are the numbers at which a kernel is most likely to differ from its twin.
var special = []float64{0, math.Copysign(0, -1), 1, -1, math.Inf(1), math.Inf(-1), math.NaN(), 5e-324, 0x1p-1022, math.MaxFloat64}

// twins runs a test on the kernels, where the processor has them, and on their twins in Go.
func twins(t *testing.T, test func(t *testing.T, random *rand.Rand)) {
	run := func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) }
	if hasAVX2 {
		t.Run("kernel", run)
	}
	inGo(func() { t.Run("twin", run) })
}

func normals(random *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

// awkward returns normal numbers of which a third are special instead.
func awkward(random *rand.Rand, n int) []float64 {
	x := normals(random, n)
	for i := range x {
		if random.IntN(3) == 0 {
			x[i] = special[random.IntN(len(special))]
		}
	}
	return x
}

// ulps returns how many numbers lie between two. NaN is near only to itself.
func ulps(a, b float64) uint64 {
	if math.IsNaN(a) && math.IsNaN(b) {
		return 0
	}
	x, y := math.Float64bits(a), math.Float64bits(b)
	return max(x, y) - min(x, y)
}
