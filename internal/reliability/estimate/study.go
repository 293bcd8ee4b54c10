package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/random"
)

const (
	looks        = 3    // at most, each after the last led to new modes
	lastResort   = 1000 // the factor on the cost of a sampler that may miss a mode
	worthFitting = 100  // the cost above which a density is fitted to the witnesses
	maxFitted    = 40   // dimensions; the witnesses are too few for more
)

// findings is what two independent looks at an event showed.
type findings struct {
	mixture    *mixture
	importance *Sampling
	pilot      Tally // of importance
	ascent     ascent
	// weights are what importance would give the ascent's witnesses.
	weights []float64
}

// study finds the design points, and tests the mixture around them against the
// failures that subset simulation finds.
//
// The second moment of importance sampling is p times the mean weight of a
// typical failure. Those witnesses therefore show the variance that the
// mixture's own samples would hide, and the heaviest lead to missed modes.
func study(e Event, s Setting) findings {
	m := s.Meter
	scout := &scout{event: e, meter: m, failureOnly: true}
	count, unlikely := e.Surfaces()
	scout.search(count-unlikely, s.Hints, true)
	scout.searchUnlikely(count-unlikely+1, count)
	probes := m.Afford(max(s.effort(e), 8*e.Dim()), 0.2)
	scout.probeAll(s.Seed.For("probes"), probes)

	// With so few probes, a study finds little but what the slope leads to.
	scout.modes.unprobed = scout.modes.unprobed || e.frugal() && (probes < 24 || m.Starved())

	var f findings
	logP := 0.0
	for round, settled := 0, false; !settled; round++ {
		scout.sound()
		f = look(e, s, round, aroundModes(e.Dim(), scout.modes, logP), f.ascent)
		f.importance.modes = scout.modes
		overrated := false
		if sampled := f.logP(); !math.IsInf(sampled, -1) {
			logP, scout.index = sampled, -gauss.Quantile(sampled)
			// A probability far below the first order's makes distant modes matter.
			overrated = round == 0 && len(scout.modes.Points) > 0 && logP < f.mixture.logScale-math.Log(30)
		}
		if overrated {
			scout.probeAll(s.Seed.For("further probes"), m.Afford(probes, 0.2))
		}
		foundMore := !scout.modes.crowded && scout.pursueAll(f.leads(), thorough)
		settled = !foundMore && !overrated || round == looks-1
		f.importance.doubtful = foundMore || scout.modes.crowded
	}
	if f.importance.doubtful && (f.trapped() || f.ascent.witnesses.len() == 0) && !e.frugal() {
		f.climbAgain(e, s)
	}
	if f.importance.doubtful || e.Dim() > maxFitted || min(f.importanceCost(), f.plainCost()) < worthFitting {
		return f
	}
	return f.refitted(e, s)
}

// climbAgain repeats subset simulation with many more samples. On a margin with few values, such as
// that of a vote, a level of a short run may rest on one or two seeds, or find none. The run
// then looks trapped, and only plain sampling would be left.
func (f *findings) climbAgain(e Event, s Setting) {
	const larger, usualLevels = 16, 12
	levels := max(len(f.ascent.ladder)+2, usualLevels)
	size := s.Meter.Afford(larger*s.effort(e), 0.3/float64(levels+1))
	if fresh := climb(e, s.Meter, s.Seed.For("longer subset"), size, levels); size > s.effort(e) && fresh.witnesses.len() > 0 {
		f.ascent, f.weights = fresh, nil
		f.weigh(e)
	}
}

// refitted returns the findings with a density fitted to the witnesses that the
// mixture serves worst, if that helps.
func (f *findings) refitted(e Event, s Setting) findings {
	heavy, mean := population{dim: e.Dim()}, floats.Sum(f.weights)/float64(len(f.weights))
	for i, weight := range f.weights {
		if weight > mean/100 {
			heavy.points, heavy.margin = append(heavy.points, f.ascent.witnesses.point(i)...), append(heavy.margin, 0)
		}
	}
	if heavy.len() <= 2*e.Dim() {
		return *f
	}
	// New witnesses judge the fit, since it flatters those that it was made from.
	fitted := look(e, s, looks, f.mixture.fitted(&heavy, f.logP()), ascent{logP: math.Inf(-1)})
	if fitted.importance.modes = f.importance.modes; len(fitted.weights) > 0 && fitted.importanceCost() < f.importanceCost()/2 {
		return fitted
	}
	return *f
}

