package umbridge

import (
	"context"
	"slices"
	"sync"

	"github.com/pfbound/pfbound/internal/model/external"
)

// history is what a job has seen of a server's replies to /Evaluate. It is safe for concurrent use.
type history struct {
	mu       sync.Mutex
	answered []byte // the latest request for which the model returned outputs
	timedOut []byte // the first request that got no reply in time
}

func (h *history) recordAnswer(request []byte) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.answered = request
}

// recordTimeOut returns a request that has been answered, if there is one. It also reports whether
// a request with another input has timed out before.
func (h *history) recordTimeOut(request []byte) (answered []byte, another bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.timedOut == nil {
		h.timedOut = request
	}
	return h.answered, !slices.Equal(h.timedOut, request)
}

// checkNotBlocked follows a call that has timed out. UM-Bridge cannot stop a run, so a run that hangs
// keeps its worker. A server with one worker then answers /Info as ever, but never runs the model
// again. Only a request that the model has answered before can tell that from a slow input. Where
// there is no such request, a time-out at a second input ends the job.
func (m *model) checkNotBlocked(ctx context.Context, request []byte, run *external.Run, mayRepeat func() bool) error {
	const advice = "a run that hangs may be blocking it, so restart the server, or raise --model-timeout if the model is that slow"
	answered, another := m.history.recordTimeOut(request)
	if answered == nil && another {
		return external.Errorf(external.CodeUnavailable, "the model server %s has answered no run, and two inputs got no reply within %v; %s", m.name, m.Timeout, advice)
	}
	if answered == nil || !mayRepeat() {
		return nil
	}
	r := m.send(ctx, "Evaluate", answered, m.Timeout)
	if r.sent {
		run.Calls++
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if !r.timedOut {
		return nil
	}
	return external.Errorf(external.CodeUnavailable, "the model server %s gave no reply within %v at the input %s, and then none at an input that it had answered before; %s",
		m.name, m.Timeout, external.Excerpt(run.Input), advice)
}
