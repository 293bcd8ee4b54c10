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

// The methods in this file carry the tangent planes from FindCoarse to another value of the parameters,
// for far fewer runs than a new search would take.

// Shifted returns the planes where they lie for another event, for one run each: a plane moves with the
// margin at its anchor.
func (s Set) Shifted(e limitstate.Event, m *budget.Meter) Set {
	s.Points = Shift(e, m, s.Points)
	return s
}

// ShiftedAndProbed is Shifted with a few probes. It also reports whether they found a new design point.
func (s Set) ShiftedAndProbed(e limitstate.Event, m *budget.Meter, seed random.Seed, probes int) (shifted Set, anyNew bool) {
	s = s.Shifted(e, m)
	if probes == 0 || len(s.Points) == 0 {
		return s, false
	}
	search := newCoarseSearch(e, m, s)
	anyNew = search.probe(seed, probes, nil)
	return search.Found, anyNew
}

// Shift returns tangent planes where they lie for an event, the nearest first. A plane that has no slope,
// or whose anchor has no margin, stays where it is and is Rough.
func Shift(e limitstate.Event, m *budget.Meter, planes []Point) []Point {
	evaluator := &limitstate.Evaluator{Event: e, Meter: m}
	planes = slices.Clone(planes)
	for i, p := range planes {
		if p.Rough {
			continue
		}
		g := component{evaluator, p.Component, 1}.at(p.anchor)
		if math.IsNaN(g) {
			planes[i].Rough = true
			continue
		}
		p.Beta = floats.Dot(p.Alpha, p.anchor) + g/p.Slope
		planes[i] = p.onNormal()
	}
	SortNearestFirst(planes)
	return planes
}

// Rotated is Shifted with planes that also turn, for a few gradients each.
func (s Set) Rotated(e limitstate.Event, m *budget.Meter) Set {
	evaluator := &limitstate.Evaluator{Event: e, Meter: m}
	planes := Shift(e, m, s.Points)
	s.Points, s.Probes = nil, 0
	for _, plane := range planes {
		if !plane.Rough && plane.Beta < coarse.radiusBeside(planes[0].Beta)+1 {
			point, ok := component{evaluator, plane.Component, 1}.iterate(plane.U, forSlopeOfIndex, nil)
			if ok && !point.Rough {
				plane = point.onNormal()
			}
		}
		if !slices.ContainsFunc(s.Points, plane.repeats) {
			s.Points = append(s.Points, plane)
		}
	}
	SortNearestFirst(s.Points)
	return s
}

// Alignment returns the cosine between the nearest plane's normal and the most similar normal of other.
func (s Set) Alignment(other Set) float64 {
	cosine := 0.0
	for _, point := range other.Points {
		cosine = max(cosine, floats.Dot(point.Alpha, s.Points[0].Alpha))
	}
	return cosine
}

// Joined returns s with the tangent planes of other that are unlike its own.
func (s Set) Joined(other Set) Set {
	s.Points, s.inactive = joined(s.Points, other.Points), joined(s.inactive, other.inactive)
	SortNearestFirst(s.Points)
	return s
}

func joined(known, more []Point) []Point {
	known = slices.Clone(known)
	for _, point := range more {
		same := func(p Point) bool {
			return p.parallel(point) && (p.Component == point.Component || min(p.Component, point.Component) == limitstate.System)
		}
		if !slices.ContainsFunc(known, same) {
			known = append(known, point)
		}
	}
	return known
}

// Watching returns s with the planes of other as inactive planes, so that probes look out for them.
func (s Set) Watching(other Set) Set {
	more := slices.DeleteFunc(slices.Concat(other.Points, other.inactive), func(p Point) bool {
		return p.Rough || !(p.Slope > 0) || slices.ContainsFunc(s.Points, p.parallel)
	})
	return s.Joined(Set{inactive: more})
}

// Inactive returns each component that has no part in the set, as if it were the system. Its plane is
// shifted by the run at the origin, which all components share.
func (s Set) Inactive() (components []Set) {
	for _, plane := range s.inactive {
		if plane.Component != limitstate.System {
			plane.anchor = make([]float64, len(plane.Alpha))
			components = append(components, Set{Points: []Point{plane}})
		}
	}
	return components
}

// Active returns each component that has a design point in the set, as if it were the system.
func (s Set) Active() (components []Set) {
	for i, plane := range s.Points {
		sameComponent := func(other Point) bool { return other.Component == plane.Component }
		if plane.Component != limitstate.System && !slices.ContainsFunc(s.Points[:i], sameComponent) {
			components = append(components, Set{Points: []Point{plane}})
		}
	}
	return components
}

// Reanchored returns a component from Inactive with the index that two runs give it for an event: one run
// at the origin, and one at some distance along its normal. The second point is its anchor from then on.
func (s Set) Reanchored(e limitstate.Event, m *budget.Meter, distance float64) Set {
	plane := s.Points[0]
	c := component{&limitstate.Evaluator{Event: e, Meter: m}, plane.Component, 1}
	anchor := vec.Scaled(distance, plane.Alpha)
	atOrigin := c.at(make([]float64, len(anchor)))
	slope := (atOrigin - c.at(anchor)) / distance
	if slope > 0 {
		plane.anchor, plane.Slope = anchor, slope
	}
	if !math.IsNaN(atOrigin) {
		plane.Beta = atOrigin / plane.Slope
	}
	return Set{Points: []Point{plane.onNormal()}}
}

// Directions groups the design points that one direction of line sampling can serve. Where the origin
// fails, the normals are turned to point to failure.
func (s Set) Directions() (groups [][]Point) {
	const together = 0.8 // the cosine above which lines still cross both planes steeply
	for _, point := range s.Within(ShareToRun / 10) {
		if s.OriginFails {
			point.Beta, point.Alpha, point.Slope = -point.Beta, vec.Scaled(-1, point.Alpha), -point.Slope
		}
		i := slices.IndexFunc(groups, func(group []Point) bool { return floats.Dot(group[0].Alpha, point.Alpha) > together })
		if i < 0 {
			groups = append(groups, []Point{point})
		} else {
			groups[i] = append(groups[i], point)
		}
	}
	return groups
}
