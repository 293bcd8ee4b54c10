package bound

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/bound/augmented"
	"github.com/pfbound/pfbound/internal/bound/reweight"
	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/parallel"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// AugmentedSpace is the Method of Yuan, Faes, Liu, Valdebenito and Beer
// ("Efficient imprecise reliability analysis using the Augmented Space
// Integral"). One run, in which the parameters are random too, gives the
// probability as a function of them, and the bounds are its extremes (eqs. 9–11).
//
// The Model must be an augmented.Model whose parameters enter distributions only.
func AugmentedSpace(settings Settings) Result {
	const planShare = 0.3
	o := newOuterLoop(settings)
	model, _ := o.Model.(augmented.Model)
	space, err := augmented.NewSpace(model, o.Parameters, o.free)
	if err != nil {
		o.Meter.Fail(err)
		return Result{}
	}
	a := augmentedRun{outerLoop: o, space: space, audit: o.audit()}
	a.plan = o.augmentedPlan(o.Meter.Share(planShare), space)
	a.run = a.plan.Start(o.Meter.Share(1).Phase("sampling", 0, 0.9), o.Seed.For("augmented"))

	pool, low, high := a.explore()
	curves := o.planCurves()
	points := slices.Concat([][]float64{low, high}, curves.points)
	estimates := a.finish(pool, points)

	result := Result{
		Lower:  Bound{Estimate: estimates[0], At: o.theta(low)},
		Upper:  Bound{Estimate: estimates[1], At: o.theta(high)},
		Curves: curves.filled(func(point int) estimate.Estimate { return estimates[2+point] }),
		pool:   &pool.Pool,
	}
	pool.LogScale = a.plan.LogScale
	for towards, bound := range result.bounds() {
		// The extremes are the pool's, so a pool that is too small misplaces them too.
		if bound.Short && bound.Degenerate && o.varies() {
			bound.Search = search.Unfinished
		} else if (bound.Short || o.Meter.Stopped()) && o.varies() {
			bound.Search = search.Unchecked
		}
		if check, ok := a.check(bound.Estimate, towards); ok {
			bound.reconcile(check)
			bound.Degenerate = bound.Degenerate || bound.Dispute != nil
		}
	}
	result.order()
	return result
}

// audit finds the bounds in the automatic way, on a small budget. The weights
// cannot tell of a failure region that no sample has entered, and this can.
func (o *outerLoop) audit() Result {
	const most, share = 200_000, 0.1 // evaluations; of the budget
	allowance := int64(most)
	if o.Goal.Samples > 0 {
		allowance = min(allowance, checkAllowance(o.Goal.Samples))
	}
	settings := o.Settings
	settings.Reweighted = nil
	settings.Estimator, settings.Goal, settings.CurvePoints = Automatic, estimate.Goal{Cov: policy.UsualCov}, 0
	settings.Seed = o.Seed.For("audit")
	settings.Meter = o.Meter.Optional(share).Phase("checking", 0, 0).Capped(allowance).Quiet()
	return Probed(settings)
}

// check returns the audit's estimate of a bound. If the audit's search was cut,
// it counts only where it is the more extreme.
func (a *augmentedRun) check(e estimate.Estimate, towards search.Sense) (estimate.Estimate, bool) {
	check := a.audit.Lower.Estimate
	if towards == highest {
		check = a.audit.Upper.Estimate
	}
	return check, !a.audit.SearchCut() || towards.Signed(check.Excess(e)) >= 0
}

// disputed reports whether the audit contradicts the tally of a bound.
func (a *augmentedRun) disputed(bounds []estimate.Tally) bool {
	for i, towards := range []search.Sense{lowest, highest} {
		e := bounds[i].Weighted(a.plan.LogScale, math.Inf(1))
		if check, ok := a.check(e, towards); ok && contradicts(check, e) {
			return true
		}
	}
	return false
}

// augmentedPlan returns the sampler of the paper's section 3.2, 3.3 or 3.4. For a
// linear structure it is the sampler of Faes, Valdebenito, Yuan, Wei and Beer ("Augmented
// reliability analysis for estimating imprecise first excursion probabilities in
// stochastic linear dynamics", eqs. 33–35).
func (o *outerLoop) augmentedPlan(m *budget.Meter, space *augmented.Space) *estimate.Sampling {
	event := limitstate.Event{LimitState: space.LimitState(), UndefinedFails: true}
	setting := estimate.Setting{Policy: o.Policy, Meter: m, Seed: o.Seed.For("levels"), Goal: o.Goal}
	switch sampler := o.Estimator.Augmented; {
	case sampler == PlainSamples:
		return estimate.Plain(event, setting)
	case event.Linear != nil && sampler != SubsetSamples:
		return estimate.Unshifted(event, setting, sampler != ImportanceSamples)
	case sampler == ImportanceSamples:
		var centres [][]float64
		found := pointsOf(o.side(highest).searchLoop(Automatic).Locate(m, search.Candidate{X: o.centre()}).Hint)
		for _, point := range found.Within(designpoint.ShareToSample) {
			if !found.OriginFails {
				centres = append(centres, space.Centre(point.U))
			}
		}
		return estimate.Around(event, setting, centres)
	}
	return estimate.SubsetPlan(event, setting)
}

