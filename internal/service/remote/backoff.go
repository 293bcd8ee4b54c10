package remote

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"
)

const (
	// patience is how long a server may be busy or away, as for a restart.
	patience   = time.Minute
	firstPause = 250 * time.Millisecond
	lastPause  = 2 * time.Second
)

// clock lets a test go through a minute at once.
type clock interface {
	now() time.Time
	sleep(context.Context, time.Duration) error
}

type wallClock struct{}

func (wallClock) now() time.Time { return time.Now() }

func (wallClock) sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err()
}

// backoff paces the attempts during one outage. Patience counts from the first failure,
// because an upload alone may take longer.
type backoff struct {
	clock    clock
	deadline time.Time
	pause    time.Duration
}

// wait returns nil when it is time for the next attempt after a failure, or else why there is none.
func (b *backoff) wait(ctx context.Context, failure error) error {
	now := b.clock.now()
	if b.deadline.IsZero() {
		b.deadline = now.Add(patience)
	}
	b.pause = min(max(2*b.pause, firstPause), lastPause)
	left, asked := b.deadline.Sub(now), askedPause(failure)
	switch {
	case left <= 0:
		return fmt.Errorf("%w (tried for a minute)", failure)
	case asked > left:
		return fmt.Errorf("%w (the server asks for a pause of %s)", failure, asked.Round(time.Second))
	}
	return b.clock.sleep(ctx, max(asked, min(b.pause, left)))
}

func askedPause(failure error) time.Duration {
	if refused, ok := errors.AsType[*refusal](failure); ok {
		return refused.retryAfter
	}
	return 0
}

// retryAfter reads that header, which has seconds or a date. Anything else counts as 0.
func retryAfter(header string, now time.Time) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if date, err := http.ParseTime(header); err == nil {
		return max(0, date.Sub(now))
	}
	return 0
}
