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

// FindCoarse is Find for a model whose runs are costly. Its design points are only as exact as a direction
// for line sampling must be. Its normals always point to failure, so an index is negative where the origin fails.
func FindCoarse(e limitstate.Event, m *budget.Meter, seed random.Seed, hints Set, probes int) Set {
	s := newCoarseSearch(e, m, Set{})
	if s.atOrigin > 0 {
		s.fromHints(hints)
		s.onComponents()
	}
	if len(s.Found.Points) == 0 {
		s.from(limitstate.System, s.origin)
	}
	s.probeUntilNothingNew(seed, probes)
	radius := s.radius()
	if slices.ContainsFunc(s.poles, func(p Point) bool { return math.Abs(p.Beta) < 2*radius && s.reaches(p, radius) }) {
		s.Found.Incomplete = true
	}
	s.Found.Probes = probes
	return s.Found
}

// coarseSearch is a Search that starts from the tangent planes that the runs so far give for nothing, and
// keeps the planes that are too far away to matter yet.
type coarseSearch struct {
	Search
	poles  []Point // tangent planes of denominators
	origin []float64
}

func newCoarseSearch(e limitstate.Event, m *budget.Meter, known Set) *coarseSearch {
	s := &coarseSearch{Search: *NewSearch(e, m), origin: make([]float64, e.Dim)}
	s.Found, s.effort = known, coarse
	s.atOrigin = s.system(s.origin)
	return s
}

// system returns the system's margin at a point, or NaN if the budget is spent.
func (s *coarseSearch) system(u []float64) float64 { return s.Event.Margin(s.Meter, u) }

// farthestStart bounds a start in standard deviations, since a solver may crash on absurd inputs.
const farthestStart = 8

// fromHints follows the hints that may matter here.
func (s *coarseSearch) fromHints(hints Set) {
	own := slices.DeleteFunc(slices.Clone(hints.Points), func(p Point) bool { return p.borrowed || p.Slope < 0 })
	for _, hint := range Shift(s.Event, s.Meter, own) {
		if hint.Beta < s.radius()+1 && !slices.ContainsFunc(s.Found.Points, hint.parallel) {
			s.from(hint.Component, vec.Scaled(max(0, hint.Beta), hint.Alpha))
		} else if hint.Component == limitstate.System && !hint.Rough {
			s.Found.inactive = append(s.Found.inactive, hint)
		}
	}
}

// onComponents looks at each component that has no design point yet. The runs that gave the slope of one
// component give the slopes of all, so a component is searched only if it is near and unlike the others.
func (s *coarseSearch) onComponents() {
	for _, plane := range s.tangentsOfComponents() {
		near := slices.IndexFunc(s.Found.Points, func(p Point) bool { return !p.Rough && p.parallel(plane) })
		if near >= 0 {
			beside, ok := s.tangent(plane.Component, s.Found.Points[near].anchor)
			if ok && beside.parallel(s.Found.Points[near]) {
				beside.borrowed = true
				s.keep(beside)
				continue
			}
		}
		if radius := s.radius(); plane.Beta < radius || s.reaches(plane, radius) {
			s.from(plane.Component, vec.Scaled(min(plane.Beta, radius, farthestStart), plane.Alpha))
		} else {
			s.Found.inactive = append(s.Found.inactive, plane)
		}
	}
}

// tangentsOfComponents returns the planes, nearest first, of the components that have no design point yet
// and are safe at the origin. It takes note of the other components, and of the poles.
func (s *coarseSearch) tangentsOfComponents() (planes []Point) {
	from := s.origin
	if len(s.Found.Points) > 0 && !s.Found.Points[0].Rough {
		from = s.Found.Points[0].anchor
	}
	for number := 1; number <= s.Event.Components+s.Event.Poles; number++ {
		if slices.ContainsFunc(s.Found.Points, func(p Point) bool { return p.Component == number }) {
			continue
		}
		plane, ok := s.tangent(number, from)
		switch {
		case !ok:
		case number > s.Event.Components:
			s.poles = append(s.poles, plane)
		case plane.Beta > 0:
			planes = append(planes, plane)
		default: // a side of an "and", which holds here and may not elsewhere
			s.Found.inactive = append(s.Found.inactive, plane)
		}
	}
	SortNearestFirst(planes)
	return planes
}

// reaches reports whether a component changes sides within a distance, on the way to its tangent plane.
// The plane alone misjudges that if it was taken far from the limit surface.
func (s *coarseSearch) reaches(plane Point, distance float64) bool {
	side := math.Copysign(1, plane.Beta)
	return side*s.component(plane.Component).at(vec.Scaled(side*distance, plane.Alpha)) <= 0
}

// tangent returns the plane in which a component would reach 0 if it went on as it does at u.
func (s *coarseSearch) tangent(number int, u []float64) (Point, bool) {
	plane, ok := s.component(number).iterate(u, forDirection, func(Point) bool { return true })
	return plane.onNormal(), ok
}

// from looks for a design point of a component. It reports whether it found a new point that matters, and
// whether it found any point at all.
func (s *coarseSearch) from(number int, start []float64) (isNew, found bool) {
	const nearSurface, nearNormal = 0.5, 1.1 // within these, a step's plane is about the design point's
	c, radius := s.component(number), s.radius()
	ofNoUse := func(p Point) bool {
		known := slices.ContainsFunc(s.Found.Points, func(q Point) bool {
			return (number == limitstate.System || number == q.Component) && p.parallel(q)
		})
		tooFar := p.Beta > radius && floats.Norm(p.U, 2) < nearNormal*p.Beta
		return floats.Distance(p.U, p.anchor, 2) < nearSurface && (known || tooFar)
	}
	point, ok := c.iterate(start, forDirection, ofNoUse)
	switch {
	case ok && ofNoUse(point):
		return false, true
	case ok && (point.Beta > 0) == (s.atOrigin > 0):
		return s.keep(point.onNormal()), true
	case !(s.atOrigin > 0):
		return false, false
	}
	point, ok = c.corner(start)
	if !ok {
		return false, false
	}
	smooth, ok := c.iterate(point.U, forDirection, nil)
	if ok && !smooth.Rough && smooth.Beta > 0 && smooth.Beta < point.Beta+forDirection.gap {
		point = smooth.onNormal()
	}
	return s.keep(point), true
}

// keep records a point if failure really begins there, and reports whether it is new and matters.
func (s *coarseSearch) keep(point Point) bool {
	const surelyPast = 0.3 // three times the gap that the search may leave
	if point.Beta > s.radius() {
		if !point.Rough && point.Beta < Horizon {
			s.Found.inactive = append(s.Found.inactive, point)
		}
		return false
	}
	switch {
	case point.Component == limitstate.System:
	case point.Rough:
		if s.system(point.U) > 0 {
			return false
		}
	default:
		past := vec.Stepped(point.U, surelyPast, point.Alpha)
		if s.system(past) > 0 && !(s.component(point.Component).at(past) > 0) {
			// Failure may begin in a thin band there, or in a wedge further on.
			s.Found.Incomplete = s.Found.Incomplete || !s.explains(past)
			return false
		}
	}
	if slices.ContainsFunc(s.Found.Points, point.repeats) {
		return false
	}
	s.Found.Points = append(s.Found.Points, point)
	s.Found.starts = append(slices.Clip(s.Found.starts), point)
	SortNearestFirst(s.Found.Points)
	return true
}
