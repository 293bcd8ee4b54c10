package optimize_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/optimize"
)

func square(x float64) float64 { return x * x }

func TestMinimize(t *testing.T) {
	for name, test := range map[string]struct {
		f    func(x []float64) float64
		want []float64
	}{
		"inside":          {func(x []float64) float64 { return square(x[0]-0.3) + 50*square(x[1]-0.8) }, []float64{0.3, 0.8}},
		"on a face":       {func(x []float64) float64 { return square(x[0]-1.5) + square(x[1]-0.4*x[0]) }, []float64{1, 0.4}},
		"diagonal valley": {func(x []float64) float64 { return 300*square(x[0]-x[1]) + square(x[0]+x[1]-1.6) }, []float64{0.8, 0.8}},
		"faint slope":     {func(x []float64) float64 { return 10*x[0] - 1e-9*x[1] }, []float64{0, 1}},
		"from a summit":   {func(x []float64) float64 { return -square(x[0]-0.5) * (0.95 + 0.1*x[0]) }, []float64{1}},
		"beside a hole":   {func(x []float64) float64 { return square(math.Sqrt(x[0]-0.1) - 0.4) }, []float64{0.26}},
	} {
		got, value := optimize.Minimize(optimize.Objective{Func: test.f}, slices.Repeat([]float64{0.5}, len(test.want)), 1e-8)
		if !floats.EqualApprox(got, test.want, 2e-3) || value != test.f(got) {
			t.Errorf("%s: got %v with value %g, want %v", name, got, value, test.want)
		}
	}
}

func TestRoot(t *testing.T) {
	for name, slope := range map[string]func(float64) float64{
		"true slope":  func(x float64) float64 { return 1 / (1 + square(x-3)) },
		"no slope":    func(float64) float64 { return math.NaN() },
		"wrong slope": func(float64) float64 { return 1000 },
	} {
		got := optimize.Root(func(x float64) (float64, float64) { return math.Atan(x - 3), slope(x) }, 50, -700, 700)
		if math.Abs(got-3) > 1e-10 {
			t.Errorf("%s: got %.15g, want 3", name, got)
		}
	}
}
