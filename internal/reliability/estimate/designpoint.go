package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Horizon is the reliability index beyond which a probability underflows.
const Horizon = 37.5

// DesignPoint is a point of a limit surface that is locally nearest to the origin.
type DesignPoint struct {
	U    []float64
	Beta float64 // the length of U

	alpha   []float64 // the unit normal, away from the origin
	slope   float64   // how fast the surface's margin falls along alpha
	depth   float64   // how far failure goes on along alpha, if that is little; 0 until it is measured
	across  []float64 // of a thin point of a Linear limit state: its normal in the variables
	surface int
	rough   bool // found at a kink or a jump, and only approximate

	walls [][]float64 // of a corner: the normals of the planes that meet there
	bands []band      // of a corner: the walls behind which failure soon ends again; depth is then that of the first

	anchor []float64 // where alpha and slope were measured
	loose  bool      // the anchor is that of another mode, which lies close by
}

// precision says how design points are looked for.
type precision struct {
	step        float64 // of the differences for a slope
	bend        float64 // and for a curvature
	gap, across float64 // how far the last point may be from the surface, and from the normal through the origin
	iterations  int
}

var (
	exact    = precision{1e-5, 2e-3, 1e-4, 1e-3, 80}
	printed  = precision{0.02, 0.2, 5e-3, 0.02, 40} // for margins of about five digits
	traced   = precision{0, 0.1, 0.02, 0.1, 25}     // for the slope of the index along a parameter
	sketched = precision{0, 1, 0.1, 0.1, 25}        // for a direction to sample along; the step is the event's
)

func (e Event) precision() precision {
	if metered, ok := e.metered(); ok && metered.Rounded() {
		return printed
	}
	return exact
}

func (p DesignPoint) thin() bool { return 0 < p.depth && p.depth < math.Inf(1) }

// holds reports whether u is past the tangent plane, or within slack of it. For
// a thin mode it must be near the plane.
func (p DesignPoint) holds(u []float64, slack float64) bool {
	past := floats.Dot(p.alpha, u) - p.Beta
	switch {
	case p.bands != nil:
		outside := func(b band) bool { return math.Abs(floats.Dot(b.normal, u)-floats.Dot(b.normal, p.U)) >= 3*b.depth }
		return past >= -slack && !slices.ContainsFunc(p.bands, outside)
	case p.thin():
		return math.Abs(past) < 3*p.depth
	}
	return past >= -slack
}

// band is a direction in which a failure region is thin.
type band struct {
	normal []float64
	depth  float64
}

// thinAlong returns the directions in which a thin mode is thin. They are orthogonal.
func (p DesignPoint) thinAlong() []band {
	if p.bands != nil {
		return p.bands
	}
	return []band{{p.alpha, p.depth}}
}

// logP returns the log of the mode's probability to the first order.
func (p DesignPoint) logP() float64 {
	if p.thin() {
		logP := gauss.LogPDF(p.Beta) + math.Log(p.depth/2)
		for _, b := range p.thinAlong()[1:] {
			logP += gauss.LogPDF(0) + math.Log(b.depth/2)
		}
		return logP
	}
	return gauss.LogCDF(-p.Beta)
}

func roughPoint(surface int, u []float64) DesignPoint {
	beta := floats.Norm(u, 2)
	return DesignPoint{U: u, Beta: beta, alpha: scaled(1/max(beta, 1e-300), u), surface: surface, rough: true}
}

func scaled(c float64, x []float64) []float64 { return floats.ScaleTo(make([]float64, len(x)), c, x) }

func stepped(x []float64, c float64, direction []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, c, direction)
}

// face is one surface, signed so that it is positive at the origin.
type face struct {
	*scout
	surface int
	sign    float64
}

// at returns the value at u, or NaN if there is none or the budget is spent.
func (f face) at(u []float64) float64 {
	block := f.points(1)
	copy(block.Data, u)
	g := f.evaluate(f.surface, block)
	if g == nil || math.Abs(g[0]) >= undefined {
		return math.NaN()
	}
	return f.sign * g[0]
}

// normal returns the direction in which the face falls fastest at u, where its
// value is g, and the slope. ok is false if there is no such direction.
func (f face) normal(u []float64, g float64) (alpha []float64, slope float64, ok bool) {
	return f.normalWithin(u, g, f.event.precision().step)
}

// normalWithin is normal from differences with the given step.
func (f face) normalWithin(u []float64, g, step float64) (alpha []float64, slope float64, ok bool) {
	alpha = make([]float64, 0, len(u))
	for from := 0; from < len(u) && !math.IsNaN(g); from += vec.BlockSize {
		block := f.points(min(vec.BlockSize, len(u)-from))
		for j, x := range u {
			vec.Fill(block.Column(j), x)
		}
		for i := range block.Len {
			block.Column(from + i)[i] += step
		}
		for _, moved := range f.evaluate(f.surface, block) {
			alpha = append(alpha, (g-f.sign*moved)/step)
		}
	}
	slope = floats.Norm(alpha, 2)
	if len(alpha) < len(u) || !(slope > 0 && slope < undefined) {
		return nil, 0, false
	}
	floats.Scale(1/slope, alpha)
	return alpha, slope, true
}