// AugmentedSampler is a way to sample the augmented space.
type AugmentedSampler int

// The samplers. The best is subset simulation, or directional sampling for a linear structure.
const (
	BestSamples AugmentedSampler = iota
	PlainSamples
	ImportanceSamples
	SubsetSamples
)

// augmentedPatience is how many units may pass without a single failure, or
// in the hope of settling a dispute.
const augmentedPatience = 1 << 22

type augmentedRun struct {
	*outerLoop
	space *augmented.Space
	plan  *estimate.Sampling
	run   *estimate.Run
	audit Result
	spent bool // the budget has ended
}

// wanted returns how many units the goal needs, given the tallies of the bounds.
func (a *augmentedRun) wanted(bounds []estimate.Tally) float64 {
	if a.Goal.Samples == 0 && bounds[1].Sum == 0 {
		return augmentedPatience
	}
	wanted := max(bounds[0].Wanted(a.Goal), bounds[1].Wanted(a.Goal))
	if a.Goal.Samples == 0 && a.disputed(bounds) {
		return max(wanted, min(4*float64(bounds[0].Units), augmentedPatience))
	}
	return wanted
}

// fill adds units to a pool, on the way from total to wanted.
func (a *augmentedRun) fill(pool *augmented.Pool, total estimate.Tally, wanted float64) {
	a.run.Wanted = wanted
	a.spent = !pool.Fill(a.run, a.plan.Step(total, wanted, a.Goal))
}

// explore samples until the goal is met or the pool is full, and returns the
// extremes of the function that the pool gives.
func (a *augmentedRun) explore() (pool *augmented.Pool, low, high []float64) {
	pool = a.space.NewPool()
	bounds := make([]estimate.Tally, 2)
	for wanted := math.Inf(1); float64(pool.Units) < wanted && !pool.Full() && !a.spent; wanted = a.wanted(bounds) {
		a.fill(pool, bounds[0], wanted)
		extremes := make([][]float64, 2)
		parallel.For(2, func(i int) { extremes[i] = a.extreme(pool, []search.Sense{lowest, highest}[i]) })
		low, high = extremes[0], extremes[1]
		bounds = a.tally(pool, extremes)
	}
	return pool, low, high
}

// finish returns the estimates at the lower bound, the upper bound and further
// points. If the pool is not enough, it samples on with those points fixed, so
// that memory stays bounded.
func (a *augmentedRun) finish(pool *augmented.Pool, points [][]float64) []estimate.Estimate {
	totals := a.tally(pool, points)
	// Where a full pool gives a bound next to no weight, no budget will be enough.
	const fewestEffective = 10
	hopeless := a.Goal.Samples == 0 && min(totals[0].Effective(), totals[1].Effective()) < fewestEffective
	for wanted := a.wanted(totals); float64(totals[0].Units) < wanted && !a.spent && !hopeless; wanted = a.wanted(totals) {
		pool = a.space.NewPool()
		a.fill(pool, totals[0], wanted)
		for i, more := range a.tally(pool, points) {
			totals[i].Merge(more)
		}
	}
	estimates := make([]estimate.Estimate, len(points))
	for i, total := range totals {
		e := total.Weighted(a.plan.LogScale, math.Inf(1))
		e.Estimator = a.plan.Name
		e.Degenerate = e.Degenerate || e.Zero() && totals[1].Sum > 0
		e.Short = i < 2 && a.spent && float64(total.Units) < total.Wanted(a.Goal)
		estimates[i] = e
	}
	return estimates
}

// tally evaluates the pool at points, of which the first is the lower bound.
func (a *augmentedRun) tally(pool *augmented.Pool, points [][]float64) []estimate.Tally {
	tallies := make([]estimate.Tally, len(points))
	parallel.Workers(len(points), func() func(int) {
		function := pool.Function()
		return func(i int) {
			if !a.Meter.Cancelled() {
				tallies[i] = a.evaluate(function, points[i], i > 0)
			}
		}
	})
	return tallies
}

func (a *augmentedRun) evaluate(function *reweight.Function, x []float64, undefinedFails bool) estimate.Tally {
	tally, err := function.Tally(a.theta(x), undefinedFails)
	if err != nil {
		_, err = a.Model.At(a.theta(x)) // whose error names the point
		a.Meter.Fail(err)
	}
	return tally
}

// extreme solves eq. 10 or 11, from the best points of a scan.
func (a *augmentedRun) extreme(pool *augmented.Pool, towards search.Sense) []float64 {
	const most, forEachDim, starts, tolerance = 64, 16, 3, 1e-4
	function, points, calls := pool.Function(), sobol.Survey(len(a.free), min(most, forEachDim*len(a.free))), 0
	return search.Minimum(func(x []float64) float64 {
		calls++
		if a.Meter.Cancelled() || calls > len(points) && a.Meter.Stopped() { // a late job still has its scan
			return math.NaN()
		}
		return -towards.Signed(math.Log(max(1e-300, a.evaluate(function, x, towards == highest).Sum)))
	}, points, starts, tolerance)
}