// look tries a mixture, and runs subset simulation for witnesses against it.
// If that finds none, those of the earlier run serve.
func look(e Event, s Setting, round int, mix *mixture, earlier ascent) findings {
	m, seed := s.Meter, s.Seed.At(round)
	f := findings{mixture: mix, importance: mix.plan(e), ascent: earlier}
	f.pilot = f.importance.pilot(m, seed.For("mixture"), int64(m.Afford(s.effort(e), 0.3)))
	levels := maxLevels
	if f.pilot.Sum > 0 {
		levels = 3 - int(f.logPilot()/math.Ln10)
	}
	size := m.Afford(s.effort(e), 0.5/float64(min(levels, 20)+1))
	if fresh := climb(e, m, seed.For("subset"), size, levels); round == 0 || fresh.witnesses.len() > 0 {
		f.ascent = fresh
	}
	f.weigh(e)
	return f
}

func (s *Sampling) pilot(m *budget.Meter, seed random.Seed, units int64) (total Tally) {
	s.Start(m, seed).count(units, &total)
	return total
}

// weigh sets the witnesses' weights and the variance that they imply.
func (f *findings) weigh(e Event) {
	witnesses := &f.ascent.witnesses
	if witnesses.len() == 0 {
		return
	}
	w := newWorkspace(e, nil)
	defer w.release()
	for len(f.weights) < witnesses.len() {
		s := w.load(witnesses, len(f.weights))
		f.mixture.weigh(w, s)
		f.weights = append(f.weights, s.Weight...)
	}
	floats.Scale(math.Exp(min(300, f.mixture.logScale-f.logP())), f.weights) // now in units of p
	f.importance.variance = math.Exp(f.ascent.logP-f.logP())*floats.Sum(f.weights)/float64(len(f.weights)) - 1
}

// leads returns the witnesses that the mixture would hardly ever draw.
func (f *findings) leads() (leads []lead) {
	for i, weight := range f.weights {
		if weight > 50 {
			leads = append(leads, lead{f.ascent.witnesses.point(i), -weight})
		}
	}
	return leads
}

func (f *findings) logPilot() float64 {
	return math.Log(f.pilot.Sum/float64(max(1, f.pilot.Units))) + f.importance.LogScale
}

// logP returns the larger of the two estimates, since either errs low.
func (f *findings) logP() float64 { return max(f.logPilot(), f.ascent.logP) }

func (f *findings) anyFailure() bool {
	return !math.IsInf(f.logP(), -1) || len(f.importance.modes.Points) > 0
}

func (f *findings) plainCost() float64 { return math.Expm1(-f.logP()) }

func (f *findings) importanceCost() float64 {
	if f.importance.maxWeight == 0 {
		return math.Inf(1) // it has nothing to sample around
	}
	cost := max(f.importance.variance, float64(f.pilot.Units+1)/max(f.pilot.Effective(), 0.1))
	if len(f.weights) > 0 && cost > 30 && floats.Max(f.weights) > 0.1*floats.Sum(f.weights) {
		cost *= 10 // a few witnesses decide the variance, so more would show worse
	}
	if f.importance.doubtful {
		return lastResort * max(cost, 1000)
	}
	return cost
}

func (f *findings) subsetCost() float64 {
	if f.ascent.witnesses.len() == 0 {
		return math.Inf(1)
	}
	levels := float64(len(f.ascent.ladder) + 1)
	cost := 100 * levels * levels
	if f.trapped() {
		cost *= lastResort
	}
	return cost
}

// trapped reports whether subset simulation seems to have missed a mode.
func (f *findings) trapped() bool {
	if f.pilot.Effective() < 5 {
		return false // the design points mislead, and are no witnesses against it
	}
	if f.logPilot()-f.ascent.logP > math.Log(3)+float64(len(f.ascent.ladder))/5 {
		return true
	}
	// A short run cannot be expected to visit each of many modes.
	main, _, _ := f.importance.modes.weighty(f.logP(), 0.05)
	return len(main) <= 8 && slices.ContainsFunc(main, func(mode DesignPoint) bool {
		for i := range f.ascent.witnesses.len() {
			if mode.holds(f.ascent.witnesses.point(i), 0.5) {
				return false
			}
		}
		return mode.logP() > f.logP()+math.Log(0.02)
	})
}
