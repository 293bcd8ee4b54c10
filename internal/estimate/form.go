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
func FORM(e Event, s Setting) Plan {
	f := firstOrder{modes: Locate(e, s.Meter, s.Seed, s.Hints, s.Meter.Afford(96, 0.25))}
	// Is it failure that begins at a design point, or only the lack of a value?
	look := scout{event: e, meter: s.Meter}
	for _, point := range f.modes.Relevant() {
		if slices.ContainsFunc(look.along(point.U, point.alpha, []float64{-1e-3, 1e-6}), IsUndefined) {
			f.undefined = min(1, f.undefined+gauss.CDF(-point.Beta))
		}
	}
	f.short = s.Meter.Starved()
	return f
}

type firstOrder struct {
	modes     Modes
	undefined float64
	short     bool
}

func (f firstOrder) Modes() Modes { return f.modes }

func (f firstOrder) Estimate(*budget.Meter, random.Seed, Goal) Estimate {
	none := math.NaN()
	e := Estimate{Estimator: NameFORM, LogP: gauss.LogCDF(-f.modes.Index()), Cov: none, Low: none, High: none, Undefined: f.undefined, Short: f.short}
	if e.Inexact = f.modes.Rough() || f.modes.crowded; len(f.modes.Points) == 0 && !f.modes.OriginFails {
		e.LogP, e.Low, e.High = math.Inf(-1), 0, 1
	}
	return e
}
