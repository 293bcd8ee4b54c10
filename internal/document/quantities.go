package document

import (
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/problem"
)

const maxQuantities = 20

// quantities makes a problem of each name whose moments are asked for.
func (r *resolver) quantities() {
	whole, names := r.problem, r.doc.Analysis.Moments
	defer func() { r.problem = whole }()
	if len(names) == 0 && r.doc.Analysis.MomentOrder != nil && !r.faults.has("/analysis/moments") {
		r.faults.Add("/analysis/moment_order", `moment_order needs names to apply to; add them, as in "moments": ["stress"]`)
	}
	for i := range min(len(names), maxQuantities) {
		r.problem = whole
		node := r.quantity(&value{child("/analysis/moments", i), names[i]})
		if node == nil || slices.Contains(names[:i], names[i]) {
			continue
		}
		q := *whole
		q.Measured = names[i]
		q.Failure = q.Graph.AtMostZero(node)
		q.Conditions = []problem.Condition{{Text: names[i], Node: q.Failure}}
		q.Quantities = nil
		// What was fitted to the failure condition is fitted anew to the quantity.
		q.Linear, q.ModelFitted = false, false
		q.Guards, q.Gaussian = nil, nil
		q.Noise, q.Periods = 0, 0
		r.problem = &q
		if q.Model == nil || !r.tooLong(nil) {
			r.fitModel()
		}
		whole.Quantities = append(whole.Quantities, &q)
	}
}

// quantity returns the node for a name or a formula that is one number, or nil. A random field
// has the same distribution at all its points, so its middle point stands for it.
func (r *resolver) quantity(v *value) *formula.Node {
	if r.faults.has(v.pointer) {
		return nil
	}
	node := r.number(v, formula.OnResponses)
	if node == nil || node.IsScalar() {
		return node
	}
	for i, each := range r.problem.Processes {
		if each.Field != nil && node == r.problem.Graph.Along(each.Axis, formula.OnResponses, i) {
			return r.problem.Graph.Middle(node)
		}
	}
	r.faults.Add(v.pointer, "%s has many values, and moments are of one; reduce it, as in \"max(abs(%[1]s))\"", v.content)
	return nil
}
