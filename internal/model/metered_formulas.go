package model

import (
	"context"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/model/runs"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// MeteredFormulas is Formulas that stand for a costly model, and are counted as that model would
// be: a point costs one run, whichever of its components are read and however often.
type MeteredFormulas struct {
	*Formulas
	runs *runs.Metered
	// The input of a run is the parameters and the variables that the condition itself names.
	inputParameters, inputVariables []int
}

// NewMeteredFormulas compiles the failure condition of a problem.
func NewMeteredFormulas(p *problem.Problem) *MeteredFormulas {
	return &MeteredFormulas{
		Formulas:        NewFormulas(p, p.Failure),
		runs:            runs.Bounded(noOutputs{}, 0),
		inputParameters: formula.Inputs(formula.OnParameters, p.Failure),
		inputVariables:  formula.Inputs(formula.OnVariables, p.Failure),
	}
}

// noOutputs is the runs.Solver of formulas. Their runs are only counted, because it is quicker to
// evaluate a formula again than to look up its value.
type noOutputs struct{}

func (noOutputs) Solve(context.Context, []runs.Run, func(context.Context, runs.Run) error) error {
	return nil
}

// At returns the limit state at theta.
func (m *MeteredFormulas) At(theta []float64) (limitstate.LimitState, error) {
	transform, err := m.transform(theta)
	if err != nil {
		return limitstate.LimitState{}, err
	}
	m.runs.Settle()
	bound := m.bind(theta, m.dim, transform)
	state := bound.limitState()
	state.Pay = func(meter *budget.Meter, u vec.Block) bool {
		x, s := bound.variables(u)
		defer m.scratch.Put(s)
		return m.runs.Pay(meter, m.runInputs(theta, x))
	}
	return state, nil
}

// runInputs returns the input of the run for each point of the variables x.
func (m *MeteredFormulas) runInputs(theta []float64, x vec.Block) [][]float64 {
	inputs := emptyRows(x.Len, len(m.inputParameters)+len(m.inputVariables))
	for i := range inputs {
		for _, j := range m.inputParameters {
			inputs[i] = append(inputs[i], theta[j])
		}
		for _, j := range m.inputVariables {
			inputs[i] = append(inputs[i], x.Column(j)[i])
		}
	}
	return inputs
}

// emptyRows returns empty slices that each have room for width numbers, in one allocation.
func emptyRows(count, width int) [][]float64 {
	memory := make([]float64, count*width)
	rows := make([][]float64, count)
	for i := range rows {
		rows[i] = memory[i*width : i*width : (i+1)*width]
	}
	return rows
}
