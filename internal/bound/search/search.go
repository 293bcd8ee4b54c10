// Package search finds the least or the greatest value of a noisy function on the unit cube.
//
// The function is an Objective: a probability, or anything else that is positive and is estimated by
// sampling. It may offer a cheap proxy. Scan is the global search: it scans the cube, descends on the proxy,
// and lets sampling judge and refine the result. Loop has the local searches.
//
// The package knows nothing of limit states. A search that runs out of budget returns the best point that
// it has, and leaves its meter starved.
package search

import (
	"math"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// Objective is the function that is searched. It must be safe for concurrent use.
//
// Its proxy is a reliability index β, so that Φ(−β) is near the function's value.
type Objective interface {
	// Cost returns about how many nanoseconds an evaluation takes, or 0 if that is too little to plan for.
	// It must not depend on the clock.
	Cost() float64
	// Estimate returns a candidate with its Plan, its Estimate and a new Hint.
	Estimate(m *budget.Meter, at Candidate, seed random.Seed, goal estimate.Goal) Candidate
	// Compare returns the changes from a candidate whose Plan is Sampled to some other points, as so many
	// units of common random numbers show them. It returns nil if it cannot tell.
	Compare(m *budget.Meter, at Candidate, seed random.Seed, units int64, others [][]float64) []estimate.Change

	// ProxyKind says what the proxy is good for. With NoProxy, the other methods are never called.
	ProxyKind() ProxyKind
	// Proxy returns the index at a point, starting from a hint that may be nil. Without probe it only
	// follows the hint, and is then a smooth function of the point.
	Proxy(m *budget.Meter, x []float64, hint Hint, probe bool) (float64, Hint)
	// ProxyNear returns the index at a point near the hint's own, for less. The hint must not be Rough.
	ProxyNear(m *budget.Meter, x []float64, hint Hint) float64
	// Component returns the objective whose proxy is the index of one component alone.
	Component(number int) Objective
}

// ProxyKind says how an Objective's proxy relates to its value.
type ProxyKind int

const (
	// NoProxy is for an objective that can only be sampled.
	NoProxy ProxyKind = iota
	// FirstOrder is a proxy that is near the value if all is well, and otherwise of little use.
	FirstOrder
	// SlowBias is a proxy that may be off by a large factor, which changes slowly over the cube.
	SlowBias
)

// Hint is what an Objective has learnt at one point that helps at another, such as design points.
type Hint interface {
	// Rough reports whether the proxy's index is no more than a guess.
	Rough() bool
	// Components returns the number of parts, numbered from 1, of which one may hide the others.
	Components() int
	// ComponentIndex returns the index of one part as if it were alone, or NaN.
	ComponentIndex(number int) float64
	// With returns the hint with what another hint, which may be nil, adds to it.
	With(other Hint) Hint
}

// Plan estimates an Objective at one point.
type Plan interface {
	Estimate(m *budget.Meter, seed random.Seed, goal estimate.Goal) estimate.Estimate
}

// Sampled is a Plan that draws samples.
type Sampled interface {
	Plan
	// Cost returns roughly how many evaluations so many units take.
	Cost(units int64) int64
}

// Sense is the direction of a search: the sign that makes its goal a maximum.
type Sense float64

// The two senses.
const (
	Lowest  Sense = -1
	Highest Sense = 1
)

// Signed returns x for a search for the highest value, and −x for the lowest.
func (s Sense) Signed(x float64) float64 { return float64(s) * x }

// Gain returns by how much the log of the value is more extreme at one index than at another.
func (s Sense) Gain(index, other float64) float64 {
	return s.Signed(gauss.LogCDF(-index) - gauss.LogCDF(-other))
}

// Progress says how far the budget let a search come.
type Progress int

const (
	// Finished is a search that the budget did not cut.
	Finished Progress = iota
	// Unchecked is a search that looked over the cube and came to an extreme, but could not do enough to
	// make sure of it. The true extreme may lie further out.
	Unchecked
	// Unfinished is a search that ended before it came to an extreme. Its point says little.
	Unfinished
)

// These are about the seconds that a costly model's scan may take, and that each further part of a search
// may take if it is there only for safety.
const (
	ScanSeconds   = 3
	SafetySeconds = 6
)

// Evaluations returns how many evaluations of the given cost take about so many seconds of one core.
func Evaluations(seconds, cost float64) int64 { return int64(min(math.MaxInt64/8, seconds*1e9/cost)) }
