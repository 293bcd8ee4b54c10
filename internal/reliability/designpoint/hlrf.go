package designpoint

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// tolerance says when the HL-RF iteration has converged.
type tolerance struct {
	gap        float64 // how far the last point may be from the limit surface
	sideways   float64 // and from the normal through the origin, for each unit of the index
	iterations int
	longest    float64 // step, in standard deviations
}

// precision is what the digits of a model's margins allow.
type precision struct {
	tolerance
	step          float64 // of the differences for a slope
	curvatureStep float64 // of the differences for a curvature
}

var (
	fullDigits = precision{tolerance{1e-4, 1e-3, 80, 8}, 1e-5, 2e-3}
	// This is for margins of about five digits. They come from solvers, which a long step would give absurd inputs.
	printedDigits = precision{tolerance{5e-3, 0.02, 40, 2}, 0.02, 0.2}

	forSlopeOfIndex = tolerance{0.02, 0.1, 25, 8} // enough for the index's slope along a parameter
	forDirection    = tolerance{0.1, 0.1, 25, 8}  // enough for a direction to sample along
)

// component is one limit state of a system, signed so that it is positive at the origin.
type component struct {
	*limitstate.Evaluator
	number int
	sign   float64
}

func (c component) precision() precision {
	if c.Event.Rounded {
		return printedDigits
	}
	return fullDigits
}

// at returns the margin at u, or NaN if there is none or the budget is spent.
func (c component) at(u []float64) float64 {
	block := c.Block(1)
	copy(block.Data, u)
	margins := c.OnBlock(c.number, block)
	if margins == nil || math.Abs(margins[0]) >= limitstate.Undefined {
		return math.NaN()
	}
	return c.sign * margins[0]
}

// normal returns the direction in which the margin falls fastest at u, where it is g, and the slope.
// It takes forward differences with the given step, and reports false if there is no such direction.
func (c component) normal(u []float64, g, step float64) (alpha []float64, slope float64, ok bool) {
	alpha = make([]float64, 0, len(u))
	for from := 0; from < len(u) && !math.IsNaN(g); from += vec.BlockSize {
		block := c.Block(min(vec.BlockSize, len(u)-from))
		for j, x := range u {
			vec.Fill(block.Column(j), x)
		}
		for i := range block.Len {
			block.Column(from + i)[i] += step
		}
		for _, moved := range c.OnBlock(c.number, block) {
			alpha = append(alpha, (g-c.sign*moved)/step)
		}
	}
	slope = floats.Norm(alpha, 2)
	if len(alpha) < len(u) || !(slope > 0 && slope < limitstate.Undefined) {
		return nil, 0, false
	}
	floats.Scale(1/slope, alpha)
	return alpha, slope, true
}

// remoteness ranks a component that has no design point within the Horizon, given its margin g at the
// origin: by the distance at which its slope there would reach 0, or for want of a slope by g itself.
// The rank is above any real index.
func (c component) remoteness(origin []float64, g float64) float64 {
	const withoutSlope = 1000 // above any rank by a slope
	_, slope, ok := c.normal(origin, g, c.precision().step)
	if ok {
		return Horizon + 1 + math.Log1p(min(g/slope, 1e300))
	}
	return withoutSlope + math.Log(min(max(g, 1e-300), 1e300))/10
}

// nearSide is iterate at the model's own precision, for a point on the side of a region that faces the origin.
func (c component) nearSide(start []float64, enough func(Point) bool) (Point, bool) {
	const rounding = 1e-6
	point, ok := c.iterate(start, c.precision().tolerance, enough)
	ok = ok && point.Beta > -rounding
	point.Beta = max(0, point.Beta)
	return point, ok
}

// iterate runs the iteration of Hasofer, Lind, Rackwitz and Fiessler, with the line search of Zhang and
// Der Kiureghian ("Two improved algorithms for reliability analysis", 1995). The step along the surface is
// scaled by a secant estimate of the curvature, without which it zigzags on a narrow surface.
//
// The index is negative on the far side of a region. If enough is not nil, it may accept the tangent plane
// of any step.
func (c component) iterate(start []float64, within tolerance, enough func(Point) bool) (Point, bool) {
	var lastU, lastSideways []float64
	u, g, relaxation := start, c.at(start), 1.0
	for range within.iterations {
		alpha, slope, ok := c.normal(u, g, c.precision().step)
		if !ok {
			break
		}
		along, gap := floats.Dot(alpha, u), g/slope
		sideways := vec.Stepped(u, -along, alpha)
		point := Point{U: vec.Stepped(u, gap, alpha), Beta: along + gap, Alpha: alpha, Slope: c.sign * slope, Component: c.number, anchor: u}
		if enough != nil && enough(point) {
			return point, true
		}
		if math.Abs(gap) < within.gap && floats.Norm(sideways, 2) < within.sideways*max(1, along) {
			point.Rough = c.onRidge(u, g, alpha, slope)
			return point, true
		}
		if lastU != nil {
			relaxation = secant(relaxation, vec.Stepped(u, -1, lastU), vec.Stepped(sideways, -1, lastSideways), alpha)
		}
		lastU, lastSideways = u, sideways
		u, g, ok = c.lineSearch(u, g, vec.Stepped(vec.Scaled(gap, alpha), -relaxation, sideways), alpha, slope, within.longest)
		if !ok || floats.Norm(u, 2) > 2*Horizon {
			break
		}
	}
	return Point{}, false
}

// onRidge reports whether u lies on a kink. The differences mix the slopes of both sides there, and then
// mispredict a short step along the normal.
func (c component) onRidge(u []float64, g float64, alpha []float64, slope float64) bool {
	const shortestStep, smoothError = 1e-3, 0.1
	step := max(shortestStep, 2*c.precision().step)
	ratio := (c.at(vec.Stepped(u, -step, alpha)) - g) / (step * slope)
	return !(math.Abs(ratio-1) < smoothError+2*step)
}

// secant returns the relaxation that would have made the last move along the surface remove the residual.
// It returns the previous relaxation if that move shows too little.
func secant(previous float64, move, change, alpha []float64) float64 {
	const least, most, tellingShare = 1e-3, 10, 0.1
	sideways := vec.Stepped(move, -floats.Dot(alpha, move), alpha)
	length, response := floats.Dot(sideways, sideways), floats.Dot(sideways, change)
	switch {
	case length < tellingShare*floats.Dot(move, move):
		return previous
	case response <= 0: // a saddle, which is left faster
		return min(most, 2*previous)
	}
	return min(most, max(least, length/response))
}

// lineSearch shortens a step until the merit ½|u|² + c|g| falls.
func (c component) lineSearch(u []float64, g float64, step, alpha []float64, slope, longest float64) ([]float64, float64, bool) {
	const tries, shortening = 8, 3
	size := floats.Norm(step, 2)
	length := min(1, longest/size)
	penalty := (2*(floats.Norm(u, 2)+length*size) + 1) / slope
	merit := func(u []float64, g float64) float64 { return floats.Dot(u, u)/2 + penalty*math.Abs(g) }
	for range tries {
		trial := vec.Stepped(u, length, step)
		value := c.at(trial)
		if merit(trial, value) >= merit(u, g) && math.Abs(value/slope) < length*size {
			// A good step along a curved surface leaves it, so the point returns before it is judged.
			trial = vec.Stepped(trial, value/slope, alpha)
			value = c.at(trial)
		}
		if merit(trial, value) < merit(u, g) {
			return trial, value, true
		}
		length /= shortening
	}
	return nil, 0, false
}
