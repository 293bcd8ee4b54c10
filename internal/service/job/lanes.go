package job

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/riverqueue/river"

	"github.com/pfbound/pfbound/internal/service/store"
)

// claimInterval is how soon a free slot notices a lengthy job that another process has queued.
const claimInterval = 250 * time.Millisecond

// slots counts the lengthy jobs that a process runs.
type slots struct {
	mu       sync.Mutex
	used     int
	suspects int
	freed    chan struct{} // wakes claim
}

// try gives a job that River delivers its trial. One that outlasts it goes on in a slot, or if
// none is free waits for one.
func (s *Service) try(ctx context.Context, delivery *river.Job[arguments]) error {
	if s.stopping.Err() != nil {
		return river.JobSnooze(0)
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), databaseTimeout)
	defer cancel()
	claim, err := s.store.Start(ctx, delivery.Args.JobID)
	if errors.Is(err, store.ErrNoLease) {
		return nil
	} else if err != nil {
		return err
	}
	a := s.begin(claim)
	select {
	case <-a.done:
		return nil
	case <-a.turn.spent:
	case <-time.After(10 * s.config.Trial): // it has had no core, or needs none
	}
	s.slots.mu.Lock()
	defer s.slots.mu.Unlock()
	if s.slots.used < s.config.Workers {
		s.occupy(a)
	} else {
		a.interrupt(errDeferred)
	}
	return nil
}

// occupy keeps a slot until an attempt is done. The caller holds the lock.
func (s *Service) occupy(a *attempt) {
	count := func(change int) {
		if s.slots.used += change; a.Suspect {
			s.slots.suspects += change
		}
	}
	count(1)
	s.attempts.Go(func() {
		<-a.done
		s.slots.mu.Lock()
		defer s.slots.mu.Unlock()
		count(-1)
		nudge(s.slots.freed)
	})
}

// claim fills the free slots with lengthy jobs until the service stops.
func (s *Service) claim() {
	for {
		for s.claimOne() {
		}
		select {
		case <-s.stopping.Done():
			return
		case <-s.slots.freed:
		case <-time.After(claimInterval):
		}
	}
}

func (s *Service) claimOne() bool {
	s.slots.mu.Lock()
	defer s.slots.mu.Unlock()
	if s.slots.used >= s.config.Workers || s.stopping.Err() != nil {
		return false
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(s.stopping), databaseTimeout)
	defer cancel()
	// Suspects run one at a time, so that a job which kills its worker fails no other with it.
	claim, err := s.store.StartLengthy(ctx, s.slots.suspects == 0)
	if err == nil {
		s.occupy(s.begin(claim))
	} else if !errors.Is(err, store.ErrNoLease) && !store.Unavailable(err) {
		s.config.Logger.Warn("no job could be claimed", "error", err)
	}
	return err == nil
}
