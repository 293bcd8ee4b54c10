package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/logspace"
	"github.com/pfbound/pfbound/internal/numeric/random"
)

// Lines is the Estimator of line sampling (Koutsourelakis, Pradlwarter and Schuëller,
// "Reliability of structures in high dimensions, part I", 2004). Along a line in the direction
// of a design point the probability is known in closed form, once it is known where the line
// crosses the limit surface. Only the lines are random.
//
// Each failure mode has its own direction, and its own cell of the space so that no failure
// counts twice.
func Lines(e Event, s Setting) Plan {
	var modes Modes
	if e.frugal() {
		modes = s.sketch(e)
	} else {
		modes = Locate(e, s.Meter, s.Seed, s.Hints, s.Meter.Afford(s.effort(e)/4, 0.25))
	}
	if len(modes.Points) == 0 { // there is no direction to take
		return studied(e, s)
	}
	p := newLines(e, s, modes)
	p.dense = !modes.Planar() || modes.Points[0].Beta < common
	return p
}

// lines is the Plan of line sampling.
type lines struct {
	event    Event
	modes    Modes
	bearings []bearing
	dense    bool // every line is scanned
	bent     bool // the paraboloids were measured
	refits   int  // how often the feet were fitted to earlier lines
	// instead, if not nil, gives the plan to turn to if lines do not serve.
	instead func(m *budget.Meter) Plan
	// crossings are those of a nearby event's lines.
	crossings map[lineID]crossing
}

type lineID struct {
	seed    random.Seed
	bearing int
}

// crossing is how far past its bearing's tangent plane a line fails, and the slope there.
type crossing struct{ height, slope float64 }

func newLines(e Event, s Setting, modes Modes) *lines {
	p := &lines{event: e, modes: modes, bearings: bearings(modes)}
	// A frugal plan buys curvatures only where they cost less than the lines that they save.
	if cost := bendCost(e.Dim()); cost <= 80 || !e.frugal() && cost <= 10_000 {
		p.bend(s.Meter)
	}
	return p
}

// bend measures the paraboloids, as far as the budget goes.
func (p *lines) bend(m *budget.Meter) {
	look := scout{event: p.event, meter: m.Optional(1)}
	p.bent = true
	for i := range p.bearings {
		b := &p.bearings[i]
		if minor := gauss.LogCDF(-b.Beta) < gauss.LogCDF(-p.bearings[0].Beta)-3; b.slope > 0 && !b.rough && !minor && bendCost(len(b.U)) <= m.Left() {
			surface, _ := look.bend(b.DesignPoint, sketched.bend)
			b.follow(surface)
		}
	}
}

func (p *lines) Modes() Modes { return p.modes }

// shares returns the chance of each bearing, and about the log of the probability.
func (p *lines) shares() (shares []float64, logP float64) {
	shares, floor, logP := make([]float64, len(p.bearings)), make([]float64, len(p.bearings)), math.Inf(-1)
	for i := range shares {
		shares[i] = p.bearings[i].logP()
		logP = logspace.Add(logP, shares[i])
	}
	for i := range shares {
		shares[i], floor[i] = 0.85*math.Exp(shares[i]-logP), math.Exp((shares[i]-logP)/3)
	}
	floats.AddScaled(shares, 0.15/floats.Sum(floor), floor)
	return shares, logP
}

// Estimate implements Plan.
func (p *lines) Estimate(m *budget.Meter, seed random.Seed, goal Goal) Estimate {
	f := p.fan(seed, goal)
	for wanted := f.wanted(); float64(f.tally.Units) < wanted; wanted = f.wanted() {
		if f.tally.Units == 0 && goal.Cov > 0 {
			wanted = f.least()
		}
		if !f.extend(m, wanted) {
			break
		}
		if other := f.reconsider(m); other != nil {
			if better := other.Estimate(m, seed.For("again"), goal); !better.Unknown() {
				return better
			}
			m.Starve()
			break
		}
	}
	p.crossings = f.crossings
	return f.estimate()
}

// Cost implements Sampled.
func (p *lines) Cost(units int64) int64 {
	if p.dense {
		return 50 * units
	}
	return 2 * units
}

// Compare implements Sampled, by running the same lines through each event.
func (p *lines) Compare(m *budget.Meter, seed random.Seed, units int64, others []Event) []Change {
	units = min(units, kept)
	if m.Left() < p.Cost(units)*int64(1+len(others)) {
		m.Starve()
		return nil
	}
	near, never := *p, func(int) bool { return false }
	f := near.fan(seed, Goal{Cov: 0.01})
	own := valuesOf(f.run(m, p.event, 0, int(units), never))
	if floats.Sum(own) == 0 {
		return nil
	}
	near.crossings, f.crossings = f.crossings, map[lineID]crossing{}
	changes := make([]Change, len(others))
	for i, other := range others {
		values := valuesOf(f.run(m, other, 0, int(units), never))
		if values == nil {
			return nil
		}
		ratio := floats.Sum(values) / floats.Sum(own)
		floats.AddScaled(values, -ratio, own)
		changes[i] = Change{ratio - 1, (floats.Norm(values, 2) + 0.003*floats.Norm(own, 2)) / floats.Sum(own)}
	}
	return changes
}
