package fe_test

import (
	"math"
	"slices"
	"testing"

	"github.com/pfbound/pfbound/internal/mechanics/fe"
	"github.com/pfbound/pfbound/internal/mechanics/mesh"
	"github.com/pfbound/pfbound/internal/numeric/sparse"
)

type supports = map[string]fe.Support

var (
	steel  = [][]float64{{2e11}, {0.3}, {0.005}}
	boxed  = supports{"bottom": fe.Fixed, "left": fe.Roller, "right": fe.Roller}
	pinned = supports{"left": fe.Pinned, "right": fe.Pinned, "bottom": fe.Pinned, "top": fe.Pinned}
)

func factored(t *testing.T, kind *fe.Kind, m *mesh.Mesh, held supports, material [][]float64) (*fe.Model, *sparse.Cholesky) {
	t.Helper()
	body, err := fe.NewBody(kind, m)
	if err != nil {
		t.Fatal(err)
	}
	model, err := body.Supported(t.Context(), held)
	if err != nil {
		t.Fatal(err)
	}
	stiffness, err := model.Factor(t.Context(), material, nil)
	if err != nil {
		t.Fatal(err)
	}
	return model, stiffness
}

func inTriangles(m *mesh.Mesh) *mesh.Mesh {
	for i, e := range slices.Clone(m.Elements) {
		m.Elements = append(m.Elements, []int{e[0], e[2], e[3]})
		m.Elements[i] = e[:3]
	}
	return m
}

func TestClosedValues(t *testing.T) {
	const height, weight, poisson = 1.9998, 19620, 0.43
	confined := (1 + poisson) * (1 - 2*poisson) / (1 - poisson) // over Young's modulus, the strain for a unit of stress
	soil, rigidity := [][]float64{{1e8}, {poisson}}, 2e11*0.005*0.005*0.005/(12*(1-0.3*0.3))
	// A column on a slope slides along its rollers under that part of its weight.
	leaning, sin, cos := mesh.Rectangle(0.02, height, 1, 100), math.Sin(0.5), math.Cos(0.5)
	for i, p := range leaning.Nodes {
		leaning.Nodes[i] = mesh.Point{cos*p[0] - sin*p[1], sin*p[0] + cos*p[1]}
	}
	for name, test := range map[string]struct {
		kind            *fe.Kind
		mesh            *mesh.Mesh
		held            supports
		material        [][]float64
		load            float64
		at              mesh.Point
		want, tolerance float64
	}{
		"cantilever":      {fe.Plate, mesh.Rectangle(1, 1, 10, 10), supports{"left": fe.Fixed}, steel, 1000, mesh.Point{1, 1}, 0.055499, 1e-5},
		"fine cantilever": {fe.Plate, mesh.Rectangle(1, 1, 64, 64), supports{"left": fe.Fixed}, steel, 1000, mesh.Point{1, 1}, 0.05559, 3e-4},
		// Navier's series gives 0.00406235·q·a⁴/D.
		"pinned":    {fe.Plate, mesh.Rectangle(1, 1, 20, 20), pinned, steel, 1, mesh.Point{0.5, 0.5}, 0.00406235 / rigidity, 3e-3},
		"triangles": {fe.Plate, inTriangles(mesh.Rectangle(1, 1, 16, 16)), pinned, steel, 1, mesh.Point{0.5, 0.5}, 0.00406235 / rigidity, 5e-3},
		"layer":     {fe.PlaneStrain, mesh.Rectangle(8.5248, height, 16, 9), boxed, soil, weight, mesh.Point{3, height}, -0.137794e-3, 1e-5},
		"inside a layer of triangles": {
			fe.PlaneStrain, inTriangles(mesh.Rectangle(3, height, 2, 3)), boxed, soil, weight,
			mesh.Point{0.7, 0.9},
			-weight * confined / 1e8 * (height*0.9 - 0.9*0.9/2), 1e-9,
		},
		"two layers": {
			fe.PlaneStrain, mesh.Rectangle(1, 2, 1, 2), boxed,
			[][]float64{{4e8, 1e8}, {poisson}},
			weight,
			mesh.Point{1, 2},
			-weight * confined * (1.5/4e8 + 0.5/1e8), 1e-9,
		},
		"slanted rollers": {fe.PlaneStrain, leaning, boxed, soil, weight, leaning.Nodes[len(leaning.Nodes)-1], -0.137794e-3 * cos * cos, 1e-3},
	} {
		model, stiffness := factored(t, test.kind, test.mesh, test.held, test.material)
		gauge, inside := model.At(len(test.kind.Quantities)-1, test.at)
		if got := model.Solve(stiffness, []float64{test.load}, []fe.Gauge{gauge}, nil)[0][0]; !inside || math.Abs(got/test.want-1) > test.tolerance {
			t.Errorf("%s: got %.7g, want %.7g", name, got, test.want)
		}
	}
}

func TestRigidBodyModesAreCounted(t *testing.T) {
	for _, test := range []struct {
		kind *fe.Kind
		held supports
		want int
	}{
		{fe.Plate, nil, 3},
		{fe.Plate, supports{"left": fe.Pinned}, 1},
		{fe.Plate, supports{"left": fe.Pinned, "top": fe.Pinned}, 0},
		{fe.PlaneStrain, nil, 3},
		{fe.PlaneStrain, supports{"bottom": fe.Roller}, 1},
		{fe.PlaneStrain, supports{"bottom": fe.Roller, "left": fe.Roller}, 0},
	} {
		_, stiffness := factored(t, test.kind, mesh.Rectangle(3, 1, 12, 5), test.held, [][]float64{{1}, {0.3}, {0.2}})
		if free, _, indefinite := stiffness.Defects(); free != test.want || indefinite {
			t.Errorf("%v with %v has %d, want %d", test.kind.Quantities, test.held, free, test.want)
		}
	}
}
