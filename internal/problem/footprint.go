package problem

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/fe"
	"github.com/pfbound/pfbound/internal/mechanics/reduce"
)

// Footprint returns about how many numbers the model of a sound problem holds: once for a whole
// job, and for each core. The factors are fitted to measured jobs.
func (p *Problem) Footprint() (shared, each float64) {
	m := p.Model
	if m == nil {
		return 0, 0
	}
	switch {
	case m.Matrices != nil:
		n, entries := float64(m.Matrices.Stiffness[0].Size()), 0.0
		for _, term := range slices.Concat(m.Matrices.Stiffness, m.Matrices.Mass) {
			entries += float64(len(term.Values))
		}
		fill := min(reduce.MaxFactor, entries*math.Cbrt(n)/14) // that of a solid; it is less for a shell
		shared = 3*entries + fill + n*float64(40+4*m.Matrices.Modes)
	case m.Continuum != nil:
		cells := float64(m.Continuum.Nodes())
		if m.Continuum.Kind == fe.PlaneStrain { // its elements have nodes on their sides too
			cells /= 3
		}
		shared, each = 1500*cells, 30*cells*math.Log2(1+cells)
	}
	var loadsShared, loadsEach float64
	for _, asked := range append([]*Problem{p}, p.Quantities...) {
		if asked.Structural() {
			once, perCore := asked.loadsFootprint()
			loadsShared, loadsEach = max(loadsShared, once), max(loadsEach, perCore)
		}
	}
	return shared + loadsShared, each + loadsEach
}

// loadsFootprint is the part of Footprint that goes to processes and to the responses to them.
func (p *Problem) loadsFootprint() (shared, each float64) {
	m := p.Model
	series := m.Modes() + len(formula.Inputs(formula.OnResponses, p.Failure))
	if m.Equations != nil {
		series *= 64 // samples are stepped together
	}
	shared, each = 8*float64(p.Periods), 3*float64(m.Grid.Count*series+p.Periods)
	for _, process := range p.Processes {
		field := process.Field
		if field == nil || process.Noise == 0 || field.Period(process.GridOf(m.Grid)) > 0 {
			continue
		}
		if shapes := float64(process.Axis.Len) * float64(process.Noise); field.Length.Dependence() == formula.OnNothing {
			shared += shapes
		} else {
			each += 2 * shapes
		}
		if field.Terms > 0 || field.Kept > 0 { // a cut at scattered points takes their whole correlation matrix
			each += float64(len(field.Points) * len(field.Points))
		}
	}
	return shared, each
}
