package external

import (
	"context"
	"sync"
)

// hopeless is the number of runs that a model gets to show that it works at any input at all.
const hopeless = 32

// trial holds back further runs of a model until one of its first runs has worked. Without it, a
// model that always crashes would get a whole batch of runs, however large. It is safe for
// concurrent use.
type trial struct {
	decided chan struct{} // closed when a run has worked, or when all runs of the trial have crashed

	mu               sync.Mutex
	started, crashed int
	passed           bool
	firstCrash       string
}

func newTrial() *trial { return &trial{decided: make(chan struct{})} }

// admit waits until a run may start. The error is an *Error, or the error of ctx.
func (t *trial) admit(ctx context.Context) error {
	t.mu.Lock()
	t.started++
	partOfTrial := t.started <= hopeless
	t.mu.Unlock()
	if partOfTrial {
		return nil
	}
	select {
	case <-t.decided:
		return t.failure()
	case <-ctx.Done():
		return ctx.Err()
	}
}

// record takes note of a finished run.
func (t *trial) record(run Run) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.passed || t.crashed == hopeless {
		return
	}
	if run.Output != nil {
		t.passed = true
		close(t.decided)
		return
	}
	if t.crashed == 0 {
		t.firstCrash = run.Crash
	}
	t.crashed++
	if t.crashed == hopeless {
		close(t.decided)
	}
}

// failure returns an *Error if all runs of the trial have crashed.
func (t *trial) failure() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.crashed < hopeless {
		return nil
	}
	return alwaysCrashed(hopeless, t.firstCrash)
}

func alwaysCrashed(runs int, firstCrash string) error {
	return Errorf(CodeUnavailable, "the model crashed in all its %d runs, so nothing is known of it; the first time: %s", runs, firstCrash)
}
