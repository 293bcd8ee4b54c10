package estimate

import (
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/excursion"
)

// Paths is a LimitState whose samples are whole histories or fields. It has about as
// many design points as instants, so none are looked for.
type Paths interface {
	LimitState
	Noisy()
}

// Itemised is a LimitState whose failure is a list of conditions.
type Itemised interface {
	// Cause returns the condition that has the least margin at a point.
	Cause(u []float64) int
}

// Linear is Paths that, once the variables are fixed, fail where a Gaussian
// response passes a limit. The variables are the first coordinates, and the noise
// of the loads is the rest.
type Linear interface {
	Paths
	Variables() int
	// Radius returns the distribution of the noise's length.
	Radius() *excursion.Radius
	// Given returns what is left to chance at the variables u. It lives in the arena.
	Given(u []float64, arena *vec.Arena) Conditional

	// Channels returns the number of responses that have limits.
	Channels() int
	// Exits returns those at the variables u, with the coherence if that is asked for.
	Exits(u []float64, coherence bool) Exits
	// Static returns the limit state, in the variables alone, of failing or having
	// no value whatever the loads do. It is nil if that cannot happen.
	Static() LimitState
	// Switches returns limit states in the variables alone, across whose boundaries
	// the exits may jump or bend.
	Switches() []LimitState
}

// Exits says how often the channels of a Linear limit state pass their limits.
type Exits struct {
	Log       []float64   // of each one's mean number; nil if the model has no value
	Coherence [][]float64 // of each two; nil if it is not known
}

// Conditional is a Linear limit state at one value of its variables.
type Conditional struct {
	// Event is the failure, with a Stride of 1. It is nil if the outcome does not
	// depend on the loads.
	Event *excursion.Event
	// Loose is set if failure is only a part of the Event.
	Loose bool
	// Undefined is set if the samples that do not fail have no value.
	Undefined bool
	// Margin runs the noise z, and returns its margin and the condition that has it.
	Margin func(z []float64, arena *vec.Arena) (margin float64, cause int)
}

// HasIndex reports whether Locate can serve the event.
func (e Event) HasIndex() bool {
	_, paths := e.LimitState.(Paths)
	return e.Strata == nil && (!paths || e.IsLinear())
}

// IsLinear reports whether the limit state is Linear.
func (e Event) IsLinear() bool {
	_, linear := e.LimitState.(Linear)
	return linear
}
