package solve

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/reduce"
	"github.com/pfbound/pfbound/internal/model"
	"github.com/pfbound/pfbound/internal/problem"
)

// Model is what a result says of the structure.
type Model struct {
	Omega []float64 `json:"omega"`
}

// Response is the standard deviation of an output over time.
type Response struct {
	Output string    `json:"output"`
	Time   []float64 `json:"time"`
	Std    []float64 `json:"std"`
}

// describeModel adds to a result what is known of the model, whatever is asked of it.
func (t *Task) describeModel(r *Result, assembly *model.Assembly) {
	if omega := assembly.Frequencies(t.Centre()); omega != nil {
		r.Model = &Model{omega}
	}
	if assembly.Basis != nil {
		t.aboutBasis((*warnings)(&r.Warnings), assembly.Basis)
		t.describeGrounds(r, assembly.Basis)
	}
}

// describe adds to a result what explains the bounds of a structure.
func (t *Task) describe(r *Result, found bound.Result, m *model.Structure, settings bound.Settings) {
	if _, monotone := settings.Model.(model.MonotoneRandomSet); monotone {
		found.Lower.At, found.Upper.At = t.Extreme(true)(found.Lower.At), t.Extreme(false)(found.Upper.At)
		settings.Model, settings.LowerModel = m, nil
	}
	reasons := t.explain(&r.Upper, found.Upper, m, settings)
	if slices.Equal(found.Lower.At, found.Upper.At) && found.Lower.LogP == found.Upper.LogP {
		r.Lower.Norm, r.Lower.Conditions, r.Lower.Response = r.Upper.Norm, r.Upper.Conditions, r.Upper.Response
	} else {
		reasons = append(reasons, t.explain(&r.Lower, found.Lower, m, settings)...)
	}
	t.aboutStep((*warnings)(&r.Warnings), reasons)
	if settings.Meter.Cancelled() {
		(*warnings)(&r.Warnings).add(targetNotMet, "The time ran out before the response was described and the step was checked.")
	}
	if t.methodKey() != operatorNorm {
		return
	}
	for j := range r.Curves {
		curve, theta := &r.Curves[j], t.Centre()
		curve.Norm = make([]*float64, len(curve.Values))
		for k := 0; k < len(curve.Values) && !settings.Meter.Stopped(); k++ {
			theta[j] = curve.Values[k]
			curve.Norm[k] = number(floats.Max(m.Norms(theta)))
		}
	}
}

// explain fills in a bound's norm, conditions and response, and returns what is
// wrong with the time step there.
func (t *Task) explain(b *Bound, found bound.Bound, m *model.Structure, settings bound.Settings) []model.Coarseness {
	var leading int
	b.Conditions, leading = t.conditions(found, settings)
	survey := m.Survey(found.At)
	if survey == nil {
		return nil
	}
	if governing := survey.Governing(leading); governing != nil {
		b.Response = thinned(governing)
	}
	b.Norm = number(survey.Norm())
	return survey.Coarseness()
}

// thinned keeps about 200 evenly spaced instants, with the last and the peak.
func thinned(d *model.Deviation) *Response {
	const points = 200
	r, last, peak := &Response{Output: d.Name}, len(d.Std)-1, floats.MaxIdx(d.Std)
	stride := int(math.Ceil(float64(last) / points))
	for k, std := range d.Std {
		if k%stride == 0 || k == last || k == peak {
			r.Time, r.Std = append(r.Time, d.Time[k]), append(r.Std, std)
		}
	}
	return r
}

// aboutStep words the worst of each kind of reason, and names one step for all.
func (t *Task) aboutStep(w *warnings, reasons []model.Coarseness) {
	endless := func(r model.Coarseness) bool { return r.Better == 0 }
	if i := slices.IndexFunc(reasons, endless); i >= 0 {
		w.add(stepTooCoarse, "%s has white noise in it, whose variance is 2π·s0/step, so no step is short enough; give the load a spectrum that ends.", reasons[i].Output)
	}
	reasons = slices.DeleteFunc(reasons, endless)
	if len(reasons) == 0 {
		return
	}
	step, better := t.Model.Grid.Step, math.Inf(1)
	w.add(stepTooCoarse, "The step %g is too long, and the probabilities are those of this grid, not of the structure.", step)
	for i, reason := range reasons {
		better = min(better, reason.Better)
		switch {
		case slices.ContainsFunc(reasons[:i], func(r model.Coarseness) bool { return r.Process == reason.Process && r.Output == reason.Output }):
		case reason.Process != "":
			w.add(stepTooCoarse, "Of the variance of %s, %.0f%% lies above the %.3g rad/s that it can show.", reason.Process, 100*reason.Share, math.Pi/step)
		case reason.Output != "":
			w.add(stepTooCoarse, "Halving it changes the standard deviation of %s by %.1f%%.", reason.Output, 100*reason.Share)
		default:
			w.add(stepTooCoarse, "The rule trapezoid cannot follow the mode at %.4g rad/s; the rule linear is exact for any mode.", reason.Omega)
		}
	}
	w.add(stepTooCoarse, "Use a step of %.12g or less.", better)
}

// aboutBasis warns of what the few shapes of a large model leave out.
func (t *Task) aboutBasis(w *warnings, basis *reduce.Basis) {
	t.aboutTruncation(w, basis)
	if basis.Error > 100*reduce.Tolerance {
		w.add(basisInexact, "The factors of the matrices vary too much for a basis of %d shapes: a response may be off by about %.2g%%. Use fewer terms, fewer modes or narrower ranges.",
			basis.Shapes(), 100*math.Sqrt(basis.Error))
	}
}

// aboutTruncation warns of the load, and of the output, that the kept modes do least justice to.
func (t *Task) aboutTruncation(w *warnings, basis *reduce.Basis) {
	const mostLost = 0.1
	var ofLoad, ofOutput string
	lost, missed, matrices := mostLost, mostLost, t.Model.Kind.(*problem.Matrices)
	var asked []*formula.Node
	for _, p := range t.problems() {
		asked = append(asked, p.Failure)
	}
	for inlet, truncation := range basis.Truncations {
		load, measure := fmt.Sprint("/model/loads/", matrices.LoadOf[inlet]), "static strain energy"
		if matrices.Inlets[inlet].Motion != nil {
			measure = "moving mass"
		}
		if 1-truncation.Carried > lost {
			lost, ofLoad = 1-truncation.Carried, fmt.Sprintf("carry only %.0f%% of the %s of %s", math.Floor(100*truncation.Carried), measure, load)
		}
		for _, response := range formula.Inputs(formula.OnResponses, asked...) {
			if i := response - len(t.Processes); i >= 0 && truncation.Missed[t.Model.Outputs[i].Point] > missed {
				missed = truncation.Missed[t.Model.Outputs[i].Point]
				ofOutput = fmt.Sprintf("miss %.0f%% of the static response of %s to %s", 100*missed, t.Model.Outputs[i].Name, load)
			}
		}
	}
	if findings := slices.DeleteFunc([]string{ofLoad, ofOutput}, func(finding string) bool { return finding == "" }); len(findings) > 0 {
		w.add(modesTruncated, "The %d kept modes %s, and the rest is left out. Raise modes, and see whether the bounds change; "+
			"a row that a force acts on needs a mass to be in a mode.", basis.Size(), strings.Join(findings, " and "))
	}
}
