package solve

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/bound/reweight"
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/numeric/parallel"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// Answer is the range of the failure probability over narrower intervals.
type Answer struct {
	Lower    Bound     `json:"lower"`
	Upper    Bound     `json:"upper"`
	Warnings []Warning `json:"warnings"`
}

// Ask answers a what-if question about a document, given its result with that one's Kept
// samples. It runs no model. A wrong question is a *document.SyntaxError or document.Faults, and
// so is one that the samples cannot answer.
func Ask(text []byte, result *Result, question []byte) (*Answer, error) {
	p, err := document.Distributions(text)
	if err != nil {
		return nil, fmt.Errorf("read the job's problem: %s", err.Error()) // it is no fault of the question
	}
	narrowed, err := document.Narrowed(p.Parameters, question)
	if err != nil {
		return nil, err
	}
	if result.Kept == nil {
		return nil, result.refusal(p.Parameters, narrowed)
	}
	pool, err := reweight.Decode(result.Kept, p)
	if err != nil {
		return nil, err
	}
	a := asking{task: Task{Document: &document.Document{Problem: p}}, result: result, pool: pool, box: pool.Box(narrowed)}
	var ends [2]end
	parallel.For(2, func(i int) { ends[i] = a.end(i == 1) })
	if gap := cmp.Or(ends[0].gap, ends[1].gap); gap != nil {
		return nil, a.refusal(gap)
	}
	return a.answer(ends[0], ends[1]), nil
}

// refusal says why a job has kept no samples.
func (r *Result) refusal(whole, narrowed []problem.Parameter) (faults document.Faults) {
	support := cmp.Or(r.WhatIf, &WhatIf{Reason: "this job is from a version that kept no samples; submit its problem again"})
	names := support.Parameters
	for j := 0; j < len(whole) && support.Parameters == nil; j++ {
		if narrowed[j] != whole[j] {
			names = append(names, whole[j].Name)
		}
	}
	for _, name := range names {
		faults.Add(document.ParameterPointer(name), "%s", support.Reason)
	}
	if faults == nil {
		faults.Add("/parameters", "%s", support.Reason)
	}
	return faults
}

type asking struct {
	task   Task
	result *Result
	pool   *reweight.Pool
	box    reweight.Box
}

// end is one bound of an answer, or the reason why there is none.
type end struct {
	Bound
	job       Reading // the job's bound on the same side
	own       bool    // it repeats the job's bound
	beyond    bool    // it lies clearly outside the job's bounds
	undefined bool
	gap       *reweight.Gap
}

const (
	// clearly is how many standard errors must part two estimates before they count as different.
	clearly = 3
	// roughCov is the greatest cov of an answer from the pool. A job's bound with a greater cov is not repeated.
	roughCov = 0.15
)

// end returns the pool's bound. The job's own is more precise, and takes its place if it is reached
// within the box, unless the pool shows it not to be the extreme. The pool cannot tell what the job
// did not look at, so a bound that the job left unknown or open stays so.
func (a asking) end(greatest bool) end {
	job, upper := a.result.Readings()
	sign := -1.0
	if greatest {
		job, sign = upper, 1
	}
	theta := make([]float64, len(a.task.Parameters))
	for j, p := range a.task.Parameters {
		theta[j] = job.At[p.Name]
	}
	nearest, own := a.box.Nearest(theta), job.Bound
	own.At, own.DesignPoints, own.Conditions, own.Response = a.task.bound(bound.Bound{At: nearest}).At, nil, nil, nil
	if job.Standing == NotKnown {
		return end{Bound: own, job: job, own: true}
	}
	e, at, gap := a.pool.Extreme(a.box, theta, greatest, a.result.Lower.Log10PF == nil)
	switch {
	case slices.ContainsFunc(a.pool.Box(a.task.Parameters).Free(), func(j int) bool { return nearest[j] != theta[j] }):
	case own.CI95 == nil || or(own.Cov, 0) > roughCov:
	case gap != nil || !(sign*e.Excess(job.estimate()) > clearly):
		return end{Bound: own, job: job, own: true}
	}
	if gap != nil {
		return end{gap: gap}
	}
	if s := a.result.Surrogate; s != nil && s.Cov > 0 && !e.Zero() {
		e = e.Corrected(1, s.Cov, math.Inf(1))
	}
	e, beyond := a.withinJob(e)
	if job.Standing == Open && greatest {
		e.High = 1
	} else if job.Standing == Open {
		e.Low = 0
	}
	return end{Bound: a.task.bound(bound.Bound{Estimate: e, At: at}), job: job, beyond: beyond, undefined: e.HasUndefined()}
}

