package bound

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	// Window is set if it is least where several tests hold at once. Its greatest value is of no interest.
	Window bool
}

const (
	// mostLandmarks bounds what they add to a scan.
	mostLandmarks = 48
	// A term is cheap, so its scan is dense enough to see the foot of a narrow peak, and several
	// hills are climbed.
	termScan  = 256 // points for each parameter, up to four
	termHills = 8
	// mostJoined bounds the terms whose inner extremes are sought at once.
	mostJoined = 16
)

// extremum is where a term is least or greatest.
type extremum struct {
	x []float64
	// shortfall is 0 there, and about 1 at an ordinary point.
	shortfall func(theta []float64) float64
}

// findLandmarks returns the points of the cube at which a Term is extreme, where a scan may miss
// that: the ends of a load case that another hides, and a peak or a valley inside the box. The
// parameters that a term does not use are at their centres. One more point has all peaks at once.
func (s *study) findLandmarks() [][]float64 {
	var (
		points  [][]float64
		peaked  []extremum
		varying []int
	)
	for _, term := range s.Terms {
		if len(points) >= mostLandmarks || s.Meter.Stopped() {
			break
		}
		var inner []extremum
		for _, found := range s.extremaOf(term) {
			inside := slices.ContainsFunc(s.axesOf(term.Parameters), func(axis int) bool { return 0 < found.x[axis] && found.x[axis] < 1 })
			if inside {
				inner = append(inner, found)
			}
			if inside || term.Chosen {
				points = unlike(append(points, found.x))
			}
		}
		if len(inner) == 1 && len(peaked) < mostJoined {
			peaked, varying = append(peaked, inner[0]), append(varying, term.Parameters...)
		}
	}
	if len(peaked) > 1 {
		points = append(points, s.allAtOnce(peaked, varying)...)
	}
	return unlike(points)
}

// allAtOnce returns the point, if there is one, where as many terms as can be are at their extrema.
func (s *study) allAtOnce(extrema []extremum, parameters []int) [][]float64 {
	const reached = 1e-4 // a shortfall that is as good as none
	found, ok := s.least(parameters, func(theta []float64) (sum float64) {
		for _, e := range extrema {
			sum += math.Log(reached + max(0, e.shortfall(theta)))
		}
		return sum
	})
	if !ok {
		return nil
	}
	return [][]float64{found.x}
}

// extremaOf returns where a term is least and greatest.
func (s *study) extremaOf(term Term) (extrema []extremum) {
	for _, towards := range []sense{lowest, highest} {
		if term.Window && towards == highest {
			break
		}
		found, ok := s.least(term.Parameters, func(theta []float64) float64 { return -float64(towards) * term.Value(theta) })
		if ok {
			extrema = append(extrema, found)
		}
	}
	return extrema
}

// axesOf returns the axes of the cube that belong to some parameters.
func (s *study) axesOf(parameters []int) (axes []int) {
	for axis, j := range s.free {
		if slices.Contains(parameters, j) {
			axes = append(axes, axis)
		}
	}
	return axes
}

// least minimises a cheap function of some parameters. It reports false if the function is flat.
func (s *study) least(parameters []int, f func(theta []float64) float64) (extremum, bool) {
	axes, theta := s.axesOf(parameters), s.theta(s.centre())
	if len(axes) == 0 {
		return extremum{}, false
	}
	value := func(y []float64) float64 {
		for i, axis := range axes {
			theta[s.free[axis]] = s.Parameters[s.free[axis]].At(y[i])
		}
		return f(theta)
	}
	count := termScan * min(4, len(axes))
	y, scale := globalMinimum(value, slices.Concat(sobol.Survey(len(axes), count), onFaces(sobol.Points(len(axes), count))))
	if y == nil {
		return extremum{}, false
	}
	x, least := s.centre(), value(y)
	for i, axis := range axes {
		x[axis] = y[i]
	}
	return extremum{x, func(theta []float64) float64 { return (f(theta) - least) / scale }}, true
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

// globalMinimum descends from the best hills of a scan. It also returns how far an ordinary value lies
// above the least of the scan. The point is nil if f is flat or has no value there.
func globalMinimum(f func([]float64) float64, scan [][]float64) (best []float64, scale float64) {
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
		return nil, 0
	}
	sites := make([]site, len(readings)/4+1) // the lowest hills begin among the lowest points
	for i := range sites {
		sites[i].x = readings[i].x
	}
	// The spread of the lower half sets the scale, since a pole would swamp that of the whole.
	scale = cmp.Or(readings[len(readings)/2].value-readings[0].value, readings[len(readings)-1].value-readings[0].value)
	scaled, least := func(x []float64) float64 { return f(x) / scale }, math.Inf(1)
	for _, start := range peaks(sites, termHills) {
		x, _ := optimize.Minimize(optimize.Objective{Func: scaled}, start.x, 1e-9)
		x = alongAxes(scaled, x)
		if value := scaled(x); value < least {
			best, least = x, value
		}
	}
	return best, scale
}

// alongAxes improves a point by a global search along each axis in turn. Unlike a descent, that is not
// stopped by a kink, nor by a ridge between two valleys.
func alongAxes(f func([]float64) float64, x []float64) []float64 {
	const passes, rungs, gains = 2, 64, 1e-9
	ladder := floats.Span(make([]float64, rungs+1), 0, 1)
	for step := range passes * len(x) {
		j, trial := step%len(x), slices.Clone(x)
		along := func(t float64) float64 {
			trial[j] = t
			return f(trial)
		}
		least := f(x)
		for _, t := range turnsOf(along, ladder) {
			if value := along(t); value < least-gains {
				x[j], least = t, value
			}
		}
	}
	return x
}
