package job

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pfbound/pfbound/internal/numeric/parallel"
)

const (
	slice    = 10 * time.Millisecond  // how often the cores are dealt out again
	starving = 200 * time.Millisecond // how long a job may be kept from them
)

// cores deals those of a process out to its jobs. No more jobs compute at once than there are
// cores, and only the cores that are left over go to their helpers. Jobs on trial come first,
// and the others take turns.
type cores struct {
	count int
	trial time.Duration

	mu    sync.Mutex
	turns []*turn
	busy  chan struct{} // wakes deal
}

// turn is one job's claim on the cores.
type turn struct {
	spent chan struct{} // closed once it has had the time of a trial

	served  time.Duration
	last    time.Time                     // at which it had a core
	resumed atomic.Pointer[chan struct{}] // nil unless it is paused
}

// wait returns once the job has a core.
func (t *turn) wait() {
	if resumed := t.resumed.Load(); resumed != nil {
		<-*resumed
	}
}

func (t *turn) resume() {
	if resumed := t.resumed.Swap(nil); resumed != nil {
		close(*resumed)
	}
}

func newCores(count int, trial time.Duration) *cores {
	return &cores{count: count, trial: trial, busy: make(chan struct{}, 1)}
}

// join returns the turn of a job, which must leave when it ends.
func (c *cores) join(lengthy bool) *turn {
	t := &turn{spent: make(chan struct{}), last: time.Now()}
	if lengthy {
		t.served = c.trial
	}
	c.rearrange(func() { c.turns = append(c.turns, t) })
	nudge(c.busy)
	return t
}

// leave lets a job go on without turns, and may be called more than once.
func (c *cores) leave(t *turn) {
	c.rearrange(func() {
		c.turns = slices.DeleteFunc(c.turns, func(other *turn) bool { return other == t })
		t.resume()
	})
}

// deal charges the jobs that have a core for each slice, until ctx ends.
func (c *cores) deal(ctx context.Context) {
	for ticks := (<-chan time.Time)(nil); ; {
		select {
		case <-ctx.Done():
			return
		case <-c.busy:
			if ticks == nil {
				ticks = time.After(slice)
			}
		case now := <-ticks:
			c.rearrange(func() {
				if ticks = nil; len(c.turns) > 0 {
					ticks = time.After(slice)
				}
				for _, t := range c.turns[:min(c.count, len(c.turns))] {
					before := t.served
					if t.served, t.last = t.served+slice, now; before < c.trial && t.served >= c.trial {
						close(t.spent)
					}
				}
			})
		}
	}
}

// rearrange makes a change, and then gives the cores to the jobs that come first.
func (c *cores) rearrange(change func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change()
	now := time.Now()
	rank := func(t *turn) time.Duration {
		if now.Sub(t.last) > starving {
			return -1
		}
		return min(t.served, c.trial)
	}
	slices.SortStableFunc(c.turns, func(a, b *turn) int { return cmp.Or(cmp.Compare(rank(a), rank(b)), a.last.Compare(b.last)) })
	for i, t := range c.turns {
		if i >= c.count {
			t.resumed.CompareAndSwap(nil, new(make(chan struct{})))
		} else {
			t.resume()
		}
	}
	parallel.LimitHelpers(c.count - max(1, min(c.count, len(c.turns))))
}
