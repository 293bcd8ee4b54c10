package model

import (
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/ode"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
)

// motion is the mechanics of equations of motion.
type motion struct {
	*Structure
	system               ode.System
	processes, constants []int // the responses and the variables that the equations use
}

func newMotion(m *Structure) *motion {
	p := m.problem
	equations, states := p.Model.Kind.(*problem.Equations), len(p.Model.Outputs)
	nodes := slices.Concat(equations.Rates, equations.Initial)
	o := &motion{Structure: m, constants: formula.Inputs(formula.OnVariables, nodes...)}
	o.processes = slices.DeleteFunc(formula.Inputs(formula.OnResponses, nodes...), func(response int) bool { return m.output(response) != nil })
	nodes = p.Graph.AsVariables(nodes, func(kind formula.Dependence, index int) int {
		switch {
		case kind == formula.OnTime:
			return states + len(o.processes)
		case kind == formula.OnVariables:
			return states + len(o.processes) + 1 + slices.Index(o.constants, index)
		case m.output(index) == nil:
			return states + slices.Index(o.processes, index)
		}
		return m.output(index).Point
	})
	o.system = ode.System{
		States: states, Loads: len(o.processes), Constants: len(o.constants), Grid: m.grid, Periodic: formula.Periodic(equations.Rates...),
		Rates: formula.CompileTogether(nodes[:states]...), Initial: formula.CompileTogether(nodes[states:]...),
	}
	o.pilot()
	return o
}

// pilot starts every sample with the sub-steps that most samples need at the centre of the box,
// which spares a run with too few sub-steps. The pilot's own samples are always the same.
func (o *motion) pilot() {
	const count, most = 5, 4
	theta, stream := o.problem.Centre(), random.Seed(0).Stream()
	in := o.instance(theta, o.problem.Medians(theta), nil)
	z := make([]float64, o.problem.Noise)
	var samples []sample
	for i := 0; in.sound && i < count && count <= o.lanes(); i++ {
		stream.Normals(z)
		samples = append(samples, in.sample(z, nil))
	}
	runs := o.solve(samples, nil)
	if runs != nil {
		slices.SortFunc(runs, func(a, b ode.Sample) int { return a.Substeps - b.Substeps })
		o.system.Start = min(most, runs[1].Substeps)
	}
}

func (o *motion) lanes() int    { return o.system.Lanes() }
func (o *motion) cost() float64 { return o.system.Cost() }

func (o *motion) run(samples []sample, arena *vec.Arena) {
	for i, run := range o.solve(samples, arena) {
		copy(samples[i].responses[len(o.problem.Processes):], run.States)
	}
}

func (o *motion) solve(samples []sample, arena *vec.Arena) []ode.Sample {
	if len(samples) == 0 {
		return nil
	}
	runs := make([]ode.Sample, len(samples))
	for i, s := range samples {
		for _, variable := range o.constants {
			runs[i].Constants = append(runs[i].Constants, s.values[variable])
		}
		for _, process := range o.processes {
			runs[i].Loads = append(runs[i].Loads, s.responses[process])
		}
	}
	o.system.Solve(o.ctx, samples[0].theta, runs, arena)
	return runs
}
