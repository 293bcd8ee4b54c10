package document

import (
	"math"
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/text/suggest"
	"github.com/pfbound/pfbound/internal/uncertainty/dist"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// fieldNames returns the fields of every form of the variable's distribution.
func (v variable) fieldNames() (names []string) {
	for _, form := range dist.Forms(string(v.Distribution)) {
		names = append(names, form.Fields...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (v variable) knows(field string) bool { return slices.Contains(v.fieldNames(), field) }

// factors builds the joint distribution, and returns its variables.
func (r *resolver) factors() []joint.Variable {
	variables := make([]joint.Variable, len(r.problem.Variables))
	for i, name := range r.problem.Variables {
		variables[i] = r.variable(name, child("/variables", name), r.doc.Variables[name])
	}
	sound := func(i int) bool { return variables[i].Fields != nil }
	correlations := slices.DeleteFunc(r.correlations(), func(c joint.Correlation) bool { return !sound(c.A) || !sound(c.B) })
	factors := joint.Factors(variables, correlations)
	r.problem.Factors = slices.DeleteFunc(factors, func(f *joint.Factor) bool { return !sound(f.Variables[0]) })
	return variables
}

// distribution builds the joint distribution and checks it over the parameters.
func (r *resolver) distribution() {
	variables := r.factors()
	for _, factor := range r.problem.Factors {
		r.checkOverBox(factor)
		for place, i := range factor.Variables {
			if v := variables[i]; v.Box != nil {
				isEvidence := r.doc.Variables[v.Name].Distribution == evidenceFamily
				r.problem.Boxes = append(r.problem.Boxes, problem.VariableBox(v, factor, place, isEvidence))
			}
		}
	}
	for _, v := range variables {
		r.checkSignOfMean(v)
	}
}

// variable resolves one variable. A faulty variable has no Fields.
func (r *resolver) variable(name, pointer string, v variable) joint.Variable {
	r.places[name] = pointer
	if v.Distribution == boxFamily || v.Distribution == evidenceFamily {
		return r.box(name, pointer, v)
	}
	form, ok := r.form(pointer, v)
	result := joint.Variable{Name: name, Form: form}
	field := func(given *value, otherwise float64) *formula.Node {
		if given == nil {
			return r.problem.Graph.Constant(otherwise)
		}
		if inline := r.parameters[given]; inline != nil {
			return inline
		}
		return r.number(given, formula.OnParameters)
	}
	fields := map[string]*formula.Node{}
	for _, key := range v.fieldNames() {
		fields[key] = field(v.Fields[key], form.Defaults[key])
	}
	if given := v.Fields["cov"]; given != nil && fields["cov"] != nil {
		r.covs = append(r.covs, written{given.pointer, fields["cov"]})
	}
	for _, key := range form.Fields {
		result.Fields = append(result.Fields, fields[key])
	}
	if v.Truncate != (truncation{}) {
		result.Truncate = []*formula.Node{field(v.Truncate.Lower, math.Inf(-1)), field(v.Truncate.Upper, math.Inf(1))}
	}
	if !ok || slices.Contains(result.Fields, nil) || slices.Contains(result.Truncate, nil) {
		return joint.Variable{}
	}
	return result
}

// form returns the form of the distribution that the given fields make up.
func (r *resolver) form(pointer string, v variable) (dist.Form, bool) {
	family := string(v.Distribution)
	forms := dist.Forms(family)
	if forms == nil {
		if family != "" {
			r.faults.Add(pointer+"/distribution", "unknown distribution %s%s", suggest.Excerpt(family), suggest.Hint(family, Families()))
		}
		return dist.Form{}, false
	}
	given, misspelt := sortedKeys(v.Fields), false
	for _, key := range given {
		if !v.knows(key) && !r.faults.full() {
			known := append(v.fieldNames(), "truncate", "characteristic", "unit", "description")
			r.faults.Add(child(pointer, key), "%s has no field %s%s", family, key, suggest.Hint(key, known))
			misspelt = true
		}
	}
	if misspelt {
		return dist.Form{}, false
	}
	var choices, lacking []string
	for _, form := range forms {
		required := slices.DeleteFunc(slices.Clone(form.Fields), func(key string) bool {
			_, optional := form.Defaults[key]
			return optional
		})
		choices = append(choices, suggest.List(required, "and"))
		if len(without(given, form.Fields)) > 0 {
			continue
		}
		missing := without(required, given)
		if len(missing) == 0 {
			return form, true
		}
		if lacking == nil {
			lacking = missing
		}
	}
	if takes := strings.Join(choices, ", or "); lacking != nil {
		r.faults.Add(child(pointer, lacking[0]), "%s is missing: %s takes %s", lacking[0], family, takes)
	} else {
		r.faults.Add(pointer, "%s do not go together: %s takes %s", suggest.List(given, "and"), family, takes)
	}
	return dist.Form{}, false
}

// without returns the items of a that are not in b.
func without(a, b []string) []string {
	return slices.DeleteFunc(slices.Clone(a), func(item string) bool { return slices.Contains(b, item) })
}
