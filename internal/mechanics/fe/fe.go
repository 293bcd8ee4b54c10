// Package fe has the finite-element models of plates and of plane strain, whose
// material and load may differ from element to element and from sample to sample.
package fe

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/mechanics/mesh"
	"github.com/pfbound/pfbound/internal/numeric/sparse"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Kind is a kind of element.
type Kind struct {
	Quantities []string // the first degrees of freedom of a node
	Supports   []Support

	dofs    int // of a node
	refine  func(*mesh.Mesh) (refined *mesh.Mesh, parents []int)
	element func(nodes []mesh.Point) element
	factors func(material [3]float64) [3]float64 // of an element's parts
}

// Quantity returns the number of one of the Quantities.
func (k *Kind) Quantity(name string) int { return slices.Index(k.Quantities, name) }

// Body is a mesh of one kind of element. It is safe for concurrent use.
type Body struct {
	*Kind
	mesh    *mesh.Mesh
	parents []int // the element of the given mesh that each lies in
	area    float64
}

// NewBody returns that of a mesh. The error names an element whose curved sides fold it.
func NewBody(kind *Kind, given *mesh.Mesh) (*Body, error) {
	b := &Body{Kind: kind}
	b.mesh, b.parents = kind.refine(given)
	for i, element := range b.mesh.Elements {
		nodes := b.points(element)
		for _, q := range quadrature(len(element)) {
			area := spotAt(nodes, q[0], q[1]).area()
			if b.area += q[2] * area; !(area > 0) || math.IsInf(area, 1) {
				centre := given.Centres()[b.parents[i]]
				return nil, fmt.Errorf("the element around (%.6g, %.6g) is inverted by its curved sides, or has no area", centre[0], centre[1])
			}
		}
	}
	return b, nil
}

func (b *Body) points(element []int) []mesh.Point {
	points := make([]mesh.Point, len(element))
	for i, node := range element {
		points[i] = b.mesh.Nodes[node]
	}
	return points
}

// Area returns that of an element, on average.
func (b *Body) Area() float64 { return b.area / float64(len(b.mesh.Elements)) }

// Nodes returns the number of nodes, with those that the kind of element adds.
func (b *Body) Nodes() int { return len(b.mesh.Nodes) }

// Gauge reads a quantity: at every node, or as a weighted sum of some.
type Gauge struct {
	quantity int
	nodes    []int // nil for every node
	weights  []float64
}

// Everywhere returns the gauge for one of the Quantities at every node.
func Everywhere(quantity int) Gauge { return Gauge{quantity: quantity} }

// At returns the gauge for one of the Quantities at a point, or false if that is not
// on the mesh. A point just outside counts, since a curved edge is cut into chords.
func (b *Body) At(quantity int, point mesh.Point) (g Gauge, ok bool) {
	nearest := 0.02
	for _, element := range b.mesh.Elements {
		if weights, outside := locate(b.points(element), point); outside < nearest {
			g, ok, nearest = Gauge{quantity: quantity, nodes: element}, true, outside
			for _, weight := range weights {
				g.weights = append(g.weights, weight[0])
			}
		}
	}
	return g, ok
}

// Model is a supported body that is ready to be solved. It is safe for concurrent use.
type Model struct {
	*Body
	freedoms []freedom // by node and degree of freedom
	size     int
	elements []placed
	pattern  *sparse.Symmetric
	plan     *sparse.Plan
}

// placed is an element with the place in the stiffness matrix of each of its entries.
type placed struct {
	element
	freedoms []freedom
	places   []int32 // −1 where a support holds it
}

