package document

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pfbound/pfbound/internal/text/suggest"
)

// Limits on the JSON of a problem.
const (
	MaxBytes   = 4 << 20
	maxNesting = 32
	maxValues  = 250_000
	maxKey     = 200 // characters
)

// value is a piece of JSON that knows its place. Its content is nil, a bool, a
// json.Number, a string, a list or an object.
type value struct {
	pointer string
	content any
}

type (
	list   = []*value
	object = map[string]*value
)

// describe says what kind of thing v is, to follow "not".
func (v *value) describe() string {
	switch content := v.content.(type) {
	case nil:
		return "null"
	case list:
		return fmt.Sprintf("a list of %d", len(content))
	case object:
		return "an object"
	case string:
		return "the text " + strconv.Quote(suggest.Excerpt(content))
	default:
		return suggest.Excerpt(fmt.Sprint(content))
	}
}

// member returns the member of an object that has a key, or nil.
func (v *value) member(key string) *value {
	if v == nil {
		return nil
	}
	members, _ := v.content.(object)
	return members[key]
}

// label is what messages call v: its key, or "item".
func (v *value) label() string {
	key := v.pointer[strings.LastIndexByte(v.pointer, '/')+1:]
	if v.pointer == "" {
		return "a problem"
	}
	if _, err := strconv.Atoi(key); err == nil {
		return "this item"
	}
	return key
}

// readJSON returns the tree of a UTF-8 text. Repeated keys go to faults; a limit
// ends the reading, with Faults as the error.
func readJSON(text []byte, faults *Faults) (*value, error) {
	r := treeReader{Decoder: json.NewDecoder(bytes.NewReader(text)), text: text, faults: faults}
	r.UseNumber()
	root, err := r.value("", 0)
	if limit, ok := errors.AsType[Faults](err); ok {
		return nil, limit
	}
	// The stream of tokens does not place its errors exactly; a scan of the whole text does.
	if scan, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(text, new(json.RawMessage))); ok {
		return nil, explain(text, scan)
	}
	return root, err
}

// yamlStart matches a text that starts, below any comments, with YAML's marker or with a key that has no quotes.
var yamlStart = regexp.MustCompile(`^(?:\s*#[^\r\n]*[\r\n])*\s*(?:---\s|%YAML|[\pL_][\pL\d_]*:(?:\s|$))`)

func explain(text []byte, err *json.SyntaxError) *SyntaxError {
	switch {
	case len(bytes.TrimSpace(text)) == 0:
		return syntaxError(text, 0, "the document is empty; a problem is a JSON object")
	case yamlStart.Match(text):
		return syntaxError(text, 0, `this looks like YAML, and a problem is JSON; convert it, as with "yq -o=json", so that it starts with { and has its keys in double quotes`)
	case strings.HasPrefix(err.Error(), "unexpected end"):
		return syntaxError(text, len(text), "the JSON ends too soon; a closing bracket or quote is missing")
	}
	offset := max(0, int(err.Offset)-1)
	found, _ := utf8.DecodeRune(text[offset:])
	// encoding/json quotes one byte, which may be a part of a character.
	context := err.Error()[strings.LastIndex(err.Error(), "' ")+1:]
	if _, expected, ok := strings.Cut(err.Error(), "' in literal"); ok {
		context = " in literal" + expected
	}
	hint := ""
	switch before := bytes.TrimSpace(text[:offset]); {
	case (found == '}' || found == ']') && bytes.HasSuffix(before, []byte(",")):
		hint = "; remove the comma before it"
	case '0' <= found && found <= '9' && bytes.HasSuffix(before, []byte(",")):
		hint = "; write decimals with a point"
	case found == '"':
		hint = "; a comma or a colon may be missing"
	case strings.ContainsRune("'“”„‘’", found):
		hint = `; JSON takes straight double quotes (")`
	case found == '/' || found == '#':
		hint = "; JSON has no comments, but a problem has description"
	case found == '@' && offset == 0:
		hint = "; curl sends a file with --data-binary @FILE"
	}
	return syntaxError(text, offset, "unexpected %q%s%s", found, context, hint)
}

type treeReader struct {
	*json.Decoder
	text   []byte
	faults *Faults
	count  int
}

func (r *treeReader) value(pointer string, depth int) (*value, error) {
	r.count++
	if r.count > maxValues {
		return nil, Faults{{pointer, fmt.Sprintf("the problem has more than %d values, which is the limit", maxValues)}}
	}
	if depth > maxNesting {
		return nil, Faults{{pointer, fmt.Sprintf("the JSON is nested more than %d deep, which is the limit", maxNesting)}}
	}
	token, err := r.Token()
	v := &value{pointer, token}
	switch token {
	case json.Delim('['):
		v.content, err = r.list(pointer, depth+1)
	case json.Delim('{'):
		v.content, err = r.object(pointer, depth+1)
	}
	return v, err
}

func (r *treeReader) list(pointer string, depth int) (list, error) {
	items := list{}
	for r.More() {
		item, err := r.value(child(pointer, len(items)), depth)
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	_, err := r.Token()
	return items, err
}

func (r *treeReader) object(pointer string, depth int) (object, error) {
	members := object{}
	for r.More() {
		token, err := r.Token()
		if err != nil {
			return nil, err
		}
		key, _ := token.(string)
		if utf8.RuneCountInString(key) > maxKey {
			return nil, Faults{{pointer, fmt.Sprintf("the key %s is longer than %d characters, which is the limit", suggest.Excerpt(key), maxKey)}}
		}
		if members[key] != nil && !r.faults.full() {
			line, _ := position(r.text, int(r.InputOffset()))
			r.faults.Add(child(pointer, key), "the key %s is repeated on line %d; keep one of them", key, line)
		}
		members[key], err = r.value(child(pointer, key), depth)
		if err != nil {
			return nil, err
		}
	}
	_, err := r.Token()
	return members, err
}
