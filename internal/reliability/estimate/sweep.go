package estimate

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/random"
)

// probes returns the origin, and about n points within the radius: on the axes,
// where one variable does harm by itself, and in random directions.
func (g *guide) probes(seed random.Seed, n int, radius float64) [][]float64 {
	dim, stream := g.Variables(), seed.Stream()
	points := [][]float64{make([]float64, dim)}
	for i := 0; i < n && dim > 0; i++ {
		u := make([]float64, dim)
		if perAxis := n / 2 / dim; i < perAxis*dim {
			u[i%dim] = radius * (2*(float64(i/dim)+stream.Uniform())/float64(perAxis) - 1)
		} else {
			stream.Normals(u)
			floats.Scale(radius*stream.Uniform()/floats.Norm(u, 2), u)
		}
		points = append(points, u)
	}
	return points
}

// line returns n points on the line through the origin and the nearest design
// point. The variables act mostly through a frequency, and another resonance lies
// along the same line, on either side.
func (g *guide) line(modes Modes, n int, radius float64) (points [][]float64) {
	if len(modes.Points) == 0 {
		return nil
	}
	direction := modes.Points[0].alpha[:g.Variables()]
	for i, length := 0, floats.Norm(direction, 2); i < n && length > 0; i++ {
		points = append(points, scaled(radius*(float64(2*i+1)/float64(n)-1)/length, direction))
	}
	return points
}

func (g *guide) hinted(hints Modes) (points [][]float64) {
	for _, hint := range hints.starts {
		if hint.rough {
			points = append(points, hint.U[:g.Variables()])
		}
	}
	return points
}

// edges returns the design points of the switches. A region that lies behind one
// gives β(u) no slope to follow, and may be too small for a probe to hit.
func (g *guide) edges(seed random.Seed, probes int) (points []DesignPoint) {
	for _, state := range g.Switches() {
		s := &scout{event: Event{LimitState: state}, meter: g.meter}
		count, unlikely := state.Surfaces()
		s.search(count-unlikely, Modes{}, true)
		s.probe(seed, probes, quick)
		s.sound()
		points = append(points, s.modes.Points[:min(8, len(s.modes.Points))]...)
	}
	return points
}

// cross adds the points just behind the edges where failure is likelier than the
// known design points explain.
func cross(s *scout, edges []DesignPoint, radius float64) {
	for _, edge := range edges {
		u, ok := lifted(s, stepped(edge.U, min(1e-3, edge.depth/4), edge.alpha))
		if !ok || s.modes.OriginFails || floats.Norm(u, 2) > radius || s.explains(u) {
			continue
		}
		point := roughPoint(Whole, u)
		point.depth, point.across = edge.depth, edge.alpha
		s.add(point)
	}
}

// lifted returns the variables u with the least v that takes them beyond, or false
// if the budget is spent.
func lifted(s *scout, u []float64) ([]float64, bool) {
	side := 1.0
	if s.modes.OriginFails {
		side = -1
	}
	u = append(slices.Clone(u), 0)
	index := s.along(u, make([]float64, len(u)), []float64{0})
	if index == nil {
		return nil, false
	}
	u[len(u)-1] = side * (max(0, side*index[0]) + 1e-6)
	return u, true
}

// sweep looks for further design points from some values of the variables. Unlike
// an ordinary probe each is of use, since β(u) tells the v that makes it fail.
func sweep(s *scout, points [][]float64, radius float64) {
	var leads []lead
	for _, u := range points {
		u, ok := lifted(s, u)
		if !ok {
			return
		}
		if distance := floats.Norm(u, 2); distance < radius && !s.explains(u) {
			leads = append(leads, lead{u, distance})
		}
	}
	s.pursueAll(leads, quick)
}
