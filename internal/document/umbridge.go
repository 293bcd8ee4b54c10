package document

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/pfbound/pfbound/internal/formula"
)

// umbridgeModel is a type of its own so that faults show examples with lists of inputs.
type umbridgeModel externalModel

// umbridge reads a model whose inputs are given by position, in one or more vectors.
func (r *modelReader) umbridge(v *value) func() {
	given, _ := decoded[umbridgeModel](v, r.faults)
	e := r.declareExternal(v, externalModel(given), "a umbridge")
	if given.Name == "" && (given.Server != "" || given.KnownRuns == nil) {
		r.missing(v, "name", `"forward"`)
	}
	return func() {
		taken := setOfNames(e.OutputNames)
		for _, vector := range r.vectors(given.Inputs) {
			e.Inputs = append(e.Inputs, len(vector))
			for _, item := range vector {
				r.addInput(e, item, columnName(item, len(e.Columns)+1, taken))
			}
		}
		r.finishExternal(e, v, externalModel(given))
	}
}

// columnName returns the column of an input in a table of runs, and adds it to the names that are taken.
// The column is the input's formula if that is a bare name, and otherwise its position, as in input_3.
func columnName(item *value, position int, taken map[string]bool) string {
	source, _ := item.content.(string)
	name := formula.Canonical(strings.TrimSpace(source))
	if !formula.IsName(name) || taken[name] {
		name = "input_" + strconv.Itoa(position)
	}
	for taken[name] {
		name += "_"
	}
	taken[name] = true
	return name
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
