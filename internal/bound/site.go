package bound

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// site is a point of the cube with what is known there.
type site struct {
	x     []float64
	modes designpoint.Set
	// located is set if modes are those of this very point, and complete. index
	// is then their first-order reliability index.
	located bool
	index   float64
	// search is how far the search that ended here has come.
	search Progress

	// These are set once it is measured.
	plan     estimate.Plan
	estimate estimate.Estimate
	cost     int64 // the evaluations that it took
}

// gauge is how a search measures a site. All sites share the seed, so that much
// of the noise cancels when they are compared.
type gauge struct {
	view
	estimator Estimator
	goal      estimate.Goal
	seed      random.Seed
}

// measure estimates the probability at a site.
func (g gauge) measure(m *budget.Meter, at site) site {
	before := m.Used()
	setting := estimate.Setting{Policy: g.Policy, Meter: m.Optional(g.Policy.Shares.Study), Seed: g.seed.For("plan"), Goal: g.goal, Hints: at.modes, Located: at.located}
	if g.estimator.Analytic {
		setting.Meter = m
	}
	at.plan = g.estimator.Plan(g.event(at.x), setting)
	at.modes = at.plan.DesignPoints()
	at.estimate = at.plan.Estimate(m.Capped(m.Left()).Within(m, 0, 1), g.seed.For("estimate"), g.goal)
	at.cost = max(1, m.Used()-before)
	return at
}

// measureAll measures sites side by side, each on an equal part of the budget.
func (g gauge) measureAll(m *budget.Meter, sites []site) []site {
	return eachSite(m, sites, g.measure)
}

func eachSite(m *budget.Meter, sites []site, work func(*budget.Meter, site) site) []site {
	var finished atomic.Int64
	results := slices.Clone(sites)
	m.Each(len(sites), func(i int, part *budget.Meter) {
		if i > 0 && m.Stopped() {
			m.Starve()
			results[i].estimate = estimate.Unmeasured()
			return
		}
		results[i] = work(part, sites[i])
		m.Advance(float64(finished.Add(1)) / float64(len(sites)))
	})
	return results
}

// merit is larger the more extreme a site is. It is NaN, which sorts lowest, for
// one that could not be measured at all.
func (s site) merit(towards sense) float64 {
	if s.plan == nil {
		return math.NaN()
	}
	return float64(towards) * s.estimate.LogP
}

// ranked returns measured sites, the most extreme first. Ties keep their order.
func ranked(sites []site, towards sense) []site {
	sites = slices.Clone(sites)
	slices.SortStableFunc(sites, func(a, b site) int {
		return cmp.Compare(b.merit(towards), a.merit(towards))
	})
	return sites
}

// best returns the most extreme of measured sites. Those that noise leaves in
// doubt are estimated again, more finely.
func (g gauge) best(m *budget.Meter, sites []site, towards sense) site {
	return g.settle(m, sites, towards)[0]
}

const (
	// A search first looks at a site with firstLook times the cov that is wanted
	// of the bounds, and where it must, halves that so many times.
	firstLook     = 3
	refinements   = 4
	maxContenders = 8
	// These bound the evaluations and the time of one refinement, times the square
	// of the first look's cov.
	refinementCost    = 5e5
	refinementSeconds = 0.25
)

// affords reports whether a refinement of the given cost is worth making.
func (g gauge) affords(m *budget.Meter, cost int64) bool {
	return g.goal.Cov > 0 && float64(cost) <= min(min(refinementCost, float64(g.within(refinementSeconds)))/(g.goal.Cov*g.goal.Cov), float64(m.Left())/4)
}

// settle is best, but returns all that stayed in contention, in order.
func (g gauge) settle(m *budget.Meter, sites []site, towards sense) []site {
	sites, goal := ranked(sites, towards), g.goal
	for round := range refinements {
		leader, contenders, cost := sites[0].estimate, 0, int64(0)
		for _, at := range sites[:min(maxContenders, len(sites))] {
			plan, sampled := at.plan.(estimate.Sampled)
			if !sampled || !(float64(towards)*leader.Excess(at.estimate) < 2.5) {
				break
			}
			contenders, cost = contenders+1, cost+plan.Cost(4*at.estimate.Units)
		}
		if goal.Cov /= 2; contenders < 2 || !(leader.Cov > 0) || !g.affords(m, cost) {
			break
		}
		finer := m.Optional(0.5)
		again := eachSite(finer, sites[:contenders], func(m *budget.Meter, at site) site {
			at.estimate = at.plan.Estimate(m, g.seed.At(round), goal)
			return at
		})
		if finer.Starved() {
			break
		}
		sites = ranked(again, towards)
	}
	return sites
}

// distinct drops the sites that are within radius of an earlier one in every coordinate.
func distinct(sites []site, radius float64) (kept []site) {
	for _, candidate := range sites {
		if !slices.ContainsFunc(kept, candidate.near(radius)) {
			kept = append(kept, candidate)
		}
	}
	return kept
}

// peaks returns at most n of the sites that no earlier one is near. With sites
// in order of merit, that is one for each hill that they show.
func peaks(sites []site, n int) (kept []site) {
	radius := min(0.3, 2*math.Pow(float64(len(sites)), -1/float64(len(sites[0].x))))
	for i, candidate := range sites {
		if len(kept) < n && !slices.ContainsFunc(sites[:i], candidate.near(radius)) {
			kept = append(kept, candidate)
		}
	}
	return kept
}

func (s site) near(radius float64) func(site) bool {
	return func(other site) bool {
		return slices.EqualFunc(s.x, other.x, func(a, b float64) bool { return math.Abs(a-b) <= radius })
	}
}

func sitesAt(points [][]float64, hints designpoint.Set) []site {
	sites := make([]site, len(points))
	for i, x := range points {
		sites[i] = site{x: x, modes: hints}
	}
	return sites
}
