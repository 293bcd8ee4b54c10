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
	if e.IsLinear() {
		return newGuide(e, m).locate(seed, hints, probes)
	}
	s := &scout{event: e, meter: m}
	count, unlikely := e.Surfaces()
	s.search(count-unlikely, hints, probes > 0)
	s.probe(seed, probes, quick)
	return s.modes
}

// scout gathers the modes of one event. "Beyond" is the side of the limit state
// that the origin is not on, or with failureOnly the side that fails.
type scout struct {
	event Event
	meter *budget.Meter
	modes Modes

	failureOnly bool
	// index, if it is more than the nearest point's, is what sampling says of the
	// whole event. A thin mode may be near and yet not be the one that matters.
	index float64

	buffer []float64
	margin []float64
	// visited are places from which a search led to nothing new.
	visited []DesignPoint
}

// search looks on the whole limit state and on so many of its surfaces.
func (s *scout) search(surfaces int, hints Modes, afresh bool) {
	origin := make([]float64, s.event.Dim())
	if s.meter.Left() < int64(10*(surfaces+1)*(len(origin)+2)) {
		s.modes.unprobed = surfaces > 0
		surfaces = 0 // they would leave nothing for the probes
	}
	for surface := 0; surface <= surfaces; surface++ {
		block := s.points(1)
		clear(block.Data)
		g := s.evaluate(surface, block)
		if g == nil {
			return
		}
		f, size, before := face{s, surface, 1}, math.Abs(g[0]), len(s.modes.starts)
		if g[0] <= 0 {
			f.sign, s.modes.OriginFails = -1, s.modes.OriginFails || surface == Whole && !s.failureOnly
		}
		if f.sign > 0 || surface != Whole || !s.failureOnly {
			s.follow(f, hints, origin, afresh, surfaces == 0)
		}
		index := math.Inf(1)
		for _, point := range s.modes.starts[before:] {
			index = min(index, point.Beta)
		}
		if index > Horizon {
			index = f.remoteness(origin, size)
		}
		s.modes.indices = append(s.modes.indices, f.sign*index)
	}
}

// searchUnlikely looks on those of the given surfaces that change sides along
// their slope within the distance at which a mode matters.
func (s *scout) searchUnlikely(first, last int) {
	origin := make([]float64, s.event.Dim())
	for surface := first; surface <= last && s.meter.Left() > int64(100*len(origin)); surface++ {
		f := face{s, surface, 1}
		g := f.at(origin)
		f.sign = math.Copysign(1, g)
		if alpha, _, ok := f.normal(origin, math.Abs(g)); ok && !(f.at(scaled(s.radius(), alpha)) > 0) {
			s.follow(f, Modes{}, origin, true, false)
		}
	}
}

// follow finds the design points of one surface from its hints, and from the
// origin if they give none or afresh is set. With alone, there is no other
// surface to find a rough hint on.
func (s *scout) follow(f face, hints Modes, origin []float64, afresh, alone bool) {
	found := false
	for _, hint := range hints.starts {
		switch {
		case hint.surface != f.surface:
		case !hint.rough:
			if point, ok := f.smoothPoint(hint.U, nil); ok {
				s.add(point)
				found = true
			}
		case alone:
			s.pursue(scaled(1.5, hint.U))
		}
	}
	if found && !afresh {
		return
	}
	point, ok := f.newOrKnown(origin)
	if !ok || point.rough { // the iteration may stall on a ridge, short of the corner
		if corner, found := f.cornerPoint(origin); found && (!ok || corner.Beta < point.Beta+0.01) {
			point, ok = corner, true
		}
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

// marginsAt is evaluate for any number of points.
func (s *scout) marginsAt(surface int, points [][]float64) []float64 {
	margins := make([]float64, 0, len(points))
	for some := range slices.Chunk(points, vec.BlockSize) {
		block := s.points(len(some))
		for i, point := range some {
			block.SetPoint(i, point)
		}
		g := s.evaluate(surface, block)
		if g == nil {
			return nil
		}
		margins = append(margins, g...)
	}
	return margins
}

// insets returns how far past a design point to look for the failure that begins there.
func (e Event) insets() []float64 {
	if e.precision() == exact {
		return []float64{1e-8, 1e-4, 0.02}
	}
	return []float64{0.02}
}

func (s *scout) beyond(margin float64) bool { return (margin <= 0) != s.modes.OriginFails }

// firstBeyond returns the first of the points from + t·direction that is beyond.
func (s *scout) firstBeyond(from, direction []float64, ts ...float64) (t float64, ok bool) {
	if i := slices.IndexFunc(s.along(from, direction, ts), s.beyond); i >= 0 {
		return ts[i], true
	}
	return 0, false
}

// along returns the margins at the points from + t·direction.
func (s *scout) along(from, direction, ts []float64) []float64 {
	block := s.points(len(ts))
	for j := range from {
		vec.Affine(block.Column(j), ts, direction[j], from[j])
	}
	return s.evaluate(Whole, block)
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
		s.modes.crowded = s.modes.crowded || point.Beta < s.radius()
		return false
	}
	s.modes.starts = append(s.modes.starts, point)
	if point.surface != Whole {
		if _, active := s.firstBeyond(point.U, point.alpha, s.event.insets()...); !active {
			return false
		}
	}
	return s.modes.insert(point)
}

// radius returns how near a mode must be to add to the probability.
func (s *scout) radius() float64 {
	const share = 1e-4
	if len(s.modes.Points) == 0 {
		return Horizon
	}
	return math.Sqrt(s.governing()*s.governing() - 2*math.Log(share))
}

// governing returns the best guess at the event's reliability index.
func (s *scout) governing() float64 {
	if len(s.modes.Points) == 0 {
		return s.index
	}
	return max(s.index, s.modes.Points[0].Beta)
}
