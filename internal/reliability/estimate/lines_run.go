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
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

const (
	// rememberedLines bounds the lines that a run remembers.
	rememberedLines = 1024
	// fewestToFit is how many lines it takes to say anything of their distribution.
	fewestToFit = 8
)

// lineRun is a run of lines from one plan.
type lineRun struct {
	*lines
	seed     random.Seed
	goal     Goal
	shares   []float64
	logScale float64

	tally     Tally
	first     []sampledLine
	runs      int64
	irregular bool // a line that was not scanned is not safe up to one crossing and failed behind it
	crossings map[lineID]crossing
}

// sampledLine is where a line lies, and what it found.
type sampledLine struct {
	lineID
	y     []float64
	value float64 // in units of exp(logScale)
}

func valuesOf(lines []sampledLine) (values []float64) {
	for _, l := range lines {
		values = append(values, l.value)
	}
	return values
}

func (p *lines) start(seed random.Seed, goal Goal) *lineRun {
	r := &lineRun{lines: p, seed: seed, goal: goal, crossings: map[lineID]crossing{}}
	r.shares, r.logScale = p.shares()
	return r
}

// lay returns the line of a number, with the log of its weight as its value.
func (r *lineRun) lay(number int) (*line, sampledLine) {
	const (
		leastReach, negligible = 3, 1e-4 // a line is read as far as it can add this share of the probability
		// A crossing may change a line's value by this share of the cov, and never by more than mostError.
		ofCov, mostError, covOfOneLine = 0.3, 0.015, 0.1
	)
	// The directions and their densities take turns evenly, which gives less variance than is reported.
	start := r.seed.For("turns").Stream()
	_, turn := math.Modf(start.Uniform() + float64(number)*math.Phi)
	id := lineID{seed: r.seed.At(number)}
	for id.direction < len(r.shares)-1 && turn >= r.shares[id.direction] {
		turn -= r.shares[id.direction]
		id.direction++
	}
	d, stream := &r.directions[id.direction], id.seed.Stream()
	y, logWeight := d.draw(&stream, turn/r.shares[id.direction])
	logWeight -= math.Log(r.shares[id.direction])
	foot, height := d.surface.At(y)
	l := &line{direction: d, foot: foot, from: cellEntry(r.directions, id.direction, foot), uniform: stream.Uniform(), guess: d.Beta + height, slope: d.Slope}
	if known, ok := r.lines.crossings[id]; ok {
		l.guess, l.slope = d.Beta+known.height, known.slope
	}
	cov := r.goal.Cov
	if cov == 0 {
		cov = covOfOneLine / math.Sqrt(float64(r.goal.Samples))
	}
	l.high = max(d.Beta+1, leastReach, -gauss.Quantile(min(-1, r.logScale-logWeight+math.Log(negligible))))
	l.low = min(l.high, max(l.from, -l.high))
	l.tolerance = min(mostError, ofCov*cov) / max(1, hazard(d.Beta))
	return l, sampledLine{id, y, logWeight}
}

// run returns n lines from the given number on, or nil if the budget ends first.
func (r *lineRun) run(m *budget.Meter, e limitstate.Event, first, n int, verify func(number int) bool) []sampledLine {
	all, found := make([]*line, n), make([]sampledLine, n)
	for i := range all {
		all[i], found[i] = r.lay(first + i)
	}
	before := m.Used()
	finished := inStep(&limitstate.Evaluator{Event: e, Meter: m}, all, func(i int, l *line) {
		if r.scanned {
			l.scan()
			return
		}
		l.findCrossing()
		if verify(first + i) {
			l.verify()
		}
	})
	if !finished {
		return nil
	}
	r.runs += m.Used() - before
	for i, l := range all {
		found[i].value = math.Exp(min(largestLog/2, found[i].value+l.logP-r.logScale))
		r.irregular = r.irregular || !r.scanned && (l.irregular || l.undefined)
		if r.scanned && l.undefined {
			r.tally.Undefined += found[i].value
		}
		if first+i < rememberedLines && !math.IsInf(l.guess, 0) {
			r.crossings[found[i].lineID] = crossing{l.guess - l.direction.Beta, l.slope}
		}
	}
	return found
}

// fewest returns the number of lines whose spread is taken to tell their error.
func (r *lineRun) fewest() float64 {
	switch counts := r.policy.Lines; {
	case r.refits > 0:
		return float64(counts.FewestRefitted.For(r.refits))
	case r.goal.Rough:
		return float64(counts.FewestRough.For(len(r.directions)))
	default:
		return float64(counts.Fewest.For(len(r.directions)))
	}
}

// guarded returns the tally with no less variance than the larger values suggest. Values are about
// lognormal, and a sample that has not met the largest shows too little.
func (r *lineRun) guarded() Tally {
	const z90, mostSpread = 1.2816, 1.5
	t, values := r.tally, slices.Sorted(slices.Values(valuesOf(r.first)))
	if n := len(values); n >= fewestToFit && t.Units < rememberedLines && values[n/2] > 0 {
		spread := min(mostSpread, math.Log(values[n*9/10]/values[n/2])/z90)
		t.Squares = max(t.Squares, t.Sum*t.Sum/float64(t.Units)*math.Exp(spread*spread))
	}
	return t
}

