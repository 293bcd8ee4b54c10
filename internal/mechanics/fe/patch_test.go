package fe

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/mechanics/mesh"
)

// patch is the distorted rectangle of MacNeal and Harder, "A proposed standard set of
// problems to test finite element accuracy" (1985), whole or in triangles.
func patch(triangles bool) *mesh.Mesh {
	m := &mesh.Mesh{
		Nodes:    []mesh.Point{{0, 0}, {0.24, 0}, {0.24, 0.12}, {0, 0.12}, {0.04, 0.02}, {0.18, 0.03}, {0.16, 0.08}, {0.08, 0.08}},
		Elements: [][]int{{0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}, {4, 5, 6, 7}},
	}
	for i := 0; triangles && i < 5; i++ {
		e := m.Elements[i]
		m.Elements = append(m.Elements, []int{e[0], e[2], e[3]})
		m.Elements[i] = e[:3]
	}
	return m
}

// forces returns those that hold a body in a shape, and twice its strain energy.
func forces(b *Body, material [3]float64, shape func(x, y float64) []float64) (force []float64, energy float64) {
	force = make([]float64, b.Nodes()*b.dofs)
	for _, nodes := range b.mesh.Elements {
		var u []float64
		for _, p := range b.points(nodes) {
			u = append(u, shape(p[0], p[1])...)
		}
		for k, part := range b.element(b.points(nodes)).parts {
			for i := range u {
				for j := range u {
					f := b.factors(material)[k] * part[max(i, j)*(max(i, j)+1)/2+min(i, j)] * u[j]
					force[nodes[i/b.dofs]*b.dofs+i%b.dofs] += f
					energy += f * u[i]
				}
			}
		}
	}
	return force, energy
}

// In a state of constant strain or curvature, with a rigid motion added, no inner node
// needs a force, and the energy is that of the theory.
func TestPatches(t *testing.T) {
	const young, poisson, thickness, area = 1e6, 0.25, 0.001, 0.24 * 0.12
	const xx, yy, xy = 1.0, 2.0, 3.0
	lambda, mu := young*poisson/((1+poisson)*(1-2*poisson)), young/(2*(1+poisson))
	rigidity := young * thickness * thickness * thickness / (12 * (1 - poisson*poisson))
	for name, test := range map[string]struct {
		kind   *Kind
		shape  func(x, y float64) []float64
		energy float64
	}{
		"plane strain": {PlaneStrain, func(x, y float64) []float64 {
			return []float64{xx*x + xy*y/2 + 1 - 5*y, yy*y + xy*x/2 - 2 + 5*x}
		}, lambda*(xx+yy)*(xx+yy) + mu*(2*xx*xx+2*yy*yy+xy*xy)},
		"plate": {Plate, func(x, y float64) []float64 {
			return []float64{(xx*x*x+yy*y*y+xy*x*y)/2 + 0.1 + x - y, xx*x + xy*y/2 + 1, yy*y + xy*x/2 - 1}
		}, rigidity * (xx*xx + yy*yy + 2*poisson*xx*yy + (1-poisson)/2*xy*xy)},
	} {
		for _, triangles := range []bool{false, true} {
			b, err := NewBody(test.kind, patch(triangles))
			if err != nil {
				t.Fatal(err)
			}
			force, energy := forces(b, [3]float64{young, poisson, thickness}, test.shape)
			if math.Abs(energy/(area*test.energy)-1) > 1e-6 {
				t.Errorf("%s, triangles %t: the energy is %g, want %g", name, triangles, energy, area*test.energy)
			}
			for node, p := range b.mesh.Nodes {
				inner := slices.Min([]float64{p[0], p[1], 0.24 - p[0], 0.12 - p[1]}) > 1e-9
				if own := force[node*b.dofs:][:b.dofs]; inner && floats.Norm(own, 2) > 1e-6*floats.Norm(force, 2) {
					t.Errorf("%s, triangles %t: the node at %v needs the force %v", name, triangles, p, own)
				}
			}
		}
	}
}
