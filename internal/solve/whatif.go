package solve

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/estimate"
	"github.com/pfbound/pfbound/internal/numeric/parallel"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reweight"
)

// Answer is the range of the failure probability over narrower intervals.
type Answer struct {
	Lower    Bound     `json:"lower"`
	Upper    Bound     `json:"upper"`
	Warnings []Warning `json:"warnings"`
}

// Ask answers a what-if question about a document, given its result with that one's Kept
// samples. It runs no model. A wrong question is a *problem.SyntaxError or problem.Faults, and
// so is one that the samples cannot answer.
func Ask(document []byte, result *Result, question []byte) (*Answer, error) {
	p, err := problem.Distributions(document)
	if err != nil {
		return nil, fmt.Errorf("read the job's problem: %s", err.Error()) // it is no fault of the question
	}
	narrowed, err := problem.Narrowed(p.Parameters, question)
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
	a := asking{task: Task{Problem: p}, result: result, pool: pool, box: pool.Box(narrowed)}
	var ends [2]end
	parallel.For(2, func(i int) { ends[i] = a.end(i == 1) })
	if gap := cmp.Or(ends[0].gap, ends[1].gap); gap != nil {
		return nil, a.refusal(gap)
	}
	return a.answer(ends[0], ends[1]), nil
}

// refusal says why a job has kept no samples.
func (r *Result) refusal(whole, narrowed []problem.Parameter) (faults problem.Faults) {
	support := cmp.Or(r.WhatIf, &WhatIf{Reason: "this job is from a version that kept no samples; submit its problem again"})
	names := support.Parameters
	for j := 0; j < len(whole) && support.Parameters == nil; j++ {
		if narrowed[j] != whole[j] {
			names = append(names, whole[j].Name)
		}
	}
	for _, name := range names {
		faults.Add(problem.ParameterPointer(name), "%s", support.Reason)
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
	own       bool // it is the job's
	undefined bool
	gap       *reweight.Gap
}

// end returns the pool's bound. The job's own is more precise, and takes its place if it is reached
// within the box, unless the pool shows it not to be the extreme.
func (a asking) end(greatest bool) end {
	own, sign := a.result.Lower, -1.0
	if greatest {
		own, sign = a.result.Upper, 1
	}
	theta := make([]float64, len(a.task.Parameters))
	for j, p := range a.task.Parameters {
		theta[j] = own.At[p.Name]
	}
	e, at, gap := a.pool.Extreme(a.box, theta, greatest, a.result.Lower.Log10PF == nil)
	nearest := a.box.Nearest(theta)
	known := estimate.Estimate{LogP: or(own.Log10PF, math.Inf(-1)) * math.Ln10, Cov: or(own.Cov, 0)}
	switch {
	case slices.ContainsFunc(a.pool.Box(a.task.Parameters).Free(), func(j int) bool { return nearest[j] != theta[j] }):
	case own.CI95 == nil || own.CI95[1]-own.CI95[0] == 1 || known.Cov > 0.15:
	case gap != nil || !(sign*e.Excess(known) > 3):
		own.At, own.DesignPoints, own.Conditions, own.Response = a.task.bound(bound.Bound{At: nearest}).At, nil, nil, nil
		return end{Bound: own, own: true}
	}
	if gap != nil {
		return end{gap: gap}
	}
	return end{Bound: a.task.bound(bound.Bound{Estimate: e, At: at}), undefined: e.HasUndefined()}
}

func (a asking) answer(lower, upper end) *Answer {
	w, undefined := warnings{}, lower.undefined || upper.undefined
	for _, known := range a.result.Warnings {
		// What is wrong with the model, or with the job's bounds where they are repeated, holds here too.
		if lower.own || upper.own || slices.Contains([]string{stepTooCoarse, modesTruncated, basisInexact}, known.Code) {
			w.add(known.Code, "%s", known.Message)
			undefined = undefined || known.Code == undefinedSamples
		}
	}
	if undefined {
		w.add(undefinedSamples, undefinedRule)
	}
	logP := func(e end) float64 { return or(e.Log10PF, math.Inf(-1)) }
	// Two estimates from different samples can cross, and a point has only one.
	switch point := len(a.box.Free()) == 0 && !undefined; {
	case point && lower.own:
		upper = lower
	case point:
		lower = upper
	case logP(lower) > logP(upper) && lower.CI95 != nil && upper.CI95 != nil:
		lower.CI95 = &[2]float64{min(lower.CI95[0], upper.CI95[0]), max(lower.CI95[1], upper.CI95[1])}
		upper = lower
	}
	return &Answer{lower.Bound, upper.Bound, w}
}

// refusal blames a gap on the parameter that, by itself, could do most to close it.
func (a asking) refusal(gap *reweight.Gap) problem.Faults {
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
	return problem.Faults{{Pointer: problem.ParameterPointer(name), Message: fmt.Sprintf(
		"at %s %s; try other values of %s, or submit a job with these intervals", a.task.Describe(gap.At, wide[:min(len(wide), 8)]), why, name)}}
}
