package bound

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pfbound/pfbound/internal/bound/search"
)

// outerLoop is one run of a method. Methods work in the unit cube of the parameters that are free, which
// are the parameters that have a width and matter. With Boxes, a point goes on with the slots of their shapes.
type outerLoop struct {
	Settings
	free         []int
	shapes       []float64 // the slots of a point that has none
	landmarks    func() [][]float64
	sawUndefined *atomic.Bool
	spans        *[]float64 // for the Result
	// tolerant makes a point at which the model does not exist a sample without a value, and no error.
	tolerant bool
}

func newOuterLoop(settings Settings) *outerLoop {
	o := &outerLoop{Settings: settings, sawUndefined: new(atomic.Bool), spans: new([]float64)}
	for j, p := range o.Parameters {
		if p.Lower < p.Upper && o.Model.Uses(j) {
			o.free = append(o.free, j)
		}
	}
	o.landmarks = sync.OnceValue(o.findLandmarks)
	return o
}

// withShapes returns the loop in which the Boxes have some shapes.
func (o *outerLoop) withShapes(shapes []float64) *outerLoop {
	fixed := *o
	fixed.shapes = shapes
	return &fixed
}

// withShapesOf returns the loop in which the Boxes have the shapes that attain a bound.
func (o *outerLoop) withShapesOf(b Bound) *outerLoop { return o.withShapes(b.At[len(o.Parameters):]) }

// varies reports whether there is anything to search.
func (o *outerLoop) varies() bool { return len(o.free)+len(o.Boxes) > 0 }

// firstHint returns the design points that are known before the loop starts.
func (o *outerLoop) firstHint() search.Hint {
	if o.wider == nil {
		return nil
	}
	return hint{o.wider.hints}
}

// within returns how many evaluations take about so many seconds of one core. It scales the part of a
// search that is there for safety to what the model costs.
func (o *outerLoop) within(seconds float64) int64 { return search.Evaluations(seconds, o.Model.Cost()) }

func (o *outerLoop) centre() []float64 { return slices.Repeat([]float64{0.5}, len(o.free)) }

// theta returns the parameters at a point of the cube.
func (o *outerLoop) theta(x []float64) []float64 {
	theta := make([]float64, len(o.Parameters))
	for j, p := range o.Parameters {
		theta[j] = p.At(0.5)
	}
	for i, j := range o.free {
		theta[j] = o.Parameters[j].At(x[i])
	}
	if len(x) > len(o.free) {
		return append(theta, x[len(o.free):]...)
	}
	return append(theta, o.shapes...)
}

// place returns the point of the cube at which the parameters are theta.
func (o *outerLoop) place(theta []float64) []float64 {
	x := make([]float64, len(o.free))
	for i, j := range o.free {
		x[i] = o.Parameters[j].Share(theta[j])
	}
	return x
}

// withoutRepeats returns each of some points once.
func withoutRepeats(points [][]float64) (kept [][]float64) {
	for _, x := range points {
		if !slices.ContainsFunc(kept, func(known []float64) bool { return slices.Equal(known, x) }) {
			kept = append(kept, x)
		}
	}
	return kept
}
