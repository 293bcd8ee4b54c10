package problem

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// InputDegrees returns how each input of a RandomSet problem depends on its boxes, given
// how the model's outputs do.
func (p *Problem) InputDegrees(outputs formula.Degree) func(formula.Dependence, int) formula.Degree {
	boxes := p.FreeBoxes()
	return func(kind formula.Dependence, index int) formula.Degree {
		switch {
		case kind == formula.OnParameters || kind == formula.OnTime:
			return formula.Fixed
		case kind == formula.OnResponses && index >= len(p.Processes):
			return outputs
		case slices.ContainsFunc(boxes, func(b Box) bool {
			return kind == formula.OnVariables && b.Variable == index || kind == formula.OnResponses && b.Process == index
		}):
			return formula.Linear
		}
		return formula.Random
	}
}

// OutputDegree returns how the outputs that failure uses depend on the boxes of a
// Structural problem. Unless it is Curved, their range over a box can be found.
func (p *Problem) OutputDegree() formula.Degree {
	processes, structure := p.Excitation()
	of, m := p.InputDegrees(formula.Random), p.Model
	for _, i := range processes {
		if formula.Highest(of, Nodes(p.Processes[i].Fields)...) >= formula.Linear {
			return formula.Curved
		}
	}
	if !structure {
		return formula.Random
	}
	if m.Equations != nil {
		if formula.Highest(of, m.nodes()...) < formula.Linear {
			return formula.Random
		}
		return formula.Highest(p.InputDegrees(formula.Linear), m.nodes()...)
	}
	loads, properties := []*formula.Node{}, m.Properties
	if c := m.Continuum; c != nil {
		loads, properties = append(loads, c.Load), c.Material
	}
	for _, load := range m.Loads {
		if loads = append(loads, load.Factor); load.Process != Steady {
			loads[len(loads)-1] = p.Graph.Product(load.Factor, p.Graph.Along(p.Processes[load.Process].Axis, formula.OnResponses, load.Process))
		}
	}
	switch load, property := formula.Highest(of, loads...), formula.Highest(of, properties...); {
	case property >= formula.Linear:
		return formula.Curved
	case load < formula.Linear:
		return formula.Random
	case property == formula.Random:
		return max(load, formula.Scaled)
	default:
		return load
	}
}

// BoxedValues returns how many numbers of one sample lie in boxes.
func (p *Problem) BoxedValues() (count int) {
	for _, b := range p.FreeBoxes() {
		if count++; b.Process >= 0 {
			count += p.Places(b.Process) - 1
		}
	}
	return count
}

// Monotone reports whether the boxes of a Structural problem enter only its conditions,
// and each moves the margin one way.
func (p *Problem) Monotone() bool {
	return p.OutputDegree() < formula.Linear && !slices.ContainsFunc(p.FreeBoxes(), func(b Box) bool { return p.trend(b) == formula.Turns })
}

func (p *Problem) trend(b Box) formula.Trend {
	if b.Process < 0 {
		return formula.TrendOf(p.Failure, formula.OnVariables, b.Variable, p.span)
	}
	return formula.TrendOf(p.Failure, formula.OnResponses, b.Process, p.span)
}

// span returns one that holds every value of an input.
func (p *Problem) span(kind formula.Dependence, index int) formula.Span {
	if kind == formula.OnParameters {
		return formula.Span{Low: p.Parameters[index].Lower, High: p.Parameters[index].Upper}
	}
	for _, factor := range p.Factors {
		if place := slices.Index(factor.Variables, index); kind == formula.OnVariables && place >= 0 && len(factor.Parameters) == 0 {
			if law, err := factor.At(nil); err == nil {
				low, high := law.Marginals[place].Support()
				return formula.Span{Low: low, High: high}
			}
		}
	}
	return formula.Span{Low: math.Inf(-1), High: math.Inf(1)}
}

// Extreme returns what puts each box of a theta at the edge that gives a Monotone problem
// its least or its greatest margin.
func (p *Problem) Extreme(greatest bool) func(theta []float64) []float64 {
	edges := make([]pbox.Shape, len(p.Boxes))
	for i, b := range p.Boxes {
		edges[i] = pbox.Left()
		if (p.trend(b) == formula.Rises) == greatest {
			edges[i] = pbox.Right()
		}
	}
	return func(theta []float64) []float64 {
		for i, b := range p.Boxes {
			theta = b.Shaped(theta, edges[i])
		}
		return theta
	}
}
