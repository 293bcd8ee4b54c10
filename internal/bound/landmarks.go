package bound

import (
	"cmp"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/optimize"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
)

// Term is a part of the model that parameters alone enter, so that its value costs no run.
type Term struct {
	Value      func(theta []float64) float64
	Parameters []int
	// Chosen is set if it is one side of a choice, such as max or if. It then acts only in a part of
	// the box, and gives the probability no slope elsewhere.
	Chosen bool
}

const (
	// mostLandmarks bounds what they add to a scan.
	mostLandmarks = 32
	// A term is cheap, so its scan is dense enough to see the foot of a narrow peak, and several
	// hills are climbed.
	termScan  = 256 // points for each parameter, up to four
	termHills = 8
)

// findLandmarks returns the points of the cube at which a Term is extreme, where a scan may miss
// that: the ends of a load case that another hides, and a peak or a valley inside the box. The
// parameters that a term does not use are at their centres.
func (s *study) findLandmarks() [][]float64 {
	var points [][]float64
	for _, term := range s.Terms {
		if len(points) >= mostLandmarks || s.Meter.Stopped() {
			break
		}
		for _, x := range s.extremesOf(term) {
			inside := slices.ContainsFunc(term.Parameters, func(j int) bool {
				axis := slices.Index(s.free, j)
				return axis >= 0 && 0 < x[axis] && x[axis] < 1
			})
			if inside || term.Chosen {
				points = append(points, x)
			}
		}
	}
	return unlike(points)
}

// extremesOf returns the points of the cube where a term is least and greatest.
func (s *study) extremesOf(term Term) (points [][]float64) {
	var axes []int
	for axis, j := range s.free {
		if slices.Contains(term.Parameters, j) {
			axes = append(axes, axis)
		}
	}
	if len(axes) == 0 {
		return nil
	}
	inCube := func(y []float64) []float64 {
		x := s.centre()
		for i, axis := range axes {
			x[axis] = y[i]
		}
		return x
	}
	theta := s.theta(s.centre())
	value := func(y []float64) float64 {
		for i, axis := range axes {
			theta[s.free[axis]] = s.Parameters[s.free[axis]].At(y[i])
		}
		return term.Value(theta)
	}
	count := termScan * min(4, len(axes))
	scan := slices.Concat(sobol.Survey(len(axes), count), onFaces(sobol.Points(len(axes), count)))
	for _, towards := range []sense{lowest, highest} {
		if y := globalMinimum(func(y []float64) float64 { return -float64(towards) * value(y) }, scan); y != nil {
			points = append(points, inCube(y))
		}
	}
	return points
}

// onFaces stretches points of the cube so that half of their coordinates lie at an end. Most extremes
// are on an edge or a face, where an even scan has no points.
func onFaces(points [][]float64) [][]float64 {
	for _, x := range points {
		for j := range x {
			x[j] = min(1, max(0, 2*x[j]-0.5))
		}
	}
	return points
}

// globalMinimum descends from the best hills of a scan. It returns nil if f is flat or has no value there.
func globalMinimum(f func([]float64) float64, scan [][]float64) (best []float64) {
	type reading struct {
		x     []float64
		value float64
	}
	var readings []reading
	for _, x := range scan {
		if value := f(x); !math.IsNaN(value) && !math.IsInf(value, 0) {
			readings = append(readings, reading{x, value})
		}
	}
	slices.SortStableFunc(readings, func(a, b reading) int { return cmp.Compare(a.value, b.value) })
	if len(readings) == 0 || readings[0].value == readings[len(readings)-1].value {
		return nil
	}
	sites := make([]site, len(readings)/4+1) // the lowest hills begin among the lowest points
	for i := range sites {
		sites[i].x = readings[i].x
	}
	// The spread of the lower half sets the scale, since a pole would swamp that of the whole.
	scale := cmp.Or(readings[len(readings)/2].value-readings[0].value, readings[len(readings)-1].value-readings[0].value)
	least := math.Inf(1)
	for _, start := range peaks(sites, termHills) {
		x, value := optimize.Minimize(optimize.Objective{Func: func(x []float64) float64 { return f(x) / scale }}, start.x, 1e-9)
		if value < least {
			best, least = x, value
		}
	}
	return best
}
