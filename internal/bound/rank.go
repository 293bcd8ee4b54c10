package bound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/bound/reweight"
	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/parallel"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
)

// Ranking says, by parameter, by which share the range of log p would shrink if that parameter were
// known to lie at its centre.
type Ranking struct {
	Reductions []float64
	Method     string // empty if there is no ranking
}

// Rank takes the best way to a Ranking that the work so far allows. The pool may be nil.
//
// There are three ways. Reweighting and the inner loop find both bounds again with each parameter pinned.
// Spans take the ranges of log p along the parameters to add up, and cost nothing.
func Rank(settings Settings, found Result, pool *reweight.Pool) Ranking {
	r := ranker{newOuterLoop(settings), found, pool}
	if !found.Estimated() || found.Lower.Unknown() || found.Upper.Unknown() {
		return Ranking{}
	}
	for _, way := range []struct {
		method     string
		reductions func() []float64 // by free parameter; nil if it cannot tell
	}{
		{reweight.Name, r.byReweighting},
		{"exact", func() []float64 { return r.bySpans(r.onlySpan()) }},
		{"design_points", func() []float64 { return r.byInnerLoop(firstOrderPins, r.toFirstOrder) }},
		{"curves", func() []float64 { return r.bySpans(r.spansOfCurves()) }},
		{"design_points", func() []float64 { return r.bySpans(found.spans) }},
		{"sampling", func() []float64 { return r.byInnerLoop(sampledPins, r.sampled) }},
	} {
		if r.Meter.Cancelled() {
			break
		}
		reductions := way.reductions()
		if reductions == nil || floats.HasNaN(reductions) {
			continue
		}
		ranking := Ranking{make([]float64, len(r.Parameters)), way.method}
		for i, j := range r.free {
			if found.Upper.Excess(found.Lower.Estimate) > 1 { // or there is no range to shrink
				ranking.Reductions[j] = min(1, max(0, reductions[i]))
			}
		}
		return ranking
	}
	return Ranking{}
}

type ranker struct {
	*outerLoop
	found Result
	pool  *reweight.Pool
}

// pin is one bound with one parameter at its centre.
type pin struct {
	parameters []problem.Parameter
	start      []float64 // the bound's own theta, but for that parameter
	towards    search.Sense
}

// pins returns the upper and the lower bound with no parameter pinned, and then with each free parameter pinned.
func (r ranker) pins() (pins []pin) {
	for _, j := range append([]int{-1}, r.free...) {
		for towards, bound := range r.found.bounds() {
			p := pin{slices.Clone(r.Parameters), slices.Clone(bound.At), towards}
			if j >= 0 {
				p.start[j] = p.parameters[j].At(0.5)
				p.parameters[j].Lower, p.parameters[j].Upper = p.start[j], p.start[j]
			}
			pins = append(pins, p)
		}
	}
	return pins
}

// floored puts, for a probability of 0, the most that it is known to be.
func (r ranker) floored(logP float64) float64 {
	if r.found.Lower.Zero() {
		const leastRatio = 10 // of the bounds, so that there is a range to shrink
		return max(logP, math.Log(max(1e-300, min(r.found.Lower.High, r.found.Upper.P()/leastRatio))))
	}
	return logP
}

// shrinkage returns the reductions, given the log of the probability at each pin.
func (r ranker) shrinkage(logP []float64) []float64 {
	width := func(i int) float64 { return math.Abs(r.floored(logP[2*i]) - r.floored(logP[2*i+1])) }
	reductions := make([]float64, len(r.free))
	for i := range reductions {
		if width(0) != 0 {
			reductions[i] = 1 - width(1+i)/width(0)
		}
	}
	return reductions
}

// byReweighting searches for each pinned bound.
func (r ranker) byReweighting() []float64 {
	const least = reweight.Enough / 2
	if r.pool == nil {
		return nil
	}
	pins, f := r.pins(), r.pool.Function()
	if slices.ContainsFunc(pins, func(p pin) bool { return f.Gap(p.start, p.towards == highest, least) != nil }) {
		return nil
	}
	logP := slices.Repeat([]float64{math.NaN()}, len(pins))
	parallel.Workers(len(pins), func() func(int) {
		f := r.pool.Function()
		return func(i int) {
			if greatest := pins[i].towards == highest; !r.Meter.Cancelled() {
				theta := f.Climb(r.pool.Box(pins[i].parameters), pins[i].start, greatest)
				if e := f.At(theta, greatest); e.Effective >= least {
					logP[i] = e.LogP
				}
			}
		}
	})
	return r.shrinkage(logP)
}

// allowance is what a ranking may spend: one part in so many of the evaluations that the job has made. A
// small job may have so many evaluations instead, if they fit into so many seconds.
type allowance struct {
	parts, evaluations int64
	seconds            float64
}

