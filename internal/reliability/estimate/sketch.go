package estimate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
)

const (
	// alike is the cosine above which two normals belong to one failure mode.
	alike = 0.9
	// slight is the share of the probability below which a sketch ignores a mode.
	slight = 2e-3
)

// Sketch is Locate for a model whose runs are dear. Its design points are only as exact as
// a direction to sample along must be, and so many probes look for further ones.
//
// Its normals always point to failure, so an index is negative where the origin fails.
func Sketch(e Event, m *budget.Meter, seed random.Seed, hints Modes, probes int) Modes {
	s := newSketcher(e, m, Modes{})
	if s.atOrigin > 0 {
		s.retrace(hints)
		s.branch()
	}
	if len(s.modes.Points) == 0 {
		s.trace(Whole, s.origin)
	}
	s.search(seed, probes)
	if reach := horizon(s.modes.Points); slices.ContainsFunc(s.poles, func(p DesignPoint) bool { return math.Abs(p.Beta) < 2*reach && s.reaches(p, reach) }) {
		s.modes.crowded = true
	}
	s.modes.sketched = probes >= e.Ration
	return s.modes
}

// Moved returns the modes of an event that differs from the one that m was sketched for, at
// the price of one run for each: a tangent plane moves with the margin at its anchor. It
// also reports whether so many probes found a new mode.
func (m Modes) Moved(e Event, meter *budget.Meter, seed random.Seed, probes int) (moved Modes, anyNew bool) {
	s := &sketcher{scout: scout{event: e, meter: meter}}
	m.Points = s.moved(m.Points)
	if m.sort(); probes == 0 || len(m.Points) == 0 {
		return m, false
	}
	s = newSketcher(e, meter, m)
	anyNew = s.probe(seed, probes)
	return s.modes, anyNew
}

// Retraced is Moved with planes that also turn, at the price of a few gradients for each.
func (m Modes) Retraced(e Event, meter *budget.Meter) Modes {
	s := &sketcher{scout: scout{event: e, meter: meter}}
	planes := s.moved(m.Points)
	m.Points, m.sketched = nil, false
	for _, plane := range planes {
		if !plane.rough && plane.Beta < horizon(planes)+1 {
			if point, ok := (face{&s.scout, plane.surface, 1}).converge(plane.U, traced, nil); ok && !point.rough {
				plane, plane.U = point, scaled(point.Beta, point.alpha)
			}
		}
		if !slices.ContainsFunc(m.Points, plane.repeats) {
			m.Points = append(m.Points, plane)
		}
	}
	m.sort()
	return m
}

// Likeness returns the cosine between the nearest plane's normal and the most similar one of other.
func (m Modes) Likeness(other Modes) float64 {
	cosine := 0.0
	for _, point := range other.Points {
		cosine = max(cosine, floats.Dot(point.alpha, m.Points[0].alpha))
	}
	return cosine
}

// Wary returns m with the planes of other as dormant ones, so that probes look out for them.
func (m Modes) Wary(other Modes) Modes {
	more := slices.DeleteFunc(slices.Concat(other.Points, other.dormant), func(p DesignPoint) bool {
		return p.rough || !(p.slope > 0) || slices.ContainsFunc(m.Points, p.parallel)
	})
	return m.Joined(Modes{dormant: more})
}

// Dormant returns each surface that has no part in a sketch, as if it were the only one. Its
// plane is moved by the run at the origin, which all of them share.
func (m Modes) Dormant() (surfaces []Modes) {
	for _, plane := range m.dormant {
		if plane.surface != Whole {
			plane.anchor = make([]float64, len(plane.alpha))
			surfaces = append(surfaces, Modes{Points: []DesignPoint{plane}})
		}
	}
	return surfaces
}

// Apart returns each mode of a sketch that has a surface of its own, as if it were the only one.
func (m Modes) Apart() (modes []Modes) {
	for i, plane := range m.Points {
		sameSurface := func(other DesignPoint) bool { return other.surface == plane.surface }
		if plane.surface != Whole && !slices.ContainsFunc(m.Points[:i], sameSurface) {
			modes = append(modes, Modes{Points: []DesignPoint{plane}})
		}
	}
	return modes
}

