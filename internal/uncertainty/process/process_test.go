package process_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

var grid = process.Grid{Step: 0.02, Count: 201}

var filters = map[string]process.Filter{
	"clough_penzien": {S0: 0.04, OmegaG: 6 * math.Pi, ZetaG: 0.6, OmegaF: 0.6 * math.Pi, ZetaF: 0.6},
	"kanai_tajimi":   {S0: 2, OmegaG: 12, ZetaG: 0.15},
	"equal_poles":    {S0: 0.1, OmegaG: 8, ZetaG: 0.5, OmegaF: 8, ZetaF: 0.5},
	"all_critical":   {S0: 0.1, OmegaG: 5, ZetaG: 1, OmegaF: 5, ZetaF: 1},
	"past_critical":  {S0: 0.1, OmegaG: 9, ZetaG: 1.8, OmegaF: 2, ZetaF: 3},
}

func square(x float64) float64 { return x * x }

// density is the two-sided spectrum as the textbooks print it.
func density(f process.Filter, w float64) float64 {
	soil := square(2 * f.ZetaG * f.OmegaG * w)
	s := f.S0 * (math.Pow(f.OmegaG, 4) + soil) / (square(f.OmegaG*f.OmegaG-w*w) + soil)
	return s * math.Pow(w, 4) / (square(f.OmegaF*f.OmegaF-w*w) + square(2*f.ZetaF*f.OmegaF*w))
}

// fourier returns 2∫ S(ω)·cos(ωτ) dω over panels of width 1.
func fourier(s func(float64) float64, from, to int, lag float64) (sum float64) {
	var nodes, weights [12]float64
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	for panel := from; panel < to; panel++ {
		for i, node := range nodes {
			w := float64(panel) + node
			sum += 2 * weights[i] * s(w) * math.Cos(w*lag)
		}
	}
	return sum
}

// autocorrelation integrates a filter's spectrum. Its tail c/(1 + ω²) is taken out
// first, since that has the known transform π·c·exp(−τ).
func autocorrelation(f process.Filter, lag float64) float64 {
	c := f.S0 * square(2*f.ZetaG*f.OmegaG)
	rest := func(w float64) float64 { return density(f, w) - c/(1+w*w) }
	return fourier(rest, 0, 5000, lag) + math.Pi*c*math.Exp(-lag)
}

func ones() []float64 { return slices.Repeat([]float64{1}, grid.Count) }

// row returns the weights of the noise in the load at an instant.
func row(load process.Load, instant int) []float64 {
	weights, row := make([]float64, instant+1), make([]float64, load.Dim())
	weights[instant] = 1
	load.Transpose(row, weights)
	return row
}

func covariance(load process.Load, k, j int) float64 { return floats.Dot(row(load, k), row(load, j)) }

func TestAutocorrelationAgainstFourierQuadrature(t *testing.T) {
	for name, filter := range filters {
		load, variance := filter.On(grid, ones()), autocorrelation(filter, 0)
		for _, lag := range []int{0, 1, 2, 7, 30, 100} {
			want := autocorrelation(filter, float64(lag)*grid.Step)
			for _, from := range []int{0, 100} { // it is stationary from the start
				if got := covariance(load, from, from+lag); math.Abs(got-want) > 1e-6*variance {
					t.Errorf("%s: from %d at lag %d it is %g, want %g", name, from, lag, got, want)
				}
			}
		}
	}
}

func table(omega, density []float64) process.Table {
	t := process.Table{Omega: omega, Density: density, Top: omega[len(omega)-1]}
	t.Period = t.FitPeriod(grid)
	return t
}

func TestTableAgainstFourierQuadrature(t *testing.T) {
	for name, test := range map[string]struct {
		table   process.Table
		density func(float64) float64
	}{
		"box":      {table([]float64{5, 40}, []float64{2, 2}), func(float64) float64 { return 2 }},
		"ramp":     {table([]float64{0, 60}, []float64{3, 0}), func(w float64) float64 { return 3 - w/20 }},
		"narrow":   {table([]float64{14, 15, 16}, []float64{0, 1, 0}), func(w float64) float64 { return 1 - math.Abs(w-15) }},
		"jump":     {table([]float64{1, 9, 9, 20}, []float64{1, 1, 4, 4}), func(w float64) float64 { return 2.5 + math.Copysign(1.5, w-9) }},
		"aliasing": {table([]float64{100, 700}, []float64{0, 6}), func(w float64) float64 { return w/100 - 1 }},
	} {
		omega := test.table.Omega
		exact := func(lag int) float64 {
			return fourier(test.density, int(omega[0]), int(omega[len(omega)-1]), float64(lag)*grid.Step)
		}
		load := test.table.On(grid, ones())
		for _, lag := range []int{0, 1, 5, 50, 125, 200} {
			if got := covariance(load, 200-lag, 200); math.Abs(got-exact(lag)) > 5e-4*exact(0) {
				t.Errorf("%s: at lag %d it is %g, want %g", name, lag, got, exact(lag))
			}
		}
	}
}

func TestWhiteNoise(t *testing.T) {
	load := process.Filter{S0: 0.3}.On(grid, ones())
	if got, want := covariance(load, 9, 9), 2*math.Pi*0.3/grid.Step; math.Abs(got/want-1) > 1e-9 || covariance(load, 9, 10) != 0 {
		t.Errorf("the variance is %g, want %g; neighbours have %g", got, want, covariance(load, 9, 10))
	}
}

