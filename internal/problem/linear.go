package problem

import (
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// Combinations returns the distinct ones in the planes of a Linear problem.
func (p *Problem) Combinations() (distinct []*formula.Combination) {
	seen := map[*formula.Combination]bool{nil: true}
	for _, condition := range p.Conditions {
		for _, plane := range condition.Planes {
			if !seen[plane.Combination] {
				distinct, seen[plane.Combination] = append(distinct, plane.Combination), true
			}
		}
	}
	return distinct
}

// GaussianLoads reports whether every process that failure depends on is Gaussian,
// and lives on the model's points if there is a structure to heed.
func (p *Problem) GaussianLoads() bool {
	processes, structure := p.Excitation()
	return !slices.ContainsFunc(processes, func(i int) bool {
		each := p.Processes[i]
		return each.Axis != p.Model.points && (structure || p.Model.Vibrates()) || each.Field != nil && !each.Field.Normal
	})
}

// linearize finds out whether the responses are Gaussian, given the variables, and
// the conditions are unions of planes in them.
func (r *resolver) linearize() {
	const mostPlanes = 8192
	p, count := r.problem, 0
	if p.Failure.Dependence() < formula.OnResponses || p.Model.Equations != nil || !p.GaussianLoads() {
		return
	}
	var gaussian []*joint.Factor
	if processes, _ := p.Excitation(); p.Model.Vibrates() && len(processes) == 0 {
		return
	}
	if !p.Model.Vibrates() {
		var ok bool
		if gaussian, ok = r.staticNoise(); !ok {
			return
		}
	}
	linearizer := p.Graph.Linearizer(r.positive())
	for i, condition := range p.Conditions {
		p.Conditions[i].Planes = linearizer.Planes(condition.Node)
		if count += len(p.Conditions[i].Planes); p.Conditions[i].Planes == nil || count > mostPlanes {
			return
		}
	}
	p.Linear, p.Guards, p.Gaussian = true, linearizer.Guards, gaussian
}

// staticNoise reports whether a static model is linear in some Gaussian noise. It
// returns the normal variables that are part of that: those which enter nothing but
// the loads, and those linearly.
func (r *resolver) staticNoise() (gaussian []*joint.Factor, ok bool) {
	p := r.problem
	processes, structure := p.Excitation()
	loads, others := []*formula.Node{}, slices.Concat(p.Model.Properties, []*formula.Node{p.Failure})
	if c := p.Model.Continuum; c != nil {
		loads, others = append(loads, c.Load), append(others, c.Material...)
		if formula.Inputs(formula.OnResponses, c.Material...) != nil {
			return nil, false
		}
	}
	for _, load := range p.Model.Loads {
		loads = append(loads, load.Factor)
	}
	for _, i := range processes {
		others = append(others, Nodes(p.Processes[i].Fields)...)
	}
	var noise []int
	affine := func(variables []int) bool {
		return formula.Affine(func(kind formula.Dependence, index int) bool {
			return kind == formula.OnResponses || kind == formula.OnVariables && slices.Contains(variables, index)
		}, loads...)
	}
	if !affine(nil) || p.asksForDesignPoints() {
		return nil, false
	}
	elsewhere := p.FactorsOf(others...)
	for _, factor := range p.FactorsOf(loads...) {
		if !structure {
			break
		}
		more := slices.Concat(noise, factor.Variables)
		if p.Analysis.Method != "augmented_space" && r.normal(factor) && !slices.Contains(elsewhere, factor) && affine(more) {
			gaussian, noise = append(gaussian, factor), more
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

// positive returns the test of a factor's usual sign: that at the centre of the box
// and the medians, halfway through the duration.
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
