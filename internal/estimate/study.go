package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
)

// findings is what two independent looks at an event showed.
type findings struct {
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
	scout := locate(e, m, s.Seed.For("probes"), s.Hints, m.Afford(s.effort(), 0.2))
	var f findings
	for round := range 3 {
		seed := s.Seed.At(round)
		mix := aroundModes(e.Dim(), scout.modes)
		f = findings{importance: mix.plan(e), ascent: f.ascent}
		f.importance.modes = scout.modes
		f.pilot = f.importance.pilot(m, seed.For("mixture"), int64(m.Afford(s.effort(), 0.3)))

		levels := maxLevels
		if f.pilot.Sum > 0 {
			levels = 3 - int(f.logPilot()/math.Ln10)
		}
		size := m.Afford(s.effort(), 0.5/float64(min(levels, 20)+1))
		if fresh := climb(e, m, seed.For("subset"), size, levels); round == 0 || fresh.witnesses.len() > 0 {
			f.ascent = fresh
		}
		leads := f.weigh(e, mix)
		if round == 2 || scout.modes.OriginFails || !scout.pursueAll(leads, 3) {
			break
		}
	}
	return f
}

func (s *Sampling) pilot(m *budget.Meter, seed random.Seed, units int64) (total Tally) {
	Extend(s.Start(m, seed), units, 1, func() Observer[Tally] { return newCounter(s) }, total.Merge)
	return total
}

// weigh sets the witnesses' weights and the variance that they imply. It
// returns those that the mixture would hardly ever draw, the heaviest first.
func (f *findings) weigh(e Event, mix *mixture) (leads []lead) {
	witnesses := &f.ascent.witnesses
	if witnesses.len() == 0 {
		return nil
	}
	w := newWorkspace(e, nil)
	defer w.release()
	for len(f.weights) < witnesses.len() {
		s := w.load(witnesses, len(f.weights))
		mix.weigh(s.Weight, s.U, w.work[:s.U.Len])
		f.weights = append(f.weights, s.Weight...)
	}
	floats.Scale(math.Exp(min(300, mix.logScale-f.logP())), f.weights) // now in units of p
	f.importance.variance = math.Exp(f.ascent.logP-f.logP())*floats.Sum(f.weights)/float64(len(f.weights)) - 1
	for i, weight := range f.weights {
		if weight > 50 {
			leads = append(leads, lead{witnesses.point(i), -weight})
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
	modes := f.importance.modes
	return !math.IsInf(f.logP(), -1) || len(modes.Points) > 0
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
	return cost
}

func (f *findings) subsetCost() float64 {
	if f.ascent.witnesses.len() == 0 {
		return math.Inf(1)
	}
	levels := float64(len(f.ascent.ladder) + 1)
	cost := 100 * levels * levels
	if f.trapped() {
		cost *= 1000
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
	return slices.ContainsFunc(f.importance.modes.within(0.1), func(mode DesignPoint) bool {
		for i := range f.ascent.witnesses.len() {
			if floats.Dot(mode.alpha, f.ascent.witnesses.point(i)) > mode.Beta/2 {
				return false
			}
		}
		return !f.importance.modes.OriginFails
	})
}
