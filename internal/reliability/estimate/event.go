// Package estimate finds one failure probability, at one value of the parameters.
//
// Everything happens in standard normal space. An Estimator first studies an
// Event and returns a Plan; the plan then estimates from fresh samples, so its
// error bar owes nothing to the study.
//
// Every sampling plan draws independent, identically distributed units whose
// mean is the probability: a weighted sample, or in subset simulation a sample
// of the first level with all its descendants. One loop runs them all.
package estimate

import (
	"math"
	"sync/atomic"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Whole is the surface that is the limit state itself.
const Whole = 0

// LimitState is a model at one value of the parameters. It must be safe for
// concurrent use.
type LimitState interface {
	// Dim returns the number of standard normal inputs.
	Dim() int
	// Surfaces returns how many smoother functions, numbered from 1, the model
	// offers as candidates for its failure modes. It may be 0. The last so many
	// are unlikely ones, which only a thorough study tries.
	Surfaces() (count, unlikely int)
	// Margins evaluates a surface at each point of u. A margin of Whole is at
	// most 0 where the structure fails, and NaN where the model has no value.
	Margins(surface int, dst []float64, u vec.Block)
}

// Metered is a LimitState that remembers its runs, each of which gives every surface.
type Metered interface {
	// Pay takes from the meter for those points that are new, and reports whether it could.
	Pay(m *budget.Meter, u vec.Block) bool
	// Rounded reports whether its margins may have as few digits as a program prints.
	Rounded() bool
}

// Event is the failure whose probability is wanted.
type Event struct {
	LimitState
	// UndefinedFails says how a sample without a value counts.
	UndefinedFails bool
	// SawUndefined, if not nil, is set when such a sample is met.
	SawUndefined *atomic.Bool
	// Strata, if there are any, divide the event, the heaviest first.
	Strata []Stratum
	// Ration, if it is not 0, makes estimators frugal with runs. It is how many they may
	// spend on one look for failure modes.
	Ration int

	branch int // of a Linear limit state: if not Whole, the only one that is located
}

// Alone returns the event whose whole limit state is one surface of e.
func (e Event) Alone(surface int) Event {
	if e.IsLinear() || surface == Whole {
		e.branch = surface
		return e
	}
	return Event{LimitState: oneSurface{e.LimitState, surface}, UndefinedFails: e.UndefinedFails, Ration: e.Ration}
}

func (e Event) frugal() bool { return e.Ration > 0 }

func (e Event) metered() (Metered, bool) {
	if one, ok := e.LimitState.(oneSurface); ok {
		e.LimitState = one.LimitState
	}
	metered, ok := e.LimitState.(Metered)
	return metered, ok
}

type oneSurface struct {
	LimitState
	surface int
}

func (oneSurface) Surfaces() (count, unlikely int) { return 0, 0 }

func (s oneSurface) Margins(_ int, dst []float64, u vec.Block) {
	s.LimitState.Margins(s.surface, dst, u)
}

// undefined is the size of the margin that stands for NaN.
const undefined = math.MaxFloat64

// IsUndefined reports whether a margin that an Event gave stands for no value.
func IsUndefined(margin float64) bool { return math.Abs(margin) == undefined }

// hasSlope reports whether a margin is a number that differences can be taken of.
func hasSlope(margin float64) bool { return math.Abs(margin) < 1e99 }

// margins is Margins on a budget, with NaN replaced. It reports false if the
// budget is spent, or if the job ended meanwhile and the model may have given up.
func (e Event) margins(m *budget.Meter, surface int, dst []float64, u vec.Block) bool {
	if metered, ok := e.metered(); ok && !metered.Pay(m, u) || !ok && !m.Take(u.Len) {
		return false
	}
	e.Margins(surface, dst[:u.Len], u)
	for i, g := range vec.Outside(dst[:u.Len], math.Inf(-1), math.Inf(1)) {
		if math.IsNaN(g) {
			dst[i] = e.noValue(surface)
		}
	}
	return !m.GaveUp()
}

// noValue returns the margin that stands for NaN on a surface, and takes note of it.
func (e Event) noValue(surface int) float64 {
	if surface == Whole && e.SawUndefined != nil && !e.SawUndefined.Load() {
		e.SawUndefined.Store(true)
	}
	if e.UndefinedFails {
		return -undefined
	}
	return undefined
}

// Goal says when sampling stops: at whichever of Cov and Samples is set and is
// reached first.
type Goal struct {
	Cov     float64
	Samples int64
	// Rough marks an estimate that steers a search or draws a curve. It studies
	// less, and does not go on sampling to show that a probability of 0 is small.
	Rough bool
	Keep  Keep
}

// Setting is what an Estimator has to work with.
type Setting struct {
	Meter *budget.Meter
	Seed  random.Seed
	Goal  Goal
	Hints Modes // from a nearby value of the parameters, if any
	// Located is set if the Hints are the event's own, and other modes were probed for.
	Located bool
}

// effort returns how many samples each look at the event may take. A tighter
// goal makes smaller failure modes matter, and a bound deserves more than a
// step on the way to it.
func (s Setting) effort(e Event) int {
	fineness := 0.05 / s.Goal.Cov
	if s.Goal.Cov == 0 {
		fineness = math.Sqrt(float64(s.Goal.Samples)) / 200
	}
	size := pilotSize
	if e.frugal() {
		size /= 4
	} else if s.Goal.Rough {
		size /= 2
	}
	return size * int(min(8, max(1, fineness)))
}

// Estimator studies an event and plans how to estimate its probability.
type Estimator func(Event, Setting) Plan

// Plan is a way to estimate one probability.
type Plan interface {
	Estimate(m *budget.Meter, seed random.Seed, goal Goal) Estimate
	// Modes returns the design points that the study found, if it looked for any.
	Modes() Modes
}

// The names under which problems ask for estimators, and results report them.
const (
	NameMonteCarlo = "monte_carlo"
	NameImportance = "importance_sampling"
	NameSubset     = "subset"
	NameLines      = "line_sampling"
	NameFORM       = "form"
	NameSORM       = "sorm"

	NameDirectional = "directional_importance_sampling"
	// NameClosedForm is what an estimator reports where it needs no samples.
	NameClosedForm = "closed_form"
)
