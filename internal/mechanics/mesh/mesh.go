// Package mesh has plane meshes of triangles and quadrilaterals: rectangles, and
// those that Gmsh writes.
package mesh

import "slices"

// MaxElements bounds a mesh.
const MaxElements = 50_000

// Point is x and y.
type Point = [2]float64

// Mesh is a set of elements that share nodes.
type Mesh struct {
	Nodes []Point
	// Elements list their corners counterclockwise, and then, if the mesh is
	// quadratic, the middles of their sides in the same order.
	Elements [][]int
	// Edges are the named parts of the boundary. Each piece is a node, or the two
	// ends of an element's side and then its middle, if it has one.
	Edges map[string][][]int
	// Stray are the edges that have a piece on no element, each with its line in the file.
	Stray map[string]int
	// Ambiguous are the edges whose name is the number of another group too, each with what it stands for.
	Ambiguous map[string]string
}

// Corners returns those of an element.
func Corners(element []int) []int {
	if len(element) > 4 {
		return element[:len(element)/2]
	}
	return element
}

// Rectangle returns a regular mesh from (0, 0) to (width, height), with the edges
// left, right, bottom and top. Nodes and elements are numbered along x first.
func Rectangle(width, height float64, nx, ny int) *Mesh {
	m := &Mesh{Edges: map[string][][]int{}}
	node := func(i, j int) int { return j*(nx+1) + i }
	for j := range ny + 1 {
		for i := range nx + 1 {
			m.Nodes = append(m.Nodes, Point{float64(i) / float64(nx) * width, float64(j) / float64(ny) * height})
			if i < nx && j < ny {
				m.Elements = append(m.Elements, []int{node(i, j), node(i+1, j), node(i+1, j+1), node(i, j+1)})
			}
		}
	}
	for i := range nx {
		m.Edges["bottom"], m.Edges["top"] = append(m.Edges["bottom"], []int{node(i, 0), node(i+1, 0)}), append(m.Edges["top"], []int{node(i, ny), node(i+1, ny)})
	}
	for j := range ny {
		m.Edges["left"], m.Edges["right"] = append(m.Edges["left"], []int{node(0, j), node(0, j+1)}), append(m.Edges["right"], []int{node(nx, j), node(nx, j+1)})
	}
	return m
}

func (m *Mesh) mean(nodes ...int) (p Point) {
	for _, node := range nodes {
		p = Point{p[0] + m.Nodes[node][0]/float64(len(nodes)), p[1] + m.Nodes[node][1]/float64(len(nodes))}
	}
	return p
}

// Centres returns the mean of each element's corners.
func (m *Mesh) Centres() []Point {
	centres := make([]Point, len(m.Elements))
	for i, element := range m.Elements {
		centres[i] = m.mean(Corners(element)...)
	}
	return centres
}

func side(a, b int) [2]int { return [2]int{min(a, b), max(a, b)} }

// Quadratic returns the mesh with a node in the middle of every side that has none.
func (m *Mesh) Quadratic() *Mesh {
	q, middles := &Mesh{Nodes: slices.Clone(m.Nodes), Edges: map[string][][]int{}}, map[[2]int]int{}
	for _, element := range m.Elements {
		corners := Corners(element)
		for i, middle := range element[len(corners):] {
			middles[side(corners[i], corners[(i+1)%len(corners)])] = middle
		}
	}
	for _, element := range m.Elements {
		corners := Corners(element)
		whole := slices.Clone(corners)
		for i, a := range corners {
			ends := side(a, corners[(i+1)%len(corners)])
			if _, known := middles[ends]; !known {
				middles[ends], q.Nodes = len(q.Nodes), append(q.Nodes, m.mean(ends[:]...))
			}
			whole = append(whole, middles[ends])
		}
		q.Elements = append(q.Elements, whole)
	}
	for name, pieces := range m.Edges {
		for _, piece := range pieces {
			if middle, known := middles[side(piece[0], piece[min(1, len(piece)-1)])]; known {
				piece = []int{piece[0], piece[1], middle}
			}
			q.Edges[name] = append(q.Edges[name], piece)
		}
	}
	return q
}

// Quadrilaterals returns a mesh of those with four nodes, and for each the element
// of m that it lies in. Unless m is such a mesh, each of its elements is cut from its
// centre to the middles of its sides.
func (m *Mesh) Quadrilaterals() (q *Mesh, parents []int) {
	if !slices.ContainsFunc(m.Elements, func(element []int) bool { return len(element) != 4 }) {
		for i := range m.Elements {
			parents = append(parents, i)
		}
		return m, parents
	}
	q = m.Quadratic()
	whole := q.Elements
	q.Elements = nil
	for parent, element := range whole {
		n, centre := len(element)/2, len(q.Nodes)
		q.Nodes = append(q.Nodes, q.mean(element[n:]...))
		for i := range n {
			q.Elements, parents = append(q.Elements, []int{element[i], element[n+i], centre, element[n+(i+n-1)%n]}), append(parents, parent)
		}
	}
	return q, parents
}

// turns returns twice the signed area of the triangle at each corner of an element.
func (m *Mesh) turns(element []int) []float64 {
	corners := Corners(element)
	turns := make([]float64, len(corners))
	for i, corner := range corners {
		at, next, before := m.Nodes[corner], m.Nodes[corners[(i+1)%len(corners)]], m.Nodes[corners[(i+len(corners)-1)%len(corners)]]
		turns[i] = (next[0]-at[0])*(before[1]-at[1]) - (next[1]-at[1])*(before[0]-at[0])
	}
	return turns
}
