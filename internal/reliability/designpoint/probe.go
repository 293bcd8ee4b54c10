package designpoint

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Lead is a point beyond the limit surface, from which a further design point may be found.
// The lowest Rank is followed first.
type Lead struct {
	U    []float64
	Rank float64
}

func sortLeads(leads []Lead) {
	slices.SortStableFunc(leads, func(a, b Lead) int { return cmp.Compare(a.Rank, b.Rank) })
}

// persistence says when to stop following leads.
type persistence struct {
	fruitless int // leads in a row that give no new design point
	tries     int
}

var (
	quick    = persistence{2, 12}          // for a step of a search over the parameters
	thorough = persistence{5, math.MaxInt} // for an estimate
)

// ProbeUntilNothingNew probes along each axis, where one heavy-tailed variable fails the structure by
// itself, and then with rounds of n widened samples until a round finds no new design point.
func (s *Search) ProbeUntilNothingNew(seed random.Seed, n int) {
	const rounds, shareOfARound, probesForEachAxis = 8, 0.3, 8
	if dim := s.Event.Dim; probesForEachAxis*dim <= n {
		s.FollowLeads(s.leads(2*dim, func(block vec.Block, first int) {
			clear(block.Data)
			for i := range block.Len {
				axis, side := (first+i)/2, float64((first+i)%2)-0.5
				block.Column(axis)[i] = math.Copysign(s.widestSpread(), side)
			}
		}))
	}
	for round := range rounds {
		anyNew := s.probe(seed.At(round), s.Meter.Afford(n, shareOfARound), thorough)
		if !anyNew || s.Found.Incomplete {
			return
		}
	}
	s.Found.Incomplete = true
}

// widestSpread returns the largest standard deviation of the probes.
func (s *Search) widestSpread() float64 {
	const blind, least, pastIndex = 25, 4, 1.5
	if len(s.Found.Points) == 0 && s.SampledIndex == 0 {
		return blind
	}
	return max(least, pastIndex*s.governingIndex())
}

// probe draws n widened samples and follows the samples that are beyond. It reports whether that gave a
// new design point.
func (s *Search) probe(seed random.Seed, n int, limit persistence) bool {
	// The probes take turns among so many spreads, which rise in equal ratios to the widest.
	const kinds, firstPower, powerStep = 8, 0.3, 0.1
	if n == 0 || s.Event.Dim == 0 {
		return false
	}
	spreads := make([]float64, min(n, vec.BlockSize))
	for i := range spreads {
		if i < kinds {
			spreads[i] = math.Pow(s.widestSpread(), firstPower+powerStep*float64(i))
		} else {
			spreads[i] = spreads[i%kinds]
		}
	}
	stream := seed.Stream()
	return s.followLeads(s.leads(n, func(block vec.Block, _ int) {
		stream.Normals(block.Data)
		for j := range block.Dim {
			vec.Mul(block.Column(j), block.Column(j), spreads[:block.Len])
		}
	}), limit)
}

// leads evaluates n points, and returns the points across the limit surface that no known tangent plane
// covers. fill makes a block of the points, from the given number on.
func (s *Search) leads(n int, fill func(block vec.Block, first int)) (leads []Lead) {
	var u []float64
	for first := 0; first < n; first += vec.BlockSize {
		block := s.Block(min(vec.BlockSize, n-first))
		fill(block, first)
		for i, g := range s.OnBlock(limitstate.System, block) {
			if !s.beyond(g) {
				continue
			}
			u = block.AppendPoint(u[:0], i)
			if !s.explains(u) {
				leads = append(leads, Lead{slices.Clone(u), floats.Norm(u, 2)})
			}
		}
	}
	return leads
}

// explains reports whether u is past the tangent plane at a known point.
func (s *Search) explains(u []float64) bool {
	const slack = 0.2 // a surface may curve a little towards the origin
	covers := func(p Point) bool { return p.Covers(u, slack) }
	return slices.ContainsFunc(s.Found.Points, covers) || slices.ContainsFunc(s.visited, covers)
}

// FollowLeads looks for a design point from each lead, and reports whether any gave a new point.
func (s *Search) FollowLeads(leads []Lead) bool { return s.followLeads(leads, thorough) }

func (s *Search) followLeads(leads []Lead, limit persistence) (anyNew bool) {
	sortLeads(leads)
	fruitless, tries := 0, 0
	for _, lead := range leads {
		if fruitless >= limit.fruitless || tries >= limit.tries {
			break
		}
		if s.explains(lead.U) {
			continue
		}
		tries++
		fruitless++
		if s.follow(lead.U) {
			anyNew, fruitless = true, 0
		}
	}
	return anyNew
}

// follow looks for the design point that governs the region around u. It reports whether that is a new
// point that matters.
func (s *Search) follow(u []float64) bool {
	const strayed = 0.1 // an iteration that ends so much further out than it began has left the region
	start, ok := s.pullBack(u)
	if !ok {
		return false
	}
	edge := roughPoint(limitstate.System, start)
	s.visited = append(s.visited, edge)
	system := s.component(limitstate.System)
	if s.Found.OriginFails {
		system.sign = -1
	}
	point, ok := s.newOrKnown(system, start)
	if !ok || point.Beta > edge.Beta+strayed {
		point = roughPoint(limitstate.System, s.shrink(start))
	}
	return s.add(point) && point.Beta < s.radius()
}

// pullBack returns the first point that is beyond on the way from the origin to u.
func (s *Search) pullBack(u []float64) ([]float64, bool) {
	const steps, refinements = 12, 2 // which places it within a percent of the way
	origin, ts := make([]float64, len(u)), make([]float64, steps)
	t, width := 1.0, 1.0
	for range refinements {
		floats.Span(ts, t-width*(steps-1)/steps, t)
		ts[steps-1] = t
		var ok bool
		t, ok = s.firstBeyond(origin, u, ts...)
		if !ok {
			return nil, false
		}
		width /= steps
	}
	return vec.Scaled(t, u), true
}

// shrinkCuts are the shares of a coordinate that shrink tries to take away, in a coarse and a fine pass.
var shrinkCuts = [][]float64{{1, 0.5}, {1, 0.5, 0.3, 0.15, 0.07, 0.03}}

// shrink moves a point that is beyond towards the origin, a coordinate at a time. It needs no slope.
func (s *Search) shrink(u []float64) []float64 {
	direction := make([]float64, len(u))
	for _, cuts := range shrinkCuts {
		for j := range u {
			if u[j] == 0 {
				continue
			}
			direction[j] = -u[j]
			t, _ := s.firstBeyond(u, direction, cuts...)
			u = vec.Stepped(u, t, direction)
			direction[j] = 0
		}
		nearer, ok := s.pullBack(u)
		if ok {
			u = nearer
		}
	}
	return u
}
