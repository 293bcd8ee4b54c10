package search

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/optimize"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
)

// The searches in this file are for functions that have no noise and cost next to nothing.

// GlobalMinimum scans the cube densely enough to see the foot of a narrow valley, and descends from several
// starts. It also returns how far an ordinary value lies above the least value of the scan. The point is nil
// if f is flat or has no value.
func GlobalMinimum(f func([]float64) float64, dim int) (best []float64, scale float64) {
	const pointsForEachDim, mostDims, starts, tolerance = 256, 4, 8, 1e-9
	count := pointsForEachDim * min(mostDims, dim)
	var scan []Candidate
	for _, x := range slices.Concat(sobol.Survey(dim, count), onFaces(sobol.Points(dim, count))) {
		value := f(x)
		if !math.IsNaN(value) && !math.IsInf(value, 0) {
			scan = append(scan, Candidate{X: x, Index: value})
		}
	}
	slices.SortStableFunc(scan, func(a, b Candidate) int { return cmp.Compare(a.Index, b.Index) })
	if len(scan) == 0 || scan[0].Index == scan[len(scan)-1].Index {
		return nil, 0
	}
	// The spread of the lower half sets the scale, since a pole would swamp the spread of the whole.
	scale = cmp.Or(scan[len(scan)/2].Index-scan[0].Index, scan[len(scan)-1].Index-scan[0].Index)
	scaled := func(x []float64) float64 { return f(x) / scale }
	least := math.Inf(1)
	for _, start := range Basins(scan[:len(scan)/4+1], starts) { // the lowest valleys begin among the lowest points
		x, _ := optimize.Minimize(optimize.Objective{Func: scaled}, start.X, tolerance)
		improveAlongAxes(scaled, x, tolerance)
		if value := scaled(x); value < least {
			best, least = x, value
		}
	}
	return best, scale
}

// onFaces stretches points of the cube so that half of their coordinates lie at an end. Most extremes are
// on an edge or a face, where an even scan has no points.
func onFaces(points [][]float64) [][]float64 {
	for _, x := range points {
		for j := range x {
			x[j] = min(1, max(0, 2*x[j]-0.5))
		}
	}
	return points
}

// improveAlongAxes moves x by a global search along each axis in turn. Unlike a descent, that is not stopped
// by a kink, nor by a ridge between two valleys.
func improveAlongAxes(f func([]float64) float64, x []float64, tolerance float64) {
	const passes, rungs = 2, 64
	grid := floats.Span(make([]float64, rungs+1), 0, 1)
	for step := range passes * len(x) {
		j, trial := step%len(x), slices.Clone(x)
		along := func(t float64) float64 {
			trial[j] = t
			return f(trial)
		}
		least := f(x)
		for _, t := range TurningPoints(along, grid) {
			if value := along(t); value < least-tolerance {
				x[j], least = t, value
			}
		}
	}
}

// TurningPoints returns the deepest dips and the highest peaks of a function that a grid shows, each with
// the values of the grid beside it.
func TurningPoints(f func(float64) float64, grid []float64) (values []float64) {
	const most = 16 // of each kind
	readings := make([]float64, len(grid))
	for i, x := range grid {
		readings[i] = f(x)
	}
	for _, sign := range []float64{1, -1} {
		var dips []int
		for i := 1; i < len(grid)-1; i++ {
			if sign*readings[i] < sign*readings[i-1] && sign*readings[i] <= sign*readings[i+1] {
				dips = append(dips, i)
			}
		}
		slices.SortStableFunc(dips, func(a, b int) int { return cmp.Compare(sign*readings[a], sign*readings[b]) })
		loss := func(x float64) float64 { return sign * f(x) }
		for _, i := range dips[:min(most, len(dips))] {
			values = append(values, grid[i-1], GoldenSection(loss, grid[i-1], grid[i], grid[i+1], sign*readings[i]), grid[i+1])
		}
	}
	return values
}

// GoldenSection returns a least point of f between low and high. It starts from an inner point x, whose
// value is lower than the values at both ends.
func GoldenSection(f func(float64) float64, low, x, high, least float64) float64 {
	const sections = 30 // which leave a millionth of the range
	for range sections {
		far, near := &high, &low
		if x-low > high-x {
			far, near = near, far
		}
		trial := x + (*far-x)*(2-math.Phi)
		value := f(trial)
		if value < least {
			*near = x
			x, least = trial, value
		} else {
			*far = trial
		}
	}
	return x
}
