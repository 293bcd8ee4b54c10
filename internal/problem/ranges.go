package problem

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// InputDegrees returns a function that tells how each input of a RandomSet problem depends on the
// boxes. The argument is the degree to assume for the model's outputs.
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
// Structural problem. Unless the degree is Curved, the outputs' range over a box can be found.
func (p *Problem) OutputDegree() formula.Degree {
	processes, structure := p.Excitation()
	degreeOf := p.InputDegrees(formula.Random)
	for _, i := range processes {
		if formula.Highest(degreeOf, Nodes(p.Processes[i].Fields)...) >= formula.Linear {
			return formula.Curved
		}
	}
	if !structure {
		return formula.Random
	}
	return p.Model.Kind.OutputDegree(p)
}

// outputDegree returns how the outputs of a linear structure depend on the boxes of p.
func (f LinearForm) outputDegree(p *Problem) formula.Degree {
	degreeOf := p.InputDegrees(formula.Random)
	load := formula.Highest(degreeOf, f.Loads...)
	property := formula.Highest(degreeOf, f.Properties...)
	switch {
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
		if b.Process >= 0 {
			count += p.Places(b.Process)
		} else {
			count++
		}
	}
	return count
}

// Monotone reports whether the boxes of a Structural problem enter only its conditions,
// and each box moves the margin one way.
func (p *Problem) Monotone() bool {
	return p.OutputDegree() < formula.Linear && !slices.ContainsFunc(p.FreeBoxes(), func(b Box) bool { return p.trend(b) == formula.Turns })
}

func (p *Problem) trend(b Box) formula.Trend {
	if b.Process < 0 {
		return formula.TrendOf(p.Failure, formula.OnVariables, b.Variable, p.span)
	}
	return formula.TrendOf(p.Failure, formula.OnResponses, b.Process, p.span)
}

// span returns an interval that holds every value of an input.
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

// Extreme returns a function that puts each box in theta at the edge that gives a Monotone
// problem its least or its greatest margin.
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
