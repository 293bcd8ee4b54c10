package job

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"runtime/debug"
	"sync"
	"time"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/solve"
)

// beatInterval also bounds how long a job runs on after another process cancelled it.
const beatInterval = 250 * time.Millisecond

// errDeferred interrupts a job that has outlasted its trial, and must wait for a slot.
var errDeferred = errors.New("it takes long, and no slot is free")

// attempt is a job under way in this process.
type attempt struct {
	*Service
	store.Claim
	log       *slog.Logger
	turn      *turn
	interrupt context.CancelCauseFunc
	done      chan struct{}
}

// begin runs a job that this process has claimed.
func (s *Service) begin(claim store.Claim) *attempt {
	a := &attempt{Service: s, Claim: claim, log: s.config.Logger.With("job", claim.JobID), turn: s.cores.join(claim.Lengthy), done: make(chan struct{})}
	var ctx context.Context
	ctx, a.interrupt = context.WithCancelCause(s.stopping)
	s.attempts.Go(func() {
		defer close(a.done)
		defer a.interrupt(nil)
		a.run(ctx)
	})
	return a
}

// run takes the job to its end, or hands it back. A problem that cannot be solved fails its
// job, and is not tried again.
func (a *attempt) run(ctx context.Context) {
	defer a.endings.announce(a.JobID)
	var (
		gauge = &budget.Gauge{Pace: a.turn.wait}
		heart sync.WaitGroup
		began = time.Now()
	)
	// The heart beats on while an interrupted job unwinds, and while its end is written.
	alive, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer heart.Wait()
	defer stop()
	heart.Go(func() { a.beat(alive, gauge) })
	a.log.Debug("job started")

	solved, err := a.solve(ctx, gauge)
	if err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	failure, failed := errors.AsType[*solve.Failure](err)
	outcome, level, facts := "handed back", slog.LevelInfo, []any{"cause", err}
	write := func(ctx context.Context) error {
		return a.store.Release(ctx, a.queue, a.Lease, errors.Is(err, errDeferred))
	}
	switch {
	case err == nil:
		outcome, facts = string(store.Succeeded), []any{"evaluations", solved.Evaluations}
		write = func(ctx context.Context) error { return a.store.Succeed(ctx, a.Lease, solved) }
	case failed:
		outcome, level, facts = string(store.Failed), slog.LevelWarn, []any{"code", failure.Code, "message", failure.Message, "stack", failure.Stack}
		write = func(ctx context.Context) error {
			return a.store.Fail(ctx, a.Lease, store.Failure{Code: failure.Code, Message: failure.Message})
		}
	case ctx.Err() == nil: // the database has failed it, and may do so again at once
		a.sleep(time.Second)
	}
	if err := a.insist(write); err != nil {
		outcome, facts = "lost", []any{"cause", err}
	}
	a.metrics.ended(outcome, time.Since(began), gauge.Read().Evaluations)
	a.log.Log(alive, level, "job "+outcome, append(facts, "seconds", time.Since(began).Seconds())...)
}

// insist repeats a write for as long as the database is away, unless the service stops.
func (a *attempt) insist(write func(context.Context) error) error {
	for pause := 50 * time.Millisecond; ; pause = min(2*pause, time.Second) {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(a.stopping), databaseTimeout)
		err := write(ctx)
		if cancel(); !store.Unavailable(err) || !a.sleep(pause) {
			return err
		}
	}
}

// solve returns the encoded result. The error is a *solve.Failure, or says why
// the work was interrupted.
func (a *attempt) solve(ctx context.Context, gauge *budget.Gauge) (solved store.Outcome, err error) {
	defer a.cores.leave(a.turn)
	defer func() { // Run recovers its own, but a reader's would take the other jobs down with the process
		if cause := recover(); cause != nil {
			err = &solve.Failure{
				Code: solve.CodeInternal, Message: "the worker stopped on a defect in pfbound; please report this problem",
				Stack: fmt.Sprintf("%v\n%s", cause, debug.Stack()),
			}
		}
	}()
	limit := time.AfterFunc(a.config.MaxTime, func() {
		a.interrupt(&solve.Failure{Code: "time_limit", Message: fmt.Sprintf(
			"the job ran for %v, which is this server's limit; with a smaller max_seconds it would return what it has", a.config.MaxTime)})
	})
	defer limit.Stop()
	task, err := a.Prepare(a.Document, func(name string) (io.ReadCloser, error) {
		file, err := a.store.OpenFile(ctx, a.JobID, name)
		return io.NopCloser(file), err
	})
	if document.IsWrong(err) {
		err = &solve.Failure{Code: "invalid_problem", Message: err.Error()}
	}
	if err != nil {
		return solved, err
	}
	if task.IsExternal() { // it waits for another machine, and needs no core of this one
		a.cores.leave(a.turn)
	}
	task.Journal = a.store.Journal(a.JobID)
	result, err := task.Run(ctx, gauge)
	if err != nil {
		return solved, err
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false) // a result quotes conditions, and people read it in curl
	if err := encoder.Encode(result); err != nil {
		return solved, &solve.Failure{Code: solve.CodeInternal, Message: "the result cannot be written: " + err.Error()}
	}
	return store.Outcome{Result: text.Bytes(), Samples: result.Kept, Evaluations: result.Evaluations}, nil
}

// beat stores progress until ctx ends, and interrupts the job if the lease is lost.
func (a *attempt) beat(ctx context.Context, gauge *budget.Gauge) {
	ended, unsubscribe := a.endings.subscribe(a.JobID, false)
	defer unsubscribe()
	for warned := false; ; {
		select {
		case <-ctx.Done():
			return
		case <-ended:
		case <-time.After(min(beatInterval, a.config.Silence/4)):
		}
		timed, cancel := context.WithTimeout(ctx, a.config.Silence/3)
		err := a.store.Beat(timed, a.Lease, store.Progress(gauge.Read()))
		if cancel(); errors.Is(err, store.ErrNoLease) {
			a.interrupt(err)
			return
		}
		if err != nil && ctx.Err() == nil && !warned {
			a.log.Warn("progress is not being stored", "error", err)
		}
		warned = err != nil
	}
}
