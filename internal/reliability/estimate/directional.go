package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/excursion"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Directional is the Estimator for Linear limit states: directional importance
// sampling of the loads, as package excursion does it. Each sample first draws the
// variables, around the design points that the outcrossings give.
func Directional(e limitstate.Event, s Setting) Plan { return planExcursions(e, s, true) }

// excursions is the Plan of Directional. It keeps nothing that grows with the instants, since a search
// holds many plans.
type excursions struct {
	policy      *policy.Policy
	directional bool // the length of the noise is integrated out
	event       limitstate.Event
	points      designpoint.Set
	mixture     *mixture // of the variables
}

func planExcursions(e limitstate.Event, s Setting, directional bool) *excursions {
	const share = 0.5 // of the study's budget, for probes
	variables := e.Linear.Variables()
	p := &excursions{policy: s.Policy, directional: directional, event: e, points: s.borrowedPoints()}
	switch {
	case s.Goal.Rough:
		p.points = designpoint.Find(e, s.Meter, s.Seed, s.Hints, s.Meter.Afford(s.pilotSize()/2, share))
	case variables > 0:
		p.points = designpoint.Find(e, s.Meter, s.Seed, s.Hints, s.Meter.Afford(2*s.pilotSize(), share))
		// The static part is a formula, which is cheap and may be of any shape.
		p.points = p.points.WithStatic(e, func(static limitstate.Event, hints designpoint.Set) designpoint.Set {
			s.Hints = hints
			return study(static, s).importance.points
		})
	}
	p.mixture = around(variables, p.points.InVariables(variables), 0)
	p.mixture.logScale = 0
	return p
}

// Unshifted returns the plan for a Linear limit state that draws its variables as they are.
func Unshifted(e limitstate.Event, s Setting, directional bool) *Sampling {
	points := designpoint.Find(e, s.Meter, s.Seed, designpoint.Set{}, 0)
	p := excursions{s.Policy, directional, e, points, around(e.Linear.Variables(), designpoint.Set{}, 0)}
	return p.sampling(nil)
}

func (p *excursions) DesignPoints() designpoint.Set { return p.points }
func (*excursions) Cost(units int64) int64          { return units }

func (p *excursions) Estimate(m *budget.Meter, seed random.Seed, goal Goal) Estimate {
	arena := vec.NewArena()
	defer arena.Close()
	s := p.sampling(arena)
	d, _ := s.sampler.(*loadSampler)
	if d.fixed == nil || d.fixed.exact == nil || d.fixed.Undefined || !m.Take(1) {
		return s.Estimate(m, seed, goal)
	}
	logP := d.fixed.exact.LogP()
	return Estimate{Estimator: NameClosedForm, LogP: logP, Low: math.Exp(logP), High: math.Exp(logP), Units: 1, Effective: math.Inf(1)}
}

// sampling returns the plan as the common loop runs it, in memory from the arena.
func (p *excursions) sampling(arena *vec.Arena) *Sampling {
	const overlapOfAChannel = 10 // outcrossings that come in one clump
	linear := p.event.Linear
	d := &loadSampler{excursions: p, linear: linear}
	s := &Sampling{
		Name: NameImportance, policy: p.policy, sampler: d, points: p.points, doubtful: p.points.Incomplete,
		maxWeight: 1 / p.mixture.components[0].share, overlap: overlapOfAChannel * float64(linear.Channels()), patience: historyPatience,
	}
	s.event.Dim = linear.Variables() // a workspace holds the variables alone
	if p.directional {
		s.Name = NameDirectional
	}
	if linear.Variables() > 0 {
		if index := p.points.Index(); index < designpoint.Horizon {
			s.LogScale = gauss.LogCDF(-index)
		}
		d.logScale = s.LogScale
		return s
	}
	d.fixed = new(prepare(linear, nil, arena))
	switch {
	case d.fixed.exact != nil:
		s.LogScale = max(-math.MaxFloat64, d.fixed.exact.LogP())
	case d.fixed.sampler == nil:
		s.Name, s.maxWeight, s.overlap = NameMonteCarlo, 0, 0
	case math.IsInf(d.fixed.sampler.LogScale, -1):
		s.maxWeight, s.patience = math.SmallestNonzeroFloat64, 1
	default:
		s.LogScale = d.fixed.sampler.LogScale
		s.maxWeight = max(math.SmallestNonzeroFloat64, math.Exp(s.LogScale)*float64(d.fixed.Event.Size()))
	}
	d.logScale = s.LogScale
	return s
}

// prepared is a Conditional with the way to sample it.
type prepared struct {
	limitstate.Conditional
	// With neither of these, samples are plain.
	exact   *excursion.Exact
	sampler *excursion.Sampler
}

