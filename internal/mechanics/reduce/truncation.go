package reduce

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/sparse"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Truncation is what the kept modes hold of one inlet, at the typical factors.
type Truncation struct {
	// Carried is their share of its load: of the moving mass for a motion of the ground,
	// and else of the static strain energy.
	Carried float64
	// Missed is the share of each point's static displacement that lies in other modes,
	// or in rows without mass. A local one can hold all of it, and none of the energy.
	Missed []float64
}

// truncation returns that of an inlet, while the shapes are just the modes. values are
// the reciprocals of their squared frequencies.
func (b *builder) truncation(inlet Inlet, mass *sparse.Symmetric, values []float64) Truncation {
	load, static := b.load(inlet, b.typical), make([]float64, b.size())
	b.factor.Backward(static, b.whitened(load))
	works, energy := dots(load, b.shapes), vec.Dot(load, static)

	t := Truncation{Carried: 1, Missed: make([]float64, len(b.Points))}
	for i, point := range b.Points {
		missed, kept := point.dot(static), 0.0
		for k, work := range works {
			missed, kept = missed-work*b.points[i][k], kept+math.Abs(work*b.points[i][k])
		}
		// A point that the load hardly moves, as by symmetry, has only rounding to miss.
		if missed = math.Abs(missed); missed > kept/100 && missed*missed > 1e-10*energy*b.compliance(point) {
			t.Missed[i] = missed / (missed + kept)
		}
	}

	part, whole := vec.Dot(works, works), energy
	if inlet.Motion != nil {
		clear(load)
		mass.AddProduct(load, 1, inlet.Motion)
		part, whole = 0, vec.Dot(load, inlet.Motion)
		for k, work := range dots(load, b.shapes) {
			part += work * work / values[k]
		}
	}
	if whole > 0 {
		t.Carried = part / whole
	}
	return t
}

// compliance returns the displacement of a point under a unit force there.
func (b *builder) compliance(point Vector) float64 {
	y := b.whitened(b.load(Inlet{Force: point}, b.typical))
	return vec.Dot(y, y)
}

// lackingWork returns the share of an inlet's static work that its Lacking forces would add,
// at the typical factors.
func (b *builder) lackingWork(inlet Inlet) float64 {
	if len(inlet.Lacking) == 0 {
		return 0
	}
	load, works := b.load(inlet, b.typical), make([]float64, b.size())
	b.factor.Backward(works, b.whitened(load))
	floats.Mul(works, load)
	if whole := floats.Sum(works); whole > 0 {
		return math.Abs(inlet.Lacking.dot(works)) / whole
	}
	return 0
}
