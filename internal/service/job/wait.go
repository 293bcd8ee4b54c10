package job

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/pfbound/pfbound/internal/service/store"
)

// Wait notices what another process did within a fifth of the time that it has waited, and
// within these.
const soonest, latest = 5 * time.Millisecond, 100 * time.Millisecond

// Wait returns a job once it has ended, or as it is when the time is up.
func (s *Service) Wait(ctx context.Context, id string, patience time.Duration) (store.Job, error) {
	ended, unsubscribe := s.endings.subscribe(id, patience > 0)
	defer unsubscribe()
	for deadline := time.Now().Add(patience); ; {
		timed, cancel := context.WithTimeout(ctx, databaseTimeout)
		job, err := s.store.Job(timed, id)
		if cancel(); err != nil || job.State.Ended() || time.Until(deadline) <= 0 || s.stopping.Err() != nil {
			return job, err
		}
		select {
		case <-ended:
		case <-time.After(time.Until(deadline)):
		case <-s.stopping.Done():
		case <-ctx.Done():
		}
	}
}

// watch announces the awaited jobs that other processes end, until the service stops. One query
// serves all who wait, so a crowd of them does not slow the jobs that they wait for.
func (s *Service) watch() {
	var (
		due    <-chan time.Time // nil while nobody waits
		joined time.Time        // when the last one did
		hasty  bool             // due is as soon as can be
	)
	for {
		select {
		case <-s.stopping.Done():
			return
		case <-s.endings.joined:
			if joined = time.Now(); !hasty {
				due, hasty = time.After(soonest), true
			}
		case <-due:
			if due, hasty = nil, false; s.lookAtAwaited() {
				pause := min(max(soonest, time.Since(joined)/5), latest)
				due, hasty = time.After(pause), pause == soonest
			}
		}
	}
}

// lookAtAwaited reports false if no job is awaited.
func (s *Service) lookAtAwaited() bool {
	ids := s.endings.awaited()
	if len(ids) == 0 {
		return false
	}
	ctx, cancel := context.WithTimeout(s.stopping, databaseTimeout)
	defer cancel()
	pending, _ := s.store.Pending(ctx, ids) // after an error, each waiter asks for itself and gets its own
	slices.Sort(pending)
	for _, id := range ids {
		if _, found := slices.BinarySearch(pending, id); !found {
			s.endings.announce(id)
		}
	}
	return true
}

// endings tells the goroutines of this process when a job may have ended.
type endings struct {
	mu        sync.Mutex
	listeners map[string]map[chan struct{}]bool // by job; true for one that watch serves
	joined    chan struct{}                     // wakes watch
}

func newEndings() *endings {
	return &endings{listeners: map[string]map[chan struct{}]bool{}, joined: make(chan struct{}, 1)}
}

// subscribe tells of what this process does to a job, and with anywhere of what the others do.
func (e *endings) subscribe(id string, anywhere bool) (ended <-chan struct{}, unsubscribe func()) {
	listener := make(chan struct{}, 1)
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.listeners[id] == nil {
		e.listeners[id] = map[chan struct{}]bool{}
	}
	if e.listeners[id][listener] = anywhere; anywhere {
		nudge(e.joined)
	}
	return listener, func() {
		e.mu.Lock()
		defer e.mu.Unlock()
		if delete(e.listeners[id], listener); len(e.listeners[id]) == 0 {
			delete(e.listeners, id)
		}
	}
}

func (e *endings) awaited() (ids []string) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for id, listeners := range e.listeners {
		if slices.Contains(slices.Collect(maps.Values(listeners)), true) {
			ids = append(ids, id)
		}
	}
	return ids
}

func (e *endings) announce(id string) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for listener := range e.listeners[id] {
		nudge(listener)
	}
}

// nudge leaves a signal in a channel that has room for one.
func nudge(signal chan<- struct{}) {
	select {
	case signal <- struct{}{}:
	default:
	}
}