// wanted returns how many lines the goal seems to need in all.
func (r *lineRun) wanted() float64 {
	const patience = 4 // times the fewest lines may pass without a failure
	t := r.guarded()
	if r.goal.Cov == 0 {
		return float64(r.goal.Samples)
	}
	if t.Sum == 0 || t.Units < 2 {
		return patience * r.fewest()
	}
	n, ratio := float64(t.Units), t.Cov()/r.goal.Cov
	// The variance is itself an estimate, and the margin for that shrinks as lines come in.
	return r.goal.capped(max(r.fewest(), n*ratio*ratio*(1+2/math.Sqrt(n)), 1/r.goal.Cov))
}

// runsForEach returns the runs that a line is expected to take.
func (r *lineRun) runsForEach() float64 {
	switch {
	case r.tally.Units > 0:
		return max(1, float64(r.runs)/float64(r.tally.Units))
	case r.scanned:
		return runsOfScan
	}
	return runsIfUnknown
}

// extend adds lines on the way to the number that is wanted, and reports false if the budget allows none.
func (r *lineRun) extend(m *budget.Meter) bool {
	const verifiedFirst, verifiedEvery = 32, 4
	drawn, wanted := int(r.tally.Units), r.wanted()
	if drawn == 0 && r.goal.Cov > 0 {
		wanted = r.fewest()
	}
	n := min(math.Ceil(wanted)-float64(drawn), max(r.fewest(), float64(drawn)/2), vec.BlockSize)
	// Lines that the budget cuts off are lost, all of them, since the quick lines are no fair sample.
	n = min(n, max(1, float64(m.Left())/r.runsForEach()/2))
	found := r.run(m, r.event, drawn, int(n), func(number int) bool {
		return number%verifiedEvery == 0 || number < verifiedFirst && !r.goal.Rough
	})
	for _, l := range found {
		r.tally.Count(l.value)
	}
	r.first = append(r.first, found[:min(len(found), rememberedLines-len(r.first))]...)
	r.tally.Units += int64(len(found))
	m.Advance(float64(r.tally.Units) / wanted)
	return found != nil
}

// estimate returns what the lines so far say.
func (r *lineRun) estimate() Estimate {
	const evenEnough = 0.6 // the share of the fewest lines that must be effective
	e := r.guarded().Weighted(r.logScale, math.Inf(1))
	e.Estimator, e.Unprobed = NameLines, r.points.Unprobed
	precise := r.goal.Cov > 0 && e.Cov <= r.goal.Cov && float64(e.Units) >= r.fewest()
	e.Short = float64(e.Units) < r.wanted() && !precise
	e.Degenerate = !e.Zero() && (e.Effective < evenEnough*min(minEffective, r.fewest()) || r.points.Incomplete || r.irregular)
	return e
}

// reconsider returns the plan to start again with, or nil if the lines are to go on.
func (r *lineRun) reconsider(m *budget.Meter) Plan {
	const (
		studyRuns  = 3000 // about the fewest in which another sampler is chosen and run
		mostRefits = 4
		// A new start must be likely to pay: the runs still to come must be so many times its cost.
		forCurvatures, forRefit, forStudy = 2.5, 5, 2
	)
	toCome := (r.wanted() - float64(r.tally.Units)) * r.runsForEach()
	affordable := min(toCome, float64(m.Left()))
	curvatureRuns := float64(designpoint.CurvatureCost(r.event.Dim) * int64(len(r.directions)))
	next := *r.lines
	switch {
	case r.irregular && r.instead != nil:
		return r.instead(m)
	case r.irregular:
		next.scanned = true
		return &next
	case float64(r.tally.Units) < r.fewest() || r.goal.Cov == 0:
		return nil
	case !r.curved && affordable > forCurvatures*curvatureRuns:
		next.directions, next.crossings = slices.Clone(r.directions), nil
		next.measureCurvatures(m)
		return &next
	case r.refits < mostRefits && r.tally.Sum > 0 && affordable > forRefit*float64(r.runs):
		next.directions, next.crossings = r.refitted(), nil
		next.refits++
		return &next
	}
	slow := toCome > forStudy*studyRuns*max(1, policy.UsualCov*policy.UsualCov/(r.goal.Cov*r.goal.Cov))
	if r.instead != nil && m.Left() > forStudy*studyRuns && (r.tally.Sum == 0 || slow) {
		return r.instead(m)
	}
	return nil
}

// refitted returns directions that have learnt from the lines so far where to draw others.
func (r *lineRun) refitted() []direction {
	directions := slices.Clone(r.directions)
	for i := range directions {
		own := slices.DeleteFunc(slices.Clone(r.first), func(l sampledLine) bool { return l.direction != i })
		if sum := floats.Sum(valuesOf(own)); len(own) >= fewestToFit && sum > 0 {
			directions[i].logBias = math.Log(sum/float64(len(r.first))) + r.logScale - gauss.LogCDF(-directions[i].Beta)
			directions[i].refit(own)
		}
	}
	return directions
}
