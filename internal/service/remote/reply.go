package remote

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/pfbound/pfbound/api/client"
	"github.com/pfbound/pfbound/internal/document"
)

// job keeps its result as it was sent, since a newer server may have more fields.
type job struct {
	client.Job
	Result json.RawMessage `json:"result"`
}

// failure says why a job that has ended has no result, if it has none.
func (j job) failure() error {
	switch {
	case j.State == client.StateSucceeded:
		return nil
	case j.Error == nil:
		return fmt.Errorf("the job %s ended as %s", j.ID, j.State)
	}
	return fmt.Errorf("the job %s ended as %s: %s", j.ID, j.State, j.Error.Message)
}

// refusal is a whole reply that is not a job.
type refusal struct {
	status     int
	message    string
	foreign    bool // from something else than pfbound, such as a proxy
	retryAfter time.Duration
}

func (r *refusal) Error() string { return r.message }

// busy reports whether the reply invites another attempt.
func (r *refusal) busy() bool {
	return r.status == http.StatusServiceUnavailable || r.status == http.StatusTooManyRequests
}

// final reports whether polling on is of no use. While a server restarts, its proxy
// may say anything, even 404.
func (r *refusal) final() bool {
	if r.foreign {
		return r.status == http.StatusUnauthorized
	}
	return r.status < http.StatusInternalServerError && r.status != http.StatusRequestTimeout && !r.busy()
}

// read takes the outcome of a request whose reply is a job. An error that is neither a
// *refusal nor document.Faults means that no whole reply came.
func (s *Server) read(response *http.Response, err error) (job, error) {
	if err != nil {
		return job{}, fmt.Errorf("the server does not answer: %w", err)
	}
	defer response.Body.Close()
	if response.StatusCode >= http.StatusMultipleChoices {
		return job{}, s.explain(response)
	}
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return job{}, fmt.Errorf("the server's reply breaks off: %w", err)
	}
	var j job
	if json.Unmarshal(body, &j) != nil || j.ID == "" {
		return job{}, foreignReply(response)
	}
	return j, nil
}

func foreignReply(response *http.Response) *refusal {
	message := fmt.Sprintf("%s answers with %s, and not as pfbound does", response.Request.URL.Redacted(), response.Status)
	return &refusal{status: response.StatusCode, message: message, foreign: true}
}

// explain returns the error for a status that is not a success.
func (s *Server) explain(response *http.Response) error {
	refused := foreignReply(response)
	var reply client.Error
	if json.NewDecoder(response.Body).Decode(&reply) == nil && reply.Code != "" {
		refused.message, refused.foreign = reply.Detail, false
	}
	if !refused.foreign && len(reply.Errors) > 0 {
		faults := make(document.Faults, len(reply.Errors))
		for i, fault := range reply.Errors {
			faults[i] = document.Fault{Pointer: fault.Pointer, Message: fault.Message}
		}
		return faults
	}
	if refused.status == http.StatusUnauthorized {
		refused.message = s.unauthorized(response.Request.URL)
	}
	refused.retryAfter = retryAfter(response.Header.Get("Retry-After"), s.clock.now())
	return refused
}
