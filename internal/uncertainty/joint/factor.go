// Package joint has the joint distribution of a problem's variables, given its
// parameters: marginals joined by a Gaussian copula.
//
// The distribution is kept as a product of independent factors, so that work
// on one parameter touches only the variables that depend on it.
package joint

import (
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/uncertainty/dist"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// Variable is a random variable whose fields may depend on parameters.
type Variable struct {
	Name     string
	Form     dist.Form
	Fields   []*formula.Node // one for each of Form.Fields
	Truncate []*formula.Node // the lower and the upper cut, or nil

	// Box takes the place of Form if the distribution is not known. It gets the values
	// of the Fields, and its error is a *dist.FieldError.
	Box func(fields []float64) (pbox.Box, error)
	// Envelope has the members of a Box that is one. The Fields are then the two ends of each of their numbers.
	Envelope []Variable
	// Slots is where theta, past the parameters, has the Shape that picks from the Box.
	Slots int
}

// Correlation is an entry of the copula's matrix. A and B index the variables.
type Correlation struct {
	A, B int
	Rho  *formula.Node
}

// Factor is a set of variables that is independent of all others. It is safe
// for concurrent use.
type Factor struct {
	Variables  []int // ascending indices into the problem's variables
	Parameters []int // ascending indices of the parameters that it depends on
	// Formulas are every member's fields and cuts, and then every rho.
	Formulas []*formula.Node

	members      []Variable
	correlations []Correlation    // A and B index members
	program      *formula.Program // of the Formulas
	latest       atomic.Pointer[Law]
}

// Factors splits variables into the smallest independent sets.
func Factors(variables []Variable, correlations []Correlation) []*Factor {
	links := make([][]int, len(correlations))
	for i, c := range correlations {
		links[i] = []int{c.A, c.B}
	}
	var factors []*Factor
	for _, indices := range Components(len(variables), links) {
		f := &Factor{Variables: indices}
		var nodes []*formula.Node
		for _, i := range indices {
			f.members = append(f.members, variables[i])
			nodes = append(append(nodes, variables[i].Fields...), variables[i].Truncate...)
		}
		for _, c := range correlations {
			if a, inside := slices.BinarySearch(indices, c.A); inside {
				b, _ := slices.BinarySearch(indices, c.B)
				f.correlations, nodes = append(f.correlations, Correlation{a, b, c.Rho}), append(nodes, c.Rho)
			}
		}
		f.Parameters, f.program = formula.Inputs(formula.OnParameters, nodes...), formula.Compile(nodes...)
		f.Formulas = nodes
		factors = append(factors, f)
	}
	return factors
}

// Components groups 0, …, n−1 so that the items of each link share a group.
// Groups and their items are in ascending order.
func Components(n int, links [][]int) [][]int {
	parent := make([]int, n)
	for i := range parent {
		parent[i] = i
	}
	root := func(i int) int {
		for parent[i] != i {
			i, parent[i] = parent[i], parent[parent[i]]
		}
		return i
	}
	for _, link := range links {
		for _, item := range link {
			a, b := root(link[0]), root(item)
			parent[max(a, b)] = min(a, b)
		}
	}
	groups := make([][]int, n)
	for i := range n {
		groups[root(i)] = append(groups[root(i)], i)
	}
	return slices.DeleteFunc(groups, func(group []int) bool { return group == nil })
}

// Cost returns roughly how many operations At takes.
func (f *Factor) Cost() int {
	n := len(f.members)
	return 500*n + n*n*n/3 + 5*f.program.Size()
}

// Shift reports whether the factor is one uncut variable whose only parameter
// shifts it, or, with inLogs, shifts its logarithm.
func (f *Factor) Shift() (inLogs, ok bool) {
	v := f.members[0]
	if len(f.members) > 1 || len(f.Parameters) != 1 || v.Truncate != nil || v.Box != nil {
		return false, false
	}
	for i, field := range v.Fields {
		if field.Dependence() != formula.OnNothing && (!field.IsParameter() || v.Form.Fields[i] != v.Form.Location) {
			return false, false
		}
	}
	return v.Form.InLogs, true
}

// At returns the distribution of the factor at the given values of all
// parameters. The error, if any, is an *Error.
func (f *Factor) At(theta []float64) (*Law, error) {
	// A search mostly moves other factors' parameters, and a law has tables worth keeping.
	unmoved := func(value float64, parameter int) bool { return value == theta[parameter] }
	if law := f.latest.Load(); law != nil && slices.EqualFunc(law.parameters, f.Parameters, unmoved) {
		return f.shaped(law, theta), nil
	}
	law := &Law{variables: f.Variables}
	for _, parameter := range f.Parameters {
		law.parameters = append(law.parameters, theta[parameter])
	}
	bound, output := f.program.Bind(theta), 0
	next := func(n int) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i], output = bound.Scalar(output), output+1
		}
		return values
	}
	for _, v := range f.members {
		d, err := v.New(next(len(v.Fields) + len(v.Truncate)))
		if fault, ok := errors.AsType[*dist.FieldError](err); ok {
			return nil, &Error{Variable: v.Name, Field: fault.Field, Message: fault.Message}
		}
		law.Marginals = append(law.Marginals, dist.NewTransform(d))
	}
	if f.correlations != nil {
		var err error
		if law.cholesky, err = f.cholesky(next(len(f.correlations))); err != nil {
			return nil, err
		}
		for i := range f.members {
			law.logDet += math.Log(law.cholesky.At(i, i))
		}
	}
	f.latest.Store(law)
	return f.shaped(law, theta), nil
}

// New returns the distribution for values of the Fields and then the cuts. The error,
// if any, is a *dist.FieldError.
func (v *Variable) New(values []float64) (dist.Distribution, error) {
	if v.Box != nil {
		box, err := v.Box(values)
		return pbox.Member{Box: box}, err
	}
	d, err := v.Form.New(values[:len(v.Fields)]...)
	if cuts := values[len(v.Fields):]; err == nil && len(cuts) > 0 {
		return dist.Truncate(d, cuts[0], cuts[1])
	}
	return d, err
}

// shaped returns a law with the member of each box that theta picks.
func (f *Factor) shaped(law *Law, theta []float64) *Law {
	for i, v := range f.members {
		if v.Box == nil {
			continue
		}
		slots := theta[min(v.Slots, len(theta)):]
		box, narrowed := pbox.Chosen(law.Member(i).Box, slots)
		if shape := pbox.Read(slots, 0); shape.Levels != nil || narrowed {
			shaped := *law
			shaped.Marginals = slices.Clone(law.Marginals)
			shaped.Marginals[i], law = dist.NewTransform(pbox.Member{Box: box, Shape: shape}), &shaped
			if shape.Pinned && len(shape.Cuts) > 0 && law.cholesky != nil {
				law.given = &givenScore{i, shape.Cuts[0]}
			}
		}
	}
	return law
}

func (f *Factor) cholesky(rho []float64) (*mat.TriDense, error) {
	matrix := mat.NewSymDense(len(f.members), nil)
	for i := range f.members {
		matrix.SetSym(i, i, 1)
	}
	for i, c := range f.correlations {
		if !(-1 < rho[i] && rho[i] < 1) {
			return nil, rhoError(f.members[c.A].Name, f.members[c.B].Name, rho[i])
		}
		matrix.SetSym(c.A, c.B, rho[i])
	}
	var factored mat.Cholesky
	if !factored.Factorize(matrix) {
		return nil, f.inconsistency()
	}
	var lower mat.TriDense
	factored.LTo(&lower)
	return &lower, nil
}
