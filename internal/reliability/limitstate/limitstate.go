// Package limitstate describes failure at one value of the parameters, in standard normal space.
//
// A LimitState maps samples to margins, and its fields say what else it can do. An Event adds the rule
// for samples that have no value, and pays for each evaluation from a budget.
package limitstate

import (
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/excursion"
)

// System is the number of the limit state itself. Its components are numbered from 1.
const System = 0

// LimitState is a model at one value of the parameters. Only Dim and Margins are required.
// Its functions must be safe for concurrent use.
type LimitState struct {
	// Dim is the number of standard normal inputs.
	Dim int
	// Margins evaluates a component at each point of u. A margin of the System is at most 0 where the
	// structure fails, and NaN where the model has no value.
	Margins func(component int, dst []float64, u vec.Block)

	// Components is the number of smoother limit states on which the system's design points may lie,
	// such as the sides of an "or". The Poles follow them: denominators, beside whose zeros a formula
	// takes every value. Poles seldom matter, so only a thorough study tries them.
	Components, Poles int

	// Pay is set if the model remembers its runs, each of which gives every component. It takes from
	// the meter for the points that are new, and reports whether it could.
	Pay func(m *budget.Meter, u vec.Block) bool
	// Rounded is set if the margins may have as few digits as a program prints.
	Rounded bool

	// Cause is set if failure is a list of conditions whose margins are relative to their limits.
	// It returns the condition that has the least margin at a point.
	Cause func(u []float64) int
	// Cuts is set if the margin may be constant on the cells of a grid. It returns the grid's lines
	// for each coordinate, in ascending order, or nil if there is no such grid.
	Cuts func() [][]float64

	// Histories is set if a sample is a whole history or field. There are then about as many design
	// points as instants, so none are looked for.
	Histories bool
	// Linear is set for Histories whose responses are Gaussian once the variables are fixed.
	Linear Linear
}

// Linear is a limit state that fails where a Gaussian response passes a limit. The variables are its
// first coordinates, and the noise of the loads is the rest.
type Linear interface {
	// Variables returns the number of coordinates that are not noise.
	Variables() int
	// Radius returns the distribution of the noise's length.
	Radius() *excursion.Radius
	// Given returns what is left to chance at the variables u. The result lives in the arena.
	Given(u []float64, arena *vec.Arena) Conditional

	// Channels returns the number of responses that have limits.
	Channels() int
	// Outcrossings counts them at the variables u, and adds the coherence if that is asked for.
	Outcrossings(u []float64, coherence bool) Outcrossings
	// Static returns the limit state, in the variables alone, of failing or having no value whatever
	// the loads do. It reports false if that cannot happen.
	Static() (LimitState, bool)
	// Switches returns limit states in the variables alone, across whose boundaries the number of
	// outcrossings may jump or bend.
	Switches() []LimitState
}

// Outcrossings says how often the channels of a Linear limit state pass their limits.
type Outcrossings struct {
	Log       []float64   // the log of each channel's mean number; nil if the model has no value
	Coherence [][]float64 // of each two channels; nil if it is not known
}

// Conditional is a Linear limit state at one value of its variables.
type Conditional struct {
	// Event is the failure, with a Stride of 1. It is nil if the outcome does not depend on the loads.
	Event *excursion.Event
	// Loose is set if failure is only a part of the Event.
	Loose bool
	// Undefined is set if the samples that do not fail have no value.
	Undefined bool
	// Margin runs the noise z, and returns its margin and the condition that has that margin.
	Margin func(z []float64, arena *vec.Arena) (margin float64, cause int)
}
