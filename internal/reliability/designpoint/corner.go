package designpoint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// wall bounds the half-space normal·u ≥ offset.
type wall struct {
	normal []float64
	offset float64
}

// corner looks for a design point at a kink, such as that of two conditions that must both hold. It is a
// cutting-plane method: it collects tangent planes, and goes to the nearest point that is past all of them,
// until that point is past the limit surface too.
func (c component) corner(u []float64) (Point, bool) {
	const usualInset = 2e-3 // how far inside the walls the point is put, so that a curved wall is passed too
	var walls []wall
	inset := max(usualInset, 2*c.precision().step)
	for range c.precision().iterations {
		g := c.at(u)
		if g <= 0 && walls != nil {
			point := roughPoint(c.number, u)
			for _, w := range walls {
				point.walls = append(point.walls, w.normal)
			}
			return point, true
		}
		next, ok := c.wallAt(u, g, inset)
		if !ok {
			break
		}
		walls = slices.DeleteFunc(walls, func(w wall) bool { return floats.Dot(w.normal, next.normal) > identical })
		for _, other := range walls { // in a thin band, the usual inset would pass the other side
			width := -other.offset - next.offset
			if floats.Dot(other.normal, next.normal) < -identical && width > 0 && !c.Event.Rounded {
				inset = min(inset, width/3)
			}
		}
		walls = append(walls, next)
		u, ok = nearestInside(walls, inset)
		if !ok {
			break
		}
	}
	return Point{}, false
}

// wallAt returns the tangent plane of one of the conditions that are not met at u, where the margin is g.
// Equal members tie there, and differences would mix their slopes. So if the margins have the digits for
// it, the plane is taken at an irregular point within the inset.
func (c component) wallAt(u []float64, g, inset float64) (wall, bool) {
	const stepsInInset = 200 // so that the differences stay on one side of every tie
	step := c.precision().step
	if !c.Event.Rounded {
		u = vec.Stepped(u, inset, irregular(len(u)))
		step = min(step, inset/stepsInInset)
		g = c.at(u)
	}
	alpha, slope, ok := c.normal(u, g, step)
	if !ok {
		return wall{}, false
	}
	return wall{alpha, floats.Dot(alpha, u) + g/slope}, true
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

// nearestInside returns the point of least length that is so far inside all the walls, by Hildreth's
// method. It reports false if there is none within the Horizon.
func nearestInside(walls []wall, inset float64) ([]float64, bool) {
	const sweeps, changesInInset = 500, 2000
	u, pull := make([]float64, len(walls[0].normal)), make([]float64, len(walls))
	for range sweeps {
		largest := 0.0
		for k, w := range walls {
			change := max(-pull[k], w.offset+inset-floats.Dot(w.normal, u))
			floats.AddScaled(u, change, w.normal)
			pull[k] += change
			largest = max(largest, math.Abs(change))
		}
		if largest < inset/changesInInset {
			return u, floats.Norm(u, 2) < Horizon
		}
	}
	return nil, false
}
