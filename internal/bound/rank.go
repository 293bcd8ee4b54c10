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
	"github.com/pfbound/pfbound/internal/problem"
)

// Ranking says, by parameter, by which share the range of log p would shrink if that parameter were
// known to lie at its centre.
type Ranking struct {
	Reductions []float64
	Method     string // empty if there is no ranking
}

// Rank takes the best way to a Ranking that the work so far allows. The pool may be nil.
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
		{"exact", r.alone},
		{"design_points", r.byDesignPoints},
		{"curves", r.byCurves},
		{"design_points", r.bySlopes},
		{"sampling", r.bySampling},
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

// pinned returns the side and the start of a pin.
func (r ranker) pinned(p pin) (side, search.Candidate) {
	settings := r.Settings
	settings.Parameters = p.parameters
	s := newOuterLoop(settings).withShapes(p.start[len(p.parameters):])
	return s.side(p.towards), search.Candidate{X: s.place(p.start), Hint: hint{r.found.hints}}
}

// allowance returns a meter for one part in so many of the evaluations that the job has made. A small job
// may have so many evaluations instead, if they fit into so many seconds.
func (r ranker) allowance(parts, evaluations int64, seconds float64) *budget.Meter {
	return r.Meter.Optional(r.Policy.Shares.Extras).Capped(max(r.Meter.Used()/parts, min(evaluations, r.within(seconds))))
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

// alone serves where nothing but one parameter, or not even that, keeps the bounds apart.
func (r ranker) alone() []float64 {
	if len(r.free) > 0 && (len(r.free)+len(r.Boxes) > 1 || r.LowerModel != nil || r.found.Upper.HasUndefined()) {
		return nil
	}
	return []float64{1}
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

// byDesignPoints takes the first order at each pin, if that has about the range of the bounds.
// Where it can afford to, it searches on from there.
func (r ranker) byDesignPoints() []float64 {
	if r.NoExtraRuns || r.LowerModel != nil || len(r.Boxes) > 0 || !r.side(highest).event(r.centre()).HasIndex() {
		return nil
	}
	const (
		ofJob, evaluations, seconds = 8, 20_000, 0.01
		descentInLocates            = 10
		// The first order's range of log p may differ from the true range by so much, and by such a share of it.
		mostError, mostShare = 0.2, 0.15
	)
	pins, m := r.pins(), r.allowance(ofJob, evaluations, seconds)
	logP := slices.Repeat([]float64{math.NaN()}, len(pins))
	locate := func(from, to int, m *budget.Meter) {
		m.Each(to-from, func(i int, m *budget.Meter) {
			s, at := r.pinned(pins[from+i])
			loop := s.searchLoop(Automatic)
			at.Index, at.Hint = loop.Objective.Proxy(m, at.X, at.Hint, false)
			at.Located = true
			if m.Starved() || at.Hint.Rough() {
				return
			}
			if towards := pins[from+i].towards; from > 0 && len(at.X) > 0 && m.Left() > descentInLocates*m.Used() {
				at = search.ByIndex([]search.Candidate{at, loop.Descend(m, at, towards)}, towards)[0]
			}
			logP[from+i] = gauss.LogCDF(-at.Index)
		})
	}
	locate(0, 2, m)
	whole := r.floored(r.found.Upper.LogP) - r.floored(r.found.Lower.LogP)
	if !(math.Abs(r.floored(logP[0])-r.floored(logP[1])-whole) <= mostError+mostShare*whole) {
		return nil
	}
	locate(2, len(pins), m)
	return r.shrinkage(logP)
}

// byCurves takes the logarithms of the curves to add up.
func (r ranker) byCurves() []float64 {
	if r.CurvePoints < 2 || len(r.found.Curves) == 0 {
		return nil
	}
	spans := make([]float64, len(r.free))
	for i, j := range r.free {
		var logP []float64
		for _, e := range r.found.Curves[j].Estimates {
			if e.Unknown() {
				return nil
			}
			logP = append(logP, r.floored(e.LogP))
		}
		logP = slices.DeleteFunc(logP, func(x float64) bool { return math.IsInf(x, -1) })
		if len(logP) > 0 {
			spans[i] = floats.Max(logP) - floats.Min(logP)
		}
	}
	return r.shares(spans)
}

// bySlopes is byCurves, with what the linearised search has seen of each parameter.
func (r ranker) bySlopes() []float64 { return r.shares(slices.Clone(r.found.spans)) }

// shares returns the part of each span in the whole range.
func (r ranker) shares(spans []float64) []float64 {
	whole := floats.Sum(spans)
	if len(r.Boxes) > 0 || r.LowerModel != nil { // no parameter's curve has their part
		whole = max(whole, r.floored(r.found.Upper.LogP)-r.floored(r.found.Lower.LogP))
	}
	if whole > 0 {
		floats.Scale(1/whole, spans)
	}
	return spans
}

// bySampling estimates each pin roughly, with common random numbers.
func (r ranker) bySampling() []float64 {
	if r.NoExtraRuns {
		return nil
	}
	const ofJob, evaluations, seconds, mostCov = 3, 100_000, 0.1, 0.5
	pins, m := r.pins(), r.allowance(ofJob, evaluations, seconds)
	logP := slices.Repeat([]float64{math.NaN()}, len(pins))
	m.Each(len(pins), func(i int, m *budget.Meter) {
		s, at := r.pinned(pins[i])
		loop := s.searchLoop(Automatic)
		if r.Estimator.Analytic {
			loop = s.searchLoop(r.Estimator)
		}
		e := loop.Estimate(m, at).Estimate
		if !e.Unknown() && !(e.Cov > mostCov) {
			logP[i] = e.LogP
		}
	})
	return r.shrinkage(logP)
}
