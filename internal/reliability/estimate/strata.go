package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/logspace"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// pilotCov is the error that is enough to tell which strata matter.
const pilotCov = 0.3

// Stratified returns the Estimator that studies each of an event's Strata by itself, and
// so misses none for being light. It leaves out the strata that could not matter even if all
// of them failed.
func Stratified(estimator Estimator) Estimator {
	return func(e limitstate.Event, s Setting) Plan {
		if e.Strata == nil {
			return estimator(e, s)
		}
		p, m, rests := &stratified{}, s.Meter, make([]float64, len(e.Strata)+1)
		for i, stratum := range slices.Backward(e.Strata) {
			rests[i] = rests[i+1] + stratum.Mass
		}
		for i, stratum := range e.Strata {
			if known := p.sum(p.pilots); known.Cov > 0 && math.Log(rests[i]) < known.LogP+math.Log(s.Goal.Cov/100) {
				p.rest = rests[i]
				break
			}
			own := Setting{Policy: s.Policy, Meter: m.Share(min(1, 2/float64(len(e.Strata)-i+1))), Seed: s.Seed.At(i), Goal: s.Goal, Hints: s.Hints}
			plan := estimator(stratum.Event(), own)
			p.plans = append(p.plans, plan)
			p.masses = append(p.masses, stratum.Mass)
			p.pilots = append(p.pilots, plan.Estimate(own.Meter.Share(0.5), own.Seed.For("pilot"), Goal{Cov: pilotCov, Samples: s.Goal.Samples, Rough: true}))
		}
		p.expected, _ = p.shares(p.pilots)
		return p
	}
}

// stratified is the Plan of Stratified.
type stratified struct {
	plans    []Plan
	masses   []float64
	pilots   []Estimate
	expected []float64 // the shares of the pilots
	rest     float64   // the mass of the strata that are left out
}

// shares returns each stratum's part of the probability, or zeros if there is none.
func (p *stratified) shares(estimates []Estimate) (shares []float64, logP float64) {
	shares, logP = make([]float64, len(estimates)), math.Inf(-1)
	for i, e := range estimates {
		logP = logspace.Add(logP, math.Log(p.masses[i])+e.LogP)
	}
	for i, e := range estimates {
		if !e.Zero() {
			shares[i] = math.Exp(math.Log(p.masses[i]) + e.LogP - logP)
		}
	}
	return shares, min(0, logP)
}

func (p *stratified) DesignPoints() designpoint.Set {
	return p.plans[floats.MaxIdx(p.expected)].DesignPoints()
}

// sum returns the estimate of the whole. The distances to the ends of the strata's intervals
// add in squares (Zou and Donner, "Construction of confidence limits about effect measures:
// a general approach", 2008).
func (p *stratified) sum(estimates []Estimate) Estimate {
	shares, logP := p.shares(estimates)
	total, below, above := Estimate{LogP: logP, High: p.rest, Effective: math.Inf(1)}, 0.0, 0.0
	if len(estimates) > 0 {
		total.Estimator = estimates[floats.MaxIdx(shares)].Estimator
	}
	for i, e := range estimates {
		total.Units += e.Units
		total.Undefined += p.masses[i] * e.Undefined
		total.Short = total.Short || e.Short
		total.Degenerate = total.Degenerate || e.Degenerate
		if !e.Zero() {
			total.Cov = math.Hypot(total.Cov, shares[i]*e.Cov)
			total.Effective = min(total.Effective, e.Effective)
			below = math.Hypot(below, p.masses[i]*(e.P()-e.Low))
			above = math.Hypot(above, p.masses[i]*(e.High-e.P()))
		} else if e.Short || total.Zero() {
			total.High += p.masses[i] * e.High
		}
	}
	if total.Zero() && total.High > 0 {
		total.Cov = math.NaN()
	}
	total.Low, total.High = max(0, total.P()-below), min(1, total.High+total.P()+above)
	return total
}

// Estimate gives each stratum as much of the variance as it has of the probability, and
// does so again if the pilots were wrong about that.
func (p *stratified) Estimate(m *budget.Meter, seed random.Seed, goal Goal) Estimate {
	const rounds = 3
	estimates := slices.Clone(p.pilots)
	for round := 0; round == 0 || round < rounds && goal.Samples == 0 && !m.Starved() && p.sum(estimates).Cov > goal.Cov; round++ {
		shares, logP := p.shares(estimates)
		for i, plan := range p.plans {
			own := Goal{Cov: min(max(pilotCov, goal.Cov), goal.Cov/math.Sqrt(shares[i])), Rough: goal.Rough || !math.IsInf(logP, -1)}
			if goal.Samples > 0 {
				own = Goal{Samples: p.units(i, goal.Samples)}
			}
			if known := estimates[i]; known.Estimator == NameClosedForm && !known.Short || round > 0 && !(known.Cov > own.Cov) {
				continue
			}
			part := m.Share(min(1, max(shares[i], 2/float64(len(p.plans)-i+1))))
			fresh := plan.Estimate(part, seed.At(round).At(i), own)
			if fresh.Units > 0 || !fresh.Short {
				estimates[i] = fresh
			} else {
				estimates[i].Short = true
			}
		}
	}
	return p.sum(estimates)
}

// units returns a stratum's part of so many: half are shared equally, and half by the pilots.
func (p *stratified) units(i int, all int64) int64 {
	share, equal := p.expected[i], 1/float64(len(p.plans))
	if slices.Max(p.expected) == 0 {
		share = equal
	}
	return max(2, int64(math.Round(float64(all)*(share+equal)/2)))
}

// Cost implements Sampled.
func (p *stratified) Cost(units int64) (cost int64) {
	for i, plan := range p.plans {
		if sampled, ok := plan.(Sampled); ok {
			cost += sampled.Cost(p.units(i, units))
		}
	}
	return cost
}

// Compare implements Sampled, for events with the same strata.
func (p *stratified) Compare(m *budget.Meter, seed random.Seed, units int64, others []limitstate.Event) (total []Change) {
	const negligible = 1e-3
	for i, plan := range p.plans {
		sampled, ok := plan.(Sampled)
		if !ok || p.expected[i] < negligible {
			continue
		}
		within := make([]limitstate.Event, len(others))
		for k, other := range others {
			within[k] = other.Strata[i].Event()
		}
		for k, change := range sampled.Compare(m, seed.At(i), p.units(i, units), within) {
			if total == nil {
				total = make([]Change, len(others))
			}
			total[k] = Change{total[k].Share + p.expected[i]*change.Share, math.Hypot(total[k].StdErr, p.expected[i]*change.StdErr)}
		}
	}
	if m.Starved() {
		return nil
	}
	return total
}
