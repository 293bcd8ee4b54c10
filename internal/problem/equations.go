package problem

import "github.com/pfbound/pfbound/internal/formula"

// Equations are those of an ode model. Its states are its Outputs, in the same order.
type Equations struct{ Rates, Initial []*formula.Node }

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
	r.time(given.Time, false)
	names := sortedKeys(given.States)
	for i, name := range names {
		r.named(&symbol{name: name, pointer: child(child(v.pointer, "states"), name), node: r.history(name, "", i)})
	}
	return func() {
		e := &Equations{}
		for _, name := range names[:min(len(names), maxStates)] {
			state, initial := given.States[name], r.problem.Graph.Constant(0)
			if state.Initial != nil {
				initial = r.instantaneous(state.Initial, false)
			}
			e.Rates, e.Initial = append(e.Rates, r.instantaneous(state.Rate, true)), append(e.Initial, initial)
		}
		r.model.Equations = e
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
	case !formula.Instantaneous(node) || node.Varies() && node.Axis() != r.model.points:
		r.faults.Add(v.pointer, "%s is worked out at one instant, so it cannot reduce over time or use a field that has its own grid", v.label())
	case !withStates && len(responses) > 0 && responses[len(responses)-1] >= len(r.doc.Processes):
		r.faults.Add(v.pointer, "initial cannot use a state, and it uses %s", r.problem.ResponseName(responses[len(responses)-1]))
	case node.Dependence() <= formula.OnParameters:
		return r.require(node, AnySign, v.pointer, v.label())
	default:
		return node
	}
	return nil
}
