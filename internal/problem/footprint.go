package problem

import (
	"github.com/pfbound/pfbound/internal/formula"
)

// Footprint returns about how many numbers the model of a sound problem holds: once for a whole
// job, and for each core. The factors are fitted to measured jobs.
func (p *Problem) Footprint() (shared, each float64) {
	if p.Model == nil {
		return 0, 0
	}
	var loadsShared, loadsEach float64
	for _, asked := range append([]*Problem{p}, p.Quantities...) {
		if asked.Structural() {
			once, perCore := asked.loadsFootprint()
			loadsShared, loadsEach = max(loadsShared, once), max(loadsEach, perCore)
		}
	}
	size := p.Model.Kind.Size()
	return size.Shared + loadsShared, size.PerCore + loadsEach
}

// loadsFootprint is the part of Footprint that goes to processes and to the responses to the processes.
func (p *Problem) loadsFootprint() (shared, each float64) {
	m := p.Model
	size := m.Kind.Size()
	responses := len(formula.Inputs(formula.OnResponses, p.Failure))
	series := (size.Modes + responses) * max(1, size.Lanes)
	shared = 8 * float64(p.Periods)
	each = 3 * float64(m.Grid.Count*series+p.Periods)
	for _, process := range p.Processes {
		field := process.Field
		if field == nil || process.Noise == 0 || field.Period(process.GridOf(m.Grid)) > 0 {
			continue
		}
		shapes := float64(process.Axis.Len) * float64(process.Noise)
		if field.Length.Dependence() == formula.OnNothing {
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
