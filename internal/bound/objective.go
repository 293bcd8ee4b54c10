package bound

import (
	"cmp"
	"math"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// side is the outer loop as one bound sees it: with its model, and its rule for samples without a value.
// Such a sample is safe for the lower bound, and failed for the upper.
type side struct {
	*outerLoop
	towards search.Sense
}

func (o *outerLoop) side(towards search.Sense) side { return side{o, towards} }

// event returns the failure at a point of the cube.
func (s side) event(x []float64) limitstate.Event {
	theta := s.theta(x)
	e := s.eventAt(theta)
	for _, stratum := range s.Strata {
		e.Strata = append(e.Strata, limitstate.Stratum{Mass: stratum.Mass, Event: func() limitstate.Event { return s.eventAt(stratum.In(theta)) }})
	}
	return e
}

// eventAt returns the failure at theta. If the model does not exist there, the job's meter fails, and no
// sample of the event has a value.
func (s side) eventAt(theta []float64) limitstate.Event {
	model := s.Model
	if s.LowerModel != nil && s.towards == lowest {
		model = s.LowerModel
	}
	state, err := model.At(theta)
	if err != nil {
		state.Margins = func(_ int, dst []float64, _ vec.Block) { vec.Fill(dst, math.NaN()) }
	}
	if err != nil && !s.tolerant {
		s.Meter.Fail(err)
	}
	return limitstate.Event{LimitState: state, UndefinedFails: s.towards == highest, SawUndefined: s.sawUndefined}
}

// loop returns the inner loop that estimates the side's probability.
func (s side) loop(estimator Estimator, goal estimate.Goal, seed random.Seed) search.Loop {
	return search.Loop{Objective: probability{side: s, estimator: estimator}, Policy: s.Policy, Goal: goal, Seed: seed}
}

// searchLoop returns the inner loop of a search.
func (s side) searchLoop(estimator Estimator) search.Loop {
	return s.loop(estimator, search.RoughGoal(cmp.Or(s.SearchGoal, s.Goal)), s.Seed.For("search"))
}

// probability is the failure probability as a search.Objective. Its proxy is the first-order reliability
// index, or for a linear structure the index of its outcrossings, and its hints are design points.
type probability struct {
	side      side
	estimator Estimator
	component int // if it is not the System, the probability is of this component alone
}

func (p probability) event(x []float64) limitstate.Event { return p.side.event(x).Alone(p.component) }

func (p probability) Cost() float64 { return p.side.Model.Cost() }

func (p probability) Estimate(m *budget.Meter, at search.Candidate, seed random.Seed, goal estimate.Goal) search.Candidate {
	setting := estimate.Setting{Policy: p.side.Policy, Meter: m, Seed: seed.For("plan"), Goal: goal, Hints: pointsOf(at.Hint), Located: at.Located}
	if !p.estimator.Analytic {
		setting.Meter = m.Optional(p.side.Policy.Shares.Study)
	}
	plan := p.estimator.Study(p.event(at.X), setting)
	at.Plan, at.Hint = plan, hint{plan.DesignPoints()}
	at.Estimate = plan.Estimate(m.Capped(m.Left()).Within(m, 0, 1), seed.For("estimate"), goal)
	return at
}

func (p probability) Compare(m *budget.Meter, at search.Candidate, seed random.Seed, units int64, others [][]float64) []estimate.Change {
	events := make([]limitstate.Event, len(others))
	for i, x := range others {
		events[i] = p.event(x)
	}
	plan, _ := at.Plan.(estimate.Sampled)
	return plan.Compare(m, seed, units, events)
}

func (p probability) ProxyKind() search.ProxyKind {
	switch e := p.event(p.side.centre()); {
	case !e.HasIndex():
		return search.NoProxy
	case e.Linear != nil: // outcrossings come in clumps, and overrate the probability by the size of a clump
		return search.SlowBias
	}
	return search.FirstOrder
}

func (p probability) Proxy(m *budget.Meter, x []float64, from search.Hint, probe bool) (float64, search.Hint) {
	const mostProbes, share = 128, 0.25
	var (
		seed   random.Seed
		probes int
	)
	if probe {
		seed, probes = p.side.Seed.For("probe"), m.Afford(mostProbes, share)
	}
	points := designpoint.Find(p.event(x), m, seed, pointsOf(from), probes)
	return points.Index(), hint{points}
}

func (p probability) ProxyNear(m *budget.Meter, x []float64, near search.Hint) float64 {
	return pointsOf(near).IndexNear(p.event(x), m)
}

func (p probability) Component(number int) search.Objective {
	p.component = number
	return p
}

// hint is design points as a search.Hint.
type hint struct{ designpoint.Set }

func (h hint) With(other search.Hint) search.Hint { return hint{h.WithHints(pointsOf(other))} }

// pointsOf returns the design points of a hint, which may be nil.
func pointsOf(h search.Hint) designpoint.Set {
	points, _ := h.(hint)
	return points.Set
}

// planOf returns the plan of a candidate, or nil if it has not been estimated.
func planOf(at search.Candidate) estimate.Plan {
	plan, _ := at.Plan.(estimate.Plan)
	return plan
}
