// Package budget counts a job's model runs and time, hands out shares of the runs,
// and shows how far the job has come.
//
// Solvers do not pass errors for an empty budget or a cancellation: Take says
// no, they return the best that they have, and their caller asks why.
package budget

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/pfbound/pfbound/internal/numeric/parallel"
)

// Meter is an allowance of evaluations and time. It is safe for concurrent use,
// but results are reproducible only if concurrent users cannot exhaust it: plan
// their work with Left, or let Each share it out.
type Meter struct {
	done     <-chan struct{}
	failure  *atomic.Pointer[error] // of the whole job
	gauge    *Gauge
	parent   *Meter
	limit    int64
	timed    time.Time
	deadline time.Time
	optional bool
	quiet    bool
	serial   bool
	part     bool
	from, to float64 // the stretch of the job's progress that Advance covers

	used    atomic.Int64
	held    atomic.Int64 // what a part has not yet passed on
	starved atomic.Bool
}

// New returns the meter of a whole job, which also ends when ctx does.
func New(ctx context.Context, evaluations int64, duration time.Duration, gauge *Gauge) *Meter {
	return &Meter{done: ctx.Done(), failure: new(atomic.Pointer[error]), gauge: gauge, limit: evaluations, deadline: time.Now().Add(duration)}
}

// Take asks for n evaluations, and counts them if they are granted. The first
// request to a meter is granted even if it is late, so that a job whose time
// ran out still has something to report.
func (m *Meter) Take(n int) bool {
	if m.gauge.Pace != nil {
		m.gauge.Pace()
	}
	if m.Cancelled() || int64(n) > m.Left() || m.Used() > 0 && m.late() {
		m.Starve()
		return false
	}
	m.count(int64(n))
	return true
}

// count adds n to m and the meters above it. A part of Each passes small amounts on only once they
// have added up, or it is done: cores that write to one counter mostly wait for each other.
func (m *Meter) count(n int64) {
	const small = 256
	for level := m; level != nil; level = level.parent {
		if level.used.Add(n); level.part {
			if level.held.Add(n) < small {
				return
			}
			n = level.held.Swap(0)
		}
	}
	m.gauge.evaluations.Add(n)
}

func (m *Meter) late() bool { return time.Until(m.deadline) < 0 }

// Fail ends the whole job as a cancellation does, for a reason that Err then gives. The first reason counts.
func (m *Meter) Fail(err error) { m.failure.CompareAndSwap(nil, &err) }

// Err returns the reason for which the job has failed, or nil.
func (m *Meter) Err() error {
	if err := m.failure.Load(); err != nil {
		return *err
	}
	return nil
}

// Cancelled reports whether the job's context has ended, or the job has failed.
func (m *Meter) Cancelled() bool {
	select {
	case <-m.done:
		return true
	default:
		return m.failure.Load() != nil
	}
}

// GaveUp is Cancelled for work that was under way, which counts as left undone.
func (m *Meter) GaveUp() bool {
	cancelled := m.Cancelled()
	if cancelled {
		m.Starve()
	}
	return cancelled
}

// Stopped reports whether the job was cancelled or the meter's time is up.
func (m *Meter) Stopped() bool { return m.Cancelled() || m.late() }

// Used returns the evaluations that were granted, through shares too.
func (m *Meter) Used() int64 { return m.used.Load() }

// Left returns the evaluations that remain.
func (m *Meter) Left() int64 {
	left := max(0, m.limit-m.Used())
	switch {
	case m.serial && m.parent != nil: // the retries of an external model are taken from the whole job
		return min(left, m.parent.Left())
	case !m.timed.IsZero() && m.Used() > 0:
		inTime := float64(m.Used()) * time.Until(m.deadline).Seconds() / time.Since(m.timed).Seconds()
		return int64(max(0, min(float64(left), inTime)))
	}
	return left
}

// Timed makes the Serial meter of a whole job count no more runs as left than will fit into its
// time, at their pace from now on. Work on slow runs is planned by their number.
func (m *Meter) Timed() { m.timed = time.Now() }

// Afford returns wanted, or the given share of what is left if that is less.
func (m *Meter) Afford(wanted int, share float64) int {
	return int(min(float64(wanted), share*float64(m.Left())))
}

// Starve records that work was left undone for want of budget.
func (m *Meter) Starve() {
	m.starved.Store(true)
	if m.parent != nil && !m.optional {
		m.parent.Starve()
	}
}

// Starved reports whether work on this meter or a share of it was left undone.
func (m *Meter) Starved() bool { return m.starved.Load() }

// Share returns a meter for a fraction of the evaluations that are left. What it does not use
// stays with m. Time is not shared out: a job has one deadline, so that the clock changes no
// number before that deadline has passed, unless the meter is Timed.
func (m *Meter) Share(fraction float64) *Meter {
	return m.Capped(int64(fraction * float64(m.Left())))
}

// Optional is Share for work that can be done without: m does not count as
// starved if the share is.
func (m *Meter) Optional(fraction float64) *Meter {
	share := m.Share(fraction)
	share.optional = true
	return share
}

// Capped returns a meter for at most n of the evaluations that are left.
func (m *Meter) Capped(n int64) *Meter {
	return &Meter{done: m.done, failure: m.failure, gauge: m.gauge, parent: m, limit: min(n, m.Left()), deadline: m.deadline, quiet: m.quiet, serial: m.serial}
}

// Serial makes Each, on m and its shares, do one piece of work after another. Where pieces
// share their runs, it would otherwise be chance which of them pays. It returns m.
func (m *Meter) Serial() *Meter {
	m.serial = true
	return m
}

// Each does n pieces of work side by side, each on an equal part of what is left.
func (m *Meter) Each(n int, work func(i int, part *Meter)) {
	if m.serial {
		for i := range n {
			work(i, m.Capped(m.Left()/int64(n-i)))
		}
		return
	}
	parts := make([]*Meter, n)
	for i := range parts {
		parts[i] = m.Capped(m.Left() / int64(n))
		parts[i].part = true
	}
	parallel.For(n, func(i int) {
		work(i, parts[i])
		parts[i].part = false
		m.count(parts[i].held.Load())
	})
}
