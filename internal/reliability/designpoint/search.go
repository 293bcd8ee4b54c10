package designpoint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Find looks for the design points of an event: from the hints, from the origin on each component, and
// from so many probes. A probe is a widened sample, and is followed if it fails in a way that no known
// point explains.
//
// With no probes Find only follows the hints, and is then a smooth function of the parameters.
func Find(e limitstate.Event, m *budget.Meter, seed random.Seed, hints Set, probes int) Set {
	if e.Linear != nil {
		return newConditional(e, m).find(seed, hints, probes)
	}
	s := NewSearch(e, m)
	s.OnComponents(hints, probes > 0)
	s.probe(seed, probes, quick)
	return s.Found
}

// Search gathers the design points of one event, for a caller that takes the steps of Find itself.
//
// "Beyond" is the side of the limit surface that the origin is not on.
type Search struct {
	limitstate.Evaluator
	Found Set

	// OnlyFailure makes "beyond" the side that fails, even if the origin is on it.
	OnlyFailure bool
	// SampledIndex is what sampling says of the whole event. It counts where it is above the nearest
	// point's index, since a thin region may be near and yet not be the region that matters.
	SampledIndex float64

	effort
	atOrigin float64 // the system's margin there, once it is known; NaN if the budget is spent
	visited  []Point // places from which a search led to nothing new
}

// NewSearch returns a search that has found nothing yet.
func NewSearch(e limitstate.Event, m *budget.Meter) *Search {
	return &Search{Evaluator: limitstate.Evaluator{Event: e, Meter: m}, effort: fine}
}

func (s *Search) component(number int) component { return component{&s.Evaluator, number, 1} }

// OnComponents runs the HL-RF iteration on the system and on each component: from the hints, and from the
// origin if the hints lead nowhere or fromOrigin is set.
func (s *Search) OnComponents(hints Set, fromOrigin bool) {
	const usualIterations = 10
	origin, components := make([]float64, s.Event.Dim), s.Event.Components
	if s.Meter.Left() < int64(usualIterations*(components+1)*(len(origin)+2)) {
		s.Found.Unprobed = components > 0
		components = 0 // they would leave nothing for the probes
	}
	for number := limitstate.System; number <= components; number++ {
		block := s.Block(1)
		clear(block.Data)
		margins := s.OnBlock(number, block)
		if margins == nil {
			return
		}
		c, atOrigin, before := s.component(number), margins[0], len(s.Found.starts)
		if atOrigin <= 0 {
			c.sign = -1
		}
		originFails := atOrigin <= 0 && number == limitstate.System
		if originFails && !s.OnlyFailure {
			s.Found.OriginFails = true
		}
		if !originFails || !s.OnlyFailure {
			followed := s.fromHints(c, hints, components == 0)
			if fromOrigin || !followed {
				s.fromOrigin(c, origin)
			}
		}
		index := math.Inf(1)
		for _, point := range s.Found.starts[before:] {
			index = min(index, point.Beta)
		}
		if index > Horizon {
			index = c.remoteness(origin, math.Abs(atOrigin))
		}
		s.Found.indices = append(s.Found.indices, c.sign*index)
	}
	s.Found.leads = hints.leads // for the next value of the parameters, since a rough point is a poor hint
	if fromOrigin {
		s.FollowLeads(slices.Clone(hints.leads))
	}
}

// OnPoles searches the denominators that change sign, along their slope, within the distance at which a
// design point matters.
func (s *Search) OnPoles() {
	const mostIterations = 100
	origin := make([]float64, s.Event.Dim)
	for pole := 1; pole <= s.Event.Poles && s.Meter.Left() > int64(mostIterations*len(origin)); pole++ {
		c := s.component(s.Event.Components + pole)
		g := c.at(origin)
		c.sign = math.Copysign(1, g)
		alpha, _, ok := c.normal(origin, math.Abs(g), c.precision().step)
		if ok && !(c.at(vec.Scaled(s.radius(), alpha)) > 0) {
			s.fromOrigin(c, origin)
		}
	}
}

