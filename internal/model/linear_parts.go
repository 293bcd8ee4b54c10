package model

import (
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// switchParts returns the models of the places in the variables where a limit or a
// field jumps or bends.
func (m *Structure) switchParts() (parts []*Formulas) {
	const most = 32
	nodes := problem.Nodes(m.fields)
	for _, plane := range m.planes() {
		if plane.Combination != nil {
			nodes = append(nodes, plane.Gain, plane.Offset)
			nodes = append(nodes, plane.Weights...)
		}
	}
	switches := m.problem.Graph.Switches(nodes...)
	for _, condition := range switches[:min(most, len(switches))] {
		parts = append(parts, NewFormulas(m.problem, condition))
	}
	return parts
}

// staticPart returns the model of what fails, or has no value, without any load.
// It returns nil if nothing can fail or lack a value in that way.
func (m *Structure) staticPart() *Formulas {
	p := m.problem
	var conditions []*formula.Node
	nonNegative := m.signs()
	addUndefined := func(n *formula.Node, mustNotBeNegative bool) {
		if n.Dependence() >= formula.OnTime {
			return
		}
		if undefined := p.Graph.Undefined(n, mustNotBeNegative, nonNegative); undefined != nil && !slices.Contains(conditions, undefined) {
			conditions = append(conditions, undefined)
		}
	}
	for _, field := range m.fields {
		// A load that Gaussian variables enter is linear in them.
		noise := slices.ContainsFunc(p.FactorsOf(field.Node), func(f *joint.Factor) bool { return slices.Contains(p.Gaussian, f) })
		if !noise && field.Node.Dependence() == formula.OnVariables {
			for _, margin := range field.Margins(p.Graph) {
				addUndefined(margin, true)
			}
			addUndefined(field.Node, false)
		}
	}
	for _, plane := range m.planes() {
		if plane.Combination == nil {
			if plane.Offset.Dependence() < formula.OnTime {
				conditions = append(conditions, p.Graph.AtMostZero(plane.Offset))
			}
			continue
		}
		for _, n := range append([]*formula.Node{plane.Gain, plane.Offset}, plane.Weights...) {
			addUndefined(n, false)
		}
	}
	if conditions == nil {
		return nil
	}
	return NewFormulas(p, p.Graph.Any(conditions...))
}

// signs returns the test of whether an input is never negative.
func (m *Structure) signs() func(formula.Dependence, int) bool {
	p := m.problem
	variables := make([]bool, len(p.Variables))
	for _, factor := range m.factors {
		// A support may move with the parameters, so both ends of the box must agree.
		ends := [2][]float64{}
		for _, parameter := range p.Parameters {
			ends[0], ends[1] = append(ends[0], parameter.Lower), append(ends[1], parameter.Upper)
		}
		for i, variable := range factor.Variables {
			variables[variable] = !slices.ContainsFunc(ends[:], func(theta []float64) bool {
				law, err := factor.At(theta)
				if err != nil {
					return true
				}
				lower, _ := law.Marginals[i].Support()
				return lower < 0
			})
		}
	}
	return func(kind formula.Dependence, index int) bool {
		if kind == formula.OnParameters {
			return p.Parameters[index].Lower >= 0
		}
		return variables[index]
	}
}
