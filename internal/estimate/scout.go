package estimate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// maxLoose bounds the design points that belong to no surface of the model. A
// sphere has infinitely many.
const maxLoose = 48

// Locate looks for the design points of an event: from the hints, from the
// origin on each of the model's surfaces, and from those of so many widened
// samples that fail in a way that no known point explains.
//
// With no probes it only follows the hints, and is then a smooth function of the
// parameters.
func Locate(e Event, m *budget.Meter, seed random.Seed, hints Modes, probes int) Modes {
	return locate(e, m, seed, hints, probes).modes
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

func locate(e Event, m *budget.Meter, seed random.Seed, hints Modes, probes int) *scout {
	s := &scout{event: e, meter: m, modes: Modes{closest: math.Inf(1)}}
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
		f := face{s, surface, 1}
		if g[0] <= 0 {
			f.sign, s.modes.OriginFails = -1, s.modes.OriginFails || surface == Whole
		}
		s.follow(f, hints, origin, probes > 0)
	}
	if e.Dim() > 0 {
		s.probe(seed, probes)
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
	if surface == Whole && len(s.modes.Points) == 0 {
		for _, margin := range g {
			s.modes.closest = min(s.modes.closest, math.Abs(margin))
		}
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
	if point.Beta > Horizon || point.surface == Whole && loose >= maxLoose {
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

// probe draws widened samples, and pursues those that are beyond.
func (s *scout) probe(seed random.Seed, n int) {
	widest := 25.0
	if len(s.modes.Points) > 0 {
		widest = 1.5 * max(2, s.modes.Points[0].Beta)
	}
	var spreads [vec.BlockSize]float64
	for i := range spreads {
		if spreads[i] = spreads[i%8]; i < 8 {
			spreads[i] = math.Pow(widest, 0.3+0.1*float64(i))
		}
	}
	var leads []lead
	stream := seed.Stream()
	for drawn := 0; drawn < n; drawn += vec.BlockSize {
		block := s.points(min(vec.BlockSize, n-drawn))
		stream.Normals(block.Data)
		for j := range block.Dim {
			vec.Mul(block.Column(j), block.Column(j), spreads[:block.Len])
		}
		var u []float64
		for i, g := range s.evaluate(Whole, block) {
			if u = block.AppendPoint(u[:0], i); s.beyond(g) && !s.explains(u) {
				leads = append(leads, lead{slices.Clone(u), floats.Norm(u, 2)})
			}
		}
	}
	s.pursueAll(leads, min(6, 1+n/128))
}

// explains reports whether u is past the tangent plane at a known point.
func (s *scout) explains(u []float64) bool {
	past := func(p DesignPoint) bool { return floats.Dot(p.alpha, u) >= p.Beta-0.2 }
	return slices.ContainsFunc(s.modes.Points, past) || slices.ContainsFunc(s.visited, past)
}

// lead is a point that is beyond. The lowest rank is pursued first.
type lead struct {
	u    []float64
	rank float64
}

// pursueAll follows leads until so many in a row gave nothing new, and reports
// whether any did.
func (s *scout) pursueAll(leads []lead, patience int) (anyNew bool) {
	slices.SortStableFunc(leads, func(a, b lead) int { return cmp.Compare(a.rank, b.rank) })
	for fruitless, tries := 0, 0; len(leads) > 0 && fruitless < patience && tries < 6*patience; leads = leads[1:] {
		if s.explains(leads[0].u) {
			continue
		}
		if tries, fruitless = tries+1, fruitless+1; s.pursue(leads[0].u) {
			anyNew, fruitless = true, 0
		}
	}
	return anyNew
}

// pursue looks for the design point that governs the region around u, and
// reports whether it is a new one that matters.
func (s *scout) pursue(u []float64) bool {
	start, ok := s.pullBack(u)
	if !ok {
		return false
	}
	edge := roughPoint(Whole, start)
	s.visited = append(s.visited, edge)
	whole := face{s, Whole, 1}
	if s.modes.OriginFails {
		whole.sign = -1
	}
	point, ok := whole.smoothPoint(start)
	if !ok || point.Beta > edge.Beta+0.1 {
		point = roughPoint(Whole, s.shrink(start))
	}
	return s.add(point) && point.Beta < s.modes.Points[0].Beta+3
}

// pullBack returns the first point beyond on the way from the origin to u.
func (s *scout) pullBack(u []float64) ([]float64, bool) {
	origin, ts := make([]float64, len(u)), make([]float64, 12)
	t, width := 1.0, 1.0
	for range 2 {
		floats.Span(ts, t-width*11/12, t)
		ts[11] = t
		var ok bool
		if t, ok = s.firstBeyond(origin, u, ts...); !ok {
			return nil, false
		}
		width /= 12
	}
	return scaled(t, u), true
}

// shrink moves a point that is beyond towards the origin, a coordinate at a
// time. It needs no slope.
func (s *scout) shrink(u []float64) []float64 {
	direction := make([]float64, len(u))
	for _, cuts := range [][]float64{{1, 0.5}, {1, 0.5, 0.3, 0.15, 0.07, 0.03}} {
		for j := range u {
			if direction[j] = -u[j]; u[j] != 0 {
				t, _ := s.firstBeyond(u, direction, cuts...)
				u = stepped(u, t, direction)
			}
			direction[j] = 0
		}
		if nearer, ok := s.pullBack(u); ok {
			u = nearer
		}
	}
	return u
}
