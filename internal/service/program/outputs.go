package program

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

// object is a JSON object that a program has printed.
type object map[string]json.RawMessage

// read returns the outputs in what a program has printed, or else the reason why the run counts as a
// crash. A program that prints other numbers than the problem names, and has never done better, does
// not fit the problem. That is an error, so that no further runs are wasted on a misspelt name.
func (m *model) read(stdout []byte) (output []float64, crash string, err error) {
	printed := findOutputs(stdout, m.spec.OutputNames)
	if printed == nil {
		return nil, fmt.Sprintf(`it printed no JSON object such as {%q: 1.5}`, m.spec.OutputNames[0]), nil
	}
	output, fault := printed.numbers(m.spec.OutputNames)
	switch {
	case fault == "":
		m.worked.Store(true)
		return output, "", nil
	case !m.worked.Load() && !printed.hasText():
		return nil, "", external.Errorf(external.CodeMismatch, "the model %s does not fit /model/outputs: %s", m.name, fault)
	}
	return nil, fault, nil
}

// numbers returns the value of each name, or else what is wrong.
func (o object) numbers(names []string) (values []float64, fault string) {
	for _, name := range names {
		item, found := o[name]
		if !found {
			return nil, "it printed no output " + name + suggest.Hint(name, o.printableKeys())
		}
		x, ok := external.ParseNumber(item)
		if !ok {
			return nil, "its output " + name + " is not one number"
		}
		values = append(values, x)
	}
	return values, ""
}

func (o object) printableKeys() (keys []string) {
	for key := range o {
		keys = append(keys, suggest.Excerpt(printableEnd([]byte(key))))
	}
	return keys
}

func (o object) hasAny(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return o[name] != nil })
}

// hasText tells a report of an error, such as {"error": "no mesh"}, from an object of results.
func (o object) hasText() bool {
	for _, item := range o {
		if _, isNumber := external.ParseNumber(item); !isNumber && item[0] == '"' {
			return true
		}
	}
	return false
}

// findOutputs returns the last object in a text that has any of the names, or else the last object at
// all, or nil. The text around the objects is the solver's chatter.
func findOutputs(text []byte, names []string) (last object) {
	// Each brace that never closes costs a pass over the text, so the passes are limited.
	const mostPasses = 64
	named := false
	for work := mostPasses * len(text); work > 0; {
		start := bytes.IndexByte(text, '{')
		if start < 0 {
			break
		}
		text = text[start:]
		length, closed := objectLength(text)
		work -= length
		var found object
		if !closed || json.Unmarshal(external.QuoteWords(text[:length]), &found) != nil {
			text = text[1:]
			continue
		}
		if hasNames := found.hasAny(names); hasNames || !named {
			last, named = found, hasNames
		}
		text = text[length:]
	}
	return last
}

// objectLength returns the length up to the brace that closes the first one of a text. If the text
// cannot be a JSON object, it returns how far it has read.
func objectLength(text []byte) (length int, closed bool) {
	if !bytes.HasPrefix(bytes.TrimLeft(text[1:], " \t\r\n"), []byte(`"`)) {
		return 1, false
	}
	depth, inString := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case inString && c == '\n':
			return i, false
		case inString && c == '\\':
			i++
		case c == '"':
			inString = !inString
		case inString:
		case c == '{':
			depth++
		case c == '}' && depth == 1:
			return i + 1, true
		case c == '}':
			depth--
		}
	}
	return len(text), false
}
