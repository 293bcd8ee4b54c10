// Package remote has a problem solved by a pfbound server.
package remote

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/pfbound/pfbound/api/client"
	"github.com/pfbound/pfbound/internal/budget"
)

// Server is the way to one.
type Server struct {
	// KeepRuns, if it is set, is given the job's table of runs before Solve returns, however the job has ended.
	KeepRuns func(table []byte) error

	api   *client.Client
	base  *url.URL
	token string
	clock clock
}

// New returns the server at a URL, or at a host and port. The token may be empty.
func New(address, token string) (*Server, error) {
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	base, err := url.Parse(address)
	if err != nil || base.Host == "" || base.Scheme != "http" && base.Scheme != "https" {
		return nil, errors.New("the address must be like http://127.0.0.1:8080")
	}
	base.RawQuery, base.Fragment = "", ""
	s := &Server{base: base, token: token, clock: wallClock{}}
	s.api, err = client.NewClient(base.String(),
		client.WithHTTPClient(&http.Client{CheckRedirect: s.checkRedirect}), client.WithRequestEditorFn(s.authorize))
	return s, err
}

// Solve submits a problem with its files, and returns the result. It reports progress
// meanwhile, and cancels the job if ctx ends. For a wrong problem the error is
// document.Faults. A submission can be repeated only if every file is an io.Seeker.
func (s *Server) Solve(ctx context.Context, text []byte, files map[string]io.Reader, report func(budget.Progress)) (json.RawMessage, error) {
	j, err := s.submit(ctx, text, files, report)
	if err != nil {
		return nil, s.conceal(err)
	}
	j, err = s.follow(ctx, j, report)
	if err == nil {
		err = j.failure()
	}
	if s.KeepRuns != nil {
		err = errors.Join(err, s.fetchRuns(ctx, j.ID))
	}
	if err != nil {
		return nil, s.conceal(err)
	}
	return j.Result, nil
}

// follow polls a job until it has ended.
func (s *Server) follow(ctx context.Context, j job, report func(budget.Progress)) (job, error) {
	outage := backoff{clock: s.clock}
	for j.State == client.StateQueued || j.State == client.StateRunning {
		report(budget.Progress{Phase: j.Progress.Phase, Fraction: j.Progress.Fraction, Evaluations: j.Progress.Evaluations})
		next, err := s.read(s.api.GetJob(ctx, j.ID, &client.GetJobParams{Wait: new("250ms")}))
		if err == nil {
			j, outage = next, backoff{clock: s.clock}
			continue
		}
		if refused, ok := errors.AsType[*refusal](err); !ok || !refused.final() {
			err = outage.wait(ctx, err)
		}
		if ctx.Err() != nil {
			return j, s.cancel(ctx, j.ID)
		}
		if err != nil {
			return j, fmt.Errorf("the job %s cannot be followed: %w", j.ID, err)
		}
	}
	return j, nil
}

// cancel returns the error for a job that was interrupted here.
func (s *Server) cancel(ctx context.Context, id string) error {
	ctx, stop := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer stop()
	if _, err := s.read(s.api.CancelJob(ctx, id)); err != nil {
		return fmt.Errorf("the job %s could not be cancelled, and may still run: %w", id, err)
	}
	return fmt.Errorf("the job %s was cancelled", id)
}
