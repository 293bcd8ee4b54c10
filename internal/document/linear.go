package document

import (
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// linearize finds out whether the responses are Gaussian, given the variables, and
// the conditions are unions of planes in the responses. If so, it makes the problem Linear.
func (r *resolver) linearize(form problem.LinearForm) {
	const mostPlanes = 8192
	p := r.problem
	if p.Failure.Dependence() < formula.OnResponses || !p.GaussianLoads() {
		return
	}
	var gaussian []*joint.Factor
	if processes, _ := p.Excitation(); p.Model.Vibrates() && len(processes) == 0 {
		return
	}
	if !p.Model.Vibrates() {
		var ok bool
		gaussian, ok = r.staticNoise(form)
		if !ok {
			return
		}
	}
	linearizer := p.Graph.Linearizer(r.positive())
	count := 0
	for i, condition := range p.Conditions {
		planes := linearizer.Planes(condition.Node)
		p.Conditions[i].Planes = planes
		count += len(planes)
		if planes == nil || count > mostPlanes {
			return
		}
	}
	p.Linear = true
	p.Guards = linearizer.Guards
	p.Gaussian = gaussian
}

// staticNoise reports whether a static model is linear in some Gaussian noise. It also returns
// the normal variables that count as noise: they enter nothing but the loads, and enter the loads
// linearly.
func (r *resolver) staticNoise(form problem.LinearForm) (gaussian []*joint.Factor, ok bool) {
	p := r.problem
	affine := func(variables []int) bool {
		return formula.Affine(func(kind formula.Dependence, index int) bool {
			return kind == formula.OnResponses || kind == formula.OnVariables && slices.Contains(variables, index)
		}, form.Loads...)
	}
	fieldsInProperties := formula.Inputs(formula.OnResponses, form.Properties...) != nil
	if fieldsInProperties || !affine(nil) || p.Needs.DesignPoints {
		return nil, false
	}
	processes, structure := p.Excitation()
	if !structure || p.Needs.SampledVariables {
		return nil, len(processes) > 0
	}
	others := append(slices.Clone(form.Properties), p.Failure)
	for _, i := range processes {
		others = append(others, problem.Nodes(p.Processes[i].Fields)...)
	}
	var noise []int
	elsewhere := p.FactorsOf(others...)
	for _, factor := range p.FactorsOf(form.Loads...) {
		more := slices.Concat(noise, factor.Variables)
		if r.normal(factor) && !slices.Contains(elsewhere, factor) && affine(more) {
			gaussian = append(gaussian, factor)
			noise = more
		}
	}
	return gaussian, len(processes)+len(noise) > 0
}

// normal reports whether a factor's variables are jointly normal.
func (r *resolver) normal(factor *joint.Factor) bool {
	return !slices.ContainsFunc(factor.Variables, func(i int) bool {
		given := r.doc.Variables[r.problem.Variables[i]]
		return given.Distribution != "normal" || given.Truncate != truncation{}
	})
}

// positive returns a function that tells whether a formula is usually positive. It takes the sign at
// the centre of the parameters' box, with the variables at their medians, halfway through the duration.
func (r *resolver) positive() func(*formula.Node) bool {
	p, known := r.problem, map[*formula.Node]bool{}
	sample := formula.Sample{Parameters: p.Centre(), Variables: p.Medians(p.Centre())}
	sample.Clock = []float64{p.Model.Grid.Step * float64(p.Model.Grid.Count/2)}
	return func(n *formula.Node) bool {
		if _, done := known[n]; !done {
			known[n] = !(formula.CompileSeries(n).Trace(sample, nil).Values(n, nil)[0] < 0)
		}
		return known[n]
	}
}
