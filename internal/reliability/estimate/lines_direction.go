package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/logspace"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// direction is an important direction: lines run along it to one design point, or to several that lie close.
type direction struct {
	designpoint.Point
	planes  []designpoint.Point // of those design points
	surface designpoint.Paraboloid
	density []normal // of the lines on the hyperplane, by axis of the surface
	logBias float64  // by which the probability is thought to pass the first order's
	// scales are the planes by which margins are read, or nil if they are read as they are.
	scales []designpoint.Point
}

func directions(points designpoint.Set) (all []direction) {
	for _, planes := range points.Directions() {
		d := direction{Point: planes[0], planes: planes}
		d.Alpha, d.Component = make([]float64, len(d.Alpha)), limitstate.System
		for _, plane := range planes {
			floats.AddScaled(d.Alpha, math.Exp(gauss.LogCDF(-plane.Beta)-gauss.LogCDF(-d.Beta)), plane.Alpha)
		}
		floats.Scale(1/floats.Norm(d.Alpha, 2), d.Alpha)
		d.U = vec.Scaled(d.Beta, d.Alpha)
		d.fitTo(designpoint.Flat(d.Alpha))
		unscaled := func(p designpoint.Point) bool { return p.Component == limitstate.System || p.Rough || !(p.Slope > 0) }
		if !points.OriginFails && !slices.ContainsFunc(planes, unscaled) {
			d.scales = planes
		}
		all = append(all, d)
	}
	return all
}

// shift moves the planes to where they lie for another event.
func (d *direction) shift(e limitstate.Event, m *budget.Meter) {
	d.planes = designpoint.Shift(e, m, d.planes)
	d.Beta = d.planes[0].Beta
	d.U = vec.Scaled(d.Beta, d.Alpha)
}

// scaledMargin returns a margin at u that falls along a line as fast as the design point says. It has the
// sign of the system's margin, and the unit of the first plane.
//
// The system's margin is the least of its components'. Where it is safe, that is mostly the margin in the
// smallest unit, say a deflection beside a stress, which tells nothing of how far off the crossing is. The
// direction's own components do. Reading them takes no budget, since one run gives every component. The
// conditions of a structure need no scale, as their margins are relative already.
func (d *direction) scaledMargin(e limitstate.Event, u []float64, system float64) float64 {
	if d.scales == nil || e.Cause != nil || !limitstate.HasSlope(system) {
		return system
	}
	nearest, g := math.Inf(1), []float64{0}
	for _, plane := range d.scales {
		e.Margins(plane.Component, g, vec.Block{Len: 1, Dim: len(u), Data: u})
		nearest = min(nearest, g[0]/plane.Slope)
	}
	switch {
	case system > 0 && nearest > 0, system <= 0 && nearest <= 0:
		return nearest * d.scales[0].Slope
	case system > 0:
		return limitstate.Flat
	}
	return -limitstate.Flat
}

// hazard returns how fast log Φ(−β) falls with β.
func hazard(beta float64) float64 { return math.Exp(gauss.LogPDF(beta) - gauss.LogCDF(-beta)) }

// fitTo sets the paraboloid, and puts the density where the failures would lie if that were the limit surface.
func (d *direction) fitTo(surface designpoint.Paraboloid) {
	const leastPrecision, mostPrecision, mostShift = 0.3, 100, 1.5 // a paraboloid is trusted only so far
	d.surface, d.density, d.logBias = surface, make([]normal, len(surface.Axes)), 0
	rate := hazard(d.Beta)
	for j := range d.density {
		variance := 1 / min(mostPrecision, max(leastPrecision, 1+rate*surface.Curvature[j]))
		mean := min(mostShift, max(-mostShift, -rate*surface.Tilt[j]*variance))
		d.density[j] = normal{mean, math.Sqrt(variance)}
		d.logBias += mean*mean/(2*variance) + math.Log(variance)/2
	}
}

// refit puts the density where some lines found the most, by one step of the cross-entropy method. Few lines
// tell little of each axis, so the axes learn together.
func (d *direction) refit(lines []sampledLine) {
	const fewestEffective, leastVariance = 3, 0.05
	weights, effective := temperedWeights(lines)
	if effective < fewestEffective {
		return
	}
	floats.Scale(1/floats.Sum(weights), weights)
	// These are the moments of each coordinate, in units of the density that it had.
	shifts, squares := make([]float64, len(d.density)), make([]float64, len(d.density))
	for j, was := range d.density {
		for i, l := range lines {
			z := (l.y[j] - was.mean) / was.spread
			shifts[j] += weights[i] * z
			squares[j] += weights[i] * z * z
		}
	}
	pooled := floats.Sum(squares) / float64(len(squares))
	own := effective / (effective + 2*float64(len(squares)))
	d.density = slices.Clone(d.density)
	for j, was := range d.density {
		shift := shifts[j] * max(0, 1-2*squares[j]/(effective*shifts[j]*shifts[j]+1e-300)) // less what noise explains
		variance := max(leastVariance, own*(squares[j]-shift*shift)+(1-own)*pooled)
		d.density[j] = normal{was.mean + shift*was.spread, was.spread * math.Sqrt(variance)}
	}
}

// temperedWeights returns the lines' values to a power that leaves a quarter of the lines effective.
func temperedWeights(lines []sampledLine) (weights []float64, effective float64) {
	const leastPower, cooling = 0.05, 0.8
	weights = make([]float64, len(lines))
	for power := 1.0; power > leastPower && effective < float64(len(lines))/4; power *= cooling {
		var t Tally
		for i, l := range lines {
			weights[i] = math.Pow(l.value, power)
			t.Count(weights[i])
		}
		effective = t.Effective()
	}
	return weights, effective
}

// logP returns about the log of the probability that the direction's lines find.
func (d *direction) logP() float64 { return min(0, gauss.LogCDF(-d.Beta)+d.logBias) }

// draw returns where a line meets the hyperplane, along the surface's axes, and the log of its weight. Where
// the uniform number is small, the line is from a density wider than the variables' own, which bounds the weights.
func (d *direction) draw(stream *random.Stream, uniform float64) (y []float64, logWeight float64) {
	const defensive, widening = 0.2, 0.5
	y = make([]float64, len(d.density))
	stream.Normals(y)
	logFitted, logWide := math.Log(1-defensive), math.Log(defensive)
	for j, fitted := range d.density {
		wide := normal{0, max(1, fitted.spread) * (1 + widening/math.Sqrt(float64(len(y))))}
		if uniform < defensive {
			y[j] *= wide.spread
		} else {
			y[j] = fitted.mean + fitted.spread*y[j]
		}
		logFitted += fitted.logRatio(y[j])
		logWide += wide.logRatio(y[j])
	}
	return y, -logspace.Add(logFitted, logWide)
}

type normal struct{ mean, spread float64 }

// logRatio returns the log of the density over the standard normal density.
func (n normal) logRatio(y float64) float64 {
	z := (y - n.mean) / n.spread
	return (y*y-z*z)/2 - math.Log(n.spread)
}

// cellEntry returns where a line of one direction enters its own cell: the points that are further past its
// tangent plane than past any other direction's.
func cellEntry(all []direction, own int, foot []float64) float64 {
	from, d := math.Inf(-1), &all[own]
	for i, other := range all {
		if i != own {
			from = max(from, (floats.Dot(other.Alpha, foot)+d.Beta-other.Beta)/max(1e-9, 1-floats.Dot(other.Alpha, d.Alpha)))
		}
	}
	return from
}
