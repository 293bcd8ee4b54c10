package document

import (
	"encoding/json"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/problem"
)

const maxExchanged = 10_000 // the limit on the inputs, and also on the outputs

type umbridgeModel struct {
	anyModel
	Server  string `json:"server" validate:"required,max=200"`
	Name    string `json:"name" validate:"required,max=200"`
	Inputs  *value `json:"inputs" validate:"required"`
	Outputs *value `json:"outputs" validate:"required"`
	Config  *value `json:"config"`
}

func (r *modelReader) umbridge(v *value) func() {
	given, _ := decoded[umbridgeModel](v, r.faults)
	e := &problem.External{Server: given.Server, Spec: external.Spec{Name: given.Name, Config: json.RawMessage("{}")}}
	r.model.Kind = e
	if len(r.doc.Processes) > 0 {
		r.faults.Add("/processes", "a umbridge model takes numbers, not processes; let its server make the process from variables that are its inputs")
	}
	if given.Config != nil {
		as(given.Config, "an object", r.faults, func(object) { e.Config, _ = json.Marshal(given.Config) })
	}
	for _, item := range slices.Concat(r.vectors(given.Outputs)...) {
		as(item, "a name in quotes", r.faults, func(name string) {
			r.named(&symbol{name: name, pointer: item.pointer, node: r.output(problem.Output{Name: name})})
		})
	}
	e.Outputs = len(r.model.Outputs)
	return func() {
		for _, vector := range r.vectors(given.Inputs) {
			e.Inputs = append(e.Inputs, len(vector))
			for _, item := range vector {
				if node := r.number(item, formula.OnVariables); node != nil {
					e.Input = append(e.Input, node)
				}
			}
		}
	}
}

// vectors reads a list of lists. A plain list stands for a single vector.
func (r *modelReader) vectors(v *value) (vectors []list) {
	if v == nil {
		return nil
	}
	items, _ := v.content.(list)
	if len(items) == 0 {
		r.faults.Add(v.pointer, "%s must be a list such as %s, not %s", v.label(), example(v.label(), umbridgeModel{}), v.describe())
		return nil
	}
	vectors = []list{items}
	if _, nested := items[0].content.(list); nested {
		vectors = nil
		for _, item := range items {
			as(item, "a list, like the first", r.faults, func(vector list) { vectors = append(vectors, vector) })
		}
	}
	switch count := len(slices.Concat(vectors...)); {
	case count == 0:
		r.faults.Add(v.pointer, "%s is empty; write it as in %s", v.label(), example(v.label(), umbridgeModel{}))
	case count > maxExchanged:
		r.faults.Add(v.pointer, "%s has %d numbers, and the limit is %d", v.label(), count, maxExchanged)
		return nil
	}
	return vectors
}

// MarshalJSON writes a value as it was read, but for the order of its keys.
func (v *value) MarshalJSON() ([]byte, error) {
	if items, ok := v.content.(list); ok && items == nil {
		return []byte("[]"), nil
	}
	return json.Marshal(v.content)
}
