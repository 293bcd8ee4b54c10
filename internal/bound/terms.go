package bound

import (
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

// findLandmarks returns the points of the cube at which a Term is extreme, where a scan may miss that: the
// ends of a load case that another hides, and a peak or a valley inside the box. The parameters that a term
// does not use are at their centres.
func (o *outerLoop) findLandmarks() (points [][]float64) {
	const most = 48 // which bounds what landmarks add to a scan
	for _, lead := range o.Leads {
		points = append(points, o.place(lead.Theta))
	}
	for _, term := range o.Terms {
		if len(points) >= most || o.Meter.Stopped() {
			break
		}
		axes := o.axesOf(term.Parameters)
		for _, towards := range []search.Sense{lowest, highest} {
			if len(axes) == 0 || term.Window && towards == highest {
				break
			}
			x := o.extremeOf(term, axes, towards)
			inside := func(axis int) bool { return 0 < x[axis] && x[axis] < 1 }
			if x != nil && (term.Chosen || slices.ContainsFunc(axes, inside)) {
				points = withoutRepeats(append(points, x))
			}
		}
	}
	return points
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

// extremeOf returns the point of the cube where a term is extreme along its axes, or nil if the term is flat.
func (o *outerLoop) extremeOf(term Term, axes []int, towards search.Sense) []float64 {
	theta := o.theta(o.centre())
	y := search.GlobalMinimum(func(y []float64) float64 {
		for i, axis := range axes {
			theta[o.free[axis]] = o.Parameters[o.free[axis]].At(y[i])
		}
		return -towards.Signed(term.Value(theta))
	}, len(axes))
	if y == nil {
		return nil
	}
	x := o.centre()
	for i, axis := range axes {
		x[axis] = y[i]
	}
	return x
}
