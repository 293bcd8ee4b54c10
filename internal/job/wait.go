package job

import (
	"context"
	"sync"
	"time"

	"github.com/pfbound/pfbound/internal/store"
)

// Wait notices what another process did within a fifth of the time that it has waited, and
// within these.
const soonest, latest = 4 * time.Millisecond, 100 * time.Millisecond

// Wait returns a job once it has ended, or as it is when the time is up.
func (s *Service) Wait(ctx context.Context, id string, patience time.Duration) (store.Job, error) {
	ended, unsubscribe := s.endings.subscribe(id)
	defer unsubscribe()
	for deadline := time.Now().Add(patience); ; {
		timed, cancel := context.WithTimeout(ctx, databaseTimeout)
		job, err := s.store.Job(timed, id)
		if cancel(); err != nil || job.State.Ended() || time.Until(deadline) <= 0 || s.stopping.Err() != nil {
			return job, err
		}
		select {
		case <-ended:
		case <-time.After(min(max(soonest, (patience-time.Until(deadline))/5), latest, time.Until(deadline))):
		case <-s.stopping.Done():
		case <-ctx.Done():
		}
	}
}

// endings tells the goroutines of this process at once when it ends a job.
type endings struct {
	mu        sync.Mutex
	listeners map[string]map[chan struct{}]bool // by job
}

func (e *endings) subscribe(id string) (ended <-chan struct{}, unsubscribe func()) {
	listener := make(chan struct{}, 1)
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.listeners == nil {
		e.listeners = map[string]map[chan struct{}]bool{}
	}
	if e.listeners[id] == nil {
		e.listeners[id] = map[chan struct{}]bool{}
	}
	e.listeners[id][listener] = true
	return listener, func() {
		e.mu.Lock()
		defer e.mu.Unlock()
		if delete(e.listeners[id], listener); len(e.listeners[id]) == 0 {
			delete(e.listeners, id)
		}
	}
}

func (e *endings) announce(id string) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for listener := range e.listeners[id] {
		select {
		case listener <- struct{}{}:
		default:
		}
	}
}
