package model

import (
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/uncertainty/dist"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

// load is a process on which failure depends. A load without a Process is the constant 1.
type load struct {
	*problem.Process
	index                 int
	parameters, variables []int // the inputs on which the process's Fields depend
	latest                recent[process.Load]
	marginal              recent[*dist.Transform]
}

func newLoads(p *problem.Problem) (loads []*load) {
	processes, structure := p.Excitation()
	for _, i := range processes {
		nodes := problem.Nodes(p.Processes[i].Fields)
		loads = append(loads, &load{
			Process: &p.Processes[i], index: i,
			parameters: formula.Inputs(formula.OnParameters, nodes...), variables: formula.Inputs(formula.OnVariables, nodes...),
		})
	}
	if structure && p.Model.Vibrates() && slices.ContainsFunc(p.Model.Discrete().Loads, func(l problem.Load) bool { return l.Process == problem.Steady }) {
		loads = append(loads, &load{index: problem.Steady})
	}
	return loads
}

// source is a load at one value of the parameters and the variables: mean + scale·Load,
// or if it is not Gaussian the marginal's transform of Load.
type source struct {
	process.Load
	mean, scale float64
	marginal    *dist.Transform
}

// source returns the load as it is in an instance. The source has no Load if the load cannot be made.
func (l *load) source(in *instance) source {
	var key []float64
	for _, j := range l.parameters {
		key = append(key, in.theta[j])
	}
	for _, i := range l.variables {
		key = append(key, in.x[i])
	}
	switch {
	case l.Process == nil:
		return source{Load: l.latest.get(key, func() process.Load { return process.Still(in.grid) }), mean: 1}
	case l.Field == nil:
		return source{Load: l.latest.get(key, func() process.Load { return l.Load(in.trace, in.grid) }), scale: 1}
	}
	marginal := l.marginal.get(in.theta, func() *dist.Transform {
		if law, err := l.Field.Marginal.At(in.theta); err == nil {
			return law.Marginals[0]
		}
		return nil
	})
	if marginal == nil {
		return source{}
	}
	s := source{marginal: marginal, scale: 1, Load: l.latest.get(key, func() process.Load {
		if field, err := l.Field.Load(in.ctx, l.GridOf(in.grid), in.trace.Scalar(l.Field.Length)); err == nil {
			return field
		}
		return nil
	})}
	if l.Field.Normal {
		values := []float64{0, 1}
		s.marginal.Apply(values, values)
		s.mean = values[0]
		s.scale = values[1] - values[0]
		s.marginal = nil
	}
	return s
}

func (s source) sample(z []float64, arena *vec.Arena) []float64 {
	values := arena.Take(len(s.Variance()))
	s.Sample(values, z)
	switch {
	case s.marginal != nil:
		s.marginal.Apply(values, values)
	case s.mean != 0 || s.scale != 1:
		vec.Affine(values, values, s.scale, s.mean)
	}
	return values
}
