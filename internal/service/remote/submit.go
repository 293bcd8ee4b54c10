package remote

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"sync/atomic"

	"github.com/pfbound/pfbound/api/client"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/document"
)

// submit sends the problem until the server takes or refuses it. All attempts have one
// Idempotency-Key, so a reply that is lost makes no second job.
func (s *Server) submit(ctx context.Context, text []byte, files map[string]io.Reader, report func(budget.Progress)) (job, error) {
	params := &client.SubmitJobParams{IdempotencyKey: new(rand.Text())}
	outage := backoff{clock: s.clock}
	var reached atomic.Bool // by any attempt; until then the address may be wrong, and is not waited for
	traced := httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{GotConn: func(httptrace.GotConnInfo) { reached.Store(true) }})
	for first := true; ; first = false {
		body := startUpload(text, files)
		j, err := s.read(s.api.SubmitJobWithBody(traced, params, body.contentType, body, body.announce))
		unreadable := body.stop(ctx)
		switch {
		case err == nil:
			return j, nil
		case ctx.Err() != nil:
			return j, errors.New("interrupted before the server answered; if the problem had arrived, its job may still run")
		case unreadable != nil:
			return j, unreadable
		case !reached.Load() || !worthRepeating(err, first):
			return j, err
		}
		if stuck := rewind(files); stuck != nil {
			return j, fmt.Errorf("%w; %w", err, stuck)
		}
		report(budget.Progress{Phase: "retrying"})
		if ended := outage.wait(ctx, err); ctx.Err() != nil {
			return j, fmt.Errorf("interrupted while waiting to try again: %w", err)
		} else if ended != nil {
			return j, ended
		}
		report(budget.Progress{Phase: "sending"})
	}
}

func worthRepeating(err error, first bool) bool {
	if refused, ok := errors.AsType[*refusal](err); ok {
		// This is how a proxy says that the connection to its server is refused.
		away := refused.status == http.StatusBadGateway || refused.status == http.StatusGatewayTimeout
		return refused.busy() || away && !first
	}
	_, wrong := errors.AsType[document.Faults](err)
	return !wrong
}
