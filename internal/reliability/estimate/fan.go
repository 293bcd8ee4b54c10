package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// fan is a run of lines.
type fan struct {
	*lines
	seed     random.Seed
	goal     Goal
	shares   []float64
	logScale float64

	tally     Tally
	first     []sampledLine
	runs      int64
	odd       bool // a line that was not scanned is not safe up to one crossing
	crossings map[lineID]crossing
}

// sampledLine is where a line lies, and what it found.
type sampledLine struct {
	lineID
	y     []float64
	value float64 // in units of exp(logScale)
}

// kept bounds the lines that a fan remembers.
const kept = 1024

func (p *lines) fan(seed random.Seed, goal Goal) *fan {
	f := &fan{lines: p, seed: seed, goal: goal, crossings: map[lineID]crossing{}}
	f.shares, f.logScale = p.shares()
	return f
}

// lay returns the line of a number, with the log of its weight as its value.
func (f *fan) lay(number int) (*line, sampledLine) {
	// The bearings and their densities take turns evenly, which gives less variance than is reported.
	start := f.seed.For("turns").Stream()
	_, turn := math.Modf(start.Uniform() + float64(number)*math.Phi)
	id := lineID{seed: f.seed.At(number)}
	for ; id.bearing < len(f.shares)-1 && turn >= f.shares[id.bearing]; id.bearing++ {
		turn -= f.shares[id.bearing]
	}
	b, stream := &f.bearings[id.bearing], id.seed.Stream()
	y, logWeight := b.draw(&stream, turn/f.shares[id.bearing])
	foot, height := b.surface.at(y)
	logWeight -= math.Log(f.shares[id.bearing])
	l := &line{foot: foot, alpha: b.alpha, scale: b.scale, from: cell(f.bearings, id.bearing, foot), dice: stream.Uniform(), guess: b.Beta + height, slope: b.slope}
	if known, ok := f.lines.crossings[id]; ok {
		l.guess, l.slope = b.Beta+known.height, known.slope
	}
	l.high = max(b.Beta+1, 3, -gauss.Quantile(min(-1, f.logScale-logWeight+math.Log(1e-4))))
	l.low, l.tolerance = min(l.high, max(l.from, -l.high)), min(0.015, 0.3*f.goal.fineness())/max(1, hazard(b.Beta))
	return l, sampledLine{id, y, logWeight}
}

// fineness returns about the cov that the goal will reach.
func (g Goal) fineness() float64 {
	if g.Cov > 0 {
		return g.Cov
	}
	return 0.1 / math.Sqrt(float64(g.Samples))
}

// run returns n lines from the given one on, or nil if the budget ends first.
func (f *fan) run(m *budget.Meter, e Event, first, n int, verify func(number int) bool) []sampledLine {
	all, found := make([]*line, n), make([]sampledLine, n)
	for i := range all {
		all[i], found[i] = f.lay(first + i)
	}
	before, look := m.Used(), scout{event: e, meter: m}
	if !look.walk(all, func(i int, l *line) {
		if f.dense {
			l.scan()
		} else if l.seek(); verify(first + i) {
			l.verify()
		}
	}) {
		return nil
	}
	f.runs += m.Used() - before
	for i, l := range all {
		found[i].value = math.Exp(min(150, found[i].value+l.logP-f.logScale))
		f.odd = f.odd || !f.dense && (l.odd || l.undefined)
		if f.dense && l.undefined {
			f.tally.Undefined += found[i].value
		}
		if first+i < kept && !math.IsInf(l.guess, 0) {
			f.crossings[found[i].lineID] = crossing{l.guess - f.bearings[found[i].bearing].Beta, l.slope}
		}
	}
	return found
}

func valuesOf(lines []sampledLine) (values []float64) {
	for _, l := range lines {
		values = append(values, l.value)
	}
	return values
}

// least returns the fewest lines whose spread is taken to tell their error.
func (f *fan) least() float64 {
	switch {
	case !f.event.frugal():
		return 128
	case f.refits > 0:
		return float64(32 + 16*f.refits)
	case f.goal.Rough:
		return float64(8 + 4*len(f.bearings))
	}
	return float64(28 + 4*len(f.bearings))
}

// guarded returns the tally with no less variance than the larger values suggest. Values are
// about lognormal, and a sample that has not met the largest shows too little.
func (f *fan) guarded() Tally {
	t, values := f.tally, slices.Sorted(slices.Values(valuesOf(f.first)))
	if n := len(values); n >= 8 && t.Units < kept && values[n/2] > 0 {
		const z90 = 1.2816
		spread := min(1.5, math.Log(values[n*9/10]/values[n/2])/z90)
		t.Squares = max(t.Squares, t.Sum*t.Sum/float64(t.Units)*math.Exp(spread*spread))
	}
	return t
}

