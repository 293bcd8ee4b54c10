package document

import (
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/problem"
)

const maxStates = 200

type odeModel struct {
	timedModel
	States map[string]struct {
		labelled
		Rate    *value `json:"rate" validate:"required"`
		Initial *value `json:"initial"`
	} `json:"states" validate:"required,min=1,max=200"`
}

func (r *modelReader) ode(v *value) func() {
	given, _ := decoded[odeModel](v, r.faults)
	e := &problem.Equations{}
	r.model.Kind = e
	r.time(given.Time)
	names := sortedKeys(given.States)
	for i, name := range names {
		r.named(&symbol{name: name, pointer: child(child(v.pointer, "states"), name), node: r.history(name, "", i)})
	}
	return func() {
		for _, name := range names[:min(len(names), maxStates)] {
			state, initial := given.States[name], r.problem.Graph.Constant(0)
			if state.Initial != nil {
				initial = r.instantaneous(state.Initial, false)
			}
			e.Rates = append(e.Rates, r.instantaneous(state.Rate, true))
			e.Initial = append(e.Initial, initial)
		}
	}
}

// instantaneous resolves a number that is worked out at one instant.
func (r *modelReader) instantaneous(v *value, withStates bool) *formula.Node {
	if v == nil {
		return nil
	}
	node := r.number(v, formula.OnResponses)
	if node == nil {
		return nil
	}
	switch responses := formula.Inputs(formula.OnResponses, node); {
	case !formula.Instantaneous(node) || node.Varies() && node.Axis() != r.model.Points:
		r.faults.Add(v.pointer, "%s is worked out at one instant, so it cannot reduce over time or use a field that has its own grid", v.label())
	case !withStates && len(responses) > 0 && responses[len(responses)-1] >= len(r.doc.Processes):
		r.faults.Add(v.pointer, "initial cannot use a state, and it uses %s", r.problem.ResponseName(responses[len(responses)-1]))
	case node.Dependence() <= formula.OnParameters:
		return r.require(node, problem.AnySign, v.pointer, v.label())
	default:
		return node
	}
	return nil
}
