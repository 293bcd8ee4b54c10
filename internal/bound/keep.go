package bound

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/bound/reweight"
	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// These bound the work for a pool, beyond what its bounds took.
const (
	poolRounds       = 8
	anchorsInARound  = 4
	poolEvaluations  = 60_000 // or half of the job's own, if that is more
	poolSeconds      = 1.5
	largestOfAnchors = 5 // no anchor has more than the room over this
)

// varied returns the Reweighted factors that a free parameter enters.
func (o *outerLoop) varied() []*joint.Factor {
	return slices.DeleteFunc(slices.Clone(o.Reweighted), func(factor *joint.Factor) bool {
		return !slices.ContainsFunc(factor.Parameters, func(j int) bool { return slices.Contains(o.free, j) })
	})
}

// keeping returns a goal that also keeps an anchor's part of a pool, if one is wanted.
func (o *outerLoop) keeping(goal estimate.Goal) estimate.Goal {
	if varied := o.varied(); len(varied) > 0 {
		goal.Keep.Samples = reweight.Room(varied) / largestOfAnchors
		for _, factor := range o.Reweighted {
			goal.Keep.Coordinates += len(factor.Variables)
		}
	}
	return goal
}

// Keep returns samples that give the probability all over the box, or nil. They are the samples of
// the bounds and, if extra runs are allowed, more from wherever these tell too little. Where failure is
// likely, they include survivals.
func Keep(settings Settings, found Result) *reweight.Pool {
	s := newOuterLoop(settings)
	varied := s.varied()
	if len(varied) == 0 {
		return nil
	}
	room, pool := reweight.Room(varied), found.pool
	if pool == nil {
		mix := reweight.NewMix(s.Reweighted, varied)
		if found.Lower.Undefined+found.Upper.Undefined > 0 { // the lower has left out what has no value
			mix.Add(found.Upper.anchor)
		} else {
			mix.Add(found.Upper.anchor, found.Lower.anchor)
		}
		pool = s.spread(mix, Automatic, room, found)
	} else {
		pool = pool.Head(room)
	}
	if len(pool.Samples) == 0 || s.Meter.Cancelled() || s.refutes(found, pool.Function()) {
		return nil
	}
	pool.Survivals = s.survivals(pool, room, found)
	return pool
}

// spread adds the anchors that an estimator draws to a mix, and returns the mix's pool.
func (o *outerLoop) spread(mix *reweight.Mix, estimator Estimator, room int, found Result) *reweight.Pool {
	pool := mix.Pool()
	if o.NoExtraRuns {
		return pool
	}
	m := o.Meter.Optional(o.Policy.Shares.Extras).Capped(min(max(poolEvaluations, o.Meter.Used()/2), o.within(poolSeconds)))
	// An anchor is a little rougher than a bound, and a point is served if it has most of an anchor's effective samples.
	const coarsest, finest, rougher, served = 0.07, 0.03, 1.4, 0.7
	cov := coarsest
	if o.Goal.Cov > 0 {
		cov = min(cov, max(finest, rougher*o.Goal.Cov))
	}
	goal := o.keeping(estimate.Goal{Cov: cov, Rough: true})
	untried := append([][]float64{found.Upper.At, found.Lower.At}, pool.Box(o.Parameters).Survey()...)
	for round := 0; round < poolRounds && !m.Stopped(); round++ {
		f := pool.Function()
		untried = slices.DeleteFunc(untried, func(theta []float64) bool { return mix.Has(theta) || f.Gap(theta, true, served/(cov*cov)) == nil })
		count := min(anchorsInARound, len(untried), (room-mix.Len())/max(1, goal.Keep.Samples))
		if count <= 0 {
			break
		}
		estimates := make([]estimate.Estimate, count)
		m.Each(count, func(i int, part *budget.Meter) {
			loop := o.side(highest).loop(estimator, goal, o.Seed.For("pool").At(round).At(i))
			estimates[i] = loop.Estimate(part, search.Candidate{X: o.place(untried[i]), Hint: hint{found.hints}}).Estimate
		})
		before := mix.Len()
		for i, e := range estimates {
			mix.Add(reweight.Anchor{Theta: untried[i], Estimate: e})
		}
		pool, untried = mix.Pool(), untried[count:]
		if m.Starved() && mix.Len() == before {
			break
		}
	}
	return pool
}

// refutes reports whether the upper bound or a curve shows a function to be wrong where its
// own weights seem sound. No weight tells of a failure region that no sample has entered.
func (o *outerLoop) refutes(found Result, f *reweight.Function) bool {
	const mostPoints, margin = 64, 1.25 // with so many comparisons, chance must be given more room
	wrong := func(theta []float64, known estimate.Estimate) bool {
		if known.Zero() || known.Degenerate || math.IsNaN(known.Cov) {
			return false
		}
		e := f.At(theta, true)
		return e.Effective >= reweight.Enough && math.Abs(known.Excess(e)) > margin*disagreement && f.Covers(theta)
	}
	for j, curve := range found.Curves {
		stride := 1 + len(curve.Values)*len(o.free)/mostPoints
		for k := 0; k < len(curve.Values) && slices.Contains(o.free, j); k += stride {
			theta := o.theta(o.centre())
			theta[j] = curve.Values[k]
			if wrong(theta, curve.Estimates[k]) {
				return true
			}
		}
	}
	return wrong(found.Upper.At, found.Upper.Estimate)
}
