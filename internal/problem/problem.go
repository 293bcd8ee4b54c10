// Package problem reads the JSON document that describes a reliability problem,
// and checks it.
//
// Reading goes from bytes to UTF-8 text, to a tree of JSON values, to the
// document's types, and to a Problem whose formulas are resolved. Each stage
// goes on after a fault, so that a user learns of all of them at once.
package problem

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// Problem is a document with its names resolved.
type Problem struct {
	Name       string
	Text       []byte      // the document as it was written, in UTF-8
	Parameters []Parameter // by name
	Variables  []string    // in order
	Factors    []*joint.Factor
	Boxes      []Box
	Processes  []Process  // by name; they are the first responses
	Model      *Structure // nil if there are neither a model nor processes
	Graph      *formula.Graph
	Conditions []Condition
	Failure    *formula.Node // any of the conditions; nil if only moments are asked for
	Analysis   Analysis
	Omissions  []Omission
	Doubts     []Doubt

	// Quantities are those whose moments are asked for. Each is the same problem with its
	// name as Measured, and with one condition whose margin is the quantity.
	Quantities []*Problem
	Measured   string

	// Linear is set if each condition is a union of planes in the responses of a
	// model, provided that none of the Guards is negative.
	Linear bool
	Guards []*formula.Node

	// Gaussian are the normal variables that only load a Linear static model. They
	// count as noise, like that of a process.
	Gaussian []*joint.Factor
	// Noise is how many normal numbers make one sample of those and of the processes
	// that failure depends on, and Periods how many instants their harmonics span.
	Noise, Periods int

	modelSound bool
}

// Condition is one way to fail. It holds if it does for any element at any instant.
type Condition struct {
	Text   string
	Node   *formula.Node
	Planes []formula.Plane // if the problem is Linear
}

// Parameter is a number that is fixed, but known only to lie in an interval.
type Parameter struct {
	Name, Unit   string
	Lower, Upper float64
	// Core is where a fuzzy one is wholly plausible. It is nil for an interval.
	Core *[2]float64
}

// Cut returns the interval in which the parameter is at least so plausible.
func (p Parameter) Cut(alpha float64) Parameter {
	if p.Core != nil {
		p.Lower, p.Upper = Parameter{Lower: p.Lower, Upper: p.Core[0]}.At(alpha), Parameter{Lower: p.Upper, Upper: p.Core[1]}.At(alpha)
	}
	return p
}

// Rule is a further check. It is also shown problems that have faults, in which
// Failure may be nil and Factors incomplete.
type Rule func(p *Problem, faults *Faults)

// Parse reads and checks a document, with the files that it names. The error is a
// *SyntaxError, Faults, or one with which a file could not be read.
func Parse(data []byte, files Files, rules ...Rule) (*Problem, error) {
	if len(data) > MaxBytes {
		return nil, Faults{{"", fmt.Sprintf("the problem is larger than %d MiB, which is the limit", MaxBytes>>20)}}
	}
	var (
		doc    document
		faults Faults
	)
	text, _, err := read(data, &doc, &faults)
	if err != nil {
		return nil, err
	}
	if doc.tooLarge(&faults) {
		return nil, faults
	}
	p := &Problem{Name: doc.Name, Text: text, Graph: formula.NewGraph(), Analysis: doc.Analysis}
	r := newResolver(&doc, p, files, &faults)
	if r.resolve(); r.trouble != nil {
		return nil, r.trouble
	}
	for _, rule := range rules {
		rule(p, &faults)
	}
	if faults != nil {
		return nil, faults
	}
	return p, nil
}

// read decodes a document into what target points to, as far as that goes. It returns the text
// and its tree. The error is a *SyntaxError, or the faults if nothing could be decoded.
func read(data []byte, target any, faults *Faults) (text []byte, root *value, err error) {
	if text, err = toUTF8(data); err == nil {
		root, err = readJSON(text, faults)
	}
	if err == nil && !decode(root, reflect.ValueOf(target).Elem(), faults) {
		err = *faults
	}
	return text, root, err
}

// IsWrong reports whether an error of Parse is the document's or a file's own.
func IsWrong(err error) bool {
	_, syntax := errors.AsType[*SyntaxError](err)
	_, faults := errors.AsType[Faults](err)
	return syntax || faults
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

// Medians returns those of the variables at theta, and NaN for one that has no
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

// At returns the value a share of the way through the interval, the ends exactly.
func (p Parameter) At(share float64) float64 {
	if share > 0.5 {
		return p.Upper - (1-share)*(p.Upper-p.Lower)
	}
	return p.Lower + share*(p.Upper-p.Lower)
}

// Share inverts At, for an interval that has a width.
func (p Parameter) Share(value float64) float64 {
	return min(1, max(0, (value-p.Lower)/(p.Upper-p.Lower)))
}
