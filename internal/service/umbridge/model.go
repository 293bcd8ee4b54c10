package umbridge

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

// request is the body of every POST.
type request struct {
	Name   string          `json:"name"`
	Input  [][]json.Number `json:"input,omitempty"`
	Config json.RawMessage `json:"config"`
}

type model struct {
	*Server
	spec    external.Spec
	outputs []int // the length of each output vector
	history history
}

// Open implements external.Server.
func (s *Server) Open(ctx context.Context, spec external.Spec) (external.Model, error) {
	m := &model{Server: s, spec: spec}
	var facts struct {
		ProtocolVersion         json.Number
		Models                  []string
		Support                 struct{ Evaluate *bool }
		InputSizes, OutputSizes []int
	}
	if err := s.ask(ctx, "Info", nil, &facts); err != nil {
		return nil, err
	}
	if major, _, _ := strings.Cut(facts.ProtocolVersion.String(), "."); major != "1" {
		return nil, s.mismatch("does not speak version 1 of UM-Bridge")
	}
	if spec.Name == "" {
		if len(facts.Models) != 1 {
			return nil, s.mismatch("has %d models, so /model/name must name one%s", len(facts.Models), suggest.Choice("", facts.Models))
		}
		spec.Name = facts.Models[0]
		m.spec = spec
	}
	if !slices.Contains(facts.Models, spec.Name) {
		return nil, s.mismatch("has no model %s%s", suggest.Excerpt(spec.Name), suggest.Hint(spec.Name, facts.Models))
	}
	body, err := json.Marshal(request{Name: spec.Name, Config: spec.Config})
	for _, path := range []string{"ModelInfo", "InputSizes", "OutputSizes"} {
		if err == nil {
			err = s.ask(ctx, path, body, &facts)
		}
	}
	switch m.outputs = facts.OutputSizes; {
	case err != nil:
		return nil, err
	case facts.Support.Evaluate != nil && !*facts.Support.Evaluate:
		return nil, s.mismatch("does not evaluate its model %s", spec.Name)
	case spec.InputNames != nil && len(facts.InputSizes) > 1:
		return nil, s.mismatch(`takes input vectors of the sizes %v for %s, and named inputs form one vector; use "type": "umbridge"`, facts.InputSizes, spec.Name)
	case !slices.Equal(facts.InputSizes, spec.Inputs):
		return nil, s.mismatch("takes input vectors of the sizes %v for %s, and /model/inputs has %v", facts.InputSizes, spec.Name, spec.Inputs)
	case sum(m.outputs) != spec.Outputs:
		return nil, s.mismatch("returns output vectors of the sizes %v for %s, and /model/outputs names %d numbers", m.outputs, spec.Name, spec.Outputs)
	}
	return m, nil
}

func sum(sizes []int) (total int) {
	for _, size := range sizes {
		total += size
	}
	return total
}

func (s *Server) mismatch(format string, args ...any) error {
	return external.Errorf(external.CodeMismatch, "the model server %s "+format, append([]any{s.name}, args...)...)
}

func (s *Server) down(r reply) error {
	return external.Errorf(external.CodeUnavailable, "the model server %s is down: %s", s.name, r)
}

// ask puts a question that runs no model, and tries for as long as the server has Patience.
func (s *Server) ask(ctx context.Context, path string, body []byte, answer any) error {
	for retry, began := 0, time.Now(); ; retry++ {
		// A server may answer nothing while it works for someone else.
		switch r := s.send(ctx, path, body, s.Timeout); {
		case ctx.Err() != nil:
			return ctx.Err()
		case r.status == http.StatusOK:
			if json.Unmarshal(r.body, answer) != nil {
				return s.mismatch("does not answer /%s as UM-Bridge does: %s", path, r)
			}
			return nil
		case r.refused():
			return s.mismatch("refuses /%s: %s", path, r)
		case r.status == http.StatusInternalServerError && body != nil: // the question reached the model's own code
			if retry >= s.Retries {
				return s.mismatch("is up, but its model fails on /%s: %s; check /model/config, and the server's log", path, r)
			}
		case time.Since(began) >= s.Patience:
			return s.down(r)
		}
		if err := s.pause(ctx, retry); err != nil {
			return err
		}
	}
}

func (m *model) Concurrency() int { return m.Settings.Concurrency }

// Run implements external.Model. A run has crashed if every call for it gets an error of
// the server, a closed connection or no reply in time, while the server lives on.
func (m *model) Run(ctx context.Context, input []float64, mayRepeat func() bool) (external.Run, error) {
	run := external.Run{Input: input}
	body, err := m.encode(input)
	for retry, crashes, began := 0, 0, time.Now(); err == nil; retry++ {
		r := m.send(ctx, "Evaluate", body, m.Timeout)
		if r.sent {
			run.Calls++
		}
		switch {
		case r.status == http.StatusOK:
			m.history.recordAnswer(body)
			run.Output, err = m.read(r)
			return run, err
		case ctx.Err() != nil:
			return run, ctx.Err()
		case r.refused():
			return run, m.mismatch("refuses to run %s: %s", m.spec.Name, r)
		case !r.sent || r.busy():
			if retry >= m.Retries && time.Since(began) >= m.Patience || r.sent && !mayRepeat() {
				return run, m.down(r)
			}
		default:
			if err := m.ask(ctx, "Info", nil, new(struct{})); err != nil {
				return run, err
			}
			if r.timedOut {
				if err := m.checkNotBlocked(ctx, body, &run, mayRepeat); err != nil {
					return run, err
				}
			}
			if crashes, began = crashes+1, time.Now(); crashes > m.Retries || !mayRepeat() {
				run.Crash = r.String()
				return run, nil
			}
		}
		err = m.pause(ctx, retry)
	}
	return run, err
}

// encode returns the body of a request to /Evaluate.
func (m *model) encode(input []float64) ([]byte, error) {
	numbers := make([]json.Number, len(input))
	for i, x := range input {
		numbers[i] = json.Number(external.FormatNumber(x))
	}
	given := request{Name: m.spec.Name, Config: m.spec.Config}
	for _, size := range m.spec.Inputs {
		given.Input = append(given.Input, numbers[:size])
		numbers = numbers[size:]
	}
	return json.Marshal(given)
}

// read returns the numbers of a reply to /Evaluate.
func (m *model) read(r reply) ([]float64, error) {
	vectors, ok := parseOutput(r.body)
	if !ok {
		return nil, m.mismatch("does not answer /Evaluate as UM-Bridge does: %s", r)
	}
	sizes := make([]int, len(vectors))
	for i, vector := range vectors {
		sizes[i] = len(vector)
	}
	if !slices.Equal(sizes, m.outputs) {
		return nil, m.mismatch("returned output vectors of the sizes %v for %s, where it had promised %v", sizes, m.spec.Name, m.outputs)
	}
	return slices.Concat(vectors...), nil
}
