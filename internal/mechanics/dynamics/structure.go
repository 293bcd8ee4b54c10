package dynamics

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"
)

// Structure is a kind of structure. It has numbered points at which responses
// are read, and numbered inlets at which loads act.
type Structure interface {
	// Size returns the number of modes.
	Size() int
	// Modal returns the modes for the given properties, with their shapes at some
	// points. It reports false if they cannot be computed.
	Modal(properties []float64, points []int) (Modal, bool)
}

// Modal is a structure in its mass-normalised modes.
type Modal struct {
	Modes  []Mode
	Shapes [][]float64 // by point, in the order asked for
	Inlets [][]float64 // the force on each mode from a unit load
}

// ShearBuilding is a chain of so many storeys, each a mass on a spring. Its
// properties are the damping ratio of every mode, and then the mass and the
// stiffness of each storey from the ground up. Its points are the floors, and then
// the drifts. An oscillator is one storey.
type ShearBuilding int

// The inlets of a ShearBuilding.
const (
	GroundAcceleration = iota
	RoofForce
)

// Size implements Structure.
func (b ShearBuilding) Size() int { return int(b) }

// Modal implements Structure.
//
// The frequencies are the singular values of the bidiagonal matrix that maps
// √mass·displacement to √stiffness·drift. That keeps a soft storey's frequency
// accurate beside a stiff one's, and only the points asked for are rotated, so the
// cost grows with the square of the storeys and not with the cube.
func (b ShearBuilding) Modal(properties []float64, points []int) (Modal, bool) {
	n, columns := int(b), len(points)+2
	diagonal, below, vectors := make([]float64, n), make([]float64, n), make([]float64, n*columns)
	root := func(floor int) float64 { return math.Sqrt(properties[1+2*floor]) }
	for floor := range n {
		spring := math.Sqrt(properties[2+2*floor])
		if diagonal[floor] = spring / root(floor); floor > 0 {
			below[floor-1] = -spring / root(floor-1)
		}
		vectors[floor*columns+GroundAcceleration] = -root(floor)
	}
	vectors[(n-1)*columns+RoofForce] = 1 / root(n-1)
	for i, point := range points {
		floor := point % n
		if vectors[floor*columns+2+i] = 1 / root(floor); point > n {
			vectors[(floor-1)*columns+2+i] = -1 / root(floor-1)
		}
	}
	if !(gonum.Implementation{}).Dbdsqr(blas.Lower, n, columns, 0, 0, diagonal, below, vectors, columns, nil, 1, nil, 1, make([]float64, 4*n)) {
		return Modal{}, false
	}
	modes, rows := make([]Mode, n), make([][]float64, columns)
	for column := range rows {
		rows[column] = make([]float64, n)
	}
	for v := range modes {
		modes[v] = Mode{diagonal[n-1-v], properties[0]}
		for column, row := range rows {
			row[v] = vectors[(n-1-v)*columns+column]
		}
	}
	return Modal{modes, rows[2:], rows[:2]}, true
}

// GivenModes is a structure whose modes are its properties: the frequency and the
// damping ratio of each, then each inlet's forces, then each point's shapes.
type GivenModes struct{ Modes, Inlets int }

// Size implements Structure.
func (g GivenModes) Size() int { return g.Modes }

// Modal implements Structure.
func (g GivenModes) Modal(properties []float64, points []int) (m Modal, ok bool) {
	row := func(i int) []float64 { return properties[(2+i)*g.Modes:][:g.Modes] }
	for v := range g.Modes {
		m.Modes = append(m.Modes, Mode{properties[2*v], properties[2*v+1]})
	}
	for inlet := range g.Inlets {
		m.Inlets = append(m.Inlets, row(inlet))
	}
	for _, point := range points {
		m.Shapes = append(m.Shapes, row(g.Inlets+point))
	}
	return m, true
}
