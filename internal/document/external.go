package document

import (
	"encoding/json"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

const (
	maxExchanged = 10_000 // the limit on the inputs, and also on the outputs
	maxInputName = 100    // the limit in bytes, which keeps a name from carrying a text to the program
)

// externalModel has the keys of the types external and umbridge. They differ in the form of their inputs.
type externalModel struct {
	anyModel
	Server    string `json:"server" validate:"max=200"`
	Name      string `json:"name" validate:"max=200"`
	Inputs    *value `json:"inputs" validate:"required"`
	Outputs   *value `json:"outputs" validate:"required"`
	Config    *value `json:"config"`
	KnownRuns *value `json:"known_runs"`
}

// external reads a model whose inputs have names. They are sent in the order of their names.
func (r *modelReader) external(v *value) func() {
	given, _ := decoded[externalModel](v, r.faults)
	e := r.declareExternal(v, given, "an external")
	return func() {
		inputs := r.namedInputs(given.Inputs)
		e.Inputs, e.InputNames = []int{len(inputs)}, sortedKeys(inputs)
		taken := setOfNames(e.OutputNames)
		for _, name := range e.InputNames {
			item := inputs[name]
			switch canonical := formula.Canonical(name); {
			case !formula.IsName(canonical) || len(name) > maxInputName:
				r.faults.Add(item.pointer, "%q cannot be the name of an input: use at most %d letters, digits and _, and start with a letter", suggest.Excerpt(name), maxInputName)
			case taken[canonical]:
				r.faults.Add(item.pointer, "%s is also the name of an output or of another input, and each needs its own column in a table of runs; rename one of them", name)
			default:
				taken[canonical] = true
			}
			r.addInput(e, item, name)
		}
		r.finishExternal(e, v, given)
	}
}

func (r *modelReader) namedInputs(v *value) object {
	if v == nil {
		return nil
	}
	inputs, isObject := v.content.(object)
	switch sample := example("inputs", externalModel{}); {
	case !isObject:
		r.faults.Add(v.pointer, "inputs must be an object with a formula for each name, such as %s, not %s", sample, v.describe())
	case len(inputs) == 0:
		r.faults.Add(v.pointer, "inputs is empty; write it as in %s", sample)
	case len(inputs) > maxExchanged:
		r.faults.Add(v.pointer, "inputs has %d numbers, and the limit is %d", len(inputs), maxExchanged)
		return nil
	}
	return inputs
}

// declareExternal sets the model's Kind, and declares its outputs. The kind is the type with its article.
func (r *modelReader) declareExternal(v *value, given externalModel, kind string) *problem.External {
	e := &problem.External{Server: given.Server, Spec: external.Spec{Name: given.Name, Config: json.RawMessage("{}")}}
	r.model.Kind = e
	if given.Server == "" && given.KnownRuns == nil {
		r.missing(v, "server", `"fem"`)
	}
	if len(r.doc.Processes) > 0 {
		r.faults.Add("/processes", "%s model takes numbers, not processes; let its server make the process from variables that are its inputs", kind)
	}
	if given.Config != nil {
		as(given.Config, "an object", r.faults, func(object) { e.Config, _ = json.Marshal(given.Config) })
	}
	for _, vector := range r.vectors(given.Outputs) {
		for _, item := range vector {
			as(item, "a name in quotes", r.faults, func(name string) {
				r.named(&symbol{name: name, pointer: item.pointer, node: r.output(problem.Output{Name: name})})
				e.OutputNames = append(e.OutputNames, name)
			})
		}
	}
	e.Outputs = len(r.model.Outputs)
	return e
}

// missing records that an object lacks a key, unless the key is there and could not be decoded.
func (r *modelReader) missing(v *value, key, sample string) {
	if pointer := child(v.pointer, key); !r.faults.has(pointer) {
		r.faults.Add(pointer, "%s is missing; add it, as in %[1]q: %s", key, sample)
	}
}

// addInput resolves the formula of the next input, which has the given column in a table of runs.
func (r *modelReader) addInput(e *problem.External, item *value, column string) {
	if node := r.number(item, formula.OnVariables); node != nil {
		e.Input = append(e.Input, node)
	}
	e.Columns = append(e.Columns, column)
}

// finishExternal follows the last input. It reads the known runs, if the model's columns are sound.
func (r *modelReader) finishExternal(e *problem.External, v *value, given externalModel) {
	inputs := e.Columns
	e.Columns = append(e.Columns, e.OutputNames...)
	if given.KnownRuns != nil && !r.faults.has(child(v.pointer, "inputs")) && !r.faults.has(child(v.pointer, "outputs")) {
		e.Known = r.knownRuns(given.KnownRuns, inputs, e.OutputNames)
	}
}

func setOfNames(names []string) map[string]bool {
	set := map[string]bool{}
	for _, name := range names {
		set[formula.Canonical(name)] = true
	}
	return set
}
