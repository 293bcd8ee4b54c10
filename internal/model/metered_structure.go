package model

import (
	"context"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/model/runs"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// MeteredStructure is a Structure under the frugal plan. A point costs one run, which gives the
// margin of every condition.
type MeteredStructure struct {
	*Structure
	runs *runs.Metered
}

// NewMeteredStructure wraps a Structure.
func NewMeteredStructure(m *Structure) *MeteredStructure {
	return &MeteredStructure{Structure: m, runs: runs.Bounded(structureSolver{m}, len(m.conditions))}
}

// At returns the limit state at theta. Whole histories and fields never repeat, so they are not cached.
func (m *MeteredStructure) At(theta []float64) (limitstate.LimitState, error) {
	p, err := m.stateAt(theta)
	if err != nil {
		return limitstate.LimitState{}, err
	}
	state := p.limitState()
	if state.Histories {
		return state, nil
	}
	m.runs.Settle()
	state.Pay = func(meter *budget.Meter, u vec.Block) bool { return m.runs.Pay(meter, p.runInputs(u)) }
	state.Margins = func(component int, dst []float64, u vec.Block) {
		outputs, err := m.runs.Outputs(m.ctx, p.runInputs(u))
		if err != nil { // the job has ended, and the margins mean nothing
			return
		}
		for i, margins := range outputs {
			dst[i] = marginOf(component, margins)
		}
	}
	return state, nil
}

// runInputs returns the input of the run for each point of u: the variables, their medians, the
// noise and theta, end to end. The conditions are scaled by their sizes at the medians.
func (p *structureState) runInputs(u vec.Block) [][]float64 {
	inputs := make([][]float64, u.Len)
	var point []float64
	for i := range inputs {
		point = u.AppendPoint(point[:0], i)
		inputs[i] = slices.Concat(p.values(point[:p.variables]), p.medians, point[p.variables:], p.theta)
	}
	return inputs
}

// structureSolver is the runs.Solver of a Structure. The outputs of a run are the conditions' margins.
type structureSolver struct{ *Structure }

// split takes apart an input that runInputs has made.
func (s structureSolver) split(input []float64) (x, medians, noise, theta []float64) {
	n := len(s.problem.Variables)
	end := 2*n + s.problem.Noise
	return input[:n:n], input[n : 2*n], input[2*n : end], input[end:]
}

// Solve needs all runs of the batch to be at one theta, as the runs of one limit state are.
func (s structureSolver) Solve(ctx context.Context, batch []runs.Run, _ func(context.Context, runs.Run) error) error {
	_, medians, _, theta := s.split(batch[0].Input)
	state := structureState{Structure: s.Structure, theta: theta, medians: medians}
	arena := vec.NewArena()
	defer arena.Close()
	for together := range slices.Chunk(batch, s.mechanics.lanes()) {
		if ctx.Err() != nil {
			break
		}
		arena.Rewind(0)
		samples := make([]sample, len(together))
		for i, run := range together {
			x, _, noise, _ := s.split(run.Input)
			samples[i] = s.instance(theta, x, arena).sample(noise, arena)
		}
		for i, margins := range state.run(samples, arena) {
			together[i].Output = slices.Clone(margins)
		}
	}
	return ctx.Err()
}
