package fe

import (
	"maps"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/mechanics/mesh"
)

// Support is a way to hold an edge.
type Support string

// The supports.
const (
	Fixed  Support = "fixed"  // nothing moves or turns
	Pinned Support = "pinned" // a plate does not deflect
	Roller Support = "roller" // nothing moves across the edge
)

// freedom is one of a node's degrees of freedom as a multiple of an unknown. On a
// slanted roller, two share one. The weight is 0 where a support holds it.
type freedom struct {
	equation int32
	dof      int32
	weight   float64
}

// freedoms numbers the unknowns, and returns how many there are.
func (b *Body) freedoms(supports map[string]Support) (all []freedom, unknowns int) {
	held, tangents := make([]int, b.Nodes()), make([][]mesh.Point, b.Nodes())
	for _, name := range slices.Sorted(maps.Keys(supports)) {
		for _, piece := range b.mesh.Edges[name] {
			for k, node := range piece {
				switch support := supports[name]; {
				case support == Pinned:
					held[node] = max(held[node], 1)
				case support == Fixed || len(piece) == 1: // a point has no direction to roll in
					held[node] = b.dofs
				default:
					tangents[node] = append(tangents[node], tangent(b.points(piece), k))
				}
			}
		}
	}
	all = make([]freedom, b.Nodes()*b.dofs)
	for node := range b.Nodes() {
		own := all[node*b.dofs:][:b.dofs]
		if held[node] == 0 && tangents[node] != nil {
			if along, smooth := common(tangents[node]); smooth {
				own[0], own[1], unknowns = freedom{int32(unknowns), 0, along[0]}, freedom{int32(unknowns), 1, along[1]}, unknowns+1
			}
			continue
		}
		for dof := held[node]; dof < b.dofs; dof++ {
			own[dof], unknowns = freedom{int32(unknowns), int32(dof), 1}, unknowns+1
		}
	}
	return all, unknowns
}

// tangent returns the direction of a side, which is its ends and perhaps its middle,
// at one of those.
func tangent(side []mesh.Point, node int) mesh.Point {
	weights := []float64{-1, 1}
	if len(side) == 3 {
		weights = [][]float64{{-3, -1, 4}, {1, 3, -4}, {-1, 1, 0}}[node]
	}
	var t mesh.Point
	for i, weight := range weights {
		t = mesh.Point{t[0] + weight*(side[i][0]-side[0][0]), t[1] + weight*(side[i][1]-side[0][1])}
	}
	length := math.Hypot(t[0], t[1])
	return mesh.Point{t[0] / length, t[1] / length}
}

// common returns the mean direction of the sides that meet at a node. It reports
// false at a corner of over 25°, where a roller on each side leaves no way to move.
func common(tangents []mesh.Point) (along mesh.Point, smooth bool) {
	for _, t := range tangents {
		cosine := t[0]*tangents[0][0] + t[1]*tangents[0][1]
		if !(math.Abs(cosine) > 0.9) {
			return along, false
		}
		along = mesh.Point{along[0] + math.Copysign(1, cosine)*t[0], along[1] + math.Copysign(1, cosine)*t[1]}
	}
	length := math.Hypot(along[0], along[1])
	return mesh.Point{along[0] / length, along[1] / length}, true
}
