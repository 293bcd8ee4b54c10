// Package bound finds the least and the greatest failure probability over a box
// of parameters, and the curves between them.
//
// Every method but the augmented space searches first and then confirms: the
// least of many noisy estimates is biased, so what is reported is a new estimate,
// from fresh samples, at the point that the search chose.
package bound

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/pfbound/pfbound/internal/bound/reweight"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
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
	// Cost returns about how many nanoseconds an evaluation takes, or 0 if that is
	// too little to plan for. It must not depend on the clock.
	Cost() float64
}

// Estimator is a way to find one probability, with what methods need to know of it.
type Estimator struct {
	Name string // empty for the automatic one
	Plan estimate.Estimator
	// Analytic is set if it draws no samples and has no error.
	Analytic bool
	// Curved is set if it is Analytic, and its extremes need not be those of the first order.
	Curved bool
	// Unguarded is set if it can miss a failure mode without noticing.
	Unguarded bool
}

// Automatic is the estimator that methods use where they are free to choose.
var Automatic = Estimator{Plan: estimate.Stratified(estimate.Auto)}

// Settings is a question to a Method.
type Settings struct {
	Model Model
	// LowerModel, if it is not nil, takes its place for the lower bound.
	LowerModel Model
	Parameters []problem.Parameter
	// Terms are the parts of the Model that parameters alone enter.
	Terms []Term
	// Boxes are those whose CDF is to be searched too.
	Boxes []problem.Box
	// Strata, if there are any, divide the samples.
	Strata []problem.Stratum
	// Wider, if it is not nil, is the result for intervals that hold these.
	Wider *Result

	Estimator   Estimator
	Goal        estimate.Goal
	Seed        random.Seed
	Points      int // of Sobol
	CurvePoints int
	Policy      *policy.Policy
	Meter       *budget.Meter

	// Reweighted, if it is not nil, asks for samples that Keep can use. It has the distributions
	// of the Model's coordinates, through which alone the parameters may enter.
	Reweighted []*joint.Factor
	// Dear is set if Keep and Rank may not run the model.
	Dear bool

	// Abort is told when the model does not exist at some point of the box. It
	// must end the Meter's context. The Result then means nothing.
	Abort func(error)
}

// Result is a Method's answer.
type Result struct {
	Lower, Upper Bound
	Curves       []Curve
	// LowerCurves are those of the lower bound, if its model or its CDFs are not the upper's.
	LowerCurves []Curve

	// SearchBlind is set if the search saw no failure at a point that has some.
	SearchBlind bool
	// Outliers are points, at most one for each bound, that clearly lie outside it.
	Outliers []Bound

	modes designpoint.Set // near the bounds
	pool  *reweight.Pool  // of a method that has one anyway
	spans []float64       // of log p along each free parameter, if a frugal search has seen them
}

// Bound is a probability at one value of the parameters.
type Bound struct {
	estimate.Estimate
	At           []float64 // theta, with the shapes of any Boxes
	DesignPoints designpoint.Set

	Search Progress

	// Dispute is an independent estimate at the same point that disagrees.
	Dispute *estimate.Estimate

	anchor reweight.Anchor // the samples that confirmed it
}

// Method is a way to search the parameters.
type Method func(Settings) Result

// sense is the direction of a search: the sign that makes its goal a maximum.
type sense float64

const (
	lowest  sense = -1
	highest sense = 1
)

// study is one run of a method. Methods work in the unit cube of the parameters
// that are free: those that have a width and matter.
type study struct {
	Settings
	free         []int
	shapes       []float64 // the slots of a point that has none
	sawUndefined *atomic.Bool
	spans        *[]float64 // for the Result
	landmarks    func() [][]float64
}

func newStudy(settings Settings) *study {
	s := &study{Settings: settings, sawUndefined: new(atomic.Bool), spans: new([]float64)}
	for j, p := range s.Parameters {
		if p.Lower < p.Upper && s.Model.Uses(j) {
			s.free = append(s.free, j)
		}
	}
	s.landmarks = sync.OnceValue(s.findLandmarks)
	return s
}

// with returns the study in which the Boxes have some shapes.
func (s *study) with(shapes []float64) *study {
	fixed := *s
	fixed.shapes = shapes
	return &fixed
}

// varies reports whether there is anything to search.
func (s *study) varies() bool { return len(s.free)+len(s.Boxes) > 0 }

// hints returns the design points that are known before the study starts.
func (s *study) hints() designpoint.Set {
	if s.Wider == nil {
		return designpoint.Set{}
	}
	return s.Wider.modes
}

// within returns how many evaluations take about so many seconds of one core. It
// scales the part of a search that is there for safety to what the model costs.
func (s *study) within(seconds float64) int64 {
	return int64(min(1<<60, seconds*1e9/s.Model.Cost()))
}

func (s *study) centre() []float64 {
	x := make([]float64, len(s.free))
	vec.Fill(x, 0.5)
	return x
}

// theta returns the parameters at a point of the cube.
func (s *study) theta(x []float64) []float64 {
	theta := make([]float64, len(s.Parameters))
	for j, p := range s.Parameters {
		theta[j] = p.At(0.5)
	}
	for i, j := range s.free {
		theta[j] = s.Parameters[j].At(x[i])
	}
	if len(x) > len(s.free) {
		return append(theta, x[len(s.free):]...)
	}
	return append(theta, s.shapes...)
}

// view is a study as one bound sees it: with its model, and its rule for the samples that
// have no value.
type view struct {
	*study
	undefinedFails bool
	surface        int // if not limitstate.System, the view is of this surface alone
}

func (v view) event(x []float64) limitstate.Event {
	theta := v.theta(x)
	e := v.eventAt(theta)
	for _, stratum := range v.Strata {
		e.Strata = append(e.Strata, limitstate.Stratum{Mass: stratum.Mass, Event: func() limitstate.Event { return v.eventAt(stratum.In(theta)) }})
	}
	return e
}

func (v view) eventAt(theta []float64) limitstate.Event {
	model := v.Model
	if v.LowerModel != nil && !v.undefinedFails {
		model = v.LowerModel
	}
	state, err := model.At(theta)
	if err != nil {
		v.Abort(err)
		state = void
	}
	return limitstate.Event{LimitState: state, UndefinedFails: v.undefinedFails, SawUndefined: v.sawUndefined}.Alone(v.surface)
}

// void stands in for a limit state while an aborted study unwinds.
var void = limitstate.LimitState{Margins: func(_ int, dst []float64, _ vec.Block) { vec.Fill(dst, math.NaN()) }}
