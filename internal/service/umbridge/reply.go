package umbridge

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"unicode"

	"github.com/pfbound/pfbound/internal/model/external"
)

// fault returns the error that a reply names, if it has the protocol's form.
func (r reply) fault() (kind, message string) {
	var body struct {
		Error struct{ Type, Message string }
	}
	_ = json.Unmarshal(r.body, &body) // a crash may give a body of any shape
	return body.Error.Type, body.Error.Message
}

// refused reports whether the same request will always get this reply.
func (r reply) refused() bool {
	kind, _ := r.fault()
	return r.status > 0 && r.status < http.StatusInternalServerError && !r.busy() || kind == "InvalidOutput"
}

// String words a reply in one short line.
func (r reply) String() string {
	const most = 200
	if r.err != nil {
		return r.err.Error()
	}
	if http.StatusMultipleChoices <= r.status && r.status < http.StatusBadRequest {
		return fmt.Sprintf("status %d is a redirect, and those are not followed", r.status)
	}
	text := string(r.body[:min(len(r.body), 10*most)])
	if kind, message := r.fault(); kind+message != "" {
		text = kind + " " + message
	}
	text = r.exception + " " + text
	words := strings.FieldsFunc(strings.ToValidUTF8(text, "?"), func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	line := []rune(strings.Join(words, " "))
	if len(line) > most {
		line = append(line[:most], '…')
	}
	return strings.TrimSuffix(fmt.Sprintf("status %d, %s", r.status, string(line)), ", ")
}

// parseOutput returns the vectors in the body of a reply to /Evaluate.
func parseOutput(body []byte) (vectors [][]float64, ok bool) {
	body = external.QuoteWords(bytes.TrimPrefix(body, []byte("\uFEFF")))
	var reply struct{ Output [][]json.RawMessage }
	if json.Unmarshal(body, &reply) != nil || reply.Output == nil {
		return nil, false
	}
	vectors = make([][]float64, len(reply.Output))
	for i, vector := range reply.Output {
		for _, item := range vector {
			x, isNumber := external.ParseNumber(item)
			if !isNumber {
				return nil, false
			}
			vectors[i] = append(vectors[i], x)
		}
	}
	return vectors, true
}
