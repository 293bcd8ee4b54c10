package matfile

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/sparse"
)

const (
	// axes is the number of directions that are translations: 1, 2 and 3.
	axes = 3
	// rounding is the relative size under which an entry, or a sum of entries, counts as 0.
	// Exports have about fourteen digits, and this leaves room for one that was saved with eight.
	rounding = 1e-7
)

func isTranslation(direction int) bool { return direction >= 1 && direction <= axes }

// point is a node of the finite-element program's own mesh: one of the user's, one that
// the program has added, or one of those that it has expanded a beam's or a shell's node into.
type point struct {
	node     int
	rows     [axes]int // by direction, or −1
	count    int       // of those rows
	expanded bool      // it shares its node's number with other points
	mass     float64   // the largest on its diagonal
}

// points are those of a mass matrix, which tells what kind of node each is.
type points struct {
	all       []point
	mass      *sparse.Symmetric
	of        []int // the point of each row, or −1 if its direction is no translation
	direction []int // of each row
}

func newPoints(labels []string, mass *sparse.Symmetric) *points {
	ps := &points{mass: mass, of: make([]int, len(labels)), direction: make([]int, len(labels))}
	expanded, seen, latest := map[int]bool{}, make(map[string]bool, len(labels)), map[int]int{}
	for _, label := range labels {
		if seen[label] {
			node, _ := splitLabel(label)
			expanded[node] = true
		}
		seen[label] = true
	}
	for row, label := range labels {
		node, direction := splitLabel(label)
		if ps.of[row], ps.direction[row] = -1, direction; !isTranslation(direction) {
			continue
		}
		// The directions of an expanded node rise, and start again at its next point.
		i, known := latest[node]
		if !known || expanded[node] && direction <= ps.direction[row-1] {
			i, latest[node] = len(ps.all), len(ps.all)
			ps.all = append(ps.all, point{node: node, rows: [axes]int{-1, -1, -1}, expanded: expanded[node]})
		}
		p := &ps.all[i]
		ps.of[row], p.rows[direction-1] = i, row
		p.count, p.mass = p.count+1, max(p.mass, mass.At(row, row))
	}
	return ps
}

// negligible returns the size under which a mass between two points counts as 0.
func (ps *points) negligible(a, b int) float64 {
	return rounding * math.Sqrt(ps.all[a].mass) * math.Sqrt(ps.all[b].mass)
}

// coupling is an entry of the mass that is not 0, seen from one of its two rows.
type coupling struct {
	row, otherRow int
	point, other  int
	mass          float64
	parallel      bool // the rows have the same direction
}

// couplings yields each entry between two different points, once from either side.
func (ps *points) couplings(yield func(coupling) bool) {
	for e := range ps.mass.All {
		i, j := int(e.Row), int(e.Column)
		a, b := ps.of[i], ps.of[j]
		if e.Value == 0 || a < 0 || b < 0 || a == b || math.Abs(e.Value) <= ps.negligible(a, b) {
			continue
		}
		parallel := ps.direction[i] == ps.direction[j]
		if !yield(coupling{i, j, a, b, e.Value, parallel}) || !yield(coupling{j, i, b, a, e.Value, parallel}) {
			return
		}
	}
}

// isotropic reports whether the mass between two points, or of one with itself, is the same
// in each direction that both have, and couples no two directions. So it is between
// translations of a solid.
func (ps *points) isotropic(a, b int) bool {
	least, most, small := math.Inf(1), math.Inf(-1), ps.negligible(a, b)
	for d, i := range ps.all[a].rows {
		for e, j := range ps.all[b].rows {
			switch {
			case i < 0 || j < 0:
			case d == e:
				least, most = min(least, ps.mass.At(i, j)), max(most, ps.mass.At(i, j))
			case math.Abs(ps.mass.At(i, j)) > small:
				return false
			}
		}
	}
	return most-least <= small
}

// skew reports whether the mass between two points is antisymmetric. So it is between a
// rotation θ and a translation, since θ moves a mass on the lever a by θ × a.
func (ps *points) skew(a, b int) bool {
	p, q := ps.all[a].rows, ps.all[b].rows
	for d := range axes {
		for e := range d + 1 {
			if min(p[d], p[e], q[d], q[e]) >= 0 && math.Abs(ps.mass.At(p[d], q[e])+ps.mass.At(p[e], q[d])) > ps.negligible(a, b) {
				return false
			}
		}
	}
	return true
}
