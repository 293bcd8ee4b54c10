// Package job accepts problems as jobs, and runs them on River's workers.
//
// The store holds everything about a job; River is told only its id. A worker
// holds a lease that it renews with each report of progress, which is also how
// it learns that the job was cancelled in another process.
package job

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/pfbound/pfbound/internal/external"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/solve"
	"github.com/pfbound/pfbound/internal/store"
)

// Config holds the settings of a Service.
type Config struct {
	// Workers is how many jobs this process runs at once. With 0 it runs none.
	Workers int
	// Silence is how long a worker may be silent before its job is run again.
	// The default is 15 s.
	Silence time.Duration
	// Servers are those whose models a problem may use.
	Servers external.Servers
	// Logger defaults to slog's default.
	Logger *slog.Logger
}

// Service is the job queue. It is safe for concurrent use.
type Service struct {
	store  *store.Store
	queue  queue
	config Config

	endings  endings
	stopping context.Context // ends when Stop is called
	stop     context.CancelFunc
	rescuer  sync.WaitGroup
}

// Start returns a service whose workers run until Stop.
func Start(ctx context.Context, db *store.Store, config Config) (*Service, error) {
	config.Silence, config.Logger = cmp.Or(config.Silence, 15*time.Second), cmp.Or(config.Logger, slog.Default())
	s := &Service{store: db, config: config}
	settings := &river.Config{
		Logger: slog.New(quiet{config.Logger.Handler()}),
		// A job's time is bounded by its budget, and a dead worker is found by its silence.
		JobTimeout: -1,
		// The defaults would leave a job of milliseconds waiting for up to a second.
		FetchCooldown:     5 * time.Millisecond,
		FetchPollInterval: 100 * time.Millisecond,
	}
	if config.Workers > 0 {
		settings.Workers = river.NewWorkers()
		settings.Queues = map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: config.Workers}}
		river.AddWorker(settings.Workers, river.WorkFunc(s.work))
	}
	var err error
	if s.queue.Client, err = river.NewClient(db.Driver(), settings); err != nil {
		return nil, fmt.Errorf("set up the queue: %w", err)
	}
	ctx = context.WithoutCancel(ctx)
	s.stopping, s.stop = context.WithCancel(ctx)
	if config.Workers > 0 {
		if err := s.queue.Start(ctx); err != nil {
			return nil, fmt.Errorf("start the workers: %w", err)
		}
		s.rescuer.Go(s.rescue)
	}
	return s, nil
}

// Stop interrupts the running jobs and puts them back in the queue, and makes
// every Wait return.
func (s *Service) Stop(ctx context.Context) error {
	s.stop()
	s.rescuer.Wait()
	if s.config.Workers == 0 {
		return nil
	}
	return s.queue.StopAndCancel(ctx)
}

// Prepare checks a problem as a worker of this service will.
func (s *Service) Prepare(document []byte, files problem.Files) (*solve.Task, error) {
	return solve.Prepare(document, files, s.config.Servers)
}

// Submit stores a task and the files that it names, and returns the id of its job.
func (s *Service) Submit(ctx context.Context, task *solve.Task, files map[string]io.Reader, idempotencyKey string) (string, error) {
	return s.store.Create(ctx, s.queue, store.Submission{Name: task.Name, Document: task.Text, Files: files, IdempotencyKey: idempotencyKey})
}

// Cancel ends a job, unless it has ended, and returns it.
func (s *Service) Cancel(ctx context.Context, id string) (store.Job, error) {
	if err := s.store.Cancel(ctx, s.queue, id); err != nil {
		return store.Job{}, err
	}
	s.endings.announce(id)
	return s.store.Job(ctx, id)
}

// Delete stops a job and removes it.
func (s *Service) Delete(ctx context.Context, id string) error {
	err := s.store.Delete(ctx, s.queue, id)
	if err == nil {
		s.endings.announce(id)
	}
	return err
}

// arguments is all that River knows of a job.
type arguments struct {
	JobID string `json:"job_id"`
}

func (arguments) Kind() string { return "solve" }

// queue is the store.Queue of a River client.
type queue struct{ *river.Client[*sql.Tx] }

func (q queue) Enqueue(ctx context.Context, tx *sql.Tx, jobID string) (int64, error) {
	inserted, err := q.InsertTx(ctx, tx, arguments{jobID}, nil)
	if err != nil {
		return 0, err
	}
	return inserted.Job.ID, nil
}

func (q queue) Withdraw(ctx context.Context, tx *sql.Tx, queueID int64) error {
	// River forgets a job a day after it ends.
	if _, err := q.JobCancelTx(ctx, tx, queueID); !errors.Is(err, rivertype.ErrNotFound) {
		return err
	}
	return nil
}

// quiet keeps River's routine reports out of the log.
type quiet struct{ slog.Handler }

func (q quiet) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && q.Handler.Enabled(ctx, level)
}
