package matfile

import (
	"math"
	"slices"
)

// markHeld finds the rows that a support leaves of a beam's or a shell's node. CalculiX holds
// the mean of the node's points, and drops one of their rows. Each row that is left then moves one
// point against another, so its masses with the points of every free neighbour add up to 0.
func (k *Kinematics) markHeld() {
	type sums struct {
		net, gross float64
		rows       []int // of the neighbour
	}
	neighbours := map[[2]int]sums{} // by row and node
	for c := range k.couplings {
		if other := k.all[c.other]; c.parallel && other.expanded && other.node != k.all[c.point].node {
			key := [2]int{c.row, other.node}
			sum := neighbours[key]
			neighbours[key] = sums{sum.net + c.mass, sum.gross + math.Abs(c.mass), append(sum.rows, c.otherRow)}
		}
	}
	cancels, moves := make([]bool, len(k.held)), make([]bool, len(k.held))
	for key, sum := range neighbours {
		switch {
		case math.Abs(sum.net) <= rounding*sum.gross:
			cancels[key[0]] = true
		case !k.lopsided(sum.rows):
			moves[key[0]] = true
		}
	}
	if len(neighbours) == 0 {
		return
	}
	// A support of the rotation alone leaves such rows too, but they follow a translation without
	// a force. Of a label that is held, the rows that are not in the mean hardly move either.
	heldLabels, strained := map[[2]int]bool{}, k.strainedByTranslations()
	for key := range neighbours {
		if row := key[0]; cancels[row] && !moves[row] && strained[k.direction[row]-1][row] {
			heldLabels[[2]int{k.all[k.of[row]].node, k.direction[row]}] = true
		}
	}
	for row, i := range k.of {
		k.held[row] = i >= 0 && heldLabels[[2]int{k.all[i].node, k.direction[row]}]
	}
}

// lopsided reports whether the rows of a shell's node are fewer than those of its two faces,
// or are two of unlike mass. Such a node is on a support itself.
func (k *Kinematics) lopsided(rows []int) bool {
	const unlike = 1.25 // the faces of a curved shell differ by about its thickness over its radius
	if len(rows) != 2 {
		return len(rows) < 2
	}
	a, b := k.mass.At(rows[0], rows[0]), k.mass.At(rows[1], rows[1])
	return max(a, b) > unlike*min(a, b)
}

// Held reports whether a row is what a support has left of a beam's or a shell's node. Without a
// mass, that shows only if the node has more rows in another direction.
func (k *Kinematics) Held(row int) bool {
	if i := k.of[row]; i < 0 || k.all[i].mass > 0 {
		return k.held[row]
	}
	counts := k.counts(row)
	return counts[k.direction[row]-1] < slices.Max(counts[:])
}

// counts returns how many rows a row's node has in each direction. The points of a node follow each other.
func (k *Kinematics) counts(row int) (counts [axes]int) {
	own := k.of[row]
	for i := max(0, own-axes*maxRepeats); own >= 0 && i < min(len(k.all), own+axes*maxRepeats); i++ {
		for d, each := range k.all[i].rows {
			if each >= 0 && k.all[i].node == k.all[own].node {
				counts[d]++
			}
		}
	}
	return counts
}

// Averaged returns those rows of one label whose mean is the node's movement, and among which
// CalculiX shares a force. It reports false if a support of the rotation has taken one of them.
func (k *Kinematics) Averaged(rows []int) (averaged []int, whole bool) {
	const shellCorner = 3 // the corner of a quadratic shell has a point between its two faces
	counts := k.counts(rows[0])
	mixed := func(row int) bool { return k.all[k.of[row]].count < axes || !k.isotropic(k.of[row], k.of[row]) }
	switch {
	case len(rows) < slices.Max(counts[:]):
		return rows, false
	case len(rows) == maxRepeats: // the corners of a beam's section come first
		return rows[:maxRepeats/2], true
	case len(rows) == shellCorner && !slices.ContainsFunc(rows, mixed):
		return rows[1:2], true
	}
	return rows, len(rows) != shellCorner
}

// The inertia that a row next to a support loses when the export leaves the support's rows out,
// relative to what it keeps.
const (
	// Of a linear element's mass m, m/6 couples its two ends, and the row keeps 5m/6 from its two elements.
	lostByLinear = 0.2
	// A quadratic element has masses of both signs, whose losses mostly cancel. Against CalculiX's
	// gravity step, its beams, shells and bricks lost at most 0.025.
	lostByQuadratic = 0.04
)

// LostToSupports estimates the share of its inertia that each row of a Translation lacks, since it
// shares a consistent mass with rows that the export has left out. Such a row shows by the force
// that holds it back.
func (k *Kinematics) LostToSupports(motion []float64) map[int]float64 {
	strained, lost := k.strained(motion), map[int]float64{}
	for c := range k.couplings {
		switch {
		case motion[c.row] == 0 || !strained[c.row]:
		case c.mass < 0 && motion[c.otherRow] != 0:
			lost[c.row] = lostByQuadratic
		case lost[c.row] == 0:
			lost[c.row] = lostByLinear
		}
	}
	return lost
}
