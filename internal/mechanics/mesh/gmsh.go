package mesh

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/text/lines"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

const (
	maxNodes = 10 * MaxElements
	maxTag   = math.MaxInt32
)

// kinds are Gmsh's types of element: the dimension, the nodes, and those that are kept.
var kinds = map[int]struct{ dimension, nodes, kept int }{
	15: {0, 1, 1}, 1: {1, 2, 2}, 8: {1, 3, 3},
	2: {2, 3, 3}, 3: {2, 4, 4}, 9: {2, 6, 6}, 16: {2, 8, 8}, 10: {2, 9, 8},
}

// gmsh is a file as far as it has been read.
type gmsh struct {
	*lines.Reader
	modern bool // version 4.1

	names  map[[2]int]string // of groups, by dimension and tag
	groups map[[2]int][]int  // of entities, likewise
	nodes  map[int][3]float64
	cells  []cell
}

// cell is an element of any dimension, with the tags of its nodes.
type cell struct {
	tag, line, dimension, entity int
	groups, nodes                []int
}

// ReadGmsh reads an ASCII mesh of version 2.2 or 4.1. Its edges are the physical
// groups of curves and points; edgeNames says what they go by. The error is
// a *lines.Error, or that of the reader.
func ReadGmsh(file io.Reader) (*Mesh, error) {
	g := &gmsh{Reader: lines.NewReader(file), names: map[[2]int]string{}, groups: map[[2]int][]int{}, nodes: map[int][3]float64{}}
	if !g.Next() || string(g.Fields[0]) != "$MeshFormat" {
		return nil, g.Fail("this is not a Gmsh mesh, which starts with $MeshFormat")
	}
	sections := map[string]func(){
		"MeshFormat": g.format, "PhysicalNames": g.physicalNames, "Entities": g.entities, "Nodes": g.nodeBlocks, "Elements": g.elementBlocks,
		"PartitionedEntities": func() { _ = g.Fail("the mesh is partitioned; save it whole, without gmsh -part") },
	}
	for more := true; more; more = g.Next() {
		name, ok := bytes.CutPrefix(g.Fields[0], []byte("$"))
		if !ok {
			continue
		}
		read, end := sections[string(name)], "$End"+string(name)
		if read != nil {
			read()
		}
		for g.line() && string(g.Fields[0]) != end {
			if read != nil {
				return nil, g.Fail("expected %s: the section has more lines than it states", end)
			}
		}
	}
	if g.Err() != nil {
		return nil, g.Err()
	}
	return g.mesh()
}

// line goes to the next line of a section.
func (g *gmsh) line() bool {
	if g.Next() {
		return true
	}
	_ = g.Fail("the file is truncated: it ends within a section")
	g.Fields = nil
	return false
}

// each visits so many lines, or fewer if there is a fault.
func (g *gmsh) each(count int, visit func()) {
	for i := 0; i < count && g.line(); i++ {
		if g.Fields[0][0] == '$' {
			_ = g.Fail("the section ends here, with fewer lines than it states")
			return
		}
		visit()
	}
}

func (g *gmsh) count(field int) int { return g.Int(field, "a count", 0, maxNodes) }

// counted visits as many lines as the next one starts with.
func (g *gmsh) counted(visit func()) {
	if g.line() {
		g.each(g.count(0), visit)
	}
}

func (g *gmsh) format() {
	g.each(1, func() {
		version := string(g.Fields[0])
		if g.modern = version == "4.1"; !g.modern && version != "2.2" {
			_ = g.Fail("the mesh has the format %s; save it as 4.1 or 2.2, with gmsh -format msh41", suggest.Excerpt(version))
		} else if g.Int(1, "the file type", 0, 1) == 1 {
			_ = g.Fail("the mesh is binary; save it as ASCII")
		}
	})
}

func (g *gmsh) physicalNames() {
	g.counted(func() {
		group := [2]int{g.Int(0, "a dimension", 0, 3), g.Int(1, "a tag", -maxTag, maxTag)}
		_, quoted, _ := bytes.Cut(g.Text, []byte(`"`))
		g.names[group] = string(bytes.TrimSuffix(bytes.TrimSpace(quoted), []byte(`"`)))
	})
}

func (g *gmsh) entities() {
	if !g.line() {
		return
	}
	for dimension, count := range [4]int{g.count(0), g.count(1), g.count(2), g.count(3)} {
		g.each(count, func() {
			entity, at := [2]int{dimension, g.Int(0, "a tag", 0, maxTag)}, min(7, 4+3*dimension) // after a point, or a box
			for i := range g.Int(at, "a count", 0, len(g.Fields)) {
				group := g.Int(at+1+i, "a tag", -maxTag, maxTag) // the sign is a direction
				g.groups[entity] = append(g.groups[entity], max(group, -group))
			}
		})
	}
}

func (g *gmsh) node(tag, field int) {
	if g.nodes[tag] = [3]float64{g.Float(field), g.Float(field + 1), g.Float(field + 2)}; len(g.nodes) > maxNodes {
		_ = g.Fail("the mesh has more than %d nodes, which is the limit", maxNodes)
	}
}

func (g *gmsh) nodeBlocks() {
	g.counted(func() {
		if !g.modern {
			g.node(g.Int(0, "a node", 0, maxTag), 1)
			return
		}
		var tags []int
		g.each(g.count(3), func() { tags = append(tags, g.Int(0, "a node", 0, maxTag)) })
		for _, tag := range tags {
			g.each(1, func() { g.node(tag, 0) })
		}
	})
}

