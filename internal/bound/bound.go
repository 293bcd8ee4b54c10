// Package bound finds the least and the greatest failure probability over a box of parameters, and the
// curves between them.
//
// A Method is the outer loop over the parameters, and an Estimator the inner loop at one value of them.
// Every method but the augmented space searches first and then confirms. The least of many noisy estimates
// is biased, so the bound is a new estimate, from fresh samples, at the point that the search chose.
package bound

import (
	"iter"
	"math"

	"github.com/pfbound/pfbound/internal/bound/guarantee"
	"github.com/pfbound/pfbound/internal/bound/learn"
	"github.com/pfbound/pfbound/internal/bound/reweight"
	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// Model gives the limit state at a value of the parameters.
type Model interface {
	At(theta []float64) (limitstate.LimitState, error)
	// Uses reports whether a parameter can change the probability.
	Uses(parameter int) bool
	// Cost returns about how many nanoseconds an evaluation takes, or 0 if that is too little to plan for.
	// It must not depend on the clock.
	Cost() float64
}

// Estimator is a way to find one probability, with what the methods need to know of it.
type Estimator struct {
	// Study looks at an event, and returns the plan for estimating its probability.
	Study estimate.Estimator
	// Analytic is set if it draws no samples and has no error.
	Analytic bool
	// Curved is set if it is Analytic, and its extremes need not be the first order's.
	Curved bool
	// Unguarded is set if it can miss a failure region without noticing.
	Unguarded bool
	// Lines is set if it samples lines, as the automatic estimator does under the frugal policy.
	Lines bool
	// Augmented is its counterpart in the augmented space.
	Augmented AugmentedSampler
}

// Automatic is the estimator that methods use where they are free to choose.
var Automatic = Estimator{Study: estimate.Stratified(estimate.Auto)}

// Settings is a question to a Method.
type Settings struct {
	Model Model
	// LowerModel, if it is not nil, takes the Model's place for the lower bound.
	LowerModel Model
	Parameters []problem.Parameter
	// Terms are the parts of the Model that parameters alone enter.
	Terms []Term
	// Leads are what a surrogate has learnt of where the extremes lie, the likeliest upper bound first.
	Leads []learn.Lead
	// Boxes are the p-boxes whose CDFs are to be searched too.
	Boxes []problem.Box
	// Strata, if there are any, divide the samples.
	Strata []problem.Stratum

	Estimator Estimator
	Goal      estimate.Goal
	// SearchGoal, if it is set, takes the Goal's place in all but the estimates of the bounds.
	SearchGoal  estimate.Goal
	Seed        random.Seed
	Points      int // of the method Sobol
	CurvePoints int
	Policy      *policy.Policy
	Meter       *budget.Meter

	// Target is the failure probability that is acceptable, or 0. A bound that lies close to it takes more samples.
	Target float64
	// Proving, if it is not nil, asks for a guarantee. Confidence is that of the guarantee, and of a bound's Position.
	Proving    *Proving
	Confidence float64

	// Reweighted, if it is not nil, asks for samples that Keep can use. It has the distributions of the
	// Model's coordinates, through which alone the parameters may enter.
	Reweighted []*joint.Factor
	// NoExtraRuns is set if Keep and Rank may not run the model.
	NoExtraRuns bool

	wider *Result // the result for intervals that hold these, if there is one
}

// Method is a way to search the parameters. It is run by Find.
type Method func(Settings) Result

// Result is a Method's answer.
type Result struct {
	Lower, Upper Bound
	Curves       []Curve
	// LowerCurves are the lower bound's, if its model or its CDFs are not the upper bound's.
	LowerCurves []Curve

	// SearchBlind is set if the search saw no failure at a point that has some.
	SearchBlind bool
	// Outliers are points, at most one for each bound, that clearly lie outside that bound.
	Outliers []Bound

	// Proof is the guarantee, if one was asked for and there is no ProofError.
	Proof      guarantee.Proof
	ProofError error
	// Missed is a point that the guarantee has shown to lie clearly above the upper bound, or nil.
	Missed *Bound

	hints designpoint.Set // the design points near the bounds
	pool  *reweight.Pool  // of a method that has a pool anyway
	spans []float64       // of log p along each free parameter, if the linearised search has seen them
}

// SearchCut reports whether the budget ended the search for either bound early.
func (r *Result) SearchCut() bool {
	return r.Lower.Search != search.Finished || r.Upper.Search != search.Finished
}

// Estimated reports whether both bounds were estimated.
func (r *Result) Estimated() bool { return r.Lower.Estimated() && r.Upper.Estimated() }

const lowest, highest = search.Lowest, search.Highest

// bounds yields each bound with the sense in which it is extreme.
func (r *Result) bounds() iter.Seq2[search.Sense, *Bound] {
	return func(yield func(search.Sense, *Bound) bool) { _ = yield(highest, &r.Upper) && yield(lowest, &r.Lower) }
}

// Bound is a probability at one value of the parameters.
type Bound struct {
	estimate.Estimate
	At           []float64 // theta, with the shapes of any Boxes
	DesignPoints designpoint.Set
	Search       search.Progress

	// Dispute is an independent estimate at the same point that disagrees.
	Dispute *estimate.Estimate

	anchor  reweight.Anchor // the samples that confirmed it
	sampled int64           // about the evaluations that those samples took
	// Misled is set with Degenerate if the guarantee has shown that its estimator misses a failure region.
	Misled bool

	repeats    int             // how often it was estimated again, as a close call
	leads      designpoint.Set // failures that a guarantee has found, and that any further estimate must know of
	fromPaving bool            // only the guarantee's paving could estimate it
}

// Estimated reports whether the Estimate stands for the bound. If it does not, the bound is only known to
// lie between 0 and 1, and the Estimate is at best the probability at some point of the box.
func (b Bound) Estimated() bool {
	if b.Unknown() { // samples without a failure do give a confidence limit, if they are at the right point
		return b.Search == search.Finished && b.High < 1
	}
	cutBeforeAnError := b.Short && math.IsNaN(b.Cov)
	return b.Search != search.Unfinished && !cutBeforeAnError
}
