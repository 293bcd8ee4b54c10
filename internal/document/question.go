package document

import (
	"encoding/json"
	"reflect"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

// question is the document that narrows a problem's parameters.
type question struct {
	Parameters *map[string]*value `json:"parameters"`
}

// ParameterPointer returns the pointer to a parameter in a question, whether or not the question names it.
func ParameterPointer(name string) string { return child("/parameters", name) }

// Narrowed returns the parameters within the intervals of a question, which is a document like
// {"parameters": {"a": [1, 2], "b": 3}}. The error is a *SyntaxError or Faults.
func Narrowed(parameters []problem.Parameter, data []byte) ([]problem.Parameter, error) {
	var (
		q      question
		faults Faults
		names  []string
	)
	if _, _, err := read(data, &q, &faults); err != nil {
		return nil, err
	}
	if q.Parameters == nil {
		if !faults.has("/parameters") {
			faults.Add("/parameters", `parameters is missing; ask as in {"parameters": {"a.mean": [11.5, 12.5], "t.mean": 14}}`)
		}
		return nil, faults
	}
	for _, p := range parameters {
		names = append(names, p.Name)
	}
	narrowed := slices.Clone(parameters)
	for _, name := range sortedKeys(*q.Parameters) {
		v := (*q.Parameters)[name]
		j := slices.IndexFunc(names, func(known string) bool { return formula.Canonical(known) == formula.Canonical(name) })
		switch {
		case faults.full():
		case j < 0 && len(names) == 0:
			faults.Add(ParameterPointer(name), "the problem has no parameters")
		case j < 0:
			faults.Add(ParameterPointer(name), "the problem has no parameter %s%s", suggest.Excerpt(name), suggest.Hint(name, names))
		default:
			narrow(&narrowed[j], v, &faults)
		}
	}
	if faults != nil {
		return nil, faults
	}
	return narrowed, nil
}

// narrow sets a parameter to the number or the interval v, or records why it cannot.
func narrow(p *problem.Parameter, v *value, faults *Faults) {
	ends, isList := v.content.(list)
	if !isList {
		ends = list{v, v}
	}
	if len(ends) != 2 || slices.ContainsFunc(ends, func(end *value) bool {
		_, isNumber := end.content.(json.Number)
		return !isNumber
	}) {
		faults.Add(v.pointer, "%s must be a number or an interval of two, [lower, upper], not %s", p.Name, v.describe())
		return
	}
	var lower, upper float64
	switch {
	case !decodeNumber(ends[0], reflect.ValueOf(&lower).Elem(), faults) || !decodeNumber(ends[1], reflect.ValueOf(&upper).Elem(), faults):
	case lower > upper:
		faults.Add(v.pointer, "the interval of %s is reversed; write [%g, %g]", p.Name, upper, lower)
	case lower < p.Lower || upper > p.Upper:
		faults.Add(v.pointer, "%s must stay within the job's interval, [%g, %g], since nothing was sampled outside it; for more, submit a new job", p.Name, p.Lower, p.Upper)
	default:
		p.Lower, p.Upper = lower, upper
	}
}

// Distributions returns the Parameters, Variables and Factors of a document that has passed
// Parse. It is quick, since it checks nothing and opens no file; a variable that needs a file has
// no factor.
func Distributions(data []byte) (*problem.Problem, error) {
	var (
		doc    schema
		faults Faults
	)
	if _, _, err := read(data, &doc, &faults); err != nil {
		return nil, err
	}
	r := newResolver(&doc, nil, &faults)
	r.declareInputs()
	r.intervals()
	r.factors()
	return r.problem, nil
}
