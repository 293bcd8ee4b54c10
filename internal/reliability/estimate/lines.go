package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/logspace"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

const (
	// These are about the runs that a line takes if it is scanned, and if its crossing is known from a
	// nearby event or not.
	runsOfScan, runsIfKnown, runsIfUnknown = 50, 2, 3.5
	// secondStudyShare is the share of what is left for choosing another sampler where lines do not serve.
	secondStudyShare = 0.5
)

// Lines is the Estimator of line sampling (Koutsourelakis, Pradlwarter and Schuëller, "Reliability of
// structures in high dimensions, part I", 2004). Along a line in the direction of a design point, the
// probability is known in closed form once it is known where the line crosses the limit surface. Only the
// lines are random.
//
// Each design point has its own important direction, and its own cell of the space, so that no failure
// counts twice.
func Lines(e limitstate.Event, s Setting) Plan {
	var points designpoint.Set
	if s.Policy.DesignPoints.Coarse {
		points = s.coarsePoints(e)
	} else {
		points = designpoint.Find(e, s.Meter, s.Seed, s.Hints, s.Meter.Afford(s.pilotSize()/4, probeShare))
	}
	if len(points.Points) == 0 { // there is no direction to take
		return cheapestSampler(e, s)
	}
	p := newLines(e, s, points)
	p.scanned = !servesLines(points)
	return p
}

// servesLines reports whether each line is likely to cross the limit surface once, and to be worth its runs.
func servesLines(points designpoint.Set) bool {
	const common = -0.7 // the index below which plain samples cost no more than lines
	return points.Planar() && points.Points[0].Beta >= common
}

// coarsePoints returns the design points of an event whose runs are costly.
func (s Setting) coarsePoints(e limitstate.Event) designpoint.Set {
	const fewerIfRough = 5
	probes := s.Policy.DesignPoints.Probes
	if s.Located && s.Hints.Probes >= probes {
		return s.Hints
	}
	if s.Goal.Rough && s.Hints.Planar() {
		probes /= fewerIfRough
	}
	return designpoint.FindCoarse(e, s.Meter, s.Seed, s.Hints, probes)
}

// lines is the Plan of line sampling.
type lines struct {
	policy     *policy.Policy
	event      limitstate.Event
	points     designpoint.Set
	directions []direction
	scanned    bool // every line is scanned for all its crossings
	curved     bool // the curvatures were measured
	refits     int  // how often the densities on the hyperplanes were fitted to earlier lines
	// instead, if it is not nil, gives the plan to turn to if lines do not serve.
	instead func(m *budget.Meter) Plan
	// crossings are where the lines of a nearby event crossed.
	crossings map[lineID]crossing
}

type lineID struct {
	seed      random.Seed
	direction int
}

// crossing is how far past its direction's tangent plane a line fails, and the slope there.
type crossing struct{ height, slope float64 }

func newLines(e limitstate.Event, s Setting, points designpoint.Set) *lines {
	p := &lines{policy: s.Policy, event: e, points: points, directions: directions(points)}
	if designpoint.CurvatureCost(e.Dim) <= s.Policy.Lines.CurvatureRuns {
		p.measureCurvatures(s.Meter)
	}
	return p
}

// Follow returns a plan of line sampling for an event that differs little from the event that plan has
// estimated, or nil if lines cannot follow. With the same seed it runs the same lines from where they crossed
// before, which mostly takes a single run for each. A few probes look for further design points, and for
// the points that are known from elsewhere.
func Follow(plan Plan, e limitstate.Event, m *budget.Meter, seed random.Seed, elsewhere designpoint.Set) Plan {
	const roughCov = 0.1
	before, ok := plan.(*lines)
	if !ok || before.instead == nil || before.crossings == nil {
		return nil
	}
	points, anyNew := before.points.Watching(elsewhere).ShiftedAndProbed(e, m, seed, before.policy.Search.ScanProbes)
	if anyNew || !servesLines(points) {
		return nil
	}
	p := &lines{policy: before.policy, event: e, points: points, directions: slices.Clone(before.directions), curved: true, crossings: before.crossings}
	followed := 0
	for i := range p.directions {
		p.directions[i].shift(e, m)
		followed += len(p.directions[i].planes)
	}
	if len(points.Within(designpoint.ShareToRun)) > followed { // a design point that had no lines has come near
		return nil
	}
	p.instead = func(m *budget.Meter) Plan {
		return cheapestSampler(e, Setting{Policy: p.policy, Meter: m.Optional(secondStudyShare), Goal: Goal{Cov: roughCov, Rough: true}, Hints: points})
	}
	return p
}

