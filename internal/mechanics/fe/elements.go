package fe

import (
	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/mechanics/mesh"
)

// element is the matrices of one element. Its stiffness is a sum of parts, each
// times a number that its material decides, so a new material needs no integration.
type element struct {
	parts [][]float64 // lower triangles, packed
	load  []float64   // from a unit of pressure or weight
}

func newElement(dofs, parts int) element {
	e := element{load: make([]float64, dofs)}
	for range parts {
		e.parts = append(e.parts, make([]float64, dofs*(dofs+1)/2))
	}
	return e
}

// add adds to a part the energy of a strain, which is a row of weights of the
// element's degrees of freedom.
func (e element) add(part int, weight float64, strain []float64) {
	for i, x := range strain {
		floats.AddScaled(e.parts[part][i*(i+1)/2:][:i+1], weight*x, strain[:i+1])
	}
}

// addPlanar adds the parts of an isotropic material: that of the change of area, and
// that of all strains. The field's x and y are two of each node's degrees of freedom.
func (e element) addPlanar(p spot, weight float64, first int) {
	n := len(e.load)
	xx, yy, xy := make([]float64, n), make([]float64, n), make([]float64, n)
	for i, shape := range p.shapes {
		x := i*n/len(p.shapes) + first
		xx[x], yy[x+1] = p.gradient(shape[1], shape[2])
		xy[x], xy[x+1] = yy[x+1], xx[x]
	}
	e.add(1, 2*weight, xx)
	e.add(1, 2*weight, yy)
	e.add(1, weight, xy)
	floats.Add(xx, yy)
	e.add(0, weight, xx)
}

// Plate is a Reissner–Mindlin plate of MITC4 elements (Bathe and Dvorkin, "A
// four-node plate bending element based on Mindlin/Reissner plate theory and a mixed
// interpolation", 1985). A node has its deflection and the two slopes of its normal.
// The material is Young's modulus, Poisson's ratio and the thickness.
var Plate = &Kind{
	Quantities: []string{"deflection"},
	Supports:   []Support{Fixed, Pinned},
	dofs:       3,
	refine:     (*mesh.Mesh).Quadrilaterals,
	element:    mitc4,
	factors: func(material [3]float64) [3]float64 {
		young, poisson, thickness := material[0], material[1], material[2]
		bending := young * thickness * thickness * thickness / (12 * (1 - poisson*poisson))
		return [3]float64{bending * poisson, bending * (1 - poisson) / 2, 5.0 / 6 * young / (2 * (1 + poisson)) * thickness}
	},
}

func mitc4(nodes []mesh.Point) element {
	// The shear along r is taken from the middles of the two sides that run along r,
	// and likewise for s. That keeps a thin plate from locking.
	tied := func(r, s float64, direction int) []float64 {
		p, strain := spotAt(nodes, r, s), make([]float64, 12)
		tangent := [2]mesh.Point{p.alongR, p.alongS}[direction]
		for i, shape := range p.shapes {
			strain[3*i], strain[3*i+1], strain[3*i+2] = shape[1+direction], -shape[0]*tangent[0], -shape[0]*tangent[1]
		}
		return strain
	}
	e, bottom, top, left, right := newElement(12, 3), tied(0, -1, 0), tied(0, 1, 0), tied(-1, 0, 1), tied(1, 0, 1)
	for _, q := range quadrature(4) {
		r, s, p := q[0], q[1], spotAt(nodes, q[0], q[1])
		weight, x, y := q[2]*p.area(), make([]float64, 12), make([]float64, 12)
		for i := range x {
			x[i], y[i] = p.gradient(((1-s)*bottom[i]+(1+s)*top[i])/2, ((1-r)*left[i]+(1+r)*right[i])/2)
		}
		e.addPlanar(p, weight, 1)
		e.add(2, weight, x)
		e.add(2, weight, y)
		for i, shape := range p.shapes {
			e.load[3*i] += weight * shape[0]
		}
	}
	return e
}

// PlaneStrain is a slice of a long body, in quadratic elements, under its weight
// along −y. The material is Young's modulus and Poisson's ratio.
var PlaneStrain = &Kind{
	Quantities: []string{"displacement_x", "displacement_y"},
	Supports:   []Support{Fixed, Roller},
	dofs:       2,
	refine: func(m *mesh.Mesh) (*mesh.Mesh, []int) {
		parents := make([]int, len(m.Elements))
		for i := range parents {
			parents[i] = i
		}
		return m.Quadratic(), parents
	},
	element: func(nodes []mesh.Point) element {
		e := newElement(2*len(nodes), 2)
		for _, q := range quadrature(len(nodes)) {
			p := spotAt(nodes, q[0], q[1])
			e.addPlanar(p, q[2]*p.area(), 0)
			for i, shape := range p.shapes {
				e.load[2*i+1] -= q[2] * p.area() * shape[0]
			}
		}
		return e
	},
	factors: func(material [3]float64) [3]float64 {
		young, poisson := material[0], material[1]
		return [3]float64{young * poisson / ((1 + poisson) * (1 - 2*poisson)), young / (2 * (1 + poisson))} // Lamé's
	},
}