func prepare(linear limitstate.Linear, u []float64, arena *vec.Arena) prepared {
	// With more outcrossings than this the structure more likely fails than not. Plain
	// samples then vary less, and their mean cannot pass 1.
	const mostOutcrossings = 1.2
	c := prepared{Conditional: linear.Given(u, arena)}
	if c.Event != nil && !c.Loose {
		c.exact = c.Event.Exact(arena)
	}
	if c.Event != nil && c.exact == nil {
		if sampler := c.Event.Sampler(arena); sampler != nil && sampler.LogScale < math.Log(mostOutcrossings) {
			c.sampler = sampler
		}
	}
	return c
}

// loadSampler is the sampler of excursions. A unit is one sample of the variables
// and the loads, of which it shows only the variables.
type loadSampler struct {
	*excursions
	linear   limitstate.Linear
	fixed    *prepared // if there are no variables
	logScale float64
}

func (*loadSampler) shape() (batchUnits, unitCost int) { return 16, 1 }

func (d *loadSampler) draw(w *workspace, n int, observe func(Samples)) bool {
	if !w.meter.Take(n) {
		return false
	}
	arena := vec.NewArena()
	defer arena.Close()
	s, z := d.mixture.points(w, n), arena.Take(d.event.Dim-d.linear.Variables())
	valueless, mark := arena.Take(n), arena.Mark()
	s.Cause = make([]int, n)
	for i, weight := range s.Weight {
		arena.Rewind(mark)
		c := d.fixed
		if c == nil {
			c = new(prepare(d.linear, s.U.AppendPoint(nil, i), arena))
		}
		logFailed, undefined, cause := d.run(c, z, new(w.stream.Fork()), arena)
		if w.meter.GaveUp() {
			return false
		}
		s.Margin[i], s.Weight[i], s.Cause[i] = -1, d.scaled(weight, logFailed), cause
		if undefined {
			valueless[i] = d.scaled(weight, math.Log(max(0, -math.Expm1(logFailed))))
		}
	}
	observe(s)
	if floats.Max(valueless) > 0 {
		vec.Fill(s.Margin, d.event.NoValue(limitstate.System))
		s.Weight = valueless
		observe(s)
	}
	return true
}

// scaled returns weight·exp(logValue) in the plan's unit, in a range in which it
// can be squared.
func (d *loadSampler) scaled(weight, logValue float64) float64 {
	if log := math.Log(weight) + logValue - d.logScale; log > -largestLog {
		return math.Exp(min(largestLog, log))
	}
	return 0
}

// run samples the loads once. It returns the log of an estimate of the probability
// of failing, and whether the rest of the probability has no value.
func (d *loadSampler) run(c *prepared, z []float64, stream *random.Stream, arena *vec.Arena) (logFailed float64, undefined bool, cause int) {
	if c.exact != nil {
		return c.exact.LogP(), c.Undefined, c.exact.Cause(stream.Uniform())
	}
	if c.sampler == nil {
		stream.Normals(z)
		margin, cause := c.Margin(z, arena)
		if margin <= 0 {
			return 0, false, cause
		}
		return math.Inf(-1), math.IsNaN(margin), 0
	}
	var radius *excursion.Radius
	if d.directional && !c.Loose {
		radius = d.linear.Radius()
	}
	drawn := c.sampler.Draw(z, radius, stream, arena)
	if c.Loose && drawn.Value > 0 {
		margin, cause := c.Margin(z, arena)
		drawn.Condition = cause
		if !(margin <= 0) {
			drawn.Value = 0
		}
	}
	return c.sampler.LogScale + math.Log(drawn.Value), c.Undefined, drawn.Condition
}

// Compare implements Sampled. Each event has its own samples, made from the same
// random numbers, so the change is right however far the events differ.
func (p *excursions) Compare(m *budget.Meter, seed random.Seed, units int64, others []limitstate.Event) []Change {
	base, logScale := p.values(m, seed, units)
	total := floats.Sum(base)
	if total == 0 {
		return nil
	}
	changes := make([]Change, len(others))
	for i, other := range others {
		changed := *p
		changed.event = other
		values, otherScale := changed.values(m, seed, units)
		if values == nil {
			return nil
		}
		ratio, unit := floats.Sum(values)/total, math.Exp(min(largestLog, otherScale-logScale))
		floats.AddScaled(values, -ratio, base)
		changes[i] = Change{unit*ratio - 1, unit * floats.Norm(values, 2) / total}
	}
	return changes
}

// values returns the value of each unit, and the log of their scale. They are nil if the
// budget ended first.
func (p *excursions) values(m *budget.Meter, seed random.Seed, units int64) (values []float64, logScale float64) {
	arena := vec.NewArena()
	defer arena.Close()
	s := p.sampling(arena)
	observer := func() Observer[[]float64] { return lister{newCounter(s)} }
	if !Extend(s.Start(m, seed), units, 1, observer, func(batch []float64) { values = append(values, batch...) }) {
		return nil, 0
	}
	return values, s.LogScale
}

// lister is the Observer that keeps the value of each unit.
type lister struct{ *counter }

func (l lister) Close(units int) []float64 {
	defer clear(l.values)
	return slices.Clone(l.values[:units])
}
