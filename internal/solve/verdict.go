package solve

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

// Verdict says whether the target is met.
type Verdict struct {
	State      string `json:"state"`
	Guaranteed bool   `json:"guaranteed"`
	Target     Target `json:"target"`
	Message    string `json:"message"` // the verdict in one sentence
}

// Target is the failure probability that is acceptable, with its reliability index.
type Target struct {
	PF   float64 `json:"pf"`
	Beta float64 `json:"beta"`
}

// The states of a Verdict.
const (
	Met       = "met"
	Violated  = "violated"
	Depends   = "depends"
	Undecided = "undecided"
)

// evidence is what a verdict needs to know of the search, beyond the result.
type evidence struct {
	found bound.Result
	goal  estimate.Goal
}

// These warnings do not bear on a verdict by their code. The first say nothing of the bounds, or only that
// they are too wide. The others may be about a curve, a moment or a narrower cut, so each bound is asked itself.
var (
	harmlessCodes = []string{settingUnused, nameUnused, emptyCells, momentUnstable, boundEnclosed}
	codesOfABound = []string{targetNotMet, noFailureFound, undefinedSamples, weightsDegenerate, estimatesDisagree, boundNotExtreme, normNotExtreme, formInexact}
)

// doubts returns the codes of the warnings that touch a bound. Any warning that is not known to be harmless does.
func (r solving) doubts(result *Result, e evidence, upper bool) (codes []string) {
	b, own := e.found.Lower, warnings{}
	if upper {
		b = e.found.Upper
	}
	own.aboutBound("", b, e.goal)
	if r.program != nil {
		aboutRuns(&own, r.program.Faults())
	}
	if r.Structural() && r.meter.Cancelled() { // its step was not checked
		own.add(targetNotMet, "")
	}
	beyond := func(other bound.Bound) bool { return (other.LogP > b.LogP) == upper }
	if e.found.SearchBlind || slices.ContainsFunc(e.found.Outliers, beyond) || upper && e.found.Missed != nil {
		own.add(r.notExtremeCode(), "")
	}
	for _, w := range result.Warnings {
		general := !slices.Contains(harmlessCodes, w.Code) && !slices.Contains(codesOfABound, w.Code)
		if general || slices.ContainsFunc(own, func(o Warning) bool { return o.Code == w.Code }) {
			codes = append(codes, w.Code)
		}
	}
	return codes
}

// verdict holds the bounds of a result, which has all its warnings, against the target.
func (r solving) verdict(result *Result, e evidence) *Verdict {
	v := &Verdict{State: Undecided, Target: Target{PF: r.Target, Beta: -gauss.Inverse(r.Target)}}
	v.Target.Beta, _ = strconv.ParseFloat(fmt.Sprintf("%.12g", v.Target.Beta+0), 64) // 3.8 comes back as it was given
	target := fmt.Sprintf("the target of %s (β = %.3g)", inWords(r.Target, 4), v.Target.Beta)
	lower, upper := e.found.Lower.Beside(r.Target, r.confidence()), e.found.Upper.Beside(r.Target, r.confidence())
	ofLower, ofUpper := r.doubts(result, e, false), r.doubts(result, e, true)
	proved := result.Guarantee.Upper != nil && *result.Guarantee.Upper <= r.Target
	// These warnings leave it true that the probability is attained, or only make it too low.
	attained := func(codes []string) []string {
		return without(codes, inputSuspect, boundNotExtreme, normNotExtreme, noFailureFound)
	}
	low, high := inWords(result.Lower.PF, 3), inWords(result.Upper.PF, 3)
	if e.found.Upper.HasUndefined() && lower == bound.Above { // the lower bound counts no such sample as failed
		ofLower = without(ofLower, undefinedSamples)
	}
	switch {
	case ofUpper == nil && proved:
		v.State, v.Guaranteed = Met, true
		v.Message = fmt.Sprintf("The design meets %s: with %s confidence, p_F is at most %s for every value of the unknowns.",
			target, result.Guarantee.Percent(), inWordsAtMost(*result.Guarantee.Upper, r.Target))
	case ofUpper == nil && upper == bound.Below:
		v.State = Met
		v.Message = fmt.Sprintf("The design meets %s, but without a guarantee: the largest p_F that was found%s is %s%s.",
			target, byApproximation(result.Upper), high, result.Guarantee.shortfall())
	case lower == bound.Above && without(ofLower, inputSuspect) == nil:
		v.State = Violated
		v.Message = fmt.Sprintf("The design violates %s: even the least p_F that was found%s is %s.", target, byApproximation(result.Lower), low)
	case lower == bound.Below && upper == bound.Above && attained(slices.Concat(ofLower, ofUpper)) == nil:
		v.State = Depends
		v.Message = fmt.Sprintf("Whether the design meets %s depends on the unknowns: p_F may be as low as %s or as high as %s.", target, low, high)
	default:
		v.Message = fmt.Sprintf("It is undecided whether the design meets %s: %s.", target, whyUndecided(e.found, upper, ofLower, ofUpper))
	}
	return v
}

func whyUndecided(found bound.Result, upper bound.Position, ofLower, ofUpper []string) string {
	warned := func(side string, codes []string) string {
		if len(codes) > 1 {
			return "the warnings " + suggest.List(codes, "and") + " touch the " + side + " bound"
		}
		return "the warning " + codes[0] + " touches the " + side + " bound"
	}
	const above = "the upper bound is above the target, but "
	switch {
	case !found.Upper.Estimated():
		return "the budget ended before the upper bound was estimated"
	case ofUpper != nil:
		return warned("upper", ofUpper)
	case upper == bound.Unclear:
		return fmt.Sprintf("the upper bound, %s, is within its sampling error of the target", inWords(found.Upper.P(), 4))
	case !found.Lower.Estimated():
		return above + "the budget ended before the lower bound was estimated"
	case ofLower != nil:
		return above + warned("lower", ofLower)
	}
	return above + "the lower bound is within its sampling error of it"
}

// shortfall gives the number of a guarantee that does not meet the target, as the end of a sentence.
func (g *Guarantee) shortfall() string {
	if g.Upper == nil {
		return ""
	}
	return ", and all that is proved is that it is at most " + inWords(g.RoundedUp(), 3)
}

// byApproximation names an estimator that has no error bar.
func byApproximation(b Bound) string {
	if b.CI95 != nil {
		return ""
	}
	return " by " + strings.ToUpper(b.Estimator) + ", whose error is not known,"
}

// without returns the codes that are not among some others, or nil if there are none.
func without(codes []string, others ...string) (rest []string) {
	for _, code := range codes {
		if !slices.Contains(others, code) {
			rest = append(rest, code)
		}
	}
	return rest
}

// Percent returns the confidence, as in "95%".
func (g *Guarantee) Percent() string { return fmt.Sprintf("%.10g%%", 100*g.Confidence) }

// inWords writes a probability with at most so many digits, as in 0.25 or 1.45e-3.
func inWords(p float64, digits int) string {
	if p == 0 || p >= 0.1 {
		return strconv.FormatFloat(p, 'g', digits, 64)
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(p, 'e', digits-1, 64), "e-")
	return strings.TrimRight(strings.TrimRight(mantissa, "0"), ".") + "e-" + strings.TrimLeft(exponent, "0")
}

// inWordsAtMost rounds a guarantee up, with enough digits to stay within the target.
func inWordsAtMost(guarantee, target float64) string {
	const fewest, most = 3, 8
	digits := fewest
	for digits < most && roundedUp(guarantee, digits) > target {
		digits++
	}
	return inWords(roundedUp(guarantee, digits), digits)
}