// Anchored returns a surface from Dormant with the index that two runs give it for an event: one at
// the origin, and one at some distance along its normal. The second is its anchor from then on.
func (m Modes) Anchored(e Event, meter *budget.Meter, distance float64) Modes {
	plane := m.Points[0]
	f, anchor := face{&scout{event: e, meter: meter}, plane.surface, 1}, scaled(distance, plane.alpha)
	atOrigin, there := f.at(make([]float64, len(anchor))), f.at(anchor)
	if slope := (atOrigin - there) / distance; slope > 0 {
		plane.anchor, plane.slope, plane.Beta = anchor, slope, atOrigin/slope
	} else if !math.IsNaN(atOrigin) {
		plane.Beta = atOrigin / plane.slope
	}
	plane.U = scaled(plane.Beta, plane.alpha)
	return Modes{Points: []DesignPoint{plane}}
}

// Planar reports whether the tangent planes of a sketch stand for the limit state.
func (m Modes) Planar() bool {
	return !m.Rough() && !m.crowded && !m.borrowed && !m.OriginFails && m.branches == nil
}

// Joined returns m with those tangent planes of other that are unlike its own.
func (m Modes) Joined(other Modes) Modes {
	add := func(known, more []DesignPoint) []DesignPoint {
		known = slices.Clone(known)
		for _, point := range more {
			if !slices.ContainsFunc(known, func(p DesignPoint) bool {
				return p.parallel(point) && (p.surface == point.surface || min(p.surface, point.surface) == Whole)
			}) {
				known = append(known, point)
			}
		}
		return known
	}
	m.Points, m.dormant = add(m.Points, other.Points), add(m.dormant, other.dormant)
	m.sort()
	return m
}

// repeats reports whether a point adds nothing to a known one.
func (p DesignPoint) repeats(known DesignPoint) bool {
	return floats.Dot(known.alpha, p.alpha) > 0.999 && known.Beta < p.Beta+0.05 || known.rough && p.rough && known.coincides(p)
}

func (p DesignPoint) parallel(other DesignPoint) bool {
	return floats.Dot(p.alpha, other.alpha) > alike
}

// sketcher gathers the modes of one event with few runs.
type sketcher struct {
	scout
	poles    []DesignPoint // tangent planes of denominators, beside whose zeros anything can happen
	origin   []float64
	atOrigin float64 // the margin there; NaN if the budget is spent
}

func newSketcher(e Event, m *budget.Meter, known Modes) *sketcher {
	s := &sketcher{scout: scout{event: e, meter: m, modes: known}, origin: make([]float64, e.Dim())}
	s.atOrigin = s.whole(s.origin)
	return s
}

// whole returns the margin of the limit state itself at a point, or NaN if the budget is spent.
func (s *sketcher) whole(u []float64) float64 { return s.event.Margin(s.meter, u) }

// horizon returns the index beyond which a mode does not matter beside the given ones.
func horizon(points []DesignPoint) float64 {
	if len(points) == 0 {
		return Horizon
	}
	return math.Hypot(max(0, points[0].Beta), math.Sqrt(-2*math.Log(slight)))
}

// moved returns tangent planes where they lie for the sketcher's event, the nearest first. One
// that has no slope, or whose anchor has no margin, stays where it is and is rough.
func (s *sketcher) moved(planes []DesignPoint) []DesignPoint {
	planes = slices.Clone(planes)
	for i, p := range planes {
		if p.rough {
			continue
		}
		if g := (face{&s.scout, p.surface, 1}).at(p.anchor); math.IsNaN(g) {
			planes[i].rough = true
		} else {
			planes[i].Beta = floats.Dot(p.alpha, p.anchor) + g/p.slope
			planes[i].U = scaled(planes[i].Beta, p.alpha)
		}
	}
	slices.SortStableFunc(planes, func(a, b DesignPoint) int { return cmp.Compare(a.Beta, b.Beta) })
	return planes
}

// retrace follows the hints that may matter here.
func (s *sketcher) retrace(hints Modes) {
	planes := s.moved(slices.DeleteFunc(slices.Clone(hints.Points), func(p DesignPoint) bool { return p.loose || p.slope < 0 }))
	for _, hint := range planes {
		if hint.Beta < horizon(s.modes.Points)+1 && !slices.ContainsFunc(s.modes.Points, hint.parallel) {
			s.trace(hint.surface, scaled(max(0, hint.Beta), hint.alpha))
		} else if hint.surface == Whole && !hint.rough {
			s.modes.dormant = append(s.modes.dormant, hint)
		}
	}
}

