package api

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/service/store"
)

// refusal is an error reply in the form of RFC 9457.
type refusal struct {
	Type   string           `json:"type"`
	Title  string           `json:"title"`
	Status int              `json:"status"`
	Code   string           `json:"code"`
	Detail string           `json:"detail"`
	Line   int              `json:"line,omitempty"`
	Column int              `json:"column,omitempty"`
	Errors []document.Fault `json:"errors,omitempty"`

	retryAfter int // seconds; 0 if a retry is of no use
}

func (r *refusal) Error() string { return r.Detail }

func refuse(status int, code, format string, args ...any) *refusal {
	return &refusal{Type: "about:blank", Title: http.StatusText(status), Status: status, Code: code, Detail: fmt.Sprintf(format, args...)}
}

func badParameter(format string, args ...any) *refusal {
	return refuse(http.StatusBadRequest, "invalid_parameter", format, args...)
}

func unavailable() *refusal {
	reply := refuse(http.StatusServiceUnavailable, "unavailable", "the database does not answer; try again, with the same Idempotency-Key if it was a submission")
	reply.retryAfter = 2
	return reply
}

// explain returns the reply for an error that is no defect of the server, or nil.
func explain(err error) *refusal {
	if known, ok := errors.AsType[*refusal](err); ok {
		return known
	}
	if syntax, ok := errors.AsType[*document.SyntaxError](err); ok {
		reply := refuse(http.StatusBadRequest, "invalid_json", "%v", syntax)
		reply.Line, reply.Column = syntax.Line, syntax.Column
		return reply
	}
	if faults, ok := errors.AsType[document.Faults](err); ok {
		reply := refuse(http.StatusUnprocessableEntity, "invalid_problem", "%v", faults[:1])
		if reply.Errors = faults; len(faults) > 1 {
			reply.Detail += fmt.Sprintf(" (and %d more, under errors)", len(faults)-1)
		}
		return reply
	}
	switch {
	case errors.Is(err, store.ErrNotFound):
		return refuse(http.StatusNotFound, "not_found", "there is no job with this id")
	case errors.Is(err, store.ErrKeyReused):
		return refuse(http.StatusUnprocessableEntity, "idempotency_key_reused", "this Idempotency-Key came with another problem or other files before; use a new key")
	case errors.Is(err, store.ErrQueueFull):
		reply := refuse(http.StatusTooManyRequests, "queue_full", "you have as many queued jobs as this server allows; wait for some to start, or cancel them")
		reply.retryAfter = 5
		return reply
	case store.Unavailable(err):
		return unavailable()
	}
	return nil
}

func (s *server) writeError(w http.ResponseWriter, r *http.Request, err error) {
	reply := explain(err)
	if reply == nil {
		s.logFor(r.Context()).Error("request failed", "error", err)
		reply = refuse(http.StatusInternalServerError, "internal_error", "the request failed on the server; its log has the cause")
	}
	if reply.retryAfter > 0 {
		w.Header().Set("Retry-After", strconv.Itoa(reply.retryAfter))
	}
	_ = writeJSON(w, reply.Status, "application/problem+json", reply) // text and integers always encode
}
