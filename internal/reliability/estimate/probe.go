package estimate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// persistence says when to stop following leads.
type persistence struct {
	fruitless int // in a row
	tries     int
}

var (
	quick    = persistence{2, 12}
	thorough = persistence{5, math.MaxInt}
)

// probeAll probes along each axis, where one heavy-tailed variable fails the
// structure by itself, and then with fresh samples until a round of n finds no
// new mode.
func (s *scout) probeAll(seed random.Seed, n int) {
	const rounds = 8
	if dim := s.event.Dim(); 8*dim <= n {
		s.pursueAll(s.leads(2*dim, func(block vec.Block, first int) {
			clear(block.Data)
			for i := range block.Len {
				block.Column((first + i) / 2)[i] = math.Copysign(s.reach(), float64((first+i)%2)-0.5)
			}
		}), thorough)
	}
	for round := range rounds {
		if !s.probe(seed.At(round), s.meter.Afford(n, 0.3), thorough) || s.modes.crowded {
			return
		}
	}
	s.modes.crowded = true
}

// reach returns the widest spread of the probes.
func (s *scout) reach() float64 {
	if len(s.modes.Points) == 0 && s.index == 0 {
		return 25
	}
	return max(4, 1.5*s.governing())
}

// probe draws n widened samples and pursues those that are beyond. It reports
// whether that gave a new mode.
func (s *scout) probe(seed random.Seed, n int, limit persistence) bool {
	if n == 0 || s.event.Dim() == 0 {
		return false
	}
	spreads := make([]float64, min(n, vec.BlockSize))
	for i := range spreads {
		if spreads[i] = spreads[i%8]; i < 8 {
			spreads[i] = math.Pow(s.reach(), 0.3+0.1*float64(i))
		}
	}
	stream := seed.Stream()
	return s.pursueAll(s.leads(n, func(block vec.Block, _ int) {
		stream.Normals(block.Data)
		for j := range block.Dim {
			vec.Mul(block.Column(j), block.Column(j), spreads[:block.Len])
		}
	}), limit)
}

// leads returns those of n points that are beyond and unexplained. fill makes
// the points, from the given one on.
func (s *scout) leads(n int, fill func(block vec.Block, first int)) (leads []lead) {
	var u []float64
	for first := 0; first < n; first += vec.BlockSize {
		block := s.points(min(vec.BlockSize, n-first))
		fill(block, first)
		for i, g := range s.evaluate(Whole, block) {
			if !s.beyond(g) {
				continue
			}
			if u = block.AppendPoint(u[:0], i); !s.explains(u) {
				leads = append(leads, lead{slices.Clone(u), floats.Norm(u, 2)})
			}
		}
	}
	return leads
}

// explains reports whether u is past the tangent plane at a known point.
func (s *scout) explains(u []float64) bool {
	past := func(p DesignPoint) bool { return p.holds(u, 0.2) }
	return slices.ContainsFunc(s.modes.Points, past) || slices.ContainsFunc(s.visited, past)
}

// lead is a point that is beyond. The lowest rank is pursued first.
type lead struct {
	u    []float64
	rank float64
}

// pursueAll follows leads, and reports whether any gave a new mode.
func (s *scout) pursueAll(leads []lead, limit persistence) (anyNew bool) {
	slices.SortStableFunc(leads, func(a, b lead) int { return cmp.Compare(a.rank, b.rank) })
	for fruitless, tries := 0, 0; len(leads) > 0 && fruitless < limit.fruitless && tries < limit.tries; leads = leads[1:] {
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
	point, ok := whole.newOrKnown(start)
	if !ok || point.Beta > edge.Beta+0.1 {
		point = roughPoint(Whole, s.shrink(start))
	}
	return s.add(point) && point.Beta < s.radius()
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
