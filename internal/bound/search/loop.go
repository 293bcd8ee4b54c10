package search

import (
	"math"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// Loop is the inner loop of a search: the way in which it estimates its objective at a candidate. All
// candidates share the seed, so that much of the noise cancels when they are compared.
type Loop struct {
	Objective Objective
	Policy    *policy.Policy
	Goal      estimate.Goal
	Seed      random.Seed
}

const (
	// FirstLook is the cov of a search's first look at a candidate, in units of the cov that is wanted of
	// the bounds. Where it must, the search halves that cov up to so many times.
	FirstLook   = 3
	refinements = 4
	// MostContenders is how many candidates are estimated again to choose among them.
	MostContenders = 8
	// Certainty is the number of standard errors by which a step must gain. Hundreds are tried at once.
	Certainty = 3
	// estimateShare is the share of what is left that one estimate within a local search may take.
	estimateShare = 0.3
	// compareShare is the share for one comparison on common random numbers.
	compareShare = 0.7
)

// RoughGoal returns the goal that tells candidates apart about as finely as the goal of the bounds does,
// within what is sensible for a search.
func RoughGoal(bounds estimate.Goal) estimate.Goal {
	const finest, coarsest, covOfOneSample = 0.01, 0.07, 10
	cov := bounds.Cov
	if cov == 0 {
		cov = min(policy.UsualCov, covOfOneSample/math.Sqrt(float64(bounds.Samples)))
	}
	return estimate.Goal{Cov: FirstLook * min(coarsest, max(finest, cov)), Rough: true}
}

// Estimate returns a candidate with its estimate.
func (l Loop) Estimate(m *budget.Meter, at Candidate) Candidate {
	before := m.Used()
	at = l.Objective.Estimate(m, at, l.Seed, l.Goal)
	at.Cost = max(1, m.Used()-before)
	return at
}

// EstimateAll estimates candidates side by side, each on an equal part of the budget.
func (l Loop) EstimateAll(m *budget.Meter, candidates []Candidate) []Candidate {
	return Each(m, candidates, l.Estimate)
}

// Best returns the most extreme of some estimated candidates. Where noise leaves that in doubt, the
// contenders are estimated again, more finely.
func (l Loop) Best(m *budget.Meter, candidates []Candidate, towards Sense) Candidate {
	return l.contenders(m, candidates, towards)[0]
}

// contenders is Best, but returns all candidates that stayed in contention, in order.
func (l Loop) contenders(m *budget.Meter, candidates []Candidate, towards Sense) []Candidate {
	const beaten, share = 2.5, 0.5 // standard errors behind the leader; of the budget, for one round
	candidates = ByEstimate(candidates, towards)
	goal := l.Goal
	for round := range refinements {
		leader, count, cost := candidates[0].Estimate, 0, int64(0)
		for _, at := range candidates[:min(MostContenders, len(candidates))] {
			plan, sampled := at.Plan.(Sampled)
			if !sampled || !(towards.Signed(leader.Excess(at.Estimate)) < beaten) {
				break
			}
			count++
			cost += plan.Cost(4 * at.Estimate.Units)
		}
		if count < 2 || !(leader.Cov > 0) || !l.affords(m, cost) {
			break
		}
		goal.Cov /= 2
		finer := m.Optional(share)
		again := Each(finer, candidates[:count], func(m *budget.Meter, at Candidate) Candidate {
			at.Estimate = at.Plan.Estimate(m, l.Seed.At(round), goal)
			return at
		})
		if finer.Starved() {
			break
		}
		candidates = ByEstimate(again, towards)
	}
	return candidates
}

// affords reports whether a refinement of the given cost is worth making.
func (l Loop) affords(m *budget.Meter, cost int64) bool {
	// These bound the evaluations and the time of one refinement, times the square of the first look's cov.
	const evaluations, seconds, share = 5e5, 0.25, 0.25
	most := min(evaluations, float64(l.within(seconds))) / (l.Goal.Cov * l.Goal.Cov)
	return l.Goal.Cov > 0 && float64(cost) <= min(most, share*float64(m.Left()))
}

func (l Loop) within(seconds float64) int64 { return Evaluations(seconds, l.Objective.Cost()) }

// Improve moves on from a candidate by sampling, in the way that suits the objective.
func (l Loop) Improve(m *budget.Meter, at Candidate, towards Sense) Candidate {
	if l.Objective.ProxyKind() == SlowBias {
		return l.correctedSteps(m, at, towards)
	}
	return l.PatternSearch(m, at, towards)
}
