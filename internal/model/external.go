package model

import (
	"context"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/model/runs"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// External is the model of a condition on the outputs of another program. Its formulas
// read the outputs as further variables. It is safe for concurrent use.
type External struct {
	*Formulas
	feed  *formula.Program // computes the program's inputs
	runs  *runs.Metered
	ctx   context.Context
	abort func(error)
}

// NewExternal compiles a problem that IsExternal. If a run cannot be had, abort must end ctx.
// Once ctx ends, the model's numbers mean nothing.
func NewExternal(ctx context.Context, p *problem.Problem, metered *runs.Metered, abort func(error)) *External {
	conditions := []*formula.Node{p.Failure}
	for _, each := range p.Conditions {
		conditions = append(conditions, each.Node)
	}
	conditions = p.Graph.AsVariables(conditions, func(kind formula.Dependence, index int) int {
		if kind == formula.OnResponses {
			return len(p.Variables) + index
		}
		return index
	})
	formulas := newFormulas(newInputs(p, p.Random(), p.Roots()...), conditions[0], p.External().Outputs)
	formulas.conditions = conditions[1:]
	return &External{formulas, formula.Compile(p.External().Input...), metered, ctx, abort}
}

// Cost returns a millisecond. The real time is unknown, and this keeps each part of a
// search that is there for safety to some thousands of runs.
func (*External) Cost() float64 { return 1e6 }

// At returns the limit state at theta.
func (m *External) At(theta []float64) (limitstate.LimitState, error) {
	return m.driven(theta, m.Driven)
}

// Driven returns the limit state in which transform makes the problem's variables x
// from dim standard normal numbers u.
func (m *External) Driven(theta []float64, dim int, transform func(x, u vec.Block)) limitstate.LimitState {
	e := m.state(theta, dim, transform)
	state := e.limitState()
	state.Margins = e.Margins
	state.Pay = e.Pay
	state.Rounded = true
	return state
}

func (m *External) state(theta []float64, dim int, transform func(x, u vec.Block)) *externalState {
	return &externalState{m.bind(theta, dim, transform), m, m.feed.Bind(theta)}
}

// externalState is an External model at one value of the parameters.
type externalState struct {
	*boundFormulas
	owner *External
	feed  formula.Bound
}

// runInputs returns the program's input for each point of the variables x. An input that is not
// finite cannot be sent, and is nil.
func (e *externalState) runInputs(x vec.Block) [][]float64 {
	block := vec.NewBlock(len(e.owner.problem.External().Input)).Resized(x.Len)
	registers := e.owner.feed.Scratch()
	for j := range block.Dim {
		e.feed.Eval(j, block.Column(j), x, registers)
	}
	inputs := make([][]float64, x.Len)
	for i := range inputs {
		input := block.AppendPoint(nil, i)
		if !slices.ContainsFunc(input, func(x float64) bool { return !finite(x) }) {
			inputs[i] = input
		}
	}
	return inputs
}

func (e *externalState) Pay(m *budget.Meter, u vec.Block) bool {
	x, s := e.variables(u)
	defer e.model.scratch.Put(s)
	return e.owner.runs.Pay(m, e.runInputs(x))
}

func (e *externalState) Margins(component int, dst []float64, u vec.Block) {
	x, s := e.variables(u)
	defer e.model.scratch.Put(s)
	outputs, err := e.owner.runs.Outputs(e.owner.ctx, e.runInputs(x))
	if err != nil && e.owner.ctx.Err() == nil {
		e.owner.abort(err)
	}
	returned := x.Columns(len(e.owner.problem.Variables), x.Dim)
	vec.Fill(returned.Data, math.NaN())
	for i, output := range outputs {
		returned.SetPoint(i, output)
	}
	e.formulas.Eval(component, dst, x, s.registers)
}
