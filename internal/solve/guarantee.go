package solve

import (
	"math"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/policy"
)

// Guarantee is a number that the failure probability passes at no value of the unknowns, with some confidence.
type Guarantee struct {
	Upper       *float64 `json:"upper"` // nil if there is none
	Confidence  float64  `json:"confidence"`
	Evaluations int64    `json:"evaluations"`
	Reason      string   `json:"reason,omitempty"` // why there is none
}

const defaultConfidence = 0.95

func (t *Task) confidence() float64 { return or(t.Analysis.Confidence, defaultConfidence) }

// whyNoGuarantee returns the reason for which a task that has a failure condition gets no guarantee, or "".
func (t *Task) whyNoGuarantee() string {
	const ask = `; "guarantee": true asks for one`
	switch a := t.Analysis; {
	case !or(a.Guarantee, true):
		return "the analysis turns it off"
	case t.IsExternal():
		return "a guarantee needs the model's range over a box of inputs, and an external model gives only single values"
	case t.Structural():
		return "a guarantee needs the model's range over a box of inputs, and that is known only for formulas, without processes or a structure"
	case a.Guarantee != nil:
		return ""
	case t.methodKey() != auto && t.methodKey() != randomSet || t.estimatorKey() != auto || a.Plan != "" && a.Plan != auto:
		return "the analysis names its own method, estimator or plan" + ask
	case or(a.MaxEvaluations, smallBudget+1) <= smallBudget:
		return "max_evaluations is small" + ask
	}
	return ""
}

// proving returns the request for a guarantee, or nil if there is to be none.
func (t *Task) proving() *bound.Proving {
	if t.Failure == nil || t.whyNoGuarantee() != "" {
		return nil
	}
	effort := policy.ModestGuarantee()
	if t.Analysis.Guarantee != nil {
		effort = policy.TightGuarantee()
	}
	automatic := t.methodKey() == auto || t.methodKey() == randomSet
	return &bound.Proving{
		Problem: t.Problem,
		Effort:  effort,
		Seconds: or(t.Analysis.MaxSeconds, defaultSeconds),
		Repairs: automatic && t.estimatorKey() == auto,
	}
}

// guarantee returns what a result says of the guarantee.
func (t *Task) guarantee(found bound.Result, upper Bound) *Guarantee {
	const fineCov = 0.1
	g := &Guarantee{Confidence: t.confidence(), Evaluations: found.Proof.Evaluations, Reason: t.whyNoGuarantee()}
	if found.ProofError != nil {
		g.Reason = found.ProofError.Error()
	}
	if g.Reason != "" {
		return g
	}
	g.Upper = new(found.Proof.Upper)
	// Noise may put a good estimate above a tight guarantee. Any higher number is a guarantee too, and does not puzzle a reader.
	if upper.Cov != nil && *upper.Cov <= fineCov && Read(upper, true).Standing == Settled {
		*g.Upper = max(*g.Upper, upper.PF)
	}
	return g
}

// GuaranteeCaveat says in a sentence why a guarantee lies far above the upper bound, or below it. It is empty otherwise.
func (r *Result) GuaranteeCaveat() string {
	const loose = 1.5
	switch g := r.Guarantee; {
	case g == nil || g.Upper == nil:
		return ""
	case r.Upper.CI95 == nil && *g.Upper < r.Upper.PF:
		return "It is below the upper bound, whose approximation is therefore too high."
	case r.Upper.PF == 0 || *g.Upper <= loose*r.Upper.PF:
		return ""
	case r.BoundKind == "one_cdf" || r.BoundKind == "edges":
		return "It lets each sample be anywhere within the p-boxes, and so may lie well above what one CDF attains."
	}
	return "It is loose, since the work on it ended early; the true upper bound may lie anywhere up to it."
}

// RoundedUp returns the guarantee to three digits. A guarantee that was rounded down would not be one.
func (g *Guarantee) RoundedUp() float64 { return roundedUp(*g.Upper, 3) }

func roundedUp(x float64, digits int) float64 {
	const rounding = 1e-12 // so that a number that has those digits already stays
	if x <= 0 {
		return x
	}
	unit := math.Pow(10, math.Floor(math.Log10(x))+1-float64(digits))
	return min(1, math.Ceil(x/unit*(1-rounding))*unit)
}
