package document

import (
	"slices"

	"github.com/pfbound/pfbound/internal/problem"
)

// Outline is what can be told of a document without checking it or opening its files.
type Outline struct {
	Text       []byte // the document in UTF-8
	Name       string
	Parameters []problem.Parameter // by name, and without their intervals
	Files      []string            // the names, each once
	External   bool                // another program computes the model
}

// Sketch returns the outline of a document. The outline is empty if the document is not JSON.
func Sketch(data []byte) (o Outline) {
	var doc schema
	text, root, _ := read(data, &doc, new(Faults))
	if root == nil {
		return o
	}
	intervals := doc.intervals()
	for _, name := range sortedKeys(intervals) {
		o.Parameters = append(o.Parameters, problem.Parameter{Name: name, Unit: intervals[name].Unit})
	}
	o.Text = text
	o.Name = doc.Name
	modelFiles := doc.Model.files()
	o.External = doc.Model.isExternal()
	if o.External { // an input, or a key of the config, may be named file
		modelFiles = doc.Model.member("known_runs").files()
	}
	o.Files = slices.Concat(modelFiles, root.member("variables").files(), root.member("processes").files())
	slices.Sort(o.Files)
	o.Files = slices.Compact(o.Files)
	return o
}

// isExternal reports whether a value is a model of a type that another program computes.
func (v *value) isExternal() bool {
	kind := v.member("type")
	if kind == nil {
		return false
	}
	word, _ := kind.content.(string)
	return keyword(word) == "external" || keyword(word) == "umbridge"
}

// files returns the name in each {"file": name} within a value.
func (v *value) files() (names []string) {
	if v == nil {
		return nil
	}
	switch content := v.content.(type) {
	case list:
		for _, item := range content {
			names = append(names, item.files()...)
		}
	case object:
		for key, member := range content {
			if name, isText := member.content.(string); key == "file" && isText {
				names = append(names, name)
			}
			names = append(names, member.files()...)
		}
	}
	return names
}
