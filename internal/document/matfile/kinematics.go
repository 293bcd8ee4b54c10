package matfile

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/sparse"
)

// Kinematics says which rows of exported matrices are translations. The labels alone do not:
// programs add nodes whose directions 1, 2 and 3 are rotations or the amplitudes of shapes, and
// these stay at 0 when the whole structure is moved. Each kind leaves its own mark in the matrices.
type Kinematics struct {
	*points
	stiffness *sparse.Symmetric
	internal  []bool // by point: it is no place in the structure
	modes     []bool // by point: it has the mass of an incompatible mode
	held      []bool // by row: see markHeld
}

// NewKinematics examines the matrices of a structure, whose rows have the given labels.
func NewKinematics(labels []string, stiffness, mass *sparse.Symmetric) *Kinematics {
	k := &Kinematics{points: newPoints(labels, mass), stiffness: stiffness, held: make([]bool, len(labels))}
	k.internal = make([]bool, len(k.all))
	k.markShapes()
	k.markRotations()
	k.markHeld()
	return k
}

// Translation returns how far each row moves when the structure moves by 1 in a direction.
// For a direction that is no translation, it is 1 in the rows of that direction.
func (k *Kinematics) Translation(direction int) []float64 {
	motion := make([]float64, len(k.of))
	for row := range motion {
		if k.direction[row] == direction && (k.of[row] < 0 || k.translates(row)) {
			motion[row] = 1
		}
	}
	return motion
}

func (k *Kinematics) translates(row int) bool {
	return k.of[row] >= 0 && !k.internal[k.of[row]] && !k.held[row]
}

// Unweighted returns the rows of CalculiX's incompatible modes, which its gravity step does not load.
func (k *Kinematics) Unweighted() (rows []int) {
	for i, p := range k.all {
		if k.modes[i] && k.internal[i] {
			rows = append(rows, p.rows[:]...)
		}
	}
	return rows
}

// Count returns the number of rows whose label has a direction.
func (k *Kinematics) Count(direction int) (count int) {
	for _, each := range k.direction {
		if each == direction {
			count++
		}
	}
	return count
}

// strained reports for each row whether a motion needs a force there. A rigid motion needs
// none, except next to a support.
func (k *Kinematics) strained(motion []float64) []bool {
	force, strained := make([]float64, len(motion)), make([]bool, len(motion))
	k.stiffness.AddProduct(force, 1, motion)
	for row := range force {
		strained[row] = math.Abs(force[row]) > rounding*math.Abs(k.stiffness.At(row, row))
	}
	return strained
}

// strainedByTranslations is strained for each axis, with the translations that are known so far.
func (k *Kinematics) strainedByTranslations() (strained [axes][]bool) {
	for d := range axes {
		strained[d] = k.strained(k.Translation(d + 1))
	}
	return strained
}

// markShapes finds the nodes that hold the amplitudes of shapes within an element: those that
// Abaqus gives negative numbers, and CalculiX's incompatible modes. A candidate is a translation
// after all if moving it with all other nodes strains nothing.
func (k *Kinematics) markShapes() {
	k.modes = k.incompatibleModes()
	candidates := slices.Clone(k.modes)
	for i, p := range k.all {
		candidates[i] = candidates[i] || p.node < 0
	}
	if !slices.Contains(candidates, true) {
		return
	}
	strained := k.strainedByTranslations()
	for i, p := range k.all {
		for d, row := range p.rows {
			k.internal[i] = k.internal[i] || candidates[i] && row >= 0 && strained[d][row]
		}
	}
}

// incompatibleModes finds the three nodes that CalculiX adds to each C3D8I, and so to each B31
// and S4. Their shapes 1 − ξ², 1 − η² and 1 − ζ² are equal at every Gauss point, so three
// successive nodes have one and the same mass, with themselves and with each other. Elements
// with reduced integration have equal masses too, but among more nodes, or in a chain of triples.
func (k *Kinematics) incompatibleModes() []bool {
	const modes = 3
	twins := make([]int, len(k.all)) // the other points that have the same mass with a point as it has itself
	for c := range k.couplings {
		if c.parallel && k.direction[c.row] == 1 && math.Abs(c.mass-k.all[c.point].mass) <= k.negligible(c.point, c.point) {
			twins[c.point]++
		}
	}
	isMode := func(i, first int) bool {
		p, q := k.all[i], k.all[first]
		return twins[i] == modes-1 && p.count == axes && p.node == q.node+i-first &&
			math.Abs(k.mass.At(p.rows[0], q.rows[0])-p.mass) <= k.negligible(i, i)
	}
	triple := make([]int, len(k.all)) // its first point, counted from 1
	for i := 0; i+modes <= len(k.all); i++ {
		if isMode(i, i) && isMode(i+1, i) && isMode(i+2, i) {
			triple[i], triple[i+1], triple[i+2] = i+1, i+1, i+1
		}
	}
	chained, found := map[int]bool{}, make([]bool, len(k.all))
	for c := range k.couplings {
		if own, other := triple[c.point], triple[c.other]; own > 0 && other > 0 && own != other {
			chained[own] = true
		}
	}
	for i, first := range triple {
		found[i] = first > 0 && !chained[first]
	}
	return found
}

