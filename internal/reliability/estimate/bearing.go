package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/logspace"
	"github.com/pfbound/pfbound/internal/numeric/random"
)

// bearing is a direction in which lines run, to one failure mode or to several that lie close.
type bearing struct {
	DesignPoint
	surface paraboloid
	planes  []DesignPoint // of those modes
	feet    []normal      // by axis of the surface
	scale   *scale
	logBias float64 // by which the probability is thought to pass the first order's
}

// bearings returns those of some modes. Where the origin fails, they point to it.
func bearings(modes Modes) (all []bearing) {
	const together = 0.8 // the cosine above which one direction serves two modes
	for _, point := range modes.within(slight / 10) {
		if modes.OriginFails {
			point.Beta, point.alpha, point.slope = -point.Beta, scaled(-1, point.alpha), -point.slope
		}
		i := slices.IndexFunc(all, func(b bearing) bool { return floats.Dot(b.planes[0].alpha, point.alpha) > together })
		if i < 0 {
			i, all = len(all), append(all, bearing{})
		}
		all[i].planes = append(all[i].planes, point)
	}
	for i := range all {
		b := &all[i]
		b.DesignPoint = b.planes[0]
		b.alpha, b.DesignPoint.surface = make([]float64, len(b.alpha)), Whole
		for _, plane := range b.planes {
			floats.AddScaled(b.alpha, math.Exp(gauss.LogCDF(-plane.Beta)-gauss.LogCDF(-b.Beta)), plane.alpha)
		}
		floats.Scale(1/floats.Norm(b.alpha, 2), b.alpha)
		b.U = scaled(b.Beta, b.alpha)
		b.follow(flat(b.alpha))
		if !modes.OriginFails {
			b.scale = newScale(b.planes)
		}
	}
	return all
}

// follow sets the paraboloid, and draws the feet from where failures would lie if that were the
// limit surface.
func (b *bearing) follow(surface paraboloid) {
	b.surface, b.feet, b.logBias = surface, make([]normal, len(surface.axes)), 0
	for j, rate := 0, hazard(b.Beta); j < len(b.feet); j++ {
		variance := 1 / min(100, max(0.3, 1+rate*surface.curvature[j]))
		b.feet[j] = normal{min(1.5, max(-1.5, -rate*surface.tilt[j]*variance)), math.Sqrt(variance)}
		b.logBias += b.feet[j].mean*b.feet[j].mean/(2*variance) + math.Log(variance)/2
	}
}

// refit draws the feet from where those of some lines found the most, by one step of the
// cross-entropy method. Few lines tell little of each axis, so the axes learn together.
func (b *bearing) refit(lines []sampledLine) {
	weights := make([]float64, len(lines))
	effective := 0.0
	for power := 1.0; power > 0.05 && effective < float64(len(lines))/4; power *= 0.8 {
		var t Tally
		for i, l := range lines {
			weights[i] = math.Pow(l.value, power)
			t.Count(weights[i])
		}
		effective = t.Effective()
	}
	if effective < 3 {
		return
	}
	floats.Scale(1/floats.Sum(weights), weights)
	// These are the moments of each coordinate, in units of the density that it had.
	shifts, squares := make([]float64, len(b.feet)), make([]float64, len(b.feet))
	for j, was := range b.feet {
		for i, l := range lines {
			z := (l.y[j] - was.mean) / was.spread
			shifts[j], squares[j] = shifts[j]+weights[i]*z, squares[j]+weights[i]*z*z
		}
	}
	pooled, own := floats.Sum(squares)/float64(len(squares)), effective/(effective+2*float64(len(squares)))
	b.feet = slices.Clone(b.feet)
	for j, was := range b.feet {
		shift := shifts[j] * max(0, 1-2*squares[j]/(effective*shifts[j]*shifts[j]+1e-300))
		variance := max(0.05, own*(squares[j]-shift*shift)+(1-own)*pooled)
		b.feet[j] = normal{was.mean + shift*was.spread, was.spread * math.Sqrt(variance)}
	}
}

// logP returns about the log of the probability that the bearing's lines find.
func (b *bearing) logP() float64 { return min(0, gauss.LogCDF(-b.Beta)+b.logBias) }

// draw returns the foot of a line along the axes, and the log of its weight. Where the uniform
// number turn is small, it is from a density wider than the variables' own, which bounds the weights.
func (b *bearing) draw(stream *random.Stream, turn float64) (y []float64, logWeight float64) {
	const defensive = 0.2
	y, wide := make([]float64, len(b.feet)), turn < defensive
	stream.Normals(y)
	logFitted, logWide := math.Log(1-defensive), math.Log(defensive)
	for j, fitted := range b.feet {
		broad := normal{0, max(1, fitted.spread) * (1 + 0.5/math.Sqrt(float64(len(y))))}
		if wide {
			y[j] *= broad.spread
		} else {
			y[j] = fitted.mean + fitted.spread*y[j]
		}
		logFitted, logWide = logFitted+fitted.logRatio(y[j]), logWide+broad.logRatio(y[j])
	}
	return y, -logspace.Add(logFitted, logWide)
}

type normal struct{ mean, spread float64 }

// logRatio returns the log of the density over the standard one.
func (n normal) logRatio(y float64) float64 {
	z := (y - n.mean) / n.spread
	return (y*y-z*z)/2 - math.Log(n.spread)
}

// cell returns where a line of one bearing enters its own part of the space: the points that
// are further past its tangent plane than past any other's.
func cell(all []bearing, own int, foot []float64) float64 {
	from, b := math.Inf(-1), &all[own]
	for i, other := range all {
		if i != own {
			from = max(from, (floats.Dot(other.alpha, foot)+b.Beta-other.Beta)/max(1e-9, 1-floats.Dot(other.alpha, b.alpha)))
		}
	}
	return from
}
