package designpoint

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// probe looks for further design points of each channel that has a search, and puts them into found.
func (c *conditional) probe(seed random.Seed, searches []*Search, found []Set, hints Set, probes int) {
	// Every probe of a channel leads somewhere, so fewer are needed than for an ordinary limit state.
	const ofChannel, ofSwitch = 8, 4
	index := united(found, c.coherence).Index()
	radius := min(Horizon, fine.radiusBeside(index))
	shared := c.scattered(seed, probes/ofChannel, radius)
	var edges []Point
	if probes > 0 {
		edges = c.edges(seed, probes/ofSwitch)
	}
	for channel, s := range searches {
		if s == nil {
			continue
		}
		s.behindEdges(edges, radius)
		s.fromVariables(slices.Concat(shared, c.throughNearest(s.Found, probes/ofChannel, radius), c.atRoughHints(hints.channels[channel])), radius)
		found[channel] = s.Found
	}
}

// scattered returns the origin, and about n points within the radius. Half of them are on the axes, where
// one variable does harm by itself, and the rest in random directions.
func (c *conditional) scattered(seed random.Seed, n int, radius float64) [][]float64 {
	dim, stream := c.Variables(), seed.Stream()
	points, perAxis := [][]float64{make([]float64, dim)}, n/2/dim
	for i := range n {
		u := make([]float64, dim)
		if i < perAxis*dim {
			u[i%dim] = radius * (2*(float64(i/dim)+stream.Uniform())/float64(perAxis) - 1)
		} else {
			stream.Normals(u)
			floats.Scale(radius*stream.Uniform()/floats.Norm(u, 2), u)
		}
		points = append(points, u)
	}
	return points
}

// throughNearest returns n points on the line through the origin and the nearest design point. The variables
// act mostly through a frequency, and another resonance lies along the same line, on either side.
func (c *conditional) throughNearest(found Set, n int, radius float64) (points [][]float64) {
	if len(found.Points) == 0 {
		return nil
	}
	direction := found.Points[0].Alpha[:c.Variables()]
	length := floats.Norm(direction, 2)
	for i := 0; i < n && length > 0; i++ {
		points = append(points, vec.Scaled(radius*(float64(2*i+1)/float64(n)-1)/length, direction))
	}
	return points
}

func (c *conditional) atRoughHints(hints Set) (points [][]float64) {
	for _, hint := range hints.starts {
		if hint.Rough {
			points = append(points, hint.U[:c.Variables()])
		}
	}
	return points
}

// edges returns the design points of the switches. A region that lies behind a switch gives β(u) no slope
// to follow, and may be too small for a probe to hit.
func (c *conditional) edges(seed random.Seed, probes int) (points []Point) {
	const mostOfEach = 8
	for _, state := range c.Switches() {
		s := NewSearch(limitstate.Event{LimitState: state}, c.meter)
		s.OnComponents(Set{}, true)
		s.probe(seed, probes, quick)
		s.MeasureWidths()
		points = append(points, s.Found.Points[:min(mostOfEach, len(s.Found.Points))]...)
	}
	return points
}

// behindEdges adds the points just behind the edges where failure is likelier than the known design points explain.
func (s *Search) behindEdges(edges []Point, radius float64) {
	const inset = 1e-3
	for _, edge := range edges {
		u, ok := s.lifted(vec.Stepped(edge.U, min(inset, edge.Width/4), edge.Alpha))
		if !ok || s.Found.OriginFails || floats.Norm(u, 2) > radius || s.explains(u) {
			continue
		}
		point := roughPoint(limitstate.System, u)
		point.Width, point.inVariables = edge.Width, edge.Alpha
		s.add(point)
	}
}

// lifted returns the variables u with the least v that takes them beyond. It reports false if the budget is spent.
func (s *Search) lifted(u []float64) ([]float64, bool) {
	const inset = 1e-6
	side := 1.0
	if s.Found.OriginFails {
		side = -1
	}
	u = append(slices.Clone(u), 0)
	index := s.Along(u, make([]float64, len(u)), 0)
	if index == nil {
		return nil, false
	}
	u[len(u)-1] = side * (max(0, side*index[0]) + inset)
	return u, true
}

// fromVariables looks for further design points from some values of the variables. Unlike an ordinary probe,
// each value is of use, since β(u) tells the v that makes it fail.
func (s *Search) fromVariables(points [][]float64, radius float64) {
	var leads []Lead
	for _, variables := range points {
		u, ok := s.lifted(variables)
		if !ok {
			return
		}
		if distance := floats.Norm(u, 2); distance < radius && !s.explains(u) {
			leads = append(leads, Lead{u, distance})
		}
	}
	s.followLeads(leads, quick, s.follow)
}