// remoteness ranks a face that has no design point within the Horizon, given
// its value at the origin: by the distance at which its slope there would reach
// 0, or for want of a slope by that value. It is more than any real index.
func (f face) remoteness(origin []float64, g float64) float64 {
	if _, slope, ok := f.normal(origin, g); ok {
		return Horizon + 1 + math.Log1p(min(g/slope, 1e300))
	}
	return 1000 + math.Log(min(max(g, 1e-300), 1e300))/10
}

// smoothPoint runs the iteration of Hasofer, Lind, Rackwitz and Fiessler, with
// the line search of Zhang and Der Kiureghian ("Two improved algorithms for
// reliability analysis", 1995). The step along the surface is scaled by a secant
// estimate of the curvature, without which it zigzags on a narrow one. If enough
// is not nil, it may accept the tangent plane of any step.
func (f face) smoothPoint(start []float64, enough func(DesignPoint) bool) (DesignPoint, bool) {
	point, ok := f.converge(start, f.event.precision(), enough)
	ok = ok && point.Beta > -1e-6 // a negative index marks the far side of a region
	point.Beta = max(0, point.Beta)
	return point, ok
}

// newOrKnown is smoothPoint for a search that mostly ends at a known point. It returns that one
// as soon as a step's tangent plane is nearly the same, and no nearer.
func (f face) newOrKnown(start []float64) (DesignPoint, bool) {
	const apart, nearer = 0.25, 0.02
	known := -1
	point, ok := f.smoothPoint(start, func(step DesignPoint) bool {
		known = slices.IndexFunc(f.modes.starts, func(p DesignPoint) bool {
			squared := step.Beta*step.Beta + p.Beta*p.Beta - 2*step.Beta*floats.Dot(step.alpha, p.U)
			return p.surface == f.surface && !p.rough && step.Beta > p.Beta-nearer && squared < apart*apart
		})
		return known >= 0
	})
	if known >= 0 {
		return f.modes.starts[known], true
	}
	return point, ok
}

// converge is smoothPoint with a signed index.
func (f face) converge(start []float64, within precision, enough func(DesignPoint) bool) (DesignPoint, bool) {
	var lastU, lastAcross []float64
	u, g, relax := start, f.at(start), 1.0
	for range within.iterations {
		alpha, slope, ok := f.normal(u, g)
		if !ok {
			break
		}
		along, gap := floats.Dot(alpha, u), g/slope
		across := stepped(u, -along, alpha)
		point := DesignPoint{U: stepped(u, gap, alpha), Beta: along + gap, alpha: alpha, slope: f.sign * slope, surface: f.surface, anchor: u}
		if enough != nil && enough(point) {
			return point, true
		}
		if math.Abs(gap) < within.gap && floats.Norm(across, 2) < within.across*max(1, along) {
			// On a ridge the differences mix the slopes of both sides, and then mispredict a step.
			step := max(1e-3, 2*f.event.precision().step)
			point.rough = !(math.Abs((f.at(stepped(u, -step, alpha))-g)/(step*slope)-1) < 0.1+2*step)
			return point, true
		}
		if lastU != nil {
			relax = secant(relax, stepped(u, -1, lastU), stepped(across, -1, lastAcross), alpha)
		}
		lastU, lastAcross = u, across
		if u, g, ok = f.lineSearch(u, g, stepped(scaled(gap, alpha), -relax, across), alpha, slope); !ok || floats.Norm(u, 2) > 2*Horizon {
			break
		}
	}
	return DesignPoint{}, false
}

// secant returns the factor that would have made the last move along the
// surface remove the residual, or previous if that move shows too little.
func secant(previous float64, move, change, alpha []float64) float64 {
	sideways := stepped(move, -floats.Dot(alpha, move), alpha)
	length := floats.Dot(sideways, sideways)
	switch response := floats.Dot(sideways, change); {
	case length < 0.1*floats.Dot(move, move):
		return previous
	case response <= 0: // a saddle: leave it faster
		return min(10, 2*previous)
	default:
		return min(10, max(1e-3, length/response))
	}
}

// lineSearch shortens step until ½|u|² + c|g| falls.
func (f face) lineSearch(u []float64, g float64, step, alpha []float64, slope float64) ([]float64, float64, bool) {
	const longest = 8
	size := floats.Norm(step, 2)
	length := min(1, longest/size)
	penalty := (2*(floats.Norm(u, 2)+length*size) + 1) / slope
	merit := func(u []float64, g float64) float64 { return floats.Dot(u, u)/2 + penalty*math.Abs(g) }
	for range 8 {
		trial := stepped(u, length, step)
		value := f.at(trial)
		if merit(trial, value) >= merit(u, g) && math.Abs(value/slope) < length*size {
			// A good step along a curved surface leaves it; come back before judging.
			trial = stepped(trial, value/slope, alpha)
			value = f.at(trial)
		}
		if merit(trial, value) < merit(u, g) {
			return trial, value, true
		}
		length /= 3
	}
	return nil, 0, false
}
