package problem

import "slices"

// Outline is what can be told of a document without checking it or opening its files.
type Outline struct {
	Text       []byte // the document in UTF-8
	Name       string
	Parameters []Parameter // by name, and without their intervals
	Files      []string    // each once
}

// Sketch returns the outline of a document. It is empty if that is not JSON.
func Sketch(data []byte) (o Outline) {
	var doc document
	text, root, _ := read(data, &doc, new(Faults))
	if root == nil {
		return o
	}
	intervals := doc.intervals()
	for _, name := range sortedKeys(intervals) {
		o.Parameters = append(o.Parameters, Parameter{Name: name, Unit: intervals[name].Unit})
	}
	o.Text = text
	o.Name, o.Files = doc.Name, slices.Concat(doc.Model.files(), root.member("variables").files(), root.member("processes").files())
	slices.Sort(o.Files)
	o.Files = slices.Compact(o.Files)
	return o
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
