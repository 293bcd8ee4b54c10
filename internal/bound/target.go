package bound

import (
	"math"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
)

// Position is where a bound lies beside a target.
type Position int

const (
	// Unclear is a bound whose sampling error reaches across the target, or that was not estimated.
	Unclear Position = iota
	// Below is a bound that is at most the target.
	Below
	// Above is a bound that passes the target.
	Above
)

// Beside returns the position of a bound, with the given confidence on either side.
//
// A close call is estimated up to several times, and each time may mislead. So the first estimate may use half
// of the chance of error, the second a quarter, and so on.
func (b Bound) Beside(target, confidence float64) Position {
	if !b.Estimated() {
		return Unclear
	}
	low, high := b.P(), b.P() // of an estimator that has no error
	if !math.IsNaN(b.Low + b.High) {
		low, high = b.Low, b.High
	}
	// The interval is in logs, and has 2.5% on each side.
	widening := -gauss.Inverse(math.Ldexp(1-confidence, -1-b.repeats)) / gauss.Z95
	if p := b.P(); p > 0 {
		low, high = p*math.Pow(low/p, widening), p*math.Pow(high/p, widening)
	} else {
		high *= max(1, widening*widening)
	}
	switch {
	case high <= target:
		return Below
	case low > target:
		return Above
	}
	return Unclear
}

// decide estimates the bounds more finely while their position beside the target is unclear. The lower bound
// matters only if the upper is above the target.
func (o *outerLoop) decide(r *Result) {
	if o.Target == 0 {
		return
	}
	same := r.Lower.LogP == r.Upper.LogP && !o.varies()
	o.sharpen(&r.Upper, highest)
	switch {
	case same:
		r.Lower = r.Upper
	case r.Upper.Beside(o.Target, o.Confidence) == Above:
		o.sharpen(&r.Lower, lowest)
	}
	r.order()
}

// sharpen replaces a bound that is a close call by finer estimates from fresh samples.
func (o *outerLoop) sharpen(b *Bound, towards search.Sense) {
	const (
		mostRepeats, finer = 3, 3 // which takes the usual cov to 0.2%, below the error of the search itself
		// One estimate may take so many evaluations and seconds, and with a costly model so many times the job's runs.
		mostEvaluations, mostSeconds, timesTheJob, share = 2e8, 60, 4, 0.8
	)
	if o.Goal.Cov == 0 || !b.Estimated() || b.Short || b.fromPaving {
		return
	}
	for b.repeats < mostRepeats && b.Cov > 0 && b.Beside(o.Target, o.Confidence) == Unclear {
		m := o.Meter.Optional(share).Capped(min(mostEvaluations, o.within(mostSeconds)))
		if o.Policy.RemembersRuns {
			m = m.Capped(timesTheJob * o.Meter.Used())
		}
		if finer*finer*b.sampled > m.Left() {
			return
		}
		again := *o.withShapesOf(*b)
		again.Goal.Cov, again.Seed = b.Cov/finer, o.Seed.For("close call").At(b.repeats)
		at := search.Candidate{X: o.place(b.At), Hint: hint{b.DesignPoints.WithHints(b.leads)}, Progress: b.Search}
		better := again.confirm(m.Phase("deciding", 0, 0), at, towards)
		if better.Zero() || !(better.Cov < b.Cov) || better.Degenerate {
			return
		}
		spent := better.Short
		better.Short, better.repeats, better.leads = false, b.repeats+1, b.leads // it has met the job's own target
		*b = better
		if spent {
			return
		}
	}
}

// locateUpper finds the design points of an upper bound whose estimator had no need of them, for the design values.
func (o *outerLoop) locateUpper(b *Bound) {
	const probes, share = 128, 0.5
	if o.Target == 0 || o.LowerModel != nil || !b.Estimated() || b.Zero() || len(b.DesignPoints.Notable(0)) > 0 {
		return
	}
	e, m := o.side(highest).eventAt(b.At), o.Meter.Optional(share)
	if !e.HasIndex() {
		return
	}
	var found designpoint.Set
	if o.Policy.DesignPoints.Coarse && e.Linear == nil {
		found = designpoint.FindCoarse(e, m, o.Seed.For("design values"), designpoint.Set{}, 0)
	} else {
		found = designpoint.Find(e, m, o.Seed.For("design values"), designpoint.Set{}, m.Afford(probes, share))
	}
	if !m.Starved() {
		b.DesignPoints = found
	}
}
