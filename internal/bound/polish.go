package bound

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/optimize"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// improve moves on from a site by sampling, in the way that suits the model.
func (g gauge) improve(m *budget.Meter, at site, towards sense) site {
	if event := g.event(at.x); event.Linear == nil || !event.HasIndex() {
		return g.climb(m, at, towards)
	}
	if at.plan == nil {
		at = g.measure(m.Share(0.3), at)
	}
	p := polisher{gauge: g, meter: m, towards: towards, at: at, reach: 0.3}
	for step := 0; step < 10 && p.reach > 0.02 && !p.at.estimate.Zero(); step++ {
		if p.at.modes.Rough() {
			return g.climb(m, p.at, towards)
		}
		if !p.step(g.seed.For("polish").At(step)) {
			break
		}
	}
	return p.at
}

// polisher goes from near an extreme of the exits to that of the
// probability.
//
// The exits overrate the probability by a factor, the bias, that changes slowly.
// A pair of sampled probes along each axis gives its slope and bend, and the exits
// with that correction are optimised again. Noise is taken against the move.
type polisher struct {
	gauge
	meter   *budget.Meter
	towards sense
	at      site
	reach   float64 // the most that a probe may lose by the exits
	here    float64 // the merit at the site
	probes  []*probe
}

// probe is a step along an axis. All its numbers are changes of merit.
type probe struct {
	axis         int
	step         float64
	guesses      [4]float64 // by the exits: of the whole step, of half of it, and so on
	bias, stdErr float64    // what sampling adds to the first of those
}

// merit returns the log of the probability by the exits, signed so that more is better.
func (p *polisher) merit(x []float64) float64 {
	return float64(p.towards) * gauss.LogCDF(-p.at.modes.IndexNear(p.event(x), p.meter))
}

func (p *polisher) moved(axis int, step float64) []float64 {
	x := slices.Clone(p.at.x)
	x[axis] = min(1, max(0, x[axis]+step))
	return x
}

// step moves to a better site or shortens the reach. It reports false if no point
// is surely better by enough to matter.
func (p *polisher) step(seed random.Seed) bool {
	cov, e := p.goal.Cov/firstLook, p.at.estimate // the cov of the bounds
	matters, units := cov/5, int64(max(128, float64(e.Units)*(e.Cov/cov)*(e.Cov/cov)))
	p.here, p.probes = p.merit(p.at.x), nil
	for axis := range p.at.x {
		p.place(axis)
	}
	plan, sampled := p.at.plan.(estimate.Sampled)
	if !sampled || !p.sample(plan, seed, units, matters) {
		return false
	}
	x, promise := p.optimum()
	if !(promise > matters) {
		return false
	}
	// The probes do not show how the axes act together.
	share := p.meter.Share(0.3)
	if changes := plan.Compare(share, seed.For("trial"), 4*units, []limitstate.Event{p.event(x)}); changes != nil {
		gain, noise := float64(p.towards)*math.Log1p(changes[0].Share), changes[0].StdErr/(1+changes[0].Share)
		if gain < promise/2 {
			p.reach /= 3
		}
		if gain+noise < 0 {
			return true
		}
	}
	if next := p.measure(share, site{x: x, modes: p.at.modes}); !share.Starved() {
		p.at = next
	}
	return !share.Starved()
}

// place adds an axis's probes: the longest steps that the exits do not rule out.
func (p *polisher) place(axis int) {
	// A large bias can change much, and a small one cannot.
	steepest := 0.5 + 4*math.Abs(p.here-float64(p.towards)*p.at.estimate.LogP)
	x := p.at.x[axis]
	for _, step := range []float64{-x, 1 - x} {
		for ; math.Abs(step) > 1e-3; step /= 2 {
			guess := p.merit(p.moved(axis, step)) - p.here
			if !(guess >= -p.reach) {
				continue
			}
			if 0 < x && x < 1 || -guess < steepest*math.Abs(step) {
				added := &probe{axis: axis, step: step, guesses: [4]float64{guess}, stdErr: math.Inf(1)}
				for i := 1; i < len(added.guesses); i++ {
					added.guesses[i] = p.merit(p.moved(axis, math.Ldexp(step, -i))) - p.here
				}
				p.probes = append(p.probes, added)
			}
			break
		}
	}
}

// hope returns the most that a part of the step gains, if the bias is so many
// standard errors better than it seems.
func (p *probe) hope(errors float64) (gain float64) {
	for i, guess := range p.guesses {
		gain = max(gain, guess+math.Ldexp(p.bias+errors*p.stdErr, -i))
	}
	return gain
}

// doubt is by how many standard errors a probe's bias is taken to be worse.
const doubt = 2

// sample measures the probes, and again more finely those whose noise may hide a
// gain that matters. It reports false if it measured none.
func (p *polisher) sample(plan estimate.Sampled, seed random.Seed, units int64, matters float64) (measured bool) {
	open := slices.Clone(p.probes)
	for round := 0; len(open) > 0 && round < refinements; round, units = round+1, 4*units {
		if round > 0 && !p.affords(p.meter, units*int64(len(open)+1)) {
			break
		}
		events := make([]limitstate.Event, len(open))
		for i, probe := range open {
			events[i] = p.event(p.moved(probe.axis, probe.step))
		}
		changes := plan.Compare(p.meter.Share(0.7), seed.At(round), units, events)
		if changes == nil {
			break
		}
		for i, change := range changes {
			if ratio := 1 + change.Share; ratio > 0 {
				open[i].bias, open[i].stdErr = float64(p.towards)*math.Log(ratio)-open[i].guesses[0], change.StdErr/ratio
			}
		}
		measured = true
		open = slices.DeleteFunc(open, func(probe *probe) bool { return probe.hope(doubt) < max(matters, 3*probe.hope(-doubt)) })
	}
	return measured
}

// optimum returns the best point between the probes, and what it gains.
func (p *polisher) optimum() (x []float64, gain float64) {
	// Along an axis, the bias is slope·d + bend·d² for a step d from low to high.
	type span struct {
		axis                   int
		low, high, slope, bend float64
	}
	var spans []span
	for _, probe := range p.probes {
		slope, last := (probe.bias-doubt*probe.stdErr)/probe.step, len(spans)-1
		switch {
		case math.IsInf(slope, 0):
		case last >= 0 && spans[last].axis == probe.axis:
			s := &spans[last]
			s.high, s.bend = probe.step, (slope-s.slope)/(probe.step-s.low)
			s.slope -= s.bend * s.low
		default:
			spans = append(spans, span{probe.axis, min(0, probe.step), max(0, probe.step), slope, 0})
		}
	}
	point := func(unit []float64) (x []float64, bias float64) {
		x = slices.Clone(p.at.x)
		for i, s := range spans {
			d := s.low + unit[i]*(s.high-s.low)
			x[s.axis], bias = min(1, max(0, x[s.axis]+d)), bias+d*(s.slope+d*s.bend)
		}
		return x, bias
	}
	start := make([]float64, len(spans))
	for i, s := range spans {
		start[i] = -s.low / (s.high - s.low)
	}
	best, loss := optimize.Minimize(optimize.Objective{Func: func(unit []float64) float64 {
		x, bias := point(unit)
		if merit := p.merit(x); !p.meter.Starved() {
			return p.here - merit - bias
		}
		return math.NaN()
	}}, start, 1e-3)
	x, _ = point(best)
	return x, -loss
}
