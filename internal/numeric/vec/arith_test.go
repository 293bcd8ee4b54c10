package vec

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestKernelsRoundAsGoDoes(t *testing.T) {
	const c, d, guard = 0.3, -1.7, 12345.0
	tests := map[string]struct {
		kernel func(dst, a, b []float64)
		want   func(a, b float64) float64
	}{
		"Add":       {Add, func(a, b float64) float64 { return a + b }},
		"Sub":       {Sub, func(a, b float64) float64 { return a - b }},
		"Mul":       {Mul, func(a, b float64) float64 { return a * b }},
		"Div":       {Div, func(a, b float64) float64 { return a / b }},
		"Min":       {Min, func(a, b float64) float64 { return min(a, b) }},
		"Max":       {Max, func(a, b float64) float64 { return max(a, b) }},
		"Either":    {Either, either},
		"Both":      {Both, both},
		"Sqrt":      {func(dst, a, _ []float64) { Sqrt(dst, a) }, func(a, _ float64) float64 { return math.Sqrt(a) }},
		"Abs":       {func(dst, a, _ []float64) { Abs(dst, a) }, func(a, _ float64) float64 { return math.Abs(a) }},
		"Fill":      {func(dst, _, _ []float64) { Fill(dst, c) }, func(_, _ float64) float64 { return c }},
		"Scale":     {func(dst, a, _ []float64) { Scale(dst, a, c) }, func(a, _ float64) float64 { return c * a }},
		"Affine":    {func(dst, a, _ []float64) { Affine(dst, a, c, d) }, func(a, _ float64) float64 { return float64(c*a) + d }},
		"AddScaled": {func(dst, a, b []float64) { AddScaled(dst, a, c, b) }, func(a, b float64) float64 { return a + float64(c*b) }},
	}
	twins(t, func(t *testing.T, random *rand.Rand) {
		for name, test := range tests {
			for n := range 200 {
				a, b := awkward(random, n), awkward(random, n)
				padded := slices.Concat([]float64{guard}, a, []float64{guard})
				test.kernel(padded[1:n+1], padded[1:n+1], b)
				if padded[0] != guard || padded[n+1] != guard {
					t.Fatalf("%s writes outside %d numbers", name, n)
				}
				for i, got := range padded[1 : n+1] {
					if want := test.want(a[i], b[i]); ulps(got, want) > 0 {
						t.Fatalf("%s(%g, %g) at %d of %d is %g, want %g", name, a[i], b[i], i, n, got, want)
					}
				}
			}
		}
	})
}

// exactExp sums Taylor's series at x/2²⁰ in 200 bits, and squares it. math.Exp overflows early on
// some processors.
func exactExp(x float64) float64 {
	if !(math.Abs(x) < 800) {
		return math.Exp(x)
	}
	number := func(x float64) *big.Float { return big.NewFloat(x).SetPrec(200) }
	small, sum, term := number(x/(1<<20)), number(1), number(1)
	for k := 1.0; k < 12; k++ {
		sum.Add(sum, term.Quo(term.Mul(term, small), number(k)))
	}
	for range 20 {
		sum.Mul(sum, sum)
	}
	rounded, _ := sum.Float64()
	return rounded
}

func TestExp(t *testing.T) {
	twins(t, func(t *testing.T, random *rand.Rand) {
		x := slices.Concat(special, []float64{699.9, -699.9, 709.4, 709.78, 709.79, -708.4, -740, -745.1, -745.2, -800})
		for _, z := range normals(random, 20_000) {
			x = append(x, z*math.Exp(6*random.Float64()))
		}
		got := slices.Clone(x)
		Exp(got, got)
		for i := range x {
			if want := exactExp(x[i]); ulps(got[i], want) > 3 {
				t.Fatalf("exp(%v) = %v, want %v", x[i], got[i], want)
			}
		}
	})
}

func TestLog(t *testing.T) {
	twins(t, func(t *testing.T, random *rand.Rand) {
		x := slices.Clone(special)
		for range 30_000 {
			x = append(x, math.Float64frombits(random.Uint64()), 1+random.NormFloat64()*math.Exp(-36*random.Float64()), 0x1p-1020*random.Float64())
		}
		got := slices.Clone(x)
		Log(got, got)
		for i := range x {
			want := math.Log(x[i])
			if 0 < x[i] && x[i] < 0x1p-1000 {
				want = math.Log(x[i]*0x1p100) - 100*math.Ln2
			}
			if ulps(got[i], want) > 3 {
				t.Fatalf("log(%v) = %v, want %v", x[i], got[i], want)
			}
		}
	})
}

// A gradient takes differences between the points of one block.
func TestAResultDoesNotDependOnItsPlace(t *testing.T) {
	twins(t, func(t *testing.T, random *rand.Rand) {
		for _, kernel := range []func(dst, a []float64){Exp, Log} {
			for n := 1; n < 200; n++ {
				x := slices.Repeat([]float64{10 * random.Float64()}, n)
				if kernel(x, x); slices.Min(x) != slices.Max(x) {
					t.Fatalf("one number gives %v", x)
				}
			}
		}
	})
}

func TestOutside(t *testing.T) {
	twins(t, func(t *testing.T, random *rand.Rand) {
		for n := range 200 {
			var got, want []int
			a := awkward(random, n)
			for i, x := range a {
				if x <= -1 || x >= 1 || math.IsNaN(x) {
					want = append(want, i)
				}
			}
			for i := range Outside(a, -1, 1) {
				got = append(got, i)
			}
			if !slices.Equal(got, want) {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	})
}

func BenchmarkKernels(b *testing.B) {
	dst, spare, x := make([]float64, 2000), make([]float64, 2000), normals(rand.New(rand.NewPCG(1, 2)), 2000)
	generators, filter := seeded(rand.New(rand.NewPCG(1, 2))), NewFilter(Matrix{{0.9, 0.1}, {-0.1, 0.9}}, Vector{1}, []Gain{{Vector{0, 1}, 0}})
	for name, kernel := range map[string]func(){
		"AddScaled": func() { AddScaled(dst, x, 0.3, x) },
		"Exp":       func() { Exp(dst, x) },
		"Log":       func() { Log(dst, x) },
		"LogTails":  func() { LogTails(dst, spare, x) },
		"Normals":   func() { generators.Normals(dst) },
		"Run":       func() { filter.Run(dst, x, Vector{}) },
		"Transpose": func() { filter.Transpose(dst, x) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				kernel()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(x)), "ns/number")
		})
	}
}