// fromHints follows the hints of one component, and reports whether a smooth hint led to a point. A rough
// hint is followed only if the component is alone, since otherwise another component has that corner.
func (s *Search) fromHints(c component, hints Set, alone bool) (found bool) {
	const pastCorner = 1.5 // the corner has moved, and is likely to lie before this multiple of the hint
	for _, hint := range hints.starts {
		switch {
		case hint.Component != c.number:
		case !hint.Rough:
			point, ok := c.nearSide(hint.U, nil)
			if ok {
				s.add(point)
				found = true
			}
		case alone:
			s.follow(vec.Scaled(pastCorner, hint.U))
		}
	}
	return found
}

func (s *Search) fromOrigin(c component, origin []float64) {
	const inset = 0.01 // a corner lies a little inside its walls
	point, ok := s.newOrKnown(c, origin)
	if !ok || point.Rough { // the iteration may stall on a ridge, short of the corner
		corner, found := c.corner(origin)
		if found && (!ok || corner.Beta < point.Beta+inset) {
			point, ok = corner, true
		}
	}
	if ok {
		s.add(point)
	}
}

// newOrKnown runs the HL-RF iteration where it mostly ends at a known point. It returns that point as soon
// as a step's tangent plane is nearly the same, and no nearer.
func (s *Search) newOrKnown(c component, start []float64) (Point, bool) {
	const apart, nearer = 0.25, 0.02
	known := -1
	point, ok := c.nearSide(start, func(step Point) bool {
		known = slices.IndexFunc(s.Found.starts, func(p Point) bool {
			squared := step.Beta*step.Beta + p.Beta*p.Beta - 2*step.Beta*floats.Dot(step.Alpha, p.U)
			return p.Component == c.number && !p.Rough && step.Beta > p.Beta-nearer && squared < apart*apart
		})
		return known >= 0
	})
	if known >= 0 {
		return s.Found.starts[known], true
	}
	return point, ok
}

func (s *Search) beyond(margin float64) bool { return (margin <= 0) != s.Found.OriginFails }

// firstBeyond returns the first t for which the point from + t·direction is beyond.
func (s *Search) firstBeyond(from, direction []float64, ts ...float64) (t float64, ok bool) {
	i := slices.IndexFunc(s.Along(from, direction, ts...), s.beyond)
	if i < 0 {
		return 0, false
	}
	return ts[i], true
}

// add records a design point of some component. It reports whether that is a new design point of the
// system, which really changes sides there.
func (s *Search) add(point Point) bool {
	const mostOnSystem = 48 // and two more for each variable; a sphere has infinitely many
	onSystem := 0
	for _, known := range s.Found.starts {
		if known.Component == point.Component && known.coincides(point) {
			return false
		}
		if known.Component == limitstate.System {
			onSystem++
		}
	}
	if point.Beta > Horizon {
		return false
	}
	if point.Component == limitstate.System && onSystem >= mostOnSystem+2*len(point.U) {
		s.Found.Incomplete = s.Found.Incomplete || point.Beta < s.radius()
		return false
	}
	s.Found.starts = append(s.Found.starts, point)
	if point.Component != limitstate.System && !s.isActive(point) {
		return false
	}
	return s.Found.insert(point)
}

// isActive reports whether the system changes sides just behind the design point of a component.
func (s *Search) isActive(point Point) bool {
	insets := []float64{1e-8, 1e-4, printedDigits.step} // the thinnest are for a thin band
	if s.Event.Rounded {
		insets = insets[2:]
	}
	_, active := s.firstBeyond(point.U, point.Alpha, insets...)
	return active
}

// radius returns how near a design point must be to add to the probability.
func (s *Search) radius() float64 {
	if len(s.Found.Points) == 0 {
		return Horizon
	}
	return s.radiusBeside(s.governingIndex())
}

// governingIndex returns the best guess at the event's reliability index.
func (s *Search) governingIndex() float64 {
	if len(s.Found.Points) == 0 {
		return s.SampledIndex
	}
	return max(s.SampledIndex, s.Found.Points[0].Beta)
}
