package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// sameWall is the cosine above which two tangent planes are taken for one, or with a minus sign for
// the two sides of a band.
const sameWall = 0.999

// cornerPoint looks for a design point at a kink, such as that of two conditions
// that must both hold. It collects tangent planes, and goes to the nearest point
// that is past all of them until that point is past the face too.
func (f face) cornerPoint(u []float64) (DesignPoint, bool) {
	var planes []plane
	within := f.event.precision()
	inset := max(2e-3, 2*within.step)
	for range within.iterations {
		g := f.at(u)
		if g <= 0 && planes != nil {
			point := roughPoint(f.surface, u)
			for _, p := range planes {
				point.walls = append(point.walls, p.normal)
			}
			return point, true
		}
		wall, ok := f.wallAt(u, g, inset)
		if !ok {
			break
		}
		alpha := wall.normal
		planes = slices.DeleteFunc(planes, func(p plane) bool { return floats.Dot(p.normal, alpha) > sameWall })
		for _, other := range planes { // in a thin band, the usual inset would pass the other side
			if width := -other.offset - wall.offset; floats.Dot(other.normal, alpha) < -sameWall && width > 0 && within == exact {
				inset = min(inset, width/3)
			}
		}
		planes = append(planes, wall)
		if u, ok = nearestPast(planes, inset); !ok {
			break
		}
	}
	return DesignPoint{}, false
}

// wallAt returns the tangent plane of one of the conditions that are not met at u, where the face has
// the value g. Equal members tie there, and differences would mix their slopes. So if the margins have
// the digits for it, the plane is taken at an irregular point within the inset.
func (f face) wallAt(u []float64, g, inset float64) (plane, bool) {
	step := f.event.precision().step
	if f.event.precision() == exact {
		u, step = stepped(u, inset, irregular(len(u))), min(step, inset/200)
		g = f.at(u)
	}
	alpha, slope, ok := f.normalWithin(u, g, step)
	if !ok {
		return plane{}, false
	}
	return plane{alpha, floats.Dot(alpha, u) + g/slope}, true
}

// plane bounds the half-space normal·u ≥ offset.
type plane struct {
	normal []float64
	offset float64
}

// nearestPast returns the point of least length that is so far inside all the half-spaces, by
// Hildreth's method, or false if none is within the horizon.
func nearestPast(planes []plane, inset float64) ([]float64, bool) {
	u, pull := make([]float64, len(planes[0].normal)), make([]float64, len(planes))
	for range 500 {
		largest := 0.0
		for k, p := range planes {
			change := max(-pull[k], p.offset+inset-floats.Dot(p.normal, u))
			floats.AddScaled(u, change, p.normal)
			pull[k], largest = pull[k]+change, max(largest, math.Abs(change))
		}
		if largest < inset/2000 {
			return u, floats.Norm(u, 2) < Horizon
		}
	}
	return nil, false
}

// sound measures how deep the failure region is behind each new design point.
func (s *scout) sound() {
	for k := range s.modes.Points {
		point := &s.modes.Points[k]
		if point.depth != 0 {
			continue
		}
		point.depth = s.depth(point.U, point.alpha)
		// At a corner, the sides of a band need not face the origin.
		for _, wall := range point.walls {
			if depth := s.depth(point.U, wall); !math.IsInf(depth, 1) && s.facing(*point, wall, depth) {
				point.addBand(wall, depth)
			}
		}
		if point.walls != nil && s.event.precision() == exact {
			s.bandsAround(point)
		}
	}
}

// bandsAround adds the thin bands that hold a corner without being among its walls, as a band does
// that the origin lies in. A step along all known walls leaves such a band.
func (s *scout) bandsAround(point *DesignPoint) {
	const step, most = 0.3, 3 // the step is wider than a thin band
	f, known := face{s, point.surface, 1}, DesignPoint{}
	for _, wall := range point.walls {
		known.addBand(wall, 0) // which makes the walls orthogonal
	}
	for try := 0; try < most && len(known.bands) < len(point.U); try++ {
		direction := irregular(len(point.U))
		for _, b := range known.bands {
			floats.AddScaled(direction, -floats.Dot(b.normal, direction), b.normal)
		}
		u := stepped(point.U, step/floats.Norm(direction, 2), direction)
		g := f.at(u)
		wall, _, ok := f.normal(u, g)
		if !ok || g <= 0 {
			return
		}
		known.addBand(wall, 0)
		if slices.ContainsFunc(s.along(point.U, wall, []float64{-step, step}), s.beyond) {
			continue
		}
		// The band is laid towards the side that has more of it.
		back := scaled(-1, wall)
		ahead, behind := s.depth(point.U, wall), s.depth(point.U, back)
		if math.IsInf(ahead, 1) || !math.IsInf(behind, 1) && behind > ahead {
			wall, ahead = back, behind
		}
		if !math.IsInf(ahead, 1) {
			point.addBand(wall, ahead)
		}
	}
}

// irregular returns numbers from −0.5 to 0.5 that follow no pattern, and are the same every time.
func irregular(n int) []float64 {
	numbers := make([]float64, n)
	for j := range numbers {
		_, fraction := math.Modf(float64((j+1)*(j+1)) * math.Phi)
		numbers[j] = fraction - 0.5
	}
	return numbers
}

// addBand takes note of a wall behind which failure ends at some depth. Within the bands that are known
// already, only the part of its normal that is orthogonal to them counts.
func (p *DesignPoint) addBand(wall []float64, depth float64) {
	const leastOwnPart = 0.1
	normal := slices.Clone(wall)
	for _, b := range p.bands {
		floats.AddScaled(normal, -floats.Dot(b.normal, normal), b.normal)
	}
	if own := floats.Norm(normal, 2); own > leastOwnPart {
		p.bands = append(p.bands, band{scaled(1/own, normal), depth / own})
		p.depth = p.bands[0].depth
	}
}

// depth returns how far the failure that begins at u goes on in a direction, or +∞ if it is not thin.
func (s *scout) depth(u, direction []float64) float64 {
	steps := make([]float64, 16)
	floats.LogSpan(steps, 1e-9, 0.25)
	margins := s.along(u, direction, steps)
	if entry := slices.IndexFunc(margins, s.beyond); entry >= 0 {
		if inside := slices.IndexFunc(margins[entry:], func(g float64) bool { return !s.beyond(g) }); inside > 0 {
			return steps[entry+inside]
		}
	}
	return math.Inf(1)
}

// facing reports whether the side that lies at some depth behind a wall of a corner is parallel to it.
func (s *scout) facing(point DesignPoint, wall []float64, depth float64) bool {
	f, u := face{s, point.surface, 1}, stepped(point.U, depth, wall)
	alpha, _, ok := f.normalWithin(u, f.at(u), min(s.event.precision().step, depth/10))
	return ok && floats.Dot(alpha, wall) < -sameWall
}
