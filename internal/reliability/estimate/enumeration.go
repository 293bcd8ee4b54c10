package estimate

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// enumeration is the Plan for a limit state that is constant on the cells of a grid. It evaluates every cell once.
type enumeration struct {
	event           limitstate.Event
	middles, masses [][]float64 // by coordinate and cell
	cells           int
	points          designpoint.Set
}

// enumerate returns the enumeration of an event, or nil if it has no cells or too many.
func enumerate(e limitstate.Event, s Setting) Plan {
	const mostCells = 1 << 18
	if e.Cuts == nil || e.Cuts() == nil {
		return nil
	}
	plan := &enumeration{event: e, cells: 1, points: s.borrowedPoints()}
	for _, cuts := range e.Cuts() {
		plan.cells *= len(cuts) + 1
		if int64(plan.cells) > min(mostCells, s.Meter.Left()) {
			return nil
		}
		var middles, masses []float64
		ends := slices.Concat([]float64{-2 * designpoint.Horizon}, cuts, []float64{2 * designpoint.Horizon})
		for i, high := range ends[1:] {
			low := ends[i]
			middles = append(middles, (low+high)/2)
			if low > 0 {
				low, high = -high, -low // the lower tail has the digits
			}
			masses = append(masses, gauss.CDF(high)-gauss.CDF(low))
		}
		plan.middles = append(plan.middles, middles)
		plan.masses = append(plan.masses, masses)
	}
	return plan
}

func (p *enumeration) DesignPoints() designpoint.Set { return p.points }

func (p *enumeration) Estimate(m *budget.Meter, _ random.Seed, _ Goal) Estimate {
	w, failed, safe := newWorkspace(p.event, m), 0.0, 0.0
	defer w.release()
	e := Estimate{Estimator: NameClosedForm}
	for from := 0; from < p.cells; from += vec.BlockSize {
		s := w.samples(min(vec.BlockSize, p.cells-from))
		for i := range s.Weight {
			s.Weight[i] = 1
			cell := from + i
			for j, middles := range p.middles {
				k := cell % len(middles)
				cell /= len(middles)
				s.U.Column(j)[i] = middles[k]
				s.Weight[i] *= p.masses[j][k]
			}
		}
		if !w.evaluate(s) {
			e = Unmeasured()
			e.Estimator = NameClosedForm
			return e
		}
		for i, g := range s.Margin {
			if limitstate.IsUndefined(g) {
				e.Undefined += s.Weight[i]
			}
			if g <= 0 {
				failed += s.Weight[i]
			} else {
				safe += s.Weight[i]
			}
		}
	}
	e.Low = failed / (failed + safe)
	e.LogP, e.High = math.Log(e.Low), e.Low
	return e
}
