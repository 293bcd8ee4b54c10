package estimate

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Discrete is a LimitState that may be constant on the cells of a grid.
type Discrete interface {
	// Cuts returns for each coordinate the values between which it changes nothing, in
	// ascending order. It returns nil if there are no such.
	Cuts() [][]float64
}

// enumeration is the Plan that evaluates every cell once.
type enumeration struct {
	event          Event
	points, masses [][]float64 // by coordinate and cell
	cells          int
	modes          Modes
}

// enumerate returns that of an event, or nil if it has no cells or too many.
func enumerate(e Event, s Setting) Plan {
	const mostCells = 1 << 18
	discrete, ok := e.LimitState.(Discrete)
	if !ok || discrete.Cuts() == nil {
		return nil
	}
	plan := &enumeration{event: e, cells: 1, modes: s.hints()}
	for _, cuts := range discrete.Cuts() {
		if plan.cells *= len(cuts) + 1; int64(plan.cells) > min(mostCells, s.Meter.Left()) {
			return nil
		}
		var points, masses []float64
		for i, ends := 1, slices.Concat([]float64{-2 * Horizon}, cuts, []float64{2 * Horizon}); i < len(ends); i++ {
			low, high := ends[i-1], ends[i]
			if points = append(points, (low+high)/2); low > 0 {
				low, high = -high, -low // the lower tail has the digits
			}
			masses = append(masses, gauss.CDF(high)-gauss.CDF(low))
		}
		plan.points, plan.masses = append(plan.points, points), append(plan.masses, masses)
	}
	return plan
}

func (p *enumeration) Modes() Modes { return p.modes }

func (p *enumeration) Estimate(m *budget.Meter, _ random.Seed, _ Goal) Estimate {
	w, failed, safe := newWorkspace(p.event, m), 0.0, 0.0
	defer w.release()
	e := Estimate{Estimator: NameClosedForm}
	for from := 0; from < p.cells; from += vec.BlockSize {
		s := w.samples(min(vec.BlockSize, p.cells-from))
		for i := range s.Weight {
			s.Weight[i] = 1
			for j, cell := 0, from+i; j < len(p.points); j, cell = j+1, cell/len(p.points[j]) {
				k := cell % len(p.points[j])
				s.U.Column(j)[i], s.Weight[i] = p.points[j][k], s.Weight[i]*p.masses[j][k]
			}
		}
		if !w.evaluate(s) {
			return Estimate{Estimator: NameClosedForm, LogP: math.Inf(-1), Cov: math.NaN(), High: 1, Short: true}
		}
		for i, g := range s.Margin {
			if IsUndefined(g) {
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
