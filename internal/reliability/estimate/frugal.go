package estimate

import (
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
)

// common is the index below which plain samples cost no more than lines.
const common = -0.7

// frugal is Auto for a model whose runs are dear. It samples lines along sketched design
// points, which takes a few hundred runs. Where the sketch or the lines show that the limit
// state is not of that kind, it makes a small study instead.
func frugal(e Event, s Setting) Plan {
	s.Hints, s.Located = s.sketch(e), true
	instead := func(m *budget.Meter) Plan {
		again := s
		again.Meter = m.Optional(0.5)
		return studied(e, again)
	}
	if !s.Hints.Planar() || s.Hints.Points[0].Beta < common {
		return studied(e, s)
	}
	p := newLines(e, s, s.Hints)
	p.instead = instead
	return p
}

// sketch returns the modes of a frugal event.
func (s Setting) sketch(e Event) Modes {
	switch {
	case s.Located && s.Hints.sketched:
		return s.Hints
	case s.Goal.Rough && s.Hints.Planar():
		return Sketch(e, s.Meter, s.Seed, s.Hints, e.Ration/5)
	}
	return Sketch(e, s.Meter, s.Seed, s.Hints, e.Ration)
}

// Follow returns a frugal plan for an event that differs little from the one that plan has
// estimated, and nil if it has none. With the same seed, it runs the same lines from where
// they crossed before, which mostly takes a single run for each. A few probes look for further
// modes, and for those that are known from elsewhere.
func Follow(plan Plan, e Event, m *budget.Meter, seed random.Seed, elsewhere Modes) Plan {
	before, ok := plan.(*lines)
	if !ok || before.instead == nil || before.crossings == nil || !e.frugal() {
		return nil
	}
	p := &lines{event: e, bearings: slices.Clone(before.bearings), bent: true, crossings: before.crossings}
	var anyNew bool
	if p.modes, anyNew = before.modes.Wary(elsewhere).Moved(e, m, seed, e.Ration/10); anyNew || p.modes.Rough() || p.modes.Points[0].Beta < common {
		return nil
	}
	s, followed := sketcher{scout: scout{event: e, meter: m}}, 0
	for i := range p.bearings {
		b := &p.bearings[i]
		b.planes = s.moved(b.planes)
		b.Beta, followed = b.planes[0].Beta, followed+len(b.planes)
		b.U = scaled(b.Beta, b.alpha)
	}
	if len(p.modes.within(slight)) > followed { // a mode that had no lines has come near
		return nil
	}
	p.instead = func(m *budget.Meter) Plan {
		return studied(e, Setting{Meter: m.Optional(0.5), Goal: Goal{Cov: 0.1, Rough: true}, Hints: p.modes})
	}
	return p
}
