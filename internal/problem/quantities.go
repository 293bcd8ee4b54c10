package problem

import (
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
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
		q.Measured, q.Failure, q.Quantities = names[i], q.Graph.AtMostZero(node), nil
		q.Conditions = []Condition{{Text: names[i], Node: q.Failure}}
		q.Linear, q.Guards, q.Gaussian, q.Noise, q.Periods, q.modelSound = false, nil, nil, 0, 0, false
		if r.problem = &q; q.Model == nil || !r.tooLong(nil) {
			r.fitModel()
		}
		whole.Quantities = append(whole.Quantities, &q)
	}
}

// quantity returns the node for a name or a formula that is one number, or nil. A field
// is the same at all its points, so one stands for it.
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
