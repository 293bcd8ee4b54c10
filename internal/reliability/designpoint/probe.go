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

// ProbeUntilNothingNew probes along each axis, and then with rounds of n widened samples.
func (s *Search) ProbeUntilNothingNew(seed random.Seed, n int) {
	const probesForEachAxis = 8
	if probesForEachAxis*s.Event.Dim <= n {
		s.FollowLeads(s.leadsAmong(s.onAxes(min(s.widestSpread(), s.farthestProbe()))))
	}
	s.untilNothingNew(func(round int) bool {
		return s.probe(seed.At(round), s.Meter.Afford(n, s.shareOfARound), thorough) && !s.Found.Incomplete
	})
}

// untilNothingNew repeats a round of probes for as long as that finds a new design point.
func (s *Search) untilNothingNew(probe func(round int) (anyNew bool)) {
	for round := range s.rounds {
		if !probe(round) {
			return
		}
	}
	s.Found.Incomplete = true
}

// onAxes returns the unexplained points at which one variable alone goes so far. A variable may have a
// design point of its own if no known point involves it, or if it has a heavy tail.
func (s *Search) onAxes(distance float64) (points [][]float64) {
	for j := range s.Event.Dim {
		for _, side := range []float64{-1, 1} {
			u := make([]float64, s.Event.Dim)
			u[j] = side * distance
			points = append(points, u)
		}
	}
	return slices.DeleteFunc(points, s.explains)
}

// leadsAmong runs some points, and returns the points that are beyond. Their rank is how near the limit
// surface seems to be on the way to them.
func (s *Search) leadsAmong(points [][]float64) (leads []Lead) {
	for i, g := range s.AtPoints(limitstate.System, points) {
		if !s.beyond(g) {
			continue
		}
		distance := floats.Norm(points[i], 2)
		if s.atOrigin > 0 && limitstate.HasSlope(g) && limitstate.HasSlope(s.atOrigin) {
			distance *= s.atOrigin / (s.atOrigin - g)
		}
		leads = append(leads, Lead{points[i], distance})
	}
	return leads
}

// widestSpread returns the largest standard deviation of the probes.
func (s *Search) widestSpread() float64 {
	const blind, least, pastIndex = 25, 4, 1.5
	if len(s.Found.Points) == 0 && s.SampledIndex == 0 {
		return blind
	}
	return max(least, pastIndex*s.governingIndex())
}

// farthestProbe returns how far out any one variable of a probe may go. A solver gets no more than a design point
// could need, since it may crash on absurd inputs.
func (s *Search) farthestProbe() float64 {
	const pastIndex = 1.5
	switch {
	case !s.Event.Rounded:
		return math.Inf(1)
	case len(s.Found.Points) == 0 && s.SampledIndex == 0:
		return farthestStart
	}
	return max(0, s.governingIndex()) + pastIndex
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
	var (
		leads []Lead
		u     []float64
	)
	stream := seed.Stream()
	for first := 0; first < n; first += vec.BlockSize {
		block := s.Block(min(vec.BlockSize, n-first))
		stream.Normals(block.Data)
		for j := range block.Dim {
			vec.Mul(block.Column(j), block.Column(j), spreads[:block.Len])
		}
		if far := s.farthestProbe(); s.Event.Rounded {
			for i, x := range block.Data {
				block.Data[i] = min(far, max(-far, x))
			}
		}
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
	return s.followLeads(leads, limit, s.follow)
}

// explains reports whether u is past the tangent plane at a known point.
func (s *Search) explains(u []float64) bool {
	const slack = 0.2 // a surface may curve a little towards the origin
	covers := func(p Point) bool { return p.Covers(u, slack) }
	return slices.ContainsFunc(s.Found.Points, covers) || slices.ContainsFunc(s.visited, covers)
}

// FollowLeads looks for a design point from each lead, and reports whether any gave a new point.
func (s *Search) FollowLeads(leads []Lead) bool { return s.followLeads(leads, thorough, s.follow) }

func (s *Search) followLeads(leads []Lead, limit persistence, follow func(u []float64) (isNew bool)) (anyNew bool) {
	slices.SortStableFunc(leads, func(a, b Lead) int { return cmp.Compare(a.Rank, b.Rank) })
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
		if follow(lead.U) {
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
	origin, ts, steps := make([]float64, len(u)), make([]float64, s.steps), float64(s.steps)
	t, enough := 1.0, s.closeShare+s.closeEnough/max(1, floats.Norm(u, 2))
	for width := 1.0; width > enough; width /= steps {
		floats.Span(ts, t-width*(steps-1)/steps, t)
		ts[len(ts)-1] = t
		var ok bool
		t, ok = s.firstBeyond(origin, u, ts...)
		if !ok {
			return nil, false
		}
	}
	return vec.Scaled(t, u), true
}

// shrink moves a point that is beyond towards the origin, a coordinate at a time. It needs no slope.
func (s *Search) shrink(u []float64) []float64 {
	direction := make([]float64, len(u))
	for _, cuts := range s.cuts {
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
