package eigen_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/eigen"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

func TestLargestOfKnownSpectra(t *testing.T) {
	falling := func(n int, value func(k float64) float64) (values []float64) {
		for k := range n {
			values = append(values, value(float64(k)))
		}
		return values
	}
	for name, test := range map[string]struct {
		spectrum []float64
		most     int
		sum      float64
		count    int
	}{
		"one number":    {[]float64{3}, 5, 0, 1},
		"a beam":        {falling(2000, func(k float64) float64 { return math.Pow(k+1, -4) }), 20, 0, 20},
		"close":         {falling(1500, func(k float64) float64 { return math.Exp(-k * k / 1000) }), 50, 0, 50},
		"eleven copies": {falling(3000, func(k float64) float64 { return 1 / (1 + math.Floor(k/11)) }), 25, 0, 25},
		"all the same":  {slices.Repeat([]float64{2}, 500), 30, 0, 30},
		"mostly 0":      {falling(400, func(k float64) float64 { return max(0, 5-k) }), 9, 0, 9},
		"up to a sum":   {falling(300, func(k float64) float64 { return math.Exp2(-k) }), 300, 1.9, 5},
	} {
		apply := func(y, x []float64) { vec.Mul(y, x, test.spectrum) }
		values, vectors, err := eigen.Largest(t.Context(), eigen.Problem{Size: len(test.spectrum), Apply: apply, Most: test.most, Sum: test.sum})
		if err != nil || !floats.EqualApprox(values, test.spectrum[:test.count], 1e-10) {
			t.Errorf("%s: got %v, %v", name, values, err)
			continue
		}
		image := make([]float64, len(test.spectrum))
		for i, vector := range vectors {
			apply(image, vector)
			floats.AddScaled(image, -values[i], vector)
			if floats.Norm(image, 2) > 1e-7*values[0] || math.Abs(floats.Norm(vector, 2)-1) > 1e-10 || i > 0 && math.Abs(floats.Dot(vector, vectors[i-1])) > 1e-10 {
				t.Errorf("%s: vector %d is no eigenvector of its own", name, i)
			}
		}
	}
}
