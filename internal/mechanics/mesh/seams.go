package mesh

import (
	"cmp"
	"slices"
	"sort"
)

// seamWidth is how close two elements must be to touch, as a share of a side's length. It is far
// above the rounding of coordinates, and far below a gap that anyone would draw.
const seamWidth = 1e-4

// Seam returns a point where elements touch or overlap without sharing a side, if there is one.
// Nothing carries a force across such a place.
func (m *Mesh) Seam() (at Point, found bool) {
	sides := map[[2]int]bool{} // counterclockwise, so a neighbour has each the other way round
	for _, element := range m.Elements {
		for _, ends := range sidesOf(element) {
			if sides[ends] {
				return m.mean(ends[:]...), true
			}
			sides[ends] = true
		}
	}
	// Just outside a free side there must be no element.
	var probes [2][]probe // sorted by x, and by y
	for _, element := range m.Elements {
		for _, ends := range sidesOf(element) {
			if !sides[[2]int{ends[1], ends[0]}] {
				a, b, middle := m.Nodes[ends[0]], m.Nodes[ends[1]], m.mean(ends[:]...)
				probes[0] = append(probes[0], probe{middle, Point{middle[0] + seamWidth*(b[1]-a[1]), middle[1] - seamWidth*(b[0]-a[0])}})
			}
		}
	}
	probes[1] = slices.Clone(probes[0])
	for axis := range probes {
		slices.SortStableFunc(probes[axis], func(p, q probe) int { return cmp.Compare(p.outside[axis], q.outside[axis]) })
	}
	for _, element := range m.Elements {
		near := m.abreast(element, probes[0], 0)
		if other := m.abreast(element, probes[1], 1); len(other) < len(near) {
			near = other
		}
		for _, p := range near {
			if m.contains(element, p.outside) {
				return p.middle, true
			}
		}
	}
	return at, false
}

// probe is the middle of a side that only one element has, and a point just outside it.
type probe struct{ middle, outside Point }

func sidesOf(element []int) [][2]int {
	corners := Corners(element)
	sides := make([][2]int, len(corners))
	for i, corner := range corners {
		sides[i] = [2]int{corner, corners[(i+1)%len(corners)]}
	}
	return sides
}

// abreast returns the probes that lie within an element's extent along the axis by which they are sorted.
func (m *Mesh) abreast(element []int, probes []probe, axis int) []probe {
	least, most := m.Nodes[element[0]][axis], m.Nodes[element[0]][axis]
	for _, corner := range Corners(element) {
		least, most = min(least, m.Nodes[corner][axis]), max(most, m.Nodes[corner][axis])
	}
	probes = probes[sort.Search(len(probes), func(i int) bool { return probes[i].outside[axis] >= least }):]
	return probes[:sort.Search(len(probes), func(i int) bool { return probes[i].outside[axis] > most })]
}

// contains reports whether a point lies within the straight sides of an element, which is convex.
func (m *Mesh) contains(element []int, p Point) bool {
	corners := Corners(element)
	for i, corner := range corners {
		a, b := m.Nodes[corner], m.Nodes[corners[(i+1)%len(corners)]]
		if !((b[0]-a[0])*(p[1]-a[1]) >= (b[1]-a[1])*(p[0]-a[0])) {
			return false
		}
	}
	return true
}
