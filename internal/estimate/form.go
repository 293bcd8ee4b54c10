package estimate

import (
	"math"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/random"
)

// FORM is the first-order Estimator. It replaces the limit state by its tangent
// planes at the design points, and cannot say how wrong that is.
func FORM(e Event, s Setting) Plan {
	return firstOrder{Locate(e, s.Meter, s.Seed, s.Hints, s.Meter.Afford(96, 0.25)), s.Meter.Starved()}
}

type firstOrder struct {
	modes Modes
	short bool
}

func (f firstOrder) Modes() Modes { return f.modes }

func (f firstOrder) Estimate(*budget.Meter, random.Seed, Goal) Estimate {
	none := math.NaN()
	e := Estimate{Estimator: NameFORM, LogP: gauss.LogCDF(-f.modes.Index()), Cov: none, Low: none, High: none, Short: f.short}
	if e.Inexact = f.modes.Rough() || f.modes.crowded; len(f.modes.Points) == 0 && !f.modes.OriginFails {
		e.LogP, e.Low, e.High = math.Inf(-1), 0, 1
	}
	return e
}
