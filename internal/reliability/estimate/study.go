package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// A cost in this file is the number of evaluations times cov².
const (
	mostLooks  = 3    // each after the look before has led to new design points
	lastResort = 1000 // the factor on the cost of a sampler that may miss a region

	// These are shares of what is left of a study's budget.
	studyProbeShare, mixturePilotShare, subsetPilotShare = 0.2, 0.3, 0.5
)

// findings is what two independent looks at an event showed: a pilot run of importance sampling around the
// design points, and a pilot run of subset simulation.
type findings struct {
	mixture    *mixture
	importance *Sampling
	pilot      Tally // of importance sampling
	subset     subsetPilot
	// weights are what importance sampling would give the failure samples of subset simulation.
	weights []float64
}

// study finds the design points, and tests the mixture around them against the failure samples of subset
// simulation.
//
// The second moment of importance sampling is p times the mean weight of a typical failure. The failure
// samples therefore show the variance that the mixture's own samples would hide, and the heaviest of them
// lead to design points that were missed.
func study(e limitstate.Event, s Setting) findings {
	const (
		probesForEachVariable = 8
		overrating            = 30  // a first order that is so much too high makes distant points matter
		worthFitting          = 100 // the cost above which a density is fitted to the failure samples
		mostFitted            = 40  // variables; the failure samples are too few for more
	)
	search := designpoint.NewSearch(e, s.Meter)
	search.OnlyFailure = true
	search.OnComponents(s.Hints, true)
	search.OnPoles()
	probes := s.Meter.Afford(max(s.pilotSize(), probesForEachVariable*e.Dim), studyProbeShare)
	search.ProbeUntilNothingNew(s.Seed.For("probes"), probes)
	if fewest := s.Policy.DesignPoints.FewestProbes; fewest > 0 && (probes < fewest || s.Meter.Starved()) {
		search.Found.Unprobed = true
	}

	var f findings
	logP := 0.0
	for round := range mostLooks {
		search.MeasureWidths()
		f = look(e, s, round, around(e.Dim, search.Found, logP), f.subset)
		f.importance.points = search.Found
		sampled := !math.IsInf(f.logP(), -1)
		if sampled {
			logP, search.SampledIndex = f.logP(), -gauss.Quantile(f.logP())
		}
		overrated := sampled && round == 0 && len(search.Found.Points) > 0 && logP < f.mixture.logScale-math.Log(overrating)
		if overrated {
			search.ProbeUntilNothingNew(s.Seed.For("further probes"), s.Meter.Afford(probes, studyProbeShare))
		}
		foundMore := !search.Found.Incomplete && search.FollowLeads(f.leads())
		f.importance.doubtful = foundMore || search.Found.Incomplete
		if !foundMore && !overrated {
			break
		}
	}
	if f.importance.doubtful && s.Policy.Sampling.LongSubsetPilots && (f.subsetIsTrapped() || f.subset.failures.len() == 0) {
		f.repeatSubset(e, s)
	}
	if f.importance.doubtful || e.Dim > mostFitted || min(f.importanceCost(), f.plainCost()) < worthFitting {
		return f
	}
	return f.refitted(e, s)
}

// repeatSubset repeats the pilot run of subset simulation with many more samples. On a margin with few
// values, such as that of a vote, a level of a short run may rest on one or two seeds, or find none. The
// run then looks trapped, and only plain sampling would be left.
func (f *findings) repeatSubset(e limitstate.Event, s Setting) {
	const larger, usualLevels, share = 16, 12, 0.3
	levels := max(len(f.subset.levels)+2, usualLevels)
	size := s.Meter.Afford(larger*s.pilotSize(), share/float64(levels+1))
	fresh := runSubsetPilot(e, s.Meter, s.Seed.For("longer subset"), size, levels)
	if size > s.pilotSize() && fresh.failures.len() > 0 {
		f.subset, f.weights = fresh, nil
		f.weigh(e)
	}
}

// refitted returns the findings with a density fitted to the failure samples that the mixture serves worst,
// if that at least halves the cost.
func (f *findings) refitted(e limitstate.Event, s Setting) findings {
	const wellServed = 100 // a sample whose weight is so many times below the mean needs no better density
	heavy, mean := population{dim: e.Dim}, floats.Sum(f.weights)/float64(len(f.weights))
	for i, weight := range f.weights {
		if weight > mean/wellServed {
			heavy.append(f.subset.failures.point(i), 0, 0)
		}
	}
	if heavy.len() <= 2*e.Dim {
		return *f
	}
	// New failure samples judge the fit, since it flatters the samples that it was made from.
	fitted := look(e, s, mostLooks, f.mixture.fitted(&heavy, f.logP()), subsetPilot{logP: math.Inf(-1)})
	fitted.importance.points = f.importance.points
	if len(fitted.weights) > 0 && fitted.importanceCost() < f.importanceCost()/2 {
		return fitted
	}
	return *f
}

