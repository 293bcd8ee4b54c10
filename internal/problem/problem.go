// Package problem holds a reliability problem whose names are resolved: its parameters,
// variables, processes, model and failure conditions, and what follows from them.
//
// The package knows nothing of JSON, or of the methods that solve a problem. Package document
// builds a Problem.
package problem

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// Problem is a reliability problem whose formulas are nodes of one graph.
type Problem struct {
	Parameters []Parameter // sorted by name; theta has a value for each
	Variables  []string    // the names, sorted
	Factors    []*joint.Factor
	Boxes      []Box
	Processes  []Process // sorted by name; they are the first responses
	Model      *Model    // nil if there are neither a model nor processes
	Graph      *formula.Graph
	// Definitions are the defined numbers that parameters and variables alone enter, sorted by name.
	Definitions []Definition
	Conditions  []Condition
	Failure     *formula.Node // any of the conditions; nil if only moments are asked for
	Needs       Needs

	// Quantities has a problem for each quantity whose moments are asked for. That problem is a
	// copy with the quantity's name in Measured, and with one condition whose margin is the quantity.
	Quantities []*Problem
	Measured   string

	// Linear is set if each condition is a union of planes in the responses of a
	// model, provided that none of the Guards is negative.
	Linear bool
	Guards []*formula.Node

	// Gaussian are the normal variables that only load a Linear static model. They
	// count as noise, like the noise of a process.
	Gaussian []*joint.Factor
	// Noise is how many normal numbers make one sample of the Gaussian variables and of the
	// processes that failure depends on.
	Noise int
	// Periods is how many instants the harmonics of those processes span together.
	Periods int

	// ModelFitted is set once the model and the processes have passed their checks, and have
	// been fitted to the failure condition.
	ModelFitted bool
}

// Needs is what a solver requires of the form of a problem. The solver states its needs before
// the problem is resolved, because they decide whether the problem is Linear. The zero value
// requires nothing.
type Needs struct {
	// RandomSet frees each sample within the p-boxes, as a sample always is within evidence.
	RandomSet bool
	// DesignPoints says that design points will be sought even where they are costly. A static
	// model is then not made Linear.
	DesignPoints bool
	// SampledVariables keeps every variable out of the noise, so that samples can be reweighted.
	SampledVariables bool
}

// Definition is a named formula.
type Definition struct {
	Name string
	Node *formula.Node
}

// Condition is one way to fail. It holds if it does for any element at any instant.
type Condition struct {
	Text   string
	Node   *formula.Node
	Planes []formula.Plane // if the problem is Linear
}

// Resolved reports whether the failure condition is sound, and also the model and the processes
// if the condition uses them. A check of a problem that may have faults must ask this first.
func (p *Problem) Resolved() bool {
	return p.Failure != nil && (p.Failure.Dependence() < formula.OnTime || p.ModelFitted)
}

// Describe words the values that theta gives to some parameters, as in
// "a.mean = 11, t.mean = 13".
func (p *Problem) Describe(theta []float64, parameters []int) string {
	parts := make([]string, len(parameters))
	for i, j := range parameters {
		parts[i] = fmt.Sprintf("%s = %.6g", p.Parameters[j].Name, theta[j])
	}
	return strings.Join(parts, ", ")
}

// Centre returns the middle of the parameters' box.
func (p *Problem) Centre() []float64 {
	theta := make([]float64, len(p.Parameters))
	for j, parameter := range p.Parameters {
		theta[j] = parameter.At(0.5)
	}
	return theta
}

// Medians returns the median of each variable at theta, and NaN for a variable that has no
// distribution there.
func (p *Problem) Medians(theta []float64) []float64 {
	x := vec.Block{Len: 1, Dim: len(p.Variables), Data: slices.Repeat([]float64{math.NaN()}, len(p.Variables))}
	for _, factor := range p.Factors {
		if law, err := factor.At(theta); err == nil {
			law.Transform(x, vec.Block{Len: 1, Dim: len(factor.Variables), Data: make([]float64, len(factor.Variables))})
		}
	}
	return x.Data
}

// FactorsOf returns the distributions of the variables that nodes depend on.
func (p *Problem) FactorsOf(nodes ...*formula.Node) (factors []*joint.Factor) {
	used := formula.Inputs(formula.OnVariables, nodes...)
	for _, factor := range p.Factors {
		if slices.ContainsFunc(factor.Variables, func(i int) bool { return slices.Contains(used, i) }) {
			factors = append(factors, factor)
		}
	}
	return factors
}

// ParametersOf returns the parameters that nodes depend on, directly or through
// the distribution of a variable.
func (p *Problem) ParametersOf(nodes ...*formula.Node) []int {
	parameters := formula.Inputs(formula.OnParameters, nodes...)
	for _, factor := range p.FactorsOf(nodes...) {
		parameters = append(parameters, factor.Parameters...)
	}
	slices.Sort(parameters)
	return slices.Compact(parameters)
}