// Supported returns the model with supports on some named edges, which the mesh has.
// The error is that of ctx.
func (b *Body) Supported(ctx context.Context, supports map[string]Support) (*Model, error) {
	m := &Model{Body: b}
	m.freedoms, m.size = b.freedoms(supports)
	var entries []sparse.Entry
	for _, nodes := range b.mesh.Elements {
		e := placed{element: b.element(b.points(nodes))}
		for _, node := range nodes {
			e.freedoms = append(e.freedoms, m.freedoms[node*b.dofs:][:b.dofs]...)
		}
		e.each(func(_ int, p, q freedom) {
			entries = append(entries, sparse.Entry{Row: p.equation, Column: q.equation})
		})
		if m.elements = append(m.elements, e); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	m.pattern = sparse.New(m.size, entries)
	for i := range m.elements {
		m.elements[i].place(m.pattern)
	}
	var err error
	m.plan, err = sparse.NewPlan(ctx, m.pattern)
	return m, err
}

// each visits the entries of the packed triangle that no support holds.
func (e *placed) each(visit func(entry int, row, column freedom)) {
	for i, p := range e.freedoms {
		for j, q := range e.freedoms[:i+1] {
			if p.weight != 0 && q.weight != 0 {
				visit(i*(i+1)/2+j, p, q)
			}
		}
	}
}

// place finds the entries' places, and turns them into those of the equations.
func (e *placed) place(pattern *sparse.Symmetric) {
	e.places = make([]int32, len(e.parts[0]))
	for entry := range e.places {
		e.places[entry] = -1
	}
	e.each(func(entry int, p, q freedom) {
		e.places[entry] = int32(pattern.Find(int(p.equation), int(q.equation)))
		weight := p.weight * q.weight
		if p.equation == q.equation && p.dof != q.dof { // the entry and its mirror image meet
			weight *= 2
		}
		for _, part := range e.parts {
			part[entry] *= weight
		}
	})
}

// Name returns that of an unknown, for messages.
func (m *Model) Name(unknown int) string {
	node := m.mesh.Nodes[slices.IndexFunc(m.freedoms, func(f freedom) bool { return f.weight != 0 && int(f.equation) == unknown })/m.dofs]
	return fmt.Sprintf("the node at (%.6g, %.6g)", node[0], node[1])
}

// Size returns the numbers in a factor, and about how many multiplications make one.
func (m *Model) Size() (entries int, work float64) { return m.plan.Entries, m.plan.Work }

// at returns a property of an element of the given mesh.
func at(property []float64, element int) float64 { return property[min(element, len(property)-1)] }

// Factor returns the factored stiffness, in memory from the arena. Each property of
// the material has a value for each element of the given mesh, or one for all. The
// error is that of ctx.
func (m *Model) Factor(ctx context.Context, material [][]float64, arena *vec.Arena) (*sparse.Cholesky, error) {
	values := arena.Take(len(m.pattern.Values))
	for i, e := range m.elements {
		var own [3]float64
		for k, property := range material {
			own[k] = at(property, m.parents[i])
		}
		factors := m.factors(own)
		for k, part := range e.parts {
			for entry, place := range e.places {
				if place >= 0 {
					values[place] += factors[k] * part[entry]
				}
			}
		}
	}
	return m.plan.Factor(ctx, values, arena)
}

// Solve returns what gauges read under a load, which is given as a property is.
func (m *Model) Solve(stiffness *sparse.Cholesky, load []float64, gauges []Gauge, arena *vec.Arena) [][]float64 {
	u := arena.Take(m.size)
	for i, e := range m.elements {
		for k, f := range e.freedoms {
			if f.weight != 0 {
				u[f.equation] += f.weight * at(load, m.parents[i]) * e.load[k]
			}
		}
	}
	stiffness.Solve(u)
	read := func(node, quantity int) float64 {
		if f := m.freedoms[node*m.dofs+quantity]; f.weight != 0 {
			return f.weight * u[f.equation]
		}
		return 0
	}
	readings := make([][]float64, len(gauges))
	for i, g := range gauges {
		if g.nodes == nil {
			readings[i] = arena.Take(m.Nodes())
			for node := range readings[i] {
				readings[i][node] = read(node, g.quantity)
			}
			continue
		}
		readings[i] = arena.Take(1)
		for k, node := range g.nodes {
			readings[i][0] += g.weights[k] * read(node, g.quantity)
		}
	}
	return readings
}