func TestModulatedNoiseStartsAtRestAndSettles(t *testing.T) {
	fine := process.Grid{Step: 0.001, Count: 8001}
	for name, filter := range filters {
		if filter.ZetaF > 1 {
			continue // it takes too long to settle
		}
		variance, want := filter.Modulated(fine, slices.Repeat([]float64{2}, fine.Count)).Variance(), 4*autocorrelation(filter, 0)
		if got := variance[fine.Count-1]; math.Abs(got/want-1) > 0.01 || variance[0] > 0.01*want {
			t.Errorf("%s: it goes from %g to %g, want 0 to %g", name, variance[0], got, want)
		}
	}
}

func TestEveryLoadIsConsistent(t *testing.T) {
	envelope := process.ShinozukaSato(grid, 0.5, 2)
	floats.AddConst(0.2, envelope)
	recursion := process.Recursion{A: [2][2]float64{{0.9, 0.3}, {-0.3, 0.8}}, B: [2]float64{0.1, 1}, First: [2]float64{0.4, -0.2}}
	for name, load := range map[string]process.Load{
		"after":  filters["clough_penzien"].On(grid, envelope),
		"before": filters["past_critical"].Modulated(grid, envelope),
		"white":  process.Filter{S0: 1}.Modulated(grid, envelope),
		"table":  table([]float64{0, 20, 200}, []float64{1, 2, 0.1}).On(grid, envelope),
	} {
		rng, z, p := rand.New(rand.NewPCG(1, 2)), make([]float64, load.Dim()), make([]float64, grid.Count)
		for i := range z {
			z[i] = rng.NormFloat64()
		}
		load.Sample(p, z)
		memory := [2][]float64{make([]float64, grid.Count), make([]float64, grid.Count)}
		load.Memory(memory, recursion)
		for _, k := range []int{1, 2, 57, 200} {
			scale := load.Variance()[k]
			check := func(what string, got, want float64) {
				if math.Abs(got-want) > 1e-9*(1+scale) {
					t.Errorf("%s: %s at %d is %g, want %g", name, what, k, got, want)
				}
			}
			check("the sample", p[k], floats.Dot(row(load, k), z))
			check("the variance", scale, covariance(load, k, k))
			state := [2]float64{recursion.First[0] * covariance(load, 0, k), recursion.First[1] * covariance(load, 0, k)}
			for j := 1; j < k; j++ {
				state = recursion.Advance(state)
				floats.AddScaled(state[:], covariance(load, j, k), recursion.B[:])
			}
			check("the first memory", memory[0][k], state[0])
			check("the second memory", memory[1][k], state[1])
		}
	}
}

func TestDelayMovesTheLoadOn(t *testing.T) {
	for name, spectrum := range map[string]process.Spectrum{
		"white": process.Filter{S0: 1},
		"table": table([]float64{3, 50}, []float64{1, 2}),
	} {
		load := spectrum.On(grid, ones())
		z := row(load, 20)
		if load.Delay(z, 70, nil); !floats.EqualApprox(z, row(load, 90), 1e-10) {
			t.Errorf("%s: the delayed noise is not that of the later instant", name)
		}
	}
}

func TestShinozukaSato(t *testing.T) {
	long := process.Grid{Step: 0.001, Count: 20001}
	for _, test := range []struct {
		c1, c2 float64
		shape  func(float64) float64
	}{
		{0.14, 0.16, func(t float64) float64 { return math.Exp(-0.14*t) - math.Exp(-0.16*t) }},
		{3, 0.2, func(t float64) float64 { return math.Exp(-0.2*t) - math.Exp(-3*t) }},
		{0.15, 0.15, func(t float64) float64 { return t * math.Exp(-0.15*t) }},
		{0.15, 0.15 + 1e-13, func(t float64) float64 { return t * math.Exp(-0.15*t) }},
	} {
		want := long.Clock()
		for k, time := range want {
			want[k] = test.shape(time)
		}
		floats.Scale(1/floats.Max(want), want)
		if got := process.ShinozukaSato(long, test.c1, test.c2); !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("%g and %g: it is up to %g off", test.c1, test.c2, floats.Distance(got, want, math.Inf(1)))
		}
	}
}

func TestBeyond(t *testing.T) {
	for name, filter := range filters {
		for _, omega := range []int{3, 40, 300} {
			below := fourier(func(w float64) float64 { return density(filter, w) }, 0, omega, 0)
			if got, want := filter.Beyond(float64(omega)), 1-below/autocorrelation(filter, 0); math.Abs(got-want) > 1e-5 {
				t.Errorf("%s: beyond %d is %g, want %g", name, omega, got, want)
			}
		}
	}
	if got := table([]float64{0, 10}, []float64{1, 0}).Beyond(5); math.Abs(got-0.25) > 1e-12 {
		t.Errorf("the upper half of a triangle holds %g", got)
	}
}

func TestClockHasTheNumbersThatPeopleType(t *testing.T) {
	if clock := (process.Grid{Step: 0.01, Count: 2001}).Clock(); clock[35] != 0.35 || clock[2000] != 20 {
		t.Error(clock[35], clock[2000])
	}
}
