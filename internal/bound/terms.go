package bound

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/bound/search"
)

// Term is a part of the model that parameters alone enter, so that its value costs no run.
type Term struct {
	Value      func(theta []float64) float64
	Parameters []int
	// Chosen is set if it is one side of a choice, such as max or if. It then acts only in a part of the
	// box, and gives the probability no slope elsewhere.
	Chosen bool
	// Window is set if it is least where several tests hold at once. Its greatest value is of no interest.
	Window bool
}

// extremum is where a term is least or greatest.
type extremum struct {
	x []float64
	// shortfall is 0 there, and about 1 at an ordinary point.
	shortfall func(theta []float64) float64
}

// findLandmarks returns the points of the cube at which a Term is extreme, where a scan may miss that: the
// ends of a load case that another hides, and a peak or a valley inside the box. The parameters that a term
// does not use are at their centres. One more point has all peaks at once.
func (o *outerLoop) findLandmarks() [][]float64 {
	const most, mostJoined = 48, 16 // these bound what landmarks add to a scan, and the work of joining them
	var (
		points  [][]float64
		peaks   []extremum
		varying []int
	)
	for _, term := range o.Terms {
		if len(points) >= most || o.Meter.Stopped() {
			break
		}
		var inner []extremum
		for _, found := range o.extremaOf(term) {
			inside := slices.ContainsFunc(o.axesOf(term.Parameters), func(axis int) bool { return 0 < found.x[axis] && found.x[axis] < 1 })
			if inside {
				inner = append(inner, found)
			}
			if inside || term.Chosen {
				points = withoutRepeats(append(points, found.x))
			}
		}
		if len(inner) == 1 && len(peaks) < mostJoined {
			peaks = append(peaks, inner[0])
			varying = append(varying, term.Parameters...)
		}
	}
	if len(peaks) < 2 {
		return points
	}
	return withoutRepeats(append(points, o.allAtOnce(peaks, varying)...))
}

// allAtOnce returns the point, if there is one, where as many terms as can be are at their extrema.
func (o *outerLoop) allAtOnce(extrema []extremum, parameters []int) [][]float64 {
	const reached = 1e-4 // a shortfall that is as good as none
	found, ok := o.least(parameters, func(theta []float64) (sum float64) {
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
func (o *outerLoop) extremaOf(term Term) (extrema []extremum) {
	for _, towards := range []search.Sense{lowest, highest} {
		if term.Window && towards == highest {
			break
		}
		found, ok := o.least(term.Parameters, func(theta []float64) float64 { return -towards.Signed(term.Value(theta)) })
		if ok {
			extrema = append(extrema, found)
		}
	}
	return extrema
}

// axesOf returns the axes of the cube that belong to some parameters.
func (o *outerLoop) axesOf(parameters []int) (axes []int) {
	for axis, j := range o.free {
		if slices.Contains(parameters, j) {
			axes = append(axes, axis)
		}
	}
	return axes
}

// least minimises a cheap function of some parameters. It reports false if the function is flat.
func (o *outerLoop) least(parameters []int, f func(theta []float64) float64) (extremum, bool) {
	axes, theta := o.axesOf(parameters), o.theta(o.centre())
	if len(axes) == 0 {
		return extremum{}, false
	}
	value := func(y []float64) float64 {
		for i, axis := range axes {
			theta[o.free[axis]] = o.Parameters[o.free[axis]].At(y[i])
		}
		return f(theta)
	}
	y, scale := search.GlobalMinimum(value, len(axes))
	if y == nil {
		return extremum{}, false
	}
	x, least := o.centre(), value(y)
	for i, axis := range axes {
		x[axis] = y[i]
	}
	return extremum{x, func(theta []float64) float64 { return (f(theta) - least) / scale }}, true
}
