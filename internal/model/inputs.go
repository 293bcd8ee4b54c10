// Package model turns a problem into limit states: for each value of the
// parameters, a map from standard normal samples to margins.
package model

import (
	"errors"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/joint"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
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

// transform returns the map from standard normal numbers u to the variables x at theta.
func (in *inputs) transform(theta []float64) (func(x, u vec.Block), error) {
	laws := make([]*joint.Law, len(in.factors))
	for i, factor := range in.factors {
		var err error
		if laws[i], err = in.Law(factor, theta); err != nil {
			return nil, err
		}
	}
	return func(x, u vec.Block) {
		from := 0
		for _, law := range laws {
			law.Transform(x, u.Columns(from, from+len(law.Marginals)))
			from += len(law.Marginals)
		}
	}, nil
}
