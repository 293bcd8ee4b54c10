package estimate

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Locate looks for the design points of an event: from the hints, from the
// origin on each of the model's surfaces, and from those of so many widened
// samples that fail in a way that no known point explains.
//
// With no probes it only follows the hints, and is then a smooth function of the
// parameters.
func Locate(e Event, m *budget.Meter, seed random.Seed, hints Modes, probes int) Modes {
	s := newScout(e, m, hints, probes > 0)
	s.probe(seed, probes, quick)
	return s.modes
}

// scout gathers the modes of one event. "Beyond" is the side of the limit state
// that the origin is not on.
type scout struct {
	event  Event
	meter  *budget.Meter
	modes  Modes
	buffer []float64
	margin []float64
	// visited are places from which a search led to nothing new.
	visited []DesignPoint
}

// newScout returns a scout that has searched each surface.
func newScout(e Event, m *budget.Meter, hints Modes, afresh bool) *scout {
	s := &scout{event: e, meter: m}
	origin := make([]float64, e.Dim())
	surfaces := e.Surfaces()
	if m.Left() < int64(10*(surfaces+1)*(e.Dim()+2)) {
		surfaces = 0 // they would leave nothing for the probes
	}
	for surface := 0; surface <= surfaces; surface++ {
		block := s.points(1)
		clear(block.Data)
		g := s.evaluate(surface, block)
		if g == nil {
			return s
		}
		f, size, before := face{s, surface, 1}, math.Abs(g[0]), len(s.modes.starts)
		if g[0] <= 0 {
			f.sign, s.modes.OriginFails = -1, s.modes.OriginFails || surface == Whole
		}
		s.follow(f, hints, origin, afresh)
		index := math.Inf(1)
		for _, point := range s.modes.starts[before:] {
			index = min(index, point.Beta)
		}
		if index > Horizon {
			index = f.remoteness(origin, size)
		}
		s.modes.indices = append(s.modes.indices, f.sign*index)
	}
	return s
}

// follow finds the design points of one surface from its hints, and from the
// origin if they give none or afresh is set.
func (s *scout) follow(f face, hints Modes, origin []float64, afresh bool) {
	found := false
	for _, hint := range hints.starts {
		switch {
		case hint.surface != f.surface:
		case !hint.rough:
			if point, ok := f.smoothPoint(hint.U); ok {
				s.add(point)
				found = true
			}
		case f.surface == Whole && s.event.Surfaces() == 0:
			s.pursue(scaled(1.5, hint.U))
		}
	}
	if found && !afresh {
		return
	}
	point, ok := f.smoothPoint(origin)
	if !ok {
		point, ok = f.cornerPoint()
	}
	if ok {
		s.add(point)
	}
}

func (s *scout) points(n int) vec.Block {
	size := n * s.event.Dim()
	s.buffer = slices.Grow(s.buffer[:0], size)[:size]
	return vec.Block{Len: n, Dim: s.event.Dim(), Data: s.buffer}
}

// evaluate returns the margins of a block, or nil if the budget is spent.
func (s *scout) evaluate(surface int, block vec.Block) []float64 {
	s.margin = slices.Grow(s.margin[:0], block.Len)
	g := s.margin[:block.Len]
	if !s.event.margins(s.meter, surface, g, block) {
		return nil
	}
	return g
}

func (s *scout) beyond(margin float64) bool { return (margin <= 0) != s.modes.OriginFails }

// firstBeyond returns the first of the points from + t·direction that is beyond.
func (s *scout) firstBeyond(from, direction []float64, ts ...float64) (t float64, ok bool) {
	block := s.points(len(ts))
	for j := range from {
		vec.Affine(block.Column(j), ts, direction[j], from[j])
	}
	if i := slices.IndexFunc(s.evaluate(Whole, block), s.beyond); i >= 0 {
		return ts[i], true
	}
	return 0, false
}

// add records a design point of some surface. It reports whether that is a new
// mode: a place where the limit state really changes sides.
func (s *scout) add(point DesignPoint) bool {
	loose := 0
	for _, known := range s.modes.starts {
		if known.surface == point.surface && known.coincides(point) {
			return false
		}
		if known.surface == Whole {
			loose++
		}
	}
	if point.Beta > Horizon {
		return false
	}
	if point.surface == Whole && loose >= 48+2*len(point.U) { // a sphere has infinitely many
		s.modes.crowded = s.modes.crowded || s.matters(point)
		return false
	}
	s.modes.starts = append(s.modes.starts, point)
	if point.surface != Whole {
		if _, active := s.firstBeyond(point.U, point.alpha, 1e-8, 1e-4, 0.02); !active {
			return false
		}
	}
	return s.modes.insert(point)
}

// matters reports whether a point is near enough to add to the probability.
func (s *scout) matters(point DesignPoint) bool {
	const share = 1e-4 // of the nearest one's
	points := s.modes.Points
	return len(points) == 0 || point.Beta*point.Beta < points[0].Beta*points[0].Beta-2*math.Log(share)
}
