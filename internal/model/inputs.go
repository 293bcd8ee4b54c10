// Package model turns a problem into limit states: for each value of the
// parameters, a map from standard normal samples to margins.
//
// Formulas and Structure pay for every evaluation. MeteredFormulas, MeteredStructure and External pay
// once for each run, through a runs.Metered. FormulaRandomSet, MonotoneRandomSet and LinearRandomSet
// propagate a random set, each of whose samples is a box of values.
package model

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/uncertainty/dist"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// inputs are the parameters and the variables on which failure depends. Other
// variables are never sampled.
type inputs struct {
	problem    *problem.Problem
	parameters []int
	factors    []*joint.Factor
	dim        int
}

func newInputs(p *problem.Problem, factors []*joint.Factor, roots ...*formula.Node) inputs {
	in := inputs{problem: p, parameters: p.ParametersOf(roots...), factors: factors}
	for _, factor := range in.factors {
		in.dim += len(factor.Variables)
	}
	return in
}

// Uses reports whether a parameter can change the failure probability.
func (in *inputs) Uses(parameter int) bool { return slices.Contains(in.parameters, parameter) }

// Factors returns the distributions that are sampled, in the order of the
// standard normal coordinates.
func (in *inputs) Factors() []*joint.Factor { return in.factors }

// Law returns a factor's distribution at theta. Its error names that point.
func (in *inputs) Law(factor *joint.Factor, theta []float64) (*joint.Law, error) {
	law, err := factor.At(theta)
	if fault, ok := errors.AsType[*joint.Error](err); ok {
		return nil, fault.At(in.problem.Describe(theta, factor.Parameters))
	}
	return law, err
}

// Dim returns the number of variables that are sampled.
func (in *inputs) Dim() int { return in.dim }

// Coordinate is one variable at a design point.
type Coordinate struct {
	Variable int
	Value    float64
	// Alpha is the signed importance factor, which is positive if a larger value is safer. It is Der Kiureghian's
	// −γ ("First- and second-order reliability methods", 2005). The squares sum to 1, less the part of any random loads.
	Alpha float64
	// Retreat is how far the variable's normal score falls for each unit of β on the way to the design point. It
	// is Alpha unless the variable is correlated, and so is carried along by others.
	Retreat float64

	marginal *dist.Transform
}

// At returns the value that the variable has at a normal score.
func (c Coordinate) At(score float64) float64 {
	x := []float64{score}
	c.marginal.Apply(x, x)
	return x[0]
}

// Interpret returns the variables at a design point whose normal points to failure, or nil if there is no model at theta.
func (in *inputs) Interpret(theta []float64, point designpoint.Point) (variables []Coordinate) {
	x := vec.Block{Len: 1, Dim: len(in.problem.Variables), Data: make([]float64, len(in.problem.Variables))}
	var gamma []float64
	for _, factor := range in.factors {
		law, err := factor.At(theta)
		if err != nil {
			return nil
		}
		from, to := len(gamma), len(gamma)+len(factor.Variables)
		law.Transform(x, vec.Block{Len: 1, Dim: to - from, Data: point.U[from:to]})
		gamma = append(gamma, law.Gradient(point.Alpha[from:to])...)
		scores := law.Scores(point.Alpha[from:to])
		for j, i := range factor.Variables {
			variables = append(variables, Coordinate{Variable: i, Value: x.Data[i], Retreat: -scores[j], marginal: law.Marginals[j]})
		}
	}
	scale := floats.Norm(point.Alpha, 2) / max(1e-300, floats.Norm(gamma, 2))
	for j := range variables {
		variables[j].Alpha = -scale * gamma[j]
	}
	return variables
}

// transform returns the map from standard normal numbers u to the variables x at theta.
func (in *inputs) transform(theta []float64) (func(x, u vec.Block), error) {
	laws := make([]*joint.Law, len(in.factors))
	for i, factor := range in.factors {
		law, err := in.Law(factor, theta)
		if err != nil {
			return nil, err
		}
		laws[i] = law
	}
	return func(x, u vec.Block) {
		from := 0
		for _, law := range laws {
			law.Transform(x, u.Columns(from, from+len(law.Marginals)))
			from += len(law.Marginals)
		}
	}, nil
}