// estimate returns the probability and its error.
func (r Reading) estimate() estimate.Estimate {
	interval := or(r.CI95, [2]float64{0, 1})
	return estimate.Estimate{LogP: or(r.Log10PF, math.Inf(-1)) * math.Ln10, Cov: or(r.Cov, 0), Low: interval[0], High: interval[1]}
}

// withinJob keeps an estimate within the job's bounds, since narrower intervals cannot give a wider range. Noise
// is most of the difference where the job's range is narrow or near 1. An estimate that is clearly beyond a bound
// refutes that bound instead, and is left as it is.
func (a asking) withinJob(e estimate.Estimate) (within estimate.Estimate, beyond bool) {
	if a.result.warns(boundNotExtreme, normNotExtreme) {
		return e, false
	}
	lower, upper := a.result.Readings()
	least, greatest := lower.limit(), upper.limit()
	if e.High < least.Low && least.Excess(e) > clearly || e.Low > greatest.High && e.Excess(greatest) > clearly {
		return e, true
	}
	moved := min(greatest.LogP, max(least.LogP, e.LogP))
	if math.IsInf(moved, -1) || e.Zero() {
		return e, false
	}
	// The interval covers both places of the estimate, but not what the job's intervals rule out.
	shift := math.Exp(moved - e.LogP)
	e.LogP = moved
	e.Low = max(least.Low, min(e.Low, e.Low*shift))
	e.High = min(greatest.High, max(e.High, e.High*shift))
	return e, false
}

// limit returns the estimate that an answer may not pass. Only a settled bound with a small error sets one.
func (r Reading) limit() estimate.Estimate {
	if r.Standing != Settled || r.CI95 == nil || r.Cov == nil || *r.Cov > roughCov {
		return Read(Bound{Estimated: new(false)}, r.IsUpper).estimate()
	}
	return r.estimate()
}

func (a asking) answer(lower, upper end) *Answer {
	logP := func(e end) float64 { return or(e.Log10PF, math.Inf(-1)) }
	settled := lower.job.Standing == Settled && upper.job.Standing == Settled
	undefined := lower.undefined || upper.undefined || (lower.own || upper.own) && a.result.warns(undefinedSamples)
	// Two estimates from different samples can cross, and a point has only one. The warnings follow the estimate that stays.
	switch point := len(a.box.Free()) == 0 && !undefined && settled; {
	case point && lower.own:
		return &Answer{lower.Bound, lower.Bound, a.warnings(lower, end{})}
	case point:
		return &Answer{upper.Bound, upper.Bound, a.warnings(end{}, upper)}
	case logP(lower) > logP(upper) && lower.CI95 != nil && upper.CI95 != nil:
		lower.CI95 = &[2]float64{min(lower.CI95[0], upper.CI95[0]), max(lower.CI95[1], upper.CI95[1])}
		upper.Bound = lower.Bound
	}
	return &Answer{lower.Bound, upper.Bound, a.warnings(lower, upper)}
}

// refusal blames a gap on the parameter that, by itself, could do most to close it.
func (a asking) refusal(gap *reweight.Gap) document.Faults {
	f, wide := a.pool.Function(), a.pool.Box(a.task.Parameters).Free()
	blamed, most := wide[0], -1.0
	for _, j := range wide[:min(len(wide), 32)] {
		for _, share := range []float64{0, 0.5, 1} {
			theta := slices.Clone(gap.At)
			theta[j] = a.task.Parameters[j].At(share)
			if there := f.Gap(theta, true, math.Inf(1)); !there.Uncovered && there.Effective > most {
				blamed, most = j, there.Effective
			}
		}
	}
	why := fmt.Sprintf("the weights are degenerate: an effective number of %.0f samples carries them, and an answer needs %d", gap.Effective, reweight.Enough)
	if gap.Uncovered {
		why = "a variable can take values that none of the kept samples could"
	} else if gap.Effective == 0 {
		why = "none of the kept samples can occur, so the probability is 0 or too small for them to show"
	}
	name := a.task.Parameters[blamed].Name
	return document.Faults{{Pointer: document.ParameterPointer(name), Message: fmt.Sprintf(
		"at %s %s; try other values of %s, or submit a job with these intervals", a.task.Describe(gap.At, wide[:min(len(wide), 8)]), why, name)}}
}
