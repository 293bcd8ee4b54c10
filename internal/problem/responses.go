package problem

import (
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// The responses of a problem are its processes, followed by the outputs of its model. This file
// tells which responses failure depends on, and what those responses depend on in turn.

// Structural reports whether failure depends on the time or the responses of a model,
// or on a random field. An External model does not count.
func (p *Problem) Structural() bool {
	return p.Model != nil && p.External() == nil && p.Failure != nil && p.Failure.Dependence() >= formula.OnTime
}

// ResponseName returns the name of a process or an output.
func (p *Problem) ResponseName(response int) string {
	if response < len(p.Processes) {
		return p.Processes[response].Name
	}
	return p.Model.Outputs[response-len(p.Processes)].Name
}

// Places returns how many values a response has.
func (p *Problem) Places(response int) int {
	if response < len(p.Processes) {
		return p.Processes[response].Axis.Len
	}
	if axis := p.Model.Outputs[response-len(p.Processes)].Axis; axis != nil {
		return axis.Len
	}
	return 1
}

// HasDesignPoints reports whether it is worth looking for the design points of a Structural
// problem that is not Linear. Under a random load there is a design point at every instant. A
// static model has few design points, but they cost a run for each number of the noise, so they
// are sought only if the solver needs them.
func (p *Problem) HasDesignPoints() bool {
	return p.Noise == 0 || p.Model.Grid.Count == 0 && p.Needs.DesignPoints
}

// Excitation returns the processes on which failure depends, and whether failure depends
// on an output of the structure.
func (p *Problem) Excitation() (processes []int, structure bool) {
	isOutput := func(response int) bool { return response >= len(p.Processes) }
	roots := []*formula.Node{p.Failure}
	structure = slices.ContainsFunc(formula.Inputs(formula.OnResponses, p.Failure), isOutput)
	if structure {
		roots = slices.Concat(roots, Nodes(p.Model.Fields), p.Model.Kind.Formulas())
		for _, load := range p.Model.Discrete().Loads {
			if load.Process != Steady {
				processes = append(processes, load.Process)
			}
		}
	}
	processes = append(processes, formula.Inputs(formula.OnResponses, roots...)...)
	processes = slices.DeleteFunc(processes, isOutput)
	slices.Sort(processes)
	return slices.Compact(processes), structure
}

// Fields returns the Fields of the processes and of the structure on which failure depends.
func (p *Problem) Fields() (fields []Field) {
	processes, structure := p.Excitation()
	for _, i := range processes {
		fields = append(fields, p.Processes[i].Fields...)
	}
	if structure {
		fields = append(fields, p.Model.Fields...)
	}
	return fields
}

// Roots returns the failure condition, and the numbers of the model that it depends on.
func (p *Problem) Roots() []*formula.Node {
	roots := append(Nodes(p.Fields()), p.Failure)
	processes, structure := p.Excitation()
	for _, i := range processes {
		if field := p.Processes[i].Field; field != nil {
			roots = append(roots, field.MarginalFormulas...)
		}
	}
	if structure {
		roots = append(roots, p.Model.Kind.Formulas()...)
	}
	return roots
}

// Random returns the distributions that are sampled as variables, and not as noise.
func (p *Problem) Random() []*joint.Factor {
	return slices.DeleteFunc(p.FactorsOf(p.Roots()...), func(f *joint.Factor) bool { return slices.Contains(p.Gaussian, f) })
}

// Combinations returns the distinct combinations of responses in the planes of a Linear problem.
func (p *Problem) Combinations() (distinct []*formula.Combination) {
	seen := map[*formula.Combination]bool{nil: true}
	for _, condition := range p.Conditions {
		for _, plane := range condition.Planes {
			if !seen[plane.Combination] {
				seen[plane.Combination] = true
				distinct = append(distinct, plane.Combination)
			}
		}
	}
	return distinct
}

// GaussianLoads reports whether every process that failure depends on is Gaussian. If the model
// vibrates, or failure depends on its outputs, each process must also live on the model's points.
func (p *Problem) GaussianLoads() bool {
	processes, structure := p.Excitation()
	for _, i := range processes {
		each := p.Processes[i]
		if each.Field != nil && !each.Field.Normal {
			return false
		}
		if each.Axis != p.Model.Points && (structure || p.Model.Vibrates()) {
			return false
		}
	}
	return true
}
