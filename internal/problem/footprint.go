package problem

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/reduce"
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
		fill := min(reduce.MaxFactor, entries*math.Cbrt(n)/16) // that of a solid; it is less for a shell
		shared = 3*entries + fill + n*float64(40+4*m.Matrices.Modes)
	case m.Continuum != nil:
		nodes := float64(m.Continuum.Nodes())
		shared, each = 300*nodes, 25*nodes*math.Log2(nodes)
	}
	for _, asked := range append([]*Problem{p}, p.Quantities...) {
		if !asked.Structural() {
			continue
		}
		series, fields := m.Modes()+len(formula.Inputs(formula.OnResponses, asked.Failure)), 0.0
		if m.Equations != nil {
			series *= 64 // samples are stepped together
		}
		for _, process := range asked.Processes {
			if process.Field != nil && process.Field.Period(process.GridOf(m.Grid)) == 0 {
				fields += float64(process.Axis.Len * process.Noise)
			}
		}
		each = max(each, 4*float64(m.Grid.Count*series+asked.Periods)+2*fields)
	}
	return shared, each
}
