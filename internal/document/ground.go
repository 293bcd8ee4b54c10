package document

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/mechanics/reduce"
	"github.com/pfbound/pfbound/internal/problem"
)

// lastTranslation is the last direction of a label that is a translation.
const lastTranslation = 3

// motion returns how far each row moves with a unit motion of the ground, or nil.
func (m *matricesReader) motion(pointer string, direction *int64, influence map[string]float64) []float64 {
	switch {
	case len(m.given.Mass) == 0 && !m.model.Vibrates():
		m.faults.Add(pointer, "a motion of the ground acts through the mass; add mass to the model")
	case (direction == nil) == (len(influence) == 0):
		m.faults.Add(pointer, `ground takes either a "direction", such as 1, or an "influence", such as {"1": 1, "4": 1}`)
	case direction == nil:
		motion := make([]float64, len(m.rows.unknowns))
		for _, dof := range sortedKeys(influence) {
			for _, row := range m.rows.find(m.resolver, child(child(pointer, "influence"), dof), dof) {
				motion[row] += influence[dof]
			}
		}
		return motion
	case m.rows.labels == nil:
		m.faults.Add(child(pointer, "direction"), `the matrices do not say which rows have which direction; add a "dof_map", or give "influence"`)
	case m.rows.meaning().Count(int(*direction)) == 0:
		m.faults.Add(child(pointer, "direction"), "no degree of freedom has the direction %d", *direction)
	default:
		return m.rows.meaning().Translation(int(*direction))
	}
	return nil
}

// ground records that the next inlet is a motion r of the ground, and returns that inlet, whose
// load is −M·r. The motion has an entry for every row, including the fixed rows.
func (m *matricesReader) ground(pointer string, direction *int64, motion []float64) reduce.Inlet {
	all := m.rows
	g, inlet := problem.Ground{Inlet: len(m.Inlets)}, reduce.Inlet{Motion: all.freePart(motion)}
	var unweighted []int // a vibration needs the whole of −M·r, to agree with its modes
	if direction != nil && !m.model.Vibrates() {
		unweighted = all.meaning().Unweighted()
	}
	for _, mass := range all.masses {
		force := make([]float64, len(motion))
		mass.AddProduct(force, -1, motion)
		g.Masses = append(g.Masses, -floats.Dot(force, motion))
		for _, row := range unweighted {
			force[row] = 0
		}
		inlet.Inertia = append(inlet.Inertia, all.freePart(force))
	}
	if direction != nil {
		g.Still = all.meaning().Count(int(*direction)) - int(floats.Sum(motion))
		m.doubtDirection(pointer, int(*direction), motion)
	}
	// An export that still has its supports has all of the mass.
	if direction != nil && *direction <= lastTranslation && all.free == len(motion) {
		inlet.Lacking = all.meaning().LostToSupports(motion)
	}
	m.Grounds = append(m.Grounds, g)
	return inlet
}

func (m *matricesReader) doubtDirection(pointer string, direction int, motion []float64) {
	const advice = `Check the moving mass under grounds, or give the motion of each row with "influence".`
	if direction < 1 || direction > lastTranslation {
		m.doubt(DoubtfulGround, "The direction %d of %s is no translation: only the rows of that direction move, and a rotation of the ground would shift the nodes too. %s", direction, pointer, advice)
	} else if !slices.Contains(motion, 1) {
		m.doubt(DoubtfulGround, "No row of the direction %d is a translation, so %s moves nothing. %s", direction, pointer, advice)
	} else if node, found := m.rows.meaning().Suspect(direction); found {
		m.doubt(DoubtfulGround, "%s takes every node as moving along the direction %d, but the mass at node %d is not that of a translation: "+
			"the node or a neighbour may be a rotation, or have axes of its own, and then the load is wrong. %s", pointer, direction, node, advice)
	}
}
