package bound

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/bound/learn"
	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/model"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// ErrUnfit is the error of a surrogate that fresh runs have shown to be wrong again and again.
var ErrUnfit = errors.New("its error stayed above the target")

// ErrTooRare is the error of an upper bound that lies beyond where a surrogate may run the model.
var ErrTooRare = errors.New("the surrogate shows no failure within eight standard deviations")

// ErrNothingVaries is the error of a model that has nothing to learn.
var ErrNothingVaries = errors.New("no input of the model varies, or nothing is random")

// Learning asks for the bounds of an external model by way of a surrogate.
type Learning struct {
	Study *model.Study
	Batch int // runs that can be under way at once; 0 if the runs of the Study are all that there is
	// Work is the meter for the evaluations of the surrogate. The meter of the Settings is for runs.
	Work *budget.Meter
}

// Learnt is what OnSurrogate has found.
type Learnt struct {
	// Cuts are as Find returns them, or nil if the surrogate came to nothing.
	Cuts []Result
	// Settings are those of the search on the surrogate, for any further work that is to cost no run.
	Settings Settings
	// Checks are those of the upper and of the lower bound.
	Checks [2]learn.Check
	// Shortfall is why the bounds have not reached the goal, or nil.
	Shortfall error
	// Cov is the greatest error that the surrogate expects of itself between the bounds.
	Cov float64
	// Rough is set if the surrogate could not learn how the model varies with several of its parameters.
	Rough bool
	// Leads are values of theta at which a search with the real model should look.
	Leads []learn.Lead
}

// OnSurrogate learns a surrogate, runs a method on it, and checks both bounds with fresh runs of the real model.
// Where a check shows too large an error, it learns on. The error is Find's.
func OnSurrogate(method Method, costly Settings, levels []float64, learning Learning) (Learnt, error) {
	const checkShare, finer = 0.3, 2.5 // of the budget; a close call's cov is so many times smaller
	if learning.Study.Inputs() == 0 || learning.Study.Dim() == 0 {
		return Learnt{Shortfall: ErrNothingVaries}, nil
	}
	o := newOuterLoop(costly)
	s := surrogateSearch{outerLoop: o, method: method, levels: levels, work: learning.Work, tableOnly: learning.Batch == 0}
	s.learner = learn.New(learn.Settings{
		Study: learning.Study, Parameters: o.Parameters, Free: o.free, Starts: o.firstSites(),
		Cov: cmp.Or(o.Goal.Cov, policy.UsualCov), Batch: learning.Batch, Seed: o.Seed.For("learn"), Work: learning.Work,
	})
	if s.tableOnly {
		if err := s.learner.Adopt(); err != nil {
			return Learnt{Shortfall: err}, nil //nolint:nilerr // it is no error of Find
		}
		return s.search(nil, true), o.Meter.Err()
	}
	s.checkRuns = o.Meter.Afford(policy.CheckRuns*len(s.learner.Sites()), checkShare) / len(s.learner.Sites())
	found := s.learnAndCheck()
	if found.Shortfall == nil && found.Cuts != nil && o.isCloseCall(found.Cuts[0]) {
		s.learner.Cov /= finer
		again := s.learnAndCheck()
		if rulesOutSurrogate(again.Shortfall) {
			found = again
		} else if again.Cuts != nil && again.Cuts[0].Upper.Cov < found.Cuts[0].Upper.Cov {
			found, found.Shortfall = again, nil
			for _, b := range found.Cuts[0].bounds() {
				b.repeats, b.Short = 1, b.Cov > finer*s.learner.Cov
			}
		}
	}
	found.Leads = s.learner.Leads()
	found.Rough = s.learner.Entering() > 1 && (errors.Is(found.Shortfall, learn.ErrSlow) || errors.Is(found.Shortfall, ErrUnfit))
	return found, o.Meter.Err()
}

// rulesOutSurrogate reports whether an error shows the model to be one that no surrogate can stand in for.
func rulesOutSurrogate(err error) bool {
	return errors.Is(err, model.ErrNoValue) || errors.Is(err, model.ErrNoFit) || errors.Is(err, model.ErrFlat)
}

// isCloseCall reports whether the error of a bound keeps a target from having its verdict.
func (o *outerLoop) isCloseCall(r Result) bool {
	upper := r.Upper.Beside(o.Target, o.Confidence)
	return o.Target > 0 && o.Goal.Cov > 0 && (upper == Unclear || upper == Above && r.Lower.Beside(o.Target, o.Confidence) == Unclear)
}

