package job

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"time"

	"github.com/riverqueue/river"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/solve"
	"github.com/pfbound/pfbound/internal/store"
)

const (
	// beatInterval also bounds how long a job runs on after another process cancelled it.
	beatInterval = 250 * time.Millisecond
	writeTimeout = 10 * time.Second
	// abandoned is how long a file may wait for its job, or for its next chunk.
	abandoned = time.Hour
)

// work runs one job. A problem that cannot be solved fails its job and is not
// tried again, so the only errors that reach River are the database's.
func (s *Service) work(ctx context.Context, delivery *river.Job[arguments]) error {
	// A job's state must be written even when its work is being interrupted.
	write := func(statement func(context.Context) error) error {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), writeTimeout)
		defer cancel()
		return statement(ctx)
	}
	var (
		lease    store.Lease
		document []byte
	)
	err := write(func(ctx context.Context) (err error) {
		lease, document, err = s.store.Start(ctx, delivery.Args.JobID)
		return err
	})
	if err != nil {
		return unlessLost(err)
	}
	defer s.endings.announce(lease.JobID)
	log := s.config.Logger.With("job", lease.JobID)

	result, evaluations, err := s.solve(ctx, lease, document, log)
	if failure, failed := errors.AsType[*solve.Failure](err); failed {
		log.Warn("job failed", "code", failure.Code, "message", failure.Message, "stack", failure.Stack)
		return unlessLost(write(func(ctx context.Context) error {
			return s.store.Fail(ctx, lease, store.Failure{Code: failure.Code, Message: failure.Message})
		}))
	}
	if err != nil {
		if err := write(func(ctx context.Context) error { return s.store.Release(ctx, lease) }); err != nil {
			return unlessLost(err)
		}
		log.Info("job handed back", "cause", err)
		return fmt.Errorf("handed back: %w", err) // River counts no attempt if that is a cancellation
	}
	log.Info("job succeeded", "evaluations", evaluations)
	return unlessLost(write(func(ctx context.Context) error { return s.store.Succeed(ctx, lease, result, evaluations) }))
}

// unlessLost drops the error for a job that this worker does not hold.
func unlessLost(err error) error {
	if errors.Is(err, store.ErrNoLease) {
		return nil
	}
	return err
}

// solve returns the encoded result. The error is a *solve.Failure, or says why
// the work was interrupted.
func (s *Service) solve(ctx context.Context, lease store.Lease, document []byte, log *slog.Logger) (encoded []byte, evaluations int64, err error) {
	var (
		gauge budget.Gauge
		heart sync.WaitGroup
	)
	ctx, cancel := context.WithCancel(ctx)
	defer heart.Wait()
	defer cancel()
	heart.Go(func() {
		defer cancel()
		s.beat(ctx, lease, &gauge, log)
	})
	task, err := s.Prepare(document, func(name string) (io.ReadCloser, error) {
		file, err := s.store.OpenFile(ctx, lease.JobID, name)
		return io.NopCloser(file), err
	})
	if problem.IsWrong(err) {
		err = &solve.Failure{Code: "invalid_problem", Message: err.Error()}
	}
	if err != nil {
		return nil, 0, err
	}
	task.Journal = s.store.Journal(lease.JobID)
	result, err := task.Run(ctx, &gauge)
	if err != nil {
		return nil, 0, err
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false) // a result quotes conditions, and people read it in curl
	if err := encoder.Encode(result); err != nil {
		return nil, 0, &solve.Failure{Code: solve.CodeInternal, Message: "the result cannot be written: " + err.Error()}
	}
	return text.Bytes(), result.Evaluations, nil
}

// beat stores progress until ctx ends or the lease is lost.
func (s *Service) beat(ctx context.Context, lease store.Lease, gauge *budget.Gauge, log *slog.Logger) {
	ended, unsubscribe := s.endings.subscribe(lease.JobID)
	defer unsubscribe()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ended:
		case <-time.After(min(beatInterval, s.config.Silence/4)):
		}
		switch err := s.store.Beat(ctx, lease, store.Progress(gauge.Read())); {
		case errors.Is(err, store.ErrNoLease):
			return
		case err != nil && ctx.Err() == nil:
			log.Warn("progress was not stored", "error", err)
		}
	}
}

// rescue looks for the jobs and the files of dead processes until the service stops.
func (s *Service) rescue() {
	for {
		select {
		case <-s.stopping.Done():
			return
		case <-time.After(s.config.Silence / 5):
		}
		ids, err := s.store.Rescue(s.stopping, s.queue, s.config.Silence)
		for _, id := range ids {
			s.config.Logger.Warn("the job's worker fell silent", "job", id)
		}
		if err := errors.Join(err, s.store.Sweep(s.stopping, abandoned)); err != nil && s.stopping.Err() == nil {
			s.config.Logger.Warn("what dead processes left was not looked for", "error", err)
		}
	}
}