// How surely a point is a translation, by its mass.
const (
	anisotropic = iota
	isotropicAlone
	isotropicWithNeighbour
)

func (k *Kinematics) ranks() []int {
	ranks := make([]int, len(k.all))
	for i, p := range k.all {
		if p.count == axes && p.mass > 0 && k.isotropic(i, i) {
			ranks[i] = isotropicAlone
		}
	}
	for c := range k.couplings {
		if ranks[c.point] == isotropicAlone && ranks[c.other] >= isotropicAlone && k.isotropic(c.point, c.other) {
			ranks[c.point] = isotropicWithNeighbour
		}
	}
	return ranks
}

// markRotations finds the nodes in which CalculiX keeps the rotation of a rigid body or of a
// knot, which is where beams or shells meet at an angle. The mass couples such a node with
// translations only across directions. The node after a knot's rotation holds its expansion.
func (k *Kinematics) markRotations() {
	anyCrossed := false
	for c := range k.couplings {
		anyCrossed = anyCrossed || !c.parallel
	}
	if !anyCrossed {
		return
	}
	// These say how the mass couples a point with others that are more surely translations.
	type ties struct{ parallel, crossed, skew bool }
	ranks, tied := k.ranks(), make([]ties, len(k.all))
	for c := range k.couplings {
		switch t := &tied[c.point]; {
		case ranks[c.other] <= ranks[c.point]:
		case c.parallel:
			t.parallel = true
		default:
			t.crossed, t.skew = true, t.skew || k.skew(c.point, c.other)
		}
	}
	rotations := map[int]bool{}
	for i, p := range k.all {
		if tied[i].skew && !tied[i].parallel && !p.expanded {
			k.internal[i], rotations[p.node] = true, true
		}
	}
	if !slices.ContainsFunc(k.all, func(p point) bool { return p.expanded }) {
		return
	}
	for i, p := range k.all {
		// A support may have taken all of a knot's rotation, and left the one row of its expansion.
		isExpansion := rotations[p.node-1] || p.count == 1 && p.rows[0] >= 0
		if isExpansion && tied[i].crossed && !p.expanded && ranks[i] == anisotropic {
			k.internal[i] = true
		}
	}
}

// strayShare is the share of a Translation's inertia that may act across its direction. Supports
// of beams and shells leave a little, and a rotation that is taken for a translation leaves more.
const strayShare = 0.01

// Suspect returns a node that is taken for a translation although its mass says otherwise, if
// there is such a node. A true translation of the structure needs no force across its direction, and a
// node that stands alone has the same mass in each direction.
func (k *Kinematics) Suspect(direction int) (node int, found bool) {
	force := make([]float64, len(k.of))
	k.mass.AddProduct(force, 1, k.Translation(direction))
	var along, across, largest float64
	for row, f := range force {
		switch f = math.Abs(f); {
		case !k.translates(row) || k.all[k.of[row]].expanded: // a support of a beam's rotation mixes its directions
		case k.direction[row] == direction:
			along += f
		default:
			if across += f; f > largest {
				largest, node = f, k.all[k.of[row]].node
			}
		}
	}
	if across > strayShare*along {
		return node, true
	}
	coupled := make([]bool, len(k.all))
	for c := range k.couplings {
		coupled[c.point] = true
	}
	for i, p := range k.all {
		if !coupled[i] && !k.internal[i] && p.count == axes && !k.isotropic(i, i) && k.mass.At(p.rows[direction-1], p.rows[direction-1]) > 0 {
			return p.node, true
		}
	}
	return 0, false
}