// learnAndCheck learns, searches and checks. While the check shows too large an error, it does so again more finely.
func (s surrogateSearch) learnAndCheck() (found Learnt) {
	const mostAttempts, finer = 4, 0.6
	l, mostRuns := s.learner, policy.SurrogateRuns
	if l.Study.Inputs() <= policy.FewInputs && l.Entering() == 0 {
		mostRuns = policy.SurrogateRunsInFewInputs
	}
	for attempt, share := 1, 1.0; attempt <= mostAttempts; attempt, share = attempt+1, share*finer {
		m := s.Meter.Optional(1).Capped(s.Meter.Left()-int64(s.checkRuns*len(l.Sites()))).Phase("learning", 0, 0.8)
		if attempt > 1 && m.Left() <= 0 {
			break
		}
		shortfall := l.Learn(m, share, mostRuns)
		hopeless := l.Surrogate == nil || rulesOutSurrogate(shortfall)
		if hopeless || s.Meter.Cancelled() || errors.Is(shortfall, learn.ErrSlow) && s.Meter.Left() > policy.FallbackRuns {
			return Learnt{Shortfall: shortfall}
		}
		next := s.search(shortfall, attempt == mostAttempts || m.Left() <= 0)
		if next.Cuts == nil && next.Shortfall == nil { // the bounds lie where it has yet to learn
			continue
		}
		if found = next; found.Cuts == nil || shortfall != nil || !errors.Is(found.Shortfall, ErrUnfit) {
			break
		}
	}
	return found
}

// followLeads estimates the probability at the first few leads, each from its own design points, and takes any
// that is above the upper bound. A search that starts at the centre does not see a mode that shows only at a lead.
func (o *outerLoop) followLeads(r *Result) {
	const most = 4
	var seen [][]float64
	for _, lead := range o.Leads {
		isLead := func(theta []float64) bool { return slices.Equal(theta, lead.Theta) }
		if len(seen) == most || !r.Upper.Estimated() || !o.varies() || len(o.Boxes) > 0 || slices.ContainsFunc(seen, isLead) {
			continue
		}
		seen = append(seen, lead.Theta)
		m, at := o.Meter.Optional(o.Policy.Shares.Repair), search.Candidate{X: o.place(lead.Theta), Hint: hint{lead.Points}, Progress: r.Upper.Search}
		if there := o.confirm(m, at, highest); !there.Short && there.Excess(r.Upper.Estimate) > search.Certainty {
			r.Upper = there
		}
	}
}

// firstSites returns the centre of the box, with the edges of any p-boxes.
func (o *outerLoop) firstSites() [][]float64 {
	if len(o.Boxes) == 0 {
		return [][]float64{o.theta(o.centre())}
	}
	return [][]float64{o.theta(o.allShaped(o.centre(), pbox.Left())), o.theta(o.allShaped(o.centre(), pbox.Right()))}
}

// surrogateSearch is the state of OnSurrogate.
type surrogateSearch struct {
	*outerLoop
	method    Method
	levels    []float64
	learner   *learn.Learner
	work      *budget.Meter
	checkRuns int // for each bound
	tableOnly bool
}

// search runs the method on the present surrogate, and checks its bounds. It returns nothing, and no Shortfall,
// if the bounds lie where the surrogate has yet to learn, unless this is the last search.
func (s surrogateSearch) search(shortfall error, last bool) Learnt {
	const (
		samplingShare = 0.35 // of the cov, so that most of it is left for the surrogate's error
		// An evaluation takes time with the runs. The search may take so many evaluations times runs, within limits.
		work, fewestEvaluations, mostEvaluations = 5e8, 2e6, 20e6
		coarser                                  = 3 // the learning has searched already, so this search may be rough
		unlearnt                                 = 4 // the doubt, in covs
	)
	found := Learnt{Settings: s.Settings, Shortfall: shortfall}
	on := &found.Settings
	on.Model, on.Policy, on.Meter = s.learner.Surrogate, policy.Thorough(), s.work.Capped(int64(min(mostEvaluations, max(fewestEvaluations, work/float64(s.learner.Study.Runs())))))
	on.Leads, on.Target, on.NoExtraRuns = s.learner.Leads(), 0, false
	if on.Goal.Cov > 0 {
		on.Goal.Cov, on.SearchGoal = samplingShare*s.learner.Cov, estimate.Goal{Cov: coarser * s.learner.Cov}
	}
	cuts, err := Find(s.method, *on, s.levels)
	if err != nil {
		s.Meter.Fail(err)
		return Learnt{Shortfall: err}
	}
	r := &cuts[0]
	if r.Upper.LogP < learn.LogFloor || !r.Estimated() {
		return Learnt{Shortfall: cmp.Or(shortfall, ErrTooRare)}
	}
	s.learner.MoveSites(r.Lower.At, r.Upper.At)
	for _, b := range r.bounds() {
		if doubt, _ := s.learner.Doubt(b.At); doubt > unlearnt*s.learner.Cov && b.LogP >= learn.LogFloor && shortfall == nil && !last {
			return Learnt{}
		}
	}
	if err := s.check(r, &found); err != nil {
		return Learnt{Shortfall: err}
	}
	found.Cov, found.Cuts = s.doubtTheRest(cuts), cuts
	return found
}

