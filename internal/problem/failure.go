package problem

import (
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/suggest"
)

func (r *resolver) failure() {
	given := r.doc.Failure
	if given == nil {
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
			switch node := r.expression(item); {
			case node == nil:
			case !node.IsCondition():
				r.faults.Add(item.pointer, `failure must be a condition, but this is a number; for a limit state function write "%s <= 0"`, suggest.Excerpt(source))
			default:
				nodes[i] = r.problem.Graph.Any(node)
				r.problem.Conditions = append(r.problem.Conditions, Condition{Text: source, Node: nodes[i]})
			}
		})
	}
	if !slices.Contains(nodes, nil) {
		r.problem.Failure = r.problem.Graph.Any(nodes...)
	}
}

// Dynamic reports whether failure depends on the time or the responses of a model.
func (p *Problem) Dynamic() bool {
	return p.Model != nil && p.Failure != nil && p.Failure.Dependence() >= formula.OnTime
}

// linearize finds out whether the conditions are unions of planes.
func (r *resolver) linearize() {
	const mostPlanes = 8192
	p, count := r.problem, 0
	linearizer := p.Graph.Linearizer(r.positive())
	for i, condition := range p.Conditions {
		p.Conditions[i].Planes = linearizer.Planes(condition.Node)
		if count += len(p.Conditions[i].Planes); p.Conditions[i].Planes == nil || count > mostPlanes {
			return
		}
	}
	p.Linear, p.Guards = p.Failure.Dependence() == formula.OnResponses, linearizer.Guards
}

// positive returns the test of a factor's usual sign: that at the centre of the
// box and the medians, halfway through the duration.
func (r *resolver) positive() func(*formula.Node) bool {
	p, known := r.problem, map[*formula.Node]bool{}
	sample := formula.Sample{Parameters: p.Centre(), Variables: p.Medians(p.Centre())}
	sample.Clock = []float64{p.Model.Grid.Step * float64(p.Model.Grid.Count/2)}
	return func(n *formula.Node) bool {
		if _, done := known[n]; !done {
			known[n] = !(formula.CompileSeries(n).Trace(sample, nil).Values(n, nil)[0] < 0)
		}
		return known[n]
	}
}