// look tries a mixture, and runs subset simulation for failure samples to hold against it. If that finds
// none, the failure samples of the earlier run serve.
func look(e limitstate.Event, s Setting, round int, mix *mixture, earlier subsetPilot) findings {
	const spareLevels, plannedLevels = 3, 20 // the budget is planned for at most so many
	m, seed := s.Meter, s.Seed.At(round)
	f := findings{mixture: mix, importance: mix.plan(e, s), subset: earlier}
	f.pilot = f.importance.pilot(m, seed.For("mixture"), int64(m.Afford(s.pilotSize(), mixturePilotShare)))
	levels := mostLevels
	if f.pilot.Sum > 0 {
		levels = spareLevels - int(f.logPilot()/math.Ln10)
	}
	size := m.Afford(s.pilotSize(), subsetPilotShare/float64(min(levels, plannedLevels)+1))
	fresh := runSubsetPilot(e, m, seed.For("subset"), size, levels)
	if round == 0 || fresh.failures.len() > 0 {
		f.subset = fresh
	}
	f.weigh(e)
	return f
}

// weigh sets the weights of the failure samples, in units of p, and the variance that they imply.
func (f *findings) weigh(e limitstate.Event) {
	failures := &f.subset.failures
	if failures.len() == 0 {
		return
	}
	w := newWorkspace(e, nil)
	defer w.release()
	for len(f.weights) < failures.len() {
		s := w.load(failures, len(f.weights))
		f.mixture.weigh(w, s)
		f.weights = append(f.weights, s.Weight...)
	}
	floats.Scale(math.Exp(min(largestLog, f.mixture.logScale-f.logP())), f.weights)
	f.importance.variance = math.Exp(f.subset.logP-f.logP())*floats.Sum(f.weights)/float64(len(f.weights)) - 1
}

// leads returns the failure samples that the mixture would hardly ever draw, the heaviest first.
func (f *findings) leads() (leads []designpoint.Lead) {
	const heavy = 50 // near a design point, a failure weighs a few times p
	for i, weight := range f.weights {
		if weight > heavy {
			leads = append(leads, designpoint.Lead{U: f.subset.failures.point(i), Rank: -weight})
		}
	}
	return leads
}

func (f *findings) logPilot() float64 {
	return math.Log(f.pilot.Sum/float64(max(1, f.pilot.Units))) + f.importance.LogScale
}

// logP returns the larger of the two estimates, since either errs low.
func (f *findings) logP() float64 { return max(f.logPilot(), f.subset.logP) }

func (f *findings) anyFailure() bool {
	return !math.IsInf(f.logP(), -1) || len(f.importance.points.Points) > 0
}

func (f *findings) plainCost() float64 { return math.Expm1(-f.logP()) }

func (f *findings) importanceCost() float64 {
	const (
		leastEffective = 0.1 // stands in for a pilot run without a failure
		// If a cost is high and one failure sample has so large a share of it, more samples would show worse.
		high, dominant, worse = 30, 0.1, 10
	)
	if f.importance.maxWeight == 0 {
		return math.Inf(1) // it has nothing to sample around
	}
	cost := max(f.importance.variance, float64(f.pilot.Units+1)/max(f.pilot.Effective(), leastEffective))
	if len(f.weights) > 0 && cost > high && floats.Max(f.weights) > dominant*floats.Sum(f.weights) {
		cost *= worse
	}
	if f.importance.doubtful {
		return lastResort * max(cost, lastResort)
	}
	return cost
}

func (f *findings) subsetCost() float64 {
	const oneLevel = 100 // both the evaluations and the variance grow with the levels
	if f.subset.failures.len() == 0 {
		return math.Inf(1)
	}
	levels := float64(len(f.subset.levels) + 1)
	if f.subsetIsTrapped() {
		return oneLevel * levels * levels * lastResort
	}
	return oneLevel * levels * levels
}

// subsetIsTrapped reports whether subset simulation seems to have missed a failure region.
func (f *findings) subsetIsTrapped() bool {
	const (
		trusted = 5 // effective samples; with fewer, the design points mislead and prove nothing
		// The two pilot runs may differ by this factor, and by a fifth in the logarithm for each level.
		scatter, levelsForUnit = 3, 5
		// A short run must visit each region that has these shares of the largest and of the whole,
		// unless there are many such regions.
		ofLargest, ofWhole, many, slack = 0.05, 0.02, 8, 0.5
	)
	if f.pilot.Effective() < trusted {
		return false
	}
	if f.logPilot()-f.subset.logP > math.Log(scatter)+float64(len(f.subset.levels))/levelsForUnit {
		return true
	}
	main, _, _ := f.importance.points.Weighty(f.logP(), ofLargest)
	return len(main) <= many && slices.ContainsFunc(main, func(point designpoint.Point) bool {
		for i := range f.subset.failures.len() {
			if point.Covers(f.subset.failures.point(i), slack) {
				return false
			}
		}
		return point.LogP() > f.logP()+math.Log(ofWhole)
	})
}