// check corrects both bounds of a result by fresh runs, and gives them the errors that those show. Its error is
// one that rules out a surrogate.
func (s surrogateSearch) check(r *Result, found *Learnt) error {
	same := slices.Equal(r.Lower.At, r.Upper.At) && r.Lower.LogP == r.Upper.LogP
	for i, b := range []*Bound{&r.Upper, &r.Lower} {
		if same && i > 0 {
			*b = r.Upper
			break
		}
		c, err := s.checkAt(b.At)
		if rulesOutSurrogate(err) {
			return err
		}
		if err != nil { // the budget has ended
			c.Real, c.Predicted = nil, nil
		}
		found.Checks[i] = c
		s.correct(b, c, []search.Sense{highest, lowest}[i])
		if b.Unprobed {
			found.Shortfall = cmp.Or(found.Shortfall, model.ErrNoBudget)
		} else if b.Short {
			found.Shortfall = cmp.Or(found.Shortfall, ErrUnfit)
		}
	}
	r.Lower.High = min(r.Lower.High, r.Upper.High)
	r.order()
	return nil
}

func (s surrogateSearch) checkAt(theta []float64) (learn.Check, error) {
	if s.tableOnly {
		return s.learner.CrossValidate(theta)
	}
	return s.learner.Check(s.Meter.Optional(1).Phase("checking", 0.8, 0.95), theta, s.checkRuns)
}

// correct gives a bound the factor and the error that its check has shown.
func (s surrogateSearch) correct(b *Bound, c learn.Check, towards search.Sense) {
	const (
		doubtShare   = 0.3 // of the surrogate's own doubt, for what the runs of a check do not reach
		promiseShare = 0.1 // of what a rival may gain at two deviations
		unsettled    = 12  // covs of promise, past which the search counts as unchecked
		beyondFloor  = 10  // times the probability in doubt, for the most that a bound below the floor may be
	)
	promise := s.learner.Promise(towards)
	if promise > unsettled*s.learner.Cov || s.learner.Unprobed {
		b.Search = max(b.Search, search.Unchecked)
	}
	degrees, cov := math.Inf(1), floats.Norm([]float64{c.Cov, doubtShare * c.Doubt, promiseShare * promise, s.learner.Misplacement(towards)}, 2)
	switch {
	case b.LogP < learn.LogFloor:
		high := min(1, math.Exp(learn.LogFloor)*(1+beyondFloor*c.Doubt))
		b.Estimate = estimate.Estimate{Estimator: b.Estimator, LogP: b.LogP, Cov: math.NaN(), High: high}
		return
	case math.IsNaN(c.Cov):
		cov, b.Unprobed = learn.DoubtAsError*c.Doubt, true
	case c.Real != nil:
		degrees = float64(len(c.Real) - 1)
	}
	if s.learner.Entering() > 1 {
		// No check sees whether the bound lies at the best place. Over several parameters of the model that is the
		// largest error, and mostly some percent. So the cov is not stated as much finer than the target.
		const usualError, ofTarget = 0.045, 0.9
		least := min(usualError, ofTarget*s.learner.Cov)
		if missing := math.Sqrt(least*least - b.Cov*b.Cov); missing > cov {
			cov = missing
		}
	}
	b.Estimate = b.Corrected(cmp.Or(c.Factor, 1), cov, degrees)
	b.Short = cov > s.learner.Cov || s.Goal.Cov > 0 && b.Cov > s.learner.Cov
}

// doubtTheRest gives the curves and the narrower cuts the error that the surrogate expects of itself there. It
// returns the greatest such error on the way from one bound to the other.
func (s surrogateSearch) doubtTheRest(cuts []Result) (between float64) {
	const steps = 6
	errorAt := func(theta []float64) float64 {
		doubt, err := s.learner.Doubt(theta)
		if err != nil {
			return 1
		}
		return learn.DoubtAsError * doubt
	}
	widen := func(e *estimate.Estimate, theta []float64) {
		e.Short = e.Short && !(e.Cov <= s.learner.Cov) // its sampling had a finer goal than the job has
		switch {
		case e.Zero():
		case e.LogP < learn.LogFloor:
			*e = e.Corrected(1, max(1, errorAt(theta)), math.Inf(1))
		default:
			*e = e.Corrected(1, errorAt(theta), math.Inf(1))
		}
	}
	for i := 1; i < len(cuts); i++ {
		for _, b := range cuts[i].bounds() {
			widen(&b.Estimate, b.At)
		}
	}
	for i, curves := range [][]Curve{cuts[0].Curves, cuts[0].LowerCurves} {
		shaped := s.withShapesOf([]Bound{cuts[0].Upper, cuts[0].Lower}[i])
		for j, curve := range curves {
			for k := 0; k < len(curve.Values) && !s.Meter.Cancelled(); k++ {
				theta := shaped.theta(s.centre())
				theta[j] = curve.Values[k]
				widen(&curve.Estimates[k], theta)
			}
		}
	}
	for step := 0; step <= steps && len(s.free) > 0 && len(s.Boxes) == 0; step++ {
		theta := slices.Clone(cuts[0].Lower.At)
		floats.AddScaled(theta, float64(step)/steps, vec.Stepped(cuts[0].Upper.At, -1, theta))
		between = max(between, errorAt(theta))
	}
	return between
}
