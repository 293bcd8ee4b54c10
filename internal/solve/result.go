package solve

import (
	"cmp"
	"math"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// Result is the answer to a problem, as the API and the command give it.
// openapi.yaml describes each field. A number that does not exist is nil, and a
// problem without failure has zero Bounds.
type Result struct {
	Method      string  `json:"method"`
	Estimator   string  `json:"estimator"`
	Plan        string  `json:"plan,omitempty"`
	BoundKind   string  `json:"bound_kind,omitempty"`
	Version     string  `json:"version"`
	Seed        int64   `json:"seed"`
	Evaluations int64   `json:"evaluations"`
	Seconds     float64 `json:"seconds"`
	Lower       Bound   `json:"lower,omitzero"`
	Upper       Bound   `json:"upper,omitzero"`
	Curves      []Curve `json:"curves"`

	Guarantee    *Guarantee             `json:"guarantee,omitempty"`
	Verdict      *Verdict               `json:"verdict,omitempty"`
	DesignValues map[string]DesignValue `json:"design_values,omitempty"`

	Surrogate *Surrogate `json:"surrogate,omitempty"`

	Parameters        map[string]Parameter `json:"parameters,omitempty"`
	Sensitivity       []Sensitivity        `json:"sensitivity,omitempty"`
	SensitivityMethod string               `json:"sensitivity_method,omitempty"`
	WhatIf            *WhatIf              `json:"what_if,omitempty"`
	Kept              []byte               `json:"-"` // the samples that Ask needs; nil if there are none

	AlphaCuts []AlphaCut         `json:"alpha_cuts,omitempty"`
	Moments   map[string]Moments `json:"moments,omitempty"`
	Processes map[string]Process `json:"processes,omitempty"`
	Model     *Model             `json:"model,omitempty"`
	Grounds   []Ground           `json:"grounds,omitempty"`
	Warnings  []Warning          `json:"warnings"`
}

// Parameter is what a reader of the result needs to know of one.
type Parameter struct {
	Interval [2]float64 `json:"interval"`
	Unit     string     `json:"unit,omitempty"`
}

// Bound is one end of the range of the failure probability.
type Bound struct {
	PF        float64            `json:"pf"`
	Log10PF   *float64           `json:"log10_pf"`
	Cov       *float64           `json:"cov"`
	CI95      *[2]float64        `json:"ci95"`
	Beta      *float64           `json:"beta"`
	At        map[string]float64 `json:"at"`
	Estimator string             `json:"estimator"`
	// Estimated is false if the budget ended before the bound was estimated, and otherwise nil.
	Estimated *bool `json:"estimated,omitempty"`

	DesignPoints []DesignPoint  `json:"design_points,omitempty"`
	CDFs         map[string]CDF `json:"cdfs,omitempty"`
	Conditions   []Share        `json:"conditions,omitempty"`

	// Only a structure has these.
	Norm     *float64  `json:"norm,omitempty"`
	Response *Response `json:"response,omitempty"`
}

// Curve is the failure probability along one parameter.
type Curve struct {
	Parameter string             `json:"parameter"`
	Fixed     map[string]float64 `json:"fixed"`
	Values    []float64          `json:"values"`
	PF        []*float64         `json:"pf"`
	Cov       []*float64         `json:"cov"`
	Norm      []*float64         `json:"norm,omitempty"`
	// Lower is present only with free p-boxes or evidence. PF and Cov are then the upper bound's.
	Lower *CurveSide `json:"lower,omitempty"`
}

// CurveSide is the lower bound of the failure probability at each of a curve's values.
type CurveSide struct {
	PF  []*float64 `json:"pf"`
	Cov []*float64 `json:"cov"`
}

func (t *Task) report(r *Result, found bound.Result, settings bound.Settings) {
	r.Lower, r.Upper = t.bounds(found)
	r.Estimator, r.Warnings = r.Lower.Estimator, t.warnings(found, settings.Goal)
	r.Lower.DesignPoints, r.Upper.DesignPoints = t.designPoints(found.Lower, settings.Model), t.designPoints(found.Upper, settings.Model)
	r.Guarantee, r.DesignValues = t.guarantee(found, r.Upper), t.designValues(found.Upper, settings.Model)
	if r.Upper.Estimator != r.Estimator {
		r.Estimator += "+" + r.Upper.Estimator
	}
	for j, curve := range found.Curves {
		r.Curves = append(r.Curves, t.curve(j, curve))
		if found.LowerCurves != nil {
			r.Curves[j].Lower = new(curveSide(found.LowerCurves[j]))
		}
	}
}

// vagueCov is the coefficient of variation above which a sample that the budget cut short is too small
// to have met its rare, heavy weights. The probability may then be far higher.
const vagueCov = 0.3

// bounds returns the two ends of a range. What is not known must not look safe: an end that was not
// estimated is 0 or 1, and the interval of one that may lie further out is open on that side.
func (t *Task) bounds(found bound.Result) (lower, upper Bound) {
	lower, upper = t.bound(found.Lower), t.bound(found.Upper)
	if !found.Lower.Estimated() {
		lower = unestimated(lower, 0)
	} else if found.Lower.Search == search.Unchecked {
		lower.CI95 = &[2]float64{0, lower.interval()[1]}
	}
	if b := found.Upper; !b.Estimated() {
		upper = unestimated(upper, 1)
	} else if b.Unknown() { // the budget ended before the first failure, so the bound is the confidence limit
		b.LogP = math.Log(b.High)
		upper = t.bound(b)
	} else if b.Search == search.Unchecked || b.Unprobed || b.Short && b.Cov > vagueCov {
		upper.CI95 = &[2]float64{upper.interval()[0], 1}
	}
	return lower, upper
}

// interval returns the CI95, or for an estimator without an error the probability alone.
func (b Bound) interval() [2]float64 { return or(b.CI95, [2]float64{b.PF, b.PF}) }

// unestimated returns the bound that is surely true, at the point where the work on b stopped.
func unestimated(b Bound, pf float64) Bound {
	return Bound{PF: pf, Log10PF: number(math.Log10(pf)), CI95: &[2]float64{0, 1}, At: b.At, Estimator: b.Estimator, Estimated: new(false)}
}

func (t *Task) bound(b bound.Bound) Bound {
	result := Bound{
		PF: b.P(), Log10PF: number(b.LogP / math.Ln10), Cov: number(b.Cov), Beta: number(-gauss.Quantile(b.LogP)),
		At: map[string]float64{}, Estimator: cmp.Or(b.Estimator, t.Estimator()),
	}
	if !math.IsNaN(b.Low + b.High) {
		result.CI95 = &[2]float64{min(b.Low, b.P()), max(b.High, b.P())}
	}
	for j, parameter := range t.Parameters {
		result.At[parameter.Name] = b.At[j]
	}
	if b.Estimated() {
		result.CDFs = t.cdfs(b)
	}
	return result
}

func (t *Task) curve(varied int, c bound.Curve) Curve {
	side := curveSide(c)
	result := Curve{Parameter: t.Parameters[varied].Name, Fixed: map[string]float64{}, Values: c.Values, PF: side.PF, Cov: side.Cov}
	for j, parameter := range t.Parameters {
		if j != varied {
			result.Fixed[parameter.Name] = parameter.At(0.5)
		}
	}
	return result
}

func curveSide(c bound.Curve) (side CurveSide) {
	for _, e := range c.Estimates {
		side.PF, side.Cov = append(side.PF, probability(e)), append(side.Cov, number(e.Cov))
	}
	return side
}

// probability is nil for a point of a curve that the budget did not reach.
func probability(e estimate.Estimate) *float64 {
	if e.Unknown() {
		return nil
	}
	return new(e.P())
}

func number(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return new(x + 0) // no negative zero
}
