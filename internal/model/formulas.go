// Package model turns a problem into limit states: for each value of the
// parameters, a map from standard normal samples to margins.
package model

import (
	"errors"
	"slices"
	"sync"

	"github.com/pfbound/pfbound/internal/estimate"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/joint"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
)

// Formulas is the model of a problem that has nothing but formulas. It is safe
// for concurrent use.
type Formulas struct {
	problem  *problem.Problem
	factors  []*joint.Factor
	dim      int
	program  *formula.Program // the margin, then its surfaces
	surfaces int
	poles    int
	scratch  sync.Pool
}

type scratch struct{ variables, registers vec.Block }

// NewFormulas compiles a problem. Variables on which failure does not depend are
// never sampled.
func NewFormulas(p *problem.Problem) *Formulas {
	m := &Formulas{problem: p}
	used := formula.Inputs(formula.OnVariables, p.Failure)
	for _, factor := range p.Factors {
		if slices.ContainsFunc(factor.Variables, func(i int) bool { return slices.Contains(used, i) }) {
			m.factors, m.dim = append(m.factors, factor), m.dim+len(factor.Variables)
		}
	}
	surfaces, poles := p.Graph.Surfaces(p.Failure)
	m.surfaces, m.poles = len(surfaces), poles
	m.program = formula.Compile(slices.Insert(surfaces, 0, p.Failure)...)
	m.scratch.New = func() any { return &scratch{vec.NewBlock(len(p.Variables)), m.program.Scratch()} }
	return m
}

// Uses reports whether a parameter can change the failure probability.
func (m *Formulas) Uses(parameter int) bool {
	return slices.ContainsFunc(m.factors, func(f *joint.Factor) bool { return slices.Contains(f.Parameters, parameter) }) ||
		slices.Contains(formula.Inputs(formula.OnParameters, m.problem.Failure), parameter)
}

// Factors returns the distributions that are sampled, in the order of the
// standard normal coordinates.
func (m *Formulas) Factors() []*joint.Factor { return m.factors }

// Law returns a factor's distribution at theta. Its error names that point.
func (m *Formulas) Law(factor *joint.Factor, theta []float64) (*joint.Law, error) {
	law, err := factor.At(theta)
	if fault, ok := errors.AsType[*joint.Error](err); ok {
		return nil, fault.At(m.problem.Describe(theta, factor.Parameters))
	}
	return law, err
}

// At returns the limit state at theta.
func (m *Formulas) At(theta []float64) (estimate.LimitState, error) {
	laws := make([]*joint.Law, len(m.factors))
	for i, factor := range m.factors {
		var err error
		if laws[i], err = m.Law(factor, theta); err != nil {
			return nil, err
		}
	}
	return m.Driven(theta, m.dim, func(x, u vec.Block) {
		from := 0
		for _, law := range laws {
			law.Transform(x, u.Columns(from, from+len(law.Marginals)))
			from += len(law.Marginals)
		}
	}), nil
}

// Driven returns the limit state in which transform makes the problem's
// variables x from dim standard normal numbers u.
func (m *Formulas) Driven(theta []float64, dim int, transform func(x, u vec.Block)) estimate.LimitState {
	return &limitState{m, m.program.Bind(theta), dim, transform}
}

type limitState struct {
	model     *Formulas
	formulas  formula.Bound
	dim       int
	transform func(x, u vec.Block)
}

func (l *limitState) Dim() int                        { return l.dim }
func (l *limitState) Surfaces() (count, unlikely int) { return l.model.surfaces, l.model.poles }

func (l *limitState) Margins(surface int, dst []float64, u vec.Block) {
	s, _ := l.model.scratch.Get().(*scratch)
	x := s.variables.Resized(u.Len)
	l.transform(x, u)
	l.formulas.Eval(surface, dst, x, s.registers)
	l.model.scratch.Put(s)
}
