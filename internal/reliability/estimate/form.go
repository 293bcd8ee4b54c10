package estimate

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// probeShare is the most of a study's budget that FORM and line sampling spend on probes.
const probeShare = 0.25

// FORM is the first-order Estimator. It replaces the limit state by its tangent planes at the design
// points, and cannot say how wrong that is.
func FORM(e limitstate.Event, s Setting) Plan { return firstOrder(e, s) }

// SORM is the second-order Estimator: FORM with a paraboloid in place of each plane.
func SORM(e limitstate.Event, s Setting) Plan {
	// Where β times the least curvature is near −1, the surface curls round the origin and is no
	// paraboloid. Clearly below −1 the point is a saddle.
	const curled, saddle, tied = -0.9, -1.1, 0.01
	a, evaluator := firstOrder(e, s), &limitstate.Evaluator{Event: e, Meter: s.Meter}
	points, equivalent := a.points.Within(designpoint.ShareToSample), a.points
	a.points.Points, equivalent.Points = nil, nil
	for i, point := range points {
		beta := point.Beta
		if !point.Rough {
			surface, ok := designpoint.LocalCurvatures(evaluator, point)
			curl := beta * slices.Min(append(surface.Curvature, 0))
			if curl < saddle && i > 0 && beta > points[0].Beta+tied {
				continue // the paraboloids of the nearer points cover it
			}
			a.inexact = a.inexact || !ok || curl < curled
			beta = -gauss.Quantile(surface.LogP(beta))
		}
		a.points.Points = append(a.points.Points, point)
		point.Beta = beta
		equivalent.Points = append(equivalent.Points, point)
	}
	designpoint.SortNearestFirst(equivalent.Points)
	a.name, a.index, a.short = NameSORM, equivalent.Index(), s.Meter.Starved()
	return a
}

func firstOrder(e limitstate.Event, s Setting) approximation {
	const probes, justBefore, justBehind = 96, -1e-3, 1e-6
	points := designpoint.Find(e, s.Meter, s.Seed, s.Hints, s.Meter.Afford(probes, probeShare))
	a := approximation{name: NameFORM, points: points, index: points.Index(), inexact: points.Rough() || points.Incomplete}
	evaluator := &limitstate.Evaluator{Event: e, Meter: s.Meter}
	for _, point := range points.Within(designpoint.ShareToSample) {
		// What begins at a design point may be only the lack of a value.
		if slices.ContainsFunc(evaluator.Along(point.U, point.Alpha, justBefore, justBehind), limitstate.IsUndefined) {
			a.undefined = min(1, a.undefined+gauss.CDF(-point.Beta))
		}
	}
	for _, point := range points.Within(designpoint.ShareToJudge) {
		a.inexact = a.inexact || !fillsHalfSpace(evaluator, point, points.OriginFails)
	}
	a.short = s.Meter.Starved()
	return a
}

// fillsHalfSpace reports whether the region behind a design point goes on as far as the half-space has its
// probability. The region of a band or a wedge ends sooner, and the plane then overrates it.
func fillsHalfSpace(e *limitstate.Evaluator, point designpoint.Point, originFails bool) bool {
	decay := 1 / max(1, point.Beta) // the density falls by about a factor e over this distance
	margins := e.Along(point.U, point.Alpha, 0.1*decay, 0.5*decay, decay, 2*decay, 3*decay)
	return !slices.ContainsFunc(margins, func(g float64) bool { return (g <= 0) == originFails })
}

// approximation is the Plan of FORM and SORM.
type approximation struct {
	name             string
	points           designpoint.Set
	index, undefined float64
	short, inexact   bool
}

func (a approximation) DesignPoints() designpoint.Set { return a.points }

func (a approximation) Estimate(*budget.Meter, random.Seed, Goal) Estimate {
	none := math.NaN()
	e := Estimate{Estimator: a.name, LogP: gauss.LogCDF(-a.index), Cov: none, Low: none, High: none, Undefined: a.undefined, Short: a.short, Inexact: a.inexact}
	if len(a.points.Points) == 0 && !a.points.OriginFails {
		e.LogP, e.Low, e.High = math.Inf(-1), 0, 1
	}
	return e
}