var firstOrderPins, sampledPins = allowance{8, 20_000, 0.01}, allowance{3, 100_000, 0.1}

// byInnerLoop takes the log of the probability at each pin from a function that returns NaN if it cannot
// tell. That function must give about the range of the bounds where no parameter is pinned.
func (r ranker) byInnerLoop(a allowance, logAt func(side, *budget.Meter, search.Candidate) float64) []float64 {
	const mostError, mostShare = 0.2, 0.15 // the range of log p may be off by so much, and by such a share of it
	if r.NoExtraRuns {
		return nil
	}
	m := r.Meter.Optional(r.Policy.Shares.Extras).Capped(max(r.Meter.Used()/a.parts, min(a.evaluations, r.within(a.seconds))))
	pins := r.pins()
	logP := make([]float64, len(pins))
	fill := func(from, to int) {
		m.Each(to-from, func(i int, part *budget.Meter) {
			p, settings := pins[from+i], r.Settings
			settings.Parameters = p.parameters
			s := newOuterLoop(settings).withShapes(p.start[len(p.parameters):]).side(p.towards)
			logP[from+i] = logAt(s, part, search.Candidate{X: s.place(p.start), Hint: hint{r.found.hints}})
		})
	}
	fill(0, 2)
	slack := mostError + mostShare*r.wholeRange()
	if a == sampledPins { // its estimates are rough, but not biased
		slack = math.Inf(1)
	}
	if !(math.Abs(r.floored(logP[0])-r.floored(logP[1])-r.wholeRange()) <= slack) {
		return nil
	}
	fill(2, len(pins))
	return r.shrinkage(logP)
}

func (r ranker) wholeRange() float64 {
	return r.floored(r.found.Upper.LogP) - r.floored(r.found.Lower.LogP)
}

// toFirstOrder takes the first order at a pin. Where it can afford to, it searches on from there.
func (r ranker) toFirstOrder(s side, m *budget.Meter, at search.Candidate) float64 {
	const descentInLocates = 10
	if r.LowerModel != nil || len(r.Boxes) > 0 || !s.event(at.X).HasIndex() {
		return math.NaN()
	}
	loop := s.searchLoop(Automatic)
	at.Index, at.Hint = loop.Objective.Proxy(m, at.X, at.Hint, false)
	at.Located = true
	if m.Starved() || at.Hint.Rough() {
		return math.NaN()
	}
	if pinned := len(s.free) < len(r.free); pinned && len(at.X) > 0 && m.Left() > descentInLocates*m.Used() {
		at = search.ByIndex([]search.Candidate{at, loop.Descend(m, at, s.towards)}, s.towards)[0]
	}
	return gauss.LogCDF(-at.Index)
}

// sampled estimates a pin roughly. All pins have the same random numbers.
func (r ranker) sampled(s side, m *budget.Meter, at search.Candidate) float64 {
	const mostCov = 0.5
	estimator := Automatic
	if r.Estimator.Analytic {
		estimator = r.Estimator
	}
	e := s.searchLoop(estimator).Estimate(m, at).Estimate
	if e.Unknown() || e.Cov > mostCov {
		return math.NaN()
	}
	return e.LogP
}

// bySpans returns the part of each parameter's span of log p in the whole range.
func (r ranker) bySpans(spans []float64) []float64 {
	whole := floats.Sum(spans)
	if len(r.Boxes) > 0 || r.LowerModel != nil { // no parameter's span has their part
		whole = max(whole, r.wholeRange())
	}
	if whole > 0 && spans != nil {
		return vec.Scaled(1/whole, spans)
	}
	return spans
}

// onlySpan returns the span of a parameter that alone keeps the bounds apart, or nil if there are other causes.
func (r ranker) onlySpan() []float64 {
	if len(r.free) > 0 && (len(r.free)+len(r.Boxes) > 1 || r.LowerModel != nil || r.found.Upper.HasUndefined()) {
		return nil
	}
	return []float64{1}
}

// spansOfCurves returns the range of log p on each curve, or nil if some curve is not known.
func (r ranker) spansOfCurves() []float64 {
	if r.CurvePoints < 2 || len(r.found.Curves) == 0 {
		return nil
	}
	spans := make([]float64, len(r.free))
	for i, j := range r.free {
		least, most := math.Inf(1), math.Inf(-1)
		for _, e := range r.found.Curves[j].Estimates {
			if e.Unknown() {
				return nil
			}
			if logP := r.floored(e.LogP); !math.IsInf(logP, -1) {
				least, most = min(least, logP), max(most, logP)
			}
		}
		spans[i] = max(0, most-least)
	}
	return spans
}