func (g *gmsh) elementBlocks() {
	g.counted(func() {
		if g.modern {
			entity, kind := [2]int{g.Int(0, "a dimension", 0, 3), g.Int(1, "a tag", 0, maxTag)}, g.Int(2, "a type of element", 0, maxTag)
			g.each(g.count(3), func() { g.cell(kind, entity[1], g.groups[entity], 1) })
			return
		}
		count := g.Int(2, "a count", 0, len(g.Fields))
		tags := make([]int, max(2, count))
		for i := range count {
			tags[i] = g.Int(3+i, "a tag", -maxTag, maxTag)
		}
		g.cell(g.Int(1, "a type of element", 0, maxTag), tags[1], slices.DeleteFunc(tags[:1:1], func(group int) bool { return group == 0 }), 3+count)
	})
}

// cell reads an element whose nodes start at a field.
func (g *gmsh) cell(number, entity int, groups []int, first int) {
	kind, known := kinds[number]
	switch {
	case !known:
		_ = g.Fail("elements of Gmsh's type %d cannot be used; mesh a plane surface with triangles or quadrilaterals of order 1 or 2", number)
	case len(g.Fields) != first+kind.nodes:
		_ = g.FailFields(first + kind.nodes)
	case len(g.cells) >= maxNodes:
		_ = g.Fail("the mesh has more than %d elements, which is the limit", MaxElements)
	default:
		c := cell{tag: g.Int(0, "an element", 0, maxTag), line: g.Line, dimension: kind.dimension, entity: entity, groups: groups}
		for i := range kind.kept {
			c.nodes = append(c.nodes, g.Int(first+i, "a node", 0, maxTag))
		}
		g.cells = append(g.cells, c)
	}
}

func (c cell) fail(format string, args ...any) error {
	return &lines.Error{Line: c.line, Message: fmt.Sprintf("element %d ", c.tag) + fmt.Sprintf(format, args...)}
}

// mesh keeps the nodes that surfaces use, in the order of their tags.
func (g *gmsh) mesh() (*Mesh, error) {
	surfaces, tags, err := g.surfaces()
	if err != nil {
		return nil, err
	}
	m, numbers := &Mesh{Edges: map[string][][]int{}, Stray: map[string]int{}}, map[int]int{}
	var coordinates [3][]float64
	for number, tag := range tags {
		at := g.nodes[tag]
		numbers[tag], m.Nodes = number, append(m.Nodes, Point{at[0], at[1]})
		for axis, x := range at {
			coordinates[axis] = append(coordinates[axis], x)
		}
	}
	extent := func(axis int) float64 { return floats.Max(coordinates[axis]) - floats.Min(coordinates[axis]) }
	if extent(2) > 1e-6*max(extent(0), extent(1)) {
		return nil, &lines.Error{Message: "the mesh must lie in a plane of constant z"}
	}
	renumbered := func(c cell) (nodes []int) {
		for _, tag := range c.nodes {
			number, used := numbers[tag]
			if !used {
				return nil
			}
			nodes = append(nodes, number)
		}
		return nodes
	}
	for _, c := range surfaces {
		m.Elements = append(m.Elements, renumbered(c))
	}
	names, ambiguous := g.edgeNames()
	m.Ambiguous = ambiguous
	for _, c := range g.cells {
		for _, number := range c.groups {
			for _, name := range names[group{c.dimension, number}] {
				if nodes := renumbered(c); nodes == nil {
					m.Stray[name] = c.line
				} else {
					m.Edges[name] = append(m.Edges[name], nodes)
				}
			}
		}
	}
	return m, m.orient(surfaces)
}

// surfaces returns the plane elements, and the tags of their nodes. Version 2.2
// repeats an element for each of its groups.
func (g *gmsh) surfaces() (surfaces []cell, tags []int, err error) {
	seen := map[[4]int]bool{}
	for _, c := range g.cells {
		for _, tag := range c.nodes {
			if _, known := g.nodes[tag]; !known {
				return nil, nil, c.fail("uses the node %d, which the file does not have", tag)
			}
		}
		var corners [4]int
		if copy(corners[:], Corners(c.nodes)); c.dimension == 2 && !seen[corners] {
			surfaces, tags, seen[corners] = append(surfaces, c), append(tags, c.nodes...), true
		}
	}
	switch {
	case surfaces == nil:
		return nil, nil, &lines.Error{Message: "the mesh has no triangles or quadrilaterals; Gmsh saves only what is in a physical group, so add a Physical Surface"}
	case len(surfaces) > MaxElements:
		return nil, nil, &lines.Error{Message: fmt.Sprintf("the mesh has %d elements, and the limit is %d", len(surfaces), MaxElements)}
	}
	slices.Sort(tags)
	return surfaces, slices.Compact(tags), nil
}

// orient turns the elements counterclockwise. A whole surface may face either way,
// but an element that faces the other way from its surface is inverted.
func (m *Mesh) orient(cells []cell) error {
	facing := map[int]float64{}
	for i, c := range cells {
		facing[c.entity] += math.Copysign(1, floats.Sum(m.turns(m.Elements[i])))
	}
	for i, c := range cells {
		element := m.Elements[i]
		if corners := len(Corners(element)); facing[c.entity] < 0 {
			slices.Reverse(element[1:corners])
			slices.Reverse(element[corners:])
		}
		if turns := m.turns(element); !(floats.Max(turns) > 0 && floats.Min(turns) >= -1e-9*floats.Max(turns)) {
			return c.fail("is inverted, flat or not convex")
		}
	}
	return nil
}