// wanted returns how many lines the goal seems to need in all.
func (f *fan) wanted() float64 {
	switch t := f.guarded(); {
	case f.goal.Cov == 0:
		return float64(f.goal.Samples)
	case t.Sum == 0 || t.Units < 2:
		return 4 * f.least()
	default:
		n, ratio := float64(t.Units), t.Cov()/f.goal.Cov
		// The variance is itself an estimate, and the margin for that shrinks as lines come in.
		wanted := max(f.least(), n*ratio*ratio*(1+2/math.Sqrt(n)), 1/f.goal.Cov)
		if f.goal.Samples > 0 {
			return min(wanted, float64(f.goal.Samples))
		}
		return wanted
	}
}

// each returns the runs that a line is expected to take.
func (f *fan) each() float64 {
	switch {
	case f.tally.Units > 0:
		return max(1, float64(f.runs)/float64(f.tally.Units))
	case f.dense:
		return 50
	}
	return 3.5
}

// extend adds lines on the way to wanted, and reports false if the budget allows none.
func (f *fan) extend(m *budget.Meter, wanted float64) bool {
	drawn := int(f.tally.Units)
	n := min(math.Ceil(wanted)-float64(drawn), max(f.least(), float64(drawn)/2), vec.BlockSize)
	// Lines that the budget cuts off are lost, all of them, since the quick ones are no fair sample.
	if affordable := float64(m.Left()) / f.each(); n > affordable/2 {
		n = min(n, max(1, affordable/2))
	}
	found := f.run(m, f.event, drawn, int(n), func(number int) bool { return number%4 == 0 || number < 32 && !f.goal.Rough })
	for _, l := range found {
		if f.tally.Count(l.value); len(f.first) < kept {
			f.first = append(f.first, l)
		}
	}
	f.tally.Units += int64(len(found))
	m.Advance(float64(f.tally.Units) / wanted)
	return found != nil
}

// estimate returns what the lines so far say.
func (f *fan) estimate() Estimate {
	e := f.guarded().Weighted(f.logScale, math.Inf(1))
	e.Estimator, e.Unprobed = NameLines, f.modes.unprobed
	e.Short = float64(e.Units) < f.wanted() && (f.goal.Cov == 0 || !(e.Cov <= f.goal.Cov) || float64(e.Units) < f.least())
	e.Degenerate = !e.Zero() && (e.Effective < 0.6*min(minEffective, f.least()) || f.modes.crowded || f.odd)
	return e
}

// reconsider returns the plan to start again with, or nil if the lines are to go on.
func (f *fan) reconsider(m *budget.Meter) Plan {
	const studyCost = 3000 // about the fewest runs in which another sampler is chosen and run
	rest := (f.wanted() - float64(f.tally.Units)) * f.each()
	drawn := float64(f.tally.Units) >= f.least()
	switch cost := float64(bendCost(f.event.Dim()) * int64(len(f.bearings))); {
	case f.odd && f.instead != nil:
		return f.instead(m)
	case f.odd:
		dense := *f.lines
		dense.dense = true
		return &dense
	case !drawn || f.goal.Cov == 0:
	case !f.bent && min(rest, float64(m.Left())) > 2.5*cost:
		curved := *f.lines
		curved.bearings, curved.crossings = slices.Clone(f.bearings), nil
		curved.bend(m)
		return &curved
	case f.refits < 4 && f.tally.Sum > 0 && min(rest, float64(m.Left())) > 5*float64(f.runs):
		return f.refitted()
	case f.instead != nil && m.Left() > 2*studyCost && (f.tally.Sum == 0 || rest > 2*studyCost*max(1, 0.05*0.05/(f.goal.Cov*f.goal.Cov))):
		return f.instead(m)
	}
	return nil
}

// refitted returns the plan that has learnt from the lines so far where to draw others.
func (f *fan) refitted() *lines {
	next := *f.lines
	next.bearings, next.crossings, next.refits = slices.Clone(f.bearings), nil, f.refits+1
	for i := range next.bearings {
		b, own := &next.bearings[i], slices.DeleteFunc(slices.Clone(f.first), func(l sampledLine) bool { return l.bearing != i })
		if sum := floats.Sum(valuesOf(own)); len(own) >= 8 && sum > 0 {
			b.logBias = math.Log(sum/float64(len(f.first))) + f.logScale - gauss.LogCDF(-b.Beta)
			b.refit(own)
		}
	}
	return &next
}