// measureCurvatures gives the directions their paraboloids, as far as the budget goes.
func (p *lines) measureCurvatures(m *budget.Meter) {
	const (
		step     = 1  // the lines lie about so far from the design point
		logMinor = -3 // a direction with so small a share adds little to the variance
	)
	evaluator := &limitstate.Evaluator{Event: p.event, Meter: m.Optional(1)}
	p.curved = true
	for i := range p.directions {
		d := &p.directions[i]
		minor := gauss.LogCDF(-d.Beta) < gauss.LogCDF(-p.directions[0].Beta)+logMinor
		if d.Slope > 0 && !d.Rough && !minor && designpoint.CurvatureCost(len(d.U)) <= m.Left() {
			surface, _ := designpoint.Curvatures(evaluator, d.Point, step)
			d.fitTo(surface)
		}
	}
}

func (p *lines) DesignPoints() designpoint.Set { return p.points }

// shares returns the chance of each direction, and about the log of the probability. Most lines go by the
// first order, and the rest more evenly, in case that is far off.
func (p *lines) shares() (shares []float64, logP float64) {
	const byFirstOrder, evenly, root = 0.85, 0.15, 3
	shares, logP = make([]float64, len(p.directions)), math.Inf(-1)
	for i := range shares {
		logP = logspace.Add(logP, p.directions[i].logP())
	}
	floor := make([]float64, len(shares))
	for i := range shares {
		logShare := p.directions[i].logP() - logP
		shares[i], floor[i] = byFirstOrder*math.Exp(logShare), math.Exp(logShare/root)
	}
	floats.AddScaled(shares, evenly/floats.Sum(floor), floor)
	return shares, logP
}

// Estimate implements Plan.
func (p *lines) Estimate(m *budget.Meter, seed random.Seed, goal Goal) Estimate {
	r := p.start(seed, goal)
	for float64(r.tally.Units) < r.wanted() {
		if !r.extend(m) {
			break
		}
		other := r.reconsider(m)
		if other == nil {
			continue
		}
		better := other.Estimate(m, seed.For("again"), goal)
		if !better.Unknown() {
			return better
		}
		m.Starve()
		break
	}
	p.crossings = r.crossings
	return r.estimate()
}

// Cost implements Sampled.
func (p *lines) Cost(units int64) int64 {
	if p.scanned {
		return runsOfScan * units
	}
	return runsIfKnown * units
}

// Compare implements Sampled, by running the same lines through each event.
func (p *lines) Compare(m *budget.Meter, seed random.Seed, units int64, others []limitstate.Event) []Change {
	const fineCov, leastError = 0.01, 0.003 // the crossings of so fine a goal still leave this relative error
	units = min(units, rememberedLines)
	if m.Left() < p.Cost(units)*int64(1+len(others)) {
		m.Starve()
		return nil
	}
	near, never := *p, func(int) bool { return false }
	r := near.start(seed, Goal{Cov: fineCov})
	own := valuesOf(r.run(m, p.event, 0, int(units), never))
	if floats.Sum(own) == 0 {
		return nil
	}
	near.crossings, r.crossings = r.crossings, map[lineID]crossing{}
	changes := make([]Change, len(others))
	for i, other := range others {
		values := valuesOf(r.run(m, other, 0, int(units), never))
		if values == nil {
			return nil
		}
		ratio := floats.Sum(values) / floats.Sum(own)
		floats.AddScaled(values, -ratio, own)
		changes[i] = Change{ratio - 1, (floats.Norm(values, 2) + leastError*floats.Norm(own, 2)) / floats.Sum(own)}
	}
	return changes
}
