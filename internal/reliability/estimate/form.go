package estimate

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/random"
)

// FORM is the first-order Estimator. It replaces the limit state by its tangent
// planes at the design points, and cannot say how wrong that is.
func FORM(e Event, s Setting) Plan { return firstOrder(e, s) }

// SORM is the second-order Estimator: FORM with a paraboloid in place of each plane.
func SORM(e Event, s Setting) Plan {
	f, look := firstOrder(e, s), scout{event: e, meter: s.Meter}
	points, equivalent := f.modes.Relevant(), f.modes
	f.modes.Points, equivalent.Points = nil, nil
	for i, point := range points {
		beta := point.Beta
		if !point.rough {
			surface, ok := look.bend(point, e.precision().bend)
			curl := beta * slices.Min(append(surface.curvature, 0))
			if curl < -1.1 && i > 0 && beta > points[0].Beta+0.01 {
				continue // a saddle between nearer points, whose paraboloids cover it
			}
			// Near −1 the surface curls round the origin, and is no paraboloid.
			f.inexact, beta = f.inexact || !ok || curl < -0.9, -gauss.Quantile(surface.logP(beta))
		}
		f.modes.Points = append(f.modes.Points, point)
		point.Beta = beta
		equivalent.Points = append(equivalent.Points, point)
	}
	equivalent.sort()
	f.name, f.index, f.short = NameSORM, equivalent.Index(), s.Meter.Starved()
	return f
}

func firstOrder(e Event, s Setting) approximation {
	f := approximation{name: NameFORM, modes: Locate(e, s.Meter, s.Seed, s.Hints, s.Meter.Afford(96, 0.25))}
	f.index, f.inexact = f.modes.Index(), f.modes.Rough() || f.modes.crowded
	// Is it failure that begins at a design point, or only the lack of a value?
	look := scout{event: e, meter: s.Meter, modes: Modes{OriginFails: f.modes.OriginFails}}
	for _, point := range f.modes.Relevant() {
		if slices.ContainsFunc(look.along(point.U, point.alpha, []float64{-1e-3, 1e-6}), IsUndefined) {
			f.undefined = min(1, f.undefined+gauss.CDF(-point.Beta))
		}
	}
	for _, point := range f.modes.within(0.01) {
		f.inexact = f.inexact || !look.fills(point)
	}
	f.short = s.Meter.Starved()
	return f
}

// fills reports whether the region behind a design point goes on as far as the half-space has its
// probability. That of a band or a wedge ends sooner, and the plane then overrates it.
func (s *scout) fills(point DesignPoint) bool {
	// The density falls by about a factor e for each such distance behind the plane.
	decay := 1 / max(1, point.Beta)
	margins := s.along(point.U, point.alpha, []float64{0.1 * decay, 0.5 * decay, decay, 2 * decay, 3 * decay})
	return !slices.ContainsFunc(margins, func(g float64) bool { return !s.beyond(g) })
}

// approximation is the Plan of FORM and SORM.
type approximation struct {
	name             string
	modes            Modes
	index, undefined float64
	short, inexact   bool
}

func (f approximation) Modes() Modes { return f.modes }

func (f approximation) Estimate(*budget.Meter, random.Seed, Goal) Estimate {
	none := math.NaN()
	e := Estimate{Estimator: f.name, LogP: gauss.LogCDF(-f.index), Cov: none, Low: none, High: none, Undefined: f.undefined, Short: f.short}
	if e.Inexact = f.inexact; len(f.modes.Points) == 0 && !f.modes.OriginFails {
		e.LogP, e.Low, e.High = math.Inf(-1), 0, 1
	}
	return e
}
