package model

import (
	"slices"
	"sync"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Formulas is the model of a condition on parameters and variables alone. It is
// safe for concurrent use.
type Formulas struct {
	inputs
	conditions []*formula.Node  // of failure, as the problem lists them
	margins    []*formula.Node  // the system's, and then those of its components
	program    *formula.Program // of the margins
	components int              // with the poles
	poles      int
	scratch    sync.Pool
}

type scratch struct{ variables, registers vec.Block }

// NewFormulas compiles a condition of a problem.
func NewFormulas(p *problem.Problem, condition *formula.Node) *Formulas {
	return newFormulas(newInputs(p, p.FactorsOf(condition), condition), condition, 0)
}

// newFormulas leaves room for a number of further variables, after the problem's variables.
func newFormulas(in inputs, condition *formula.Node, further int) *Formulas {
	components, poles := in.problem.Graph.Surfaces(condition)
	m := &Formulas{inputs: in, components: len(components), poles: poles}
	m.margins = slices.Insert(components, 0, condition)
	m.program = formula.Compile(m.margins...)
	for _, each := range in.problem.Conditions {
		m.conditions = append(m.conditions, each.Node)
	}
	m.scratch.New = func() any { return &scratch{vec.NewBlock(len(in.problem.Variables) + further), m.program.Scratch()} }
	return m
}

// Cost returns 0, because formulas take next to no time beside a structure.
func (*Formulas) Cost() float64 { return 0 }

// At returns the limit state at theta.
func (m *Formulas) At(theta []float64) (limitstate.LimitState, error) {
	return m.driven(theta, m.Driven)
}

// driven returns the limit state that drive makes from the distributions at theta.
func (m *Formulas) driven(theta []float64, drive func([]float64, int, func(x, u vec.Block)) limitstate.LimitState) (limitstate.LimitState, error) {
	transform, err := m.transform(theta)
	if err != nil {
		return limitstate.LimitState{}, err
	}
	return drive(theta, m.dim, transform), nil
}

// Driven returns the limit state in which transform makes the problem's
// variables x from dim standard normal numbers u.
func (m *Formulas) Driven(theta []float64, dim int, transform func(x, u vec.Block)) limitstate.LimitState {
	return m.bind(theta, dim, transform).limitState()
}

func (m *Formulas) bind(theta []float64, dim int, transform func(x, u vec.Block)) *boundFormulas {
	return &boundFormulas{m, m.program.Bind(theta), dim, transform}
}

// boundFormulas is Formulas at one value of the parameters.
type boundFormulas struct {
	model     *Formulas
	formulas  formula.Bound
	dim       int
	transform func(x, u vec.Block)
}

func (l *boundFormulas) limitState() limitstate.LimitState {
	return limitstate.LimitState{Dim: l.dim, Margins: l.Margins, Components: l.model.components - l.model.poles, Poles: l.model.poles}
}

// variables returns the variables at u. They live in s, which the caller must put back in the pool.
func (l *boundFormulas) variables(u vec.Block) (x vec.Block, s *scratch) {
	s, _ = l.model.scratch.Get().(*scratch)
	x = s.variables.Resized(u.Len)
	l.transform(x, u)
	return x, s
}

func (l *boundFormulas) Margins(component int, dst []float64, u vec.Block) {
	x, s := l.variables(u)
	l.formulas.Eval(component, dst, x, s.registers)
	l.model.scratch.Put(s)
}
