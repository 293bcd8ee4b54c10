package document

import (
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

func (r *resolver) failure() {
	given := r.doc.Failure
	if given == nil {
		if len(r.doc.Analysis.Moments) == 0 && !r.faults.has("/analysis/moments") {
			r.faults.Add("/failure", `failure is missing; add it, as in "failure": %s`, examples["failure"])
		}
		return
	}
	items, isList := given.content.(list)
	if !isList {
		items = list{given}
	}
	if len(items) == 0 {
		r.faults.Add(given.pointer, "failure needs at least one condition, such as %s", examples["failure"])
		return
	}
	nodes := make([]*formula.Node, len(items))
	for i, item := range items {
		as(item, "a condition in quotes, such as "+examples["failure"], r.faults, func(source string) {
			node := r.expression(item)
			switch {
			case node == nil:
			case !node.IsCondition():
				r.faults.Add(item.pointer, `failure must be a condition, but this is a number; for a limit state function write "%s <= 0"`, suggest.Excerpt(source))
			default:
				nodes[i] = r.problem.Graph.Any(node)
				r.problem.Conditions = append(r.problem.Conditions, problem.Condition{Text: source, Node: nodes[i]})
			}
		})
	}
	if !slices.Contains(nodes, nil) {
		r.problem.Failure = r.problem.Graph.Any(nodes...)
	}
}
