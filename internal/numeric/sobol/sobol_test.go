package sobol_test

import (
	"slices"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/sobol"
)

func TestPointsMatchSciPy(t *testing.T) {
	points := sobol.Points(sobol.MaxDim, 500)
	for number, want := range map[int][]float64{
		1:   {0.5, 0.5, 0.5, 0.5, 0.5},
		2:   {0.75, 0.25, 0.25, 0.75, 0.75},
		100: {0.4140625, 0.2578125, 0.7734375, 0.7265625, 0.5703125},
		500: {0.439453125, 0.064453125, 0.345703125, 0.357421875, 0.001953125},
	} {
		p := points[number-1]
		if got := []float64{p[0], p[1], p[2], p[29], p[255]}; !slices.Equal(got, want) {
			t.Errorf("point %d is %v, want %v", number, got, want)
		}
	}
}

func TestSurveyStartsWithTheCentreAndCorners(t *testing.T) {
	want := [][]float64{{0.5, 0.5}, {0, 0}, {1, 0}, {0, 1}, {1, 1}, {0.75, 0.25}, {0.25, 0.75}, {0.375, 0.375}}
	if got := sobol.Survey(2, 8); !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v", got)
	}
	for _, dim := range []int{1, 5, 100} {
		for _, n := range []int{1, 2, 3, 64} {
			if got := len(sobol.Survey(dim, n)); got != n {
				t.Errorf("%d points in %d dimensions, want %d", got, dim, n)
			}
		}
	}
}
