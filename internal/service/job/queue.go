package job

import (
	"context"
	"database/sql"
	"errors"
	"log/slog"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
)

// arguments is all that River knows of a job.
type arguments struct {
	JobID string `json:"job_id"`
}

func (arguments) Kind() string { return "solve" }

// queue is the store.Queue of a River client.
type queue struct{ *river.Client[*sql.Tx] }

func (s *Service) newQueue() (q queue, err error) {
	settings := &river.Config{
		Logger: slog.New(quiet{s.config.Logger.Handler()}),
		// The defaults would leave a job of milliseconds waiting for up to a second.
		FetchCooldown:     5 * time.Millisecond,
		FetchPollInterval: 100 * time.Millisecond,
		// A delivery is of no interest once it is made.
		CompletedJobRetentionPeriod: time.Minute,
	}
	if s.config.Workers > 0 {
		settings.Workers = river.NewWorkers()
		// Small jobs spend most of their time waiting for the database.
		settings.Queues = map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: min(max(4, 2*s.config.Cores), 1000)}}
		river.AddWorker(settings.Workers, river.WorkFunc(s.try))
	}
	q.Client, err = river.NewClient(s.store.Driver(), settings)
	return q, err
}

func (q queue) Enqueue(ctx context.Context, tx *sql.Tx, jobID string, again bool) (int64, error) {
	priority := 2
	if again { // it has waited once, and a backlog must not put off its recovery
		priority = 1
	}
	inserted, err := q.InsertTx(ctx, tx, arguments{jobID}, &river.InsertOpts{Priority: priority})
	if err != nil {
		return 0, err
	}
	return inserted.Job.ID, nil
}

func (q queue) Withdraw(ctx context.Context, tx *sql.Tx, queueID int64) error {
	if _, err := q.JobCancelTx(ctx, tx, queueID); !errors.Is(err, rivertype.ErrNotFound) {
		return err
	}
	return nil
}

func (q queue) Waiting(ctx context.Context, queueID int64) (bool, error) {
	delivery, err := q.JobGet(ctx, queueID)
	if errors.Is(err, rivertype.ErrNotFound) {
		return false, nil
	}
	return err == nil && delivery.State == rivertype.JobStateAvailable, err
}

// quiet keeps River's routine reports out of the log.
type quiet struct{ slog.Handler }

func (q quiet) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && q.Handler.Enabled(ctx, level)
}
