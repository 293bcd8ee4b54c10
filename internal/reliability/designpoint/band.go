package designpoint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// MeasureWidths sets the Width of each point that has none yet.
func (s *Search) MeasureWidths() {
	for k := range s.Found.Points {
		point := &s.Found.Points[k]
		if point.Width != 0 {
			continue
		}
		point.Width = s.width(point.U, point.Alpha)
		for _, normal := range point.walls { // at a corner, the sides of a band need not face the origin
			width := s.width(point.U, normal)
			if !math.IsInf(width, 1) && s.endsParallel(*point, normal, width) {
				point.addBand(normal, width)
			}
		}
	}
}

// addBand takes note of a wall behind which failure ends after some width. Within the bands that are known
// already, only the part of its normal that is orthogonal to them counts.
func (p *Point) addBand(normal []float64, width float64) {
	const leastOwnPart = 0.1
	normal = slices.Clone(normal)
	for _, b := range p.bands {
		floats.AddScaled(normal, -floats.Dot(b.Normal, normal), b.Normal)
	}
	if own := floats.Norm(normal, 2); own > leastOwnPart {
		p.bands = append(p.bands, Band{vec.Scaled(1/own, normal), width / own})
		p.Width = p.bands[0].Width
	}
}

// width returns how far the failure that begins at u goes on in a direction, or +∞ if it is not thin.
func (s *Search) width(u, direction []float64) float64 {
	const count, thinnest, widest = 16, 1e-9, 0.25 // samples of unit spread hit a wider band often enough
	steps := floats.LogSpan(make([]float64, count), thinnest, widest)
	margins := s.Along(u, direction, steps...)
	entry := slices.IndexFunc(margins, s.beyond)
	if entry < 0 {
		return math.Inf(1)
	}
	inside := slices.IndexFunc(margins[entry:], func(g float64) bool { return !s.beyond(g) })
	if inside < 0 {
		return math.Inf(1)
	}
	return steps[entry+inside]
}

// endsParallel reports whether the side that lies so far behind a wall of a corner is parallel to that wall.
func (s *Search) endsParallel(point Point, normal []float64, width float64) bool {
	c, u := s.component(point.Component), vec.Stepped(point.U, width, normal)
	alpha, _, ok := c.normal(u, c.at(u), min(c.precision().step, width/10))
	return ok && floats.Dot(alpha, normal) < -identical
}
