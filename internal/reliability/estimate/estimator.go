// Package estimate finds one failure probability, at one value of the parameters.
//
// Everything happens in standard normal space. An Estimator first studies an event and returns a Plan.
// The plan then estimates from fresh samples, so its error bar owes nothing to the study.
//
// Every sampling plan draws independent, identically distributed units whose mean is the probability.
// A unit is a weighted sample, a line, or in subset simulation a sample of the first level with all its
// descendants. Tally.Wanted is the stopping rule.
package estimate

import (
	"math"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Estimator studies an event and plans how to estimate its probability.
type Estimator func(limitstate.Event, Setting) Plan

// Plan is a way to estimate one probability.
type Plan interface {
	Estimate(m *budget.Meter, seed random.Seed, goal Goal) Estimate
	// DesignPoints returns the design points that the study found, if it looked for any.
	DesignPoints() designpoint.Set
}

// The names under which results report estimators.
const (
	NameMonteCarlo  = "monte_carlo"
	NameImportance  = "importance_sampling"
	NameSubset      = "subset"
	NameLines       = "line_sampling"
	NameFORM        = "form"
	NameSORM        = "sorm"
	NameDirectional = "directional_importance_sampling"
	// NameClosedForm is what an estimator reports where it needs no samples.
	NameClosedForm = "closed_form"
)

// Goal says when sampling stops: at whichever of Cov and Samples is set and is reached first.
type Goal struct {
	Cov     float64
	Samples int64
	// Rough marks an estimate that steers a search or draws a curve. It studies less, and does not go on
	// sampling to show that a probability of 0 is small.
	Rough bool
	Keep  Keep
}

// Setting is what an Estimator has to work with.
type Setting struct {
	Policy *policy.Policy
	Meter  *budget.Meter
	Seed   random.Seed
	Goal   Goal
	Hints  designpoint.Set // from a nearby value of the parameters, if any
	// Located is set if the Hints are the event's own design points, and further points were probed for.
	Located bool
}

// pilotSize returns how many samples each look at the event may take. A tighter goal makes less likely
// design points matter, and a bound deserves more than a step on the way to it.
func (s Setting) pilotSize() int {
	const mostFiner, usualRootOfSamples = 8, 200
	finer := policy.UsualCov / s.Goal.Cov
	if s.Goal.Cov == 0 {
		finer = math.Sqrt(float64(s.Goal.Samples)) / usualRootOfSamples
	}
	size := s.Policy.Sampling.Pilot
	if s.Goal.Rough {
		size = s.Policy.Sampling.RoughPilot
	}
	return size * int(min(mostFiner, max(1, finer)))
}

// borrowedPoints returns the design points of a plan that looks for none.
func (s Setting) borrowedPoints() designpoint.Set {
	s.Hints.Borrowed = !s.Located
	return s.Hints
}
