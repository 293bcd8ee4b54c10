package estimate

import (
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Auto is the Estimator that studies an event in several ways, and picks the sampler that will reach an
// honest error soonest.
//
// A sampler that goes wrong misses failures, and so errs low. Importance sampling misses what no design
// point explains. Subset simulation misses a region that the margin does not lead to. Each checks the other.
func Auto(e limitstate.Event, s Setting) Plan {
	if e.Linear != nil {
		return Directional(e, s)
	}
	if plan := enumerate(e, s); plan != nil && !s.Goal.Rough {
		return plan
	}
	if s.Policy.DesignPoints.Coarse && e.HasIndex() {
		return linesIfTheyServe(e, s)
	}
	return cheapestSampler(e, s)
}

// linesIfTheyServe is Auto for a model whose runs are costly. It samples lines along coarse design points,
// which takes a few hundred runs. Where the design points or the lines show that the limit state is not of
// that kind, it turns to the other samplers.
func linesIfTheyServe(e limitstate.Event, s Setting) Plan {
	s.Hints, s.Located = s.coarsePoints(e), true
	if !servesLines(s.Hints) {
		return cheapestSampler(e, s)
	}
	p := newLines(e, s, s.Hints)
	p.instead = func(m *budget.Meter) Plan {
		again := s
		again.Meter = m.Optional(secondStudyShare)
		return cheapestSampler(e, again)
	}
	return p
}

// cheapestSampler chooses among plain sampling, importance sampling and subset simulation.
func cheapestSampler(e limitstate.Event, s Setting) Plan {
	const (
		// Failure is common if a plain pilot run has so many failures, and so large a share of them.
		commonFailures, commonShare = 10, 0.1
		plainPreference             = 3 // plain sampling assumes nothing, so it may cost so many times as much
	)
	plain := Plain(e, s)
	size := int64(s.Meter.Afford(s.Policy.Sampling.PlainPilot, s.Policy.Sampling.PlainPilotShare))
	pilot := plain.pilot(s.Meter, s.Seed.For("direct"), size)
	if pilot.Sum >= commonFailures && pilot.Sum >= commonShare*float64(size) {
		plain.points = s.borrowedPoints()
		return plain
	}
	if !e.HasIndex() {
		return Subset(e, s)
	}
	found := study(e, s)
	best := plain
	switch least := min(found.plainCost()/plainPreference, found.importanceCost()); {
	case !found.anyFailure():
		best = inVain(e, s, NameMonteCarlo)
	case found.subsetCost() < least:
		best = found.subset.levels.plan(e, s)
		best.doubtful = found.subsetIsTrapped()
	case least < found.plainCost()/plainPreference:
		best = found.importance
	}
	best.points = found.importance.points
	return best
}