// branch looks at each surface that has no design point yet. The runs that gave the slope of
// one give those of all, so a surface is searched only if it is near and unlike the others.
func (s *sketcher) branch() {
	count, poles := s.event.Surfaces()
	var planes []DesignPoint
	for surface := 1; surface <= count; surface++ {
		if slices.ContainsFunc(s.modes.Points, func(p DesignPoint) bool { return p.surface == surface }) {
			continue
		}
		from := s.origin
		if len(s.modes.Points) > 0 && !s.modes.Points[0].rough {
			from = s.modes.Points[0].anchor
		}
		switch plane, ok := s.tangent(surface, from); {
		case !ok:
		case surface > count-poles:
			s.poles = append(s.poles, plane)
		case plane.Beta > 0:
			planes = append(planes, plane)
		default: // a side of an and, which holds here and may not elsewhere
			s.modes.dormant = append(s.modes.dormant, plane)
		}
	}
	slices.SortStableFunc(planes, func(a, b DesignPoint) int { return cmp.Compare(a.Beta, b.Beta) })
	for _, plane := range planes {
		near := slices.IndexFunc(s.modes.Points, func(p DesignPoint) bool { return !p.rough && p.parallel(plane) })
		if near >= 0 {
			if beside, ok := s.tangent(plane.surface, s.modes.Points[near].anchor); ok && beside.parallel(s.modes.Points[near]) {
				beside.loose = true
				s.keep(beside)
				continue
			}
		}
		if reach := horizon(s.modes.Points); plane.Beta < reach || s.reaches(plane, reach) {
			s.trace(plane.surface, scaled(min(plane.Beta, reach, 8), plane.alpha))
		} else {
			s.modes.dormant = append(s.modes.dormant, plane)
		}
	}
}

// reaches reports whether a surface changes sides within a distance, on the way to its tangent
// plane. The plane alone misjudges that if it was taken far from the surface.
func (s *sketcher) reaches(plane DesignPoint, distance float64) bool {
	side := math.Copysign(1, plane.Beta)
	return side*face{&s.scout, plane.surface, 1}.at(scaled(side*distance, plane.alpha)) <= 0
}

// tangent returns the plane in which a surface would reach 0 if it went on as it does at u.
func (s *sketcher) tangent(surface int, u []float64) (DesignPoint, bool) {
	plane, ok := face{&s.scout, surface, 1}.converge(u, sketched, func(DesignPoint) bool { return true })
	plane.U = scaled(plane.Beta, plane.alpha)
	return plane, ok
}

// trace looks for a design point of a surface. It reports whether it found a new mode that
// matters, and whether it found any point at all.
func (s *sketcher) trace(surface int, start []float64) (isNew, found bool) {
	f, reach := face{&s.scout, surface, 1}, horizon(s.modes.Points)
	stale := func(p DesignPoint) bool {
		onSurface := floats.Distance(p.U, p.anchor, 2) < 0.5
		known := slices.ContainsFunc(s.modes.Points, func(q DesignPoint) bool { return (surface == Whole || surface == q.surface) && p.parallel(q) })
		return onSurface && (known || p.Beta > reach && floats.Norm(p.U, 2) < 1.1*p.Beta)
	}
	point, ok := f.converge(start, sketched, stale)
	switch {
	case ok && stale(point):
		return false, true
	case ok && (point.Beta > 0) == (s.atOrigin > 0):
		point.U = scaled(point.Beta, point.alpha)
	case s.atOrigin > 0:
		if point, ok = f.cornerPoint(start); !ok {
			return false, false
		}
		if smooth, ok := f.converge(point.U, sketched, nil); ok && !smooth.rough && smooth.Beta > 0 && smooth.Beta < point.Beta+0.1 {
			point = smooth
			point.U = scaled(point.Beta, point.alpha)
		}
	default:
		return false, false
	}
	return s.keep(point), true
}

// keep records a point if failure really begins there, and reports whether it is new and matters.
func (s *sketcher) keep(point DesignPoint) bool {
	if point.Beta > horizon(s.modes.Points) {
		if !point.rough && point.Beta < Horizon {
			s.modes.dormant = append(s.modes.dormant, point)
		}
		return false
	}
	if point.surface != Whole && !point.rough {
		past := stepped(point.U, 0.3, point.alpha)
		if s.whole(past) > 0 && !(face{&s.scout, point.surface, 1}.at(past) > 0) {
			// Failure may begin in a thin band there, or in a wedge further on.
			s.modes.crowded = s.modes.crowded || !s.explains(past)
			return false
		}
	}
	if point.surface != Whole && point.rough && s.whole(point.U) > 0 || slices.ContainsFunc(s.modes.Points, point.repeats) {
		return false
	}
	s.modes.Points, s.modes.starts = append(s.modes.Points, point), append(slices.Clip(s.modes.starts), point)
	s.modes.sort()
	return true
}
