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

// Minimum scans a function at some points, descends from at most so many local optima of the scan, and returns
// the least point that it came to. The function may be NaN where it has no value.
func Minimum(f func([]float64) float64, points [][]float64, starts int, tolerance float64) []float64 {
	scan := ByIndex(Scanned(points, nil, func(i int) float64 { return f(points[i]) }), Highest)
	return leastEnd(f, Basins(scan, starts), func(x []float64) []float64 {
		x, _ = optimize.Minimize(optimize.Objective{Func: f}, x, tolerance)
		return x
	})
}

// leastEnd returns the least of the points to which a descent leads from some starts.
func leastEnd(f func([]float64) float64, starts []Candidate, descend func(x []float64) []float64) []float64 {
	ends := make([][]float64, len(starts))
	for i, start := range starts {
		ends[i] = descend(start.X)
	}
	return ByIndex(Scanned(ends, nil, func(i int) float64 { return f(ends[i]) }), Highest)[0].X
}

// GlobalMinimum is Minimum with a scan that is dense enough to see the foot of a narrow valley, and with
// descents that pass kinks. The point is nil if f is flat or has no value.
func GlobalMinimum(f func([]float64) float64, dim int) []float64 {
	const pointsForEachDim, mostDims, starts, tolerance = 256, 4, 8, 1e-9
	count := pointsForEachDim * min(mostDims, dim)
	points := slices.Concat(sobol.Survey(dim, count), onFaces(sobol.Points(dim, count)))
	scan := ByIndex(Scanned(points, nil, func(i int) float64 { return finite(f(points[i])) }), Highest)
	if !(scan[0].Index < scan[len(scan)-1].Index) {
		return nil
	}
	// The spread of the lower half sets the scale, since a pole would swamp the spread of the whole.
	scale := cmp.Or(scan[len(scan)/2].Index-scan[0].Index, scan[len(scan)-1].Index-scan[0].Index)
	scaled := func(x []float64) float64 { return f(x) / scale }
	lowest := scan[:len(scan)/4+1] // the lowest valleys begin among the lowest points
	return leastEnd(f, Basins(lowest, starts), func(x []float64) []float64 {
		x, _ = optimize.Minimize(optimize.Objective{Func: scaled}, x, tolerance)
		improveAlongAxes(scaled, x, tolerance)
		return x
	})
}

// finite returns NaN in place of an infinity.
func finite(x float64) float64 {
	if math.IsInf(x, 0) {
		return math.NaN()
	}
	return x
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
