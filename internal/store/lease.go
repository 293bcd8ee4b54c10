package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"
)

// ErrNoLease is the error for a job that is not this worker's to run or to write
// to: it was cancelled, deleted, or given to another.
var ErrNoLease = errors.New("the job is not held by this worker")

// Lease is one attempt at a job. Every write of a worker names it, and fails
// once the attempt is over.
type Lease struct {
	JobID   string
	attempt int
}

// Start takes a queued job.
func (s *Store) Start(ctx context.Context, id string) (lease Lease, document []byte, err error) {
	lease.JobID = id
	err = s.writer.QueryRowContext(ctx, `
		UPDATE jobs SET state = 'running', phase = 'starting', attempt = attempt + 1, started_at = `+s.now+`, heartbeat_at = `+s.now+`
		WHERE id = $1 AND state = 'queued'
		RETURNING attempt, (SELECT document FROM problems WHERE job_id = $1)`, id).Scan(&lease.attempt, &document)
	if errors.Is(err, sql.ErrNoRows) {
		err = ErrNoLease
	}
	return lease, document, err
}

// update sets columns of a job while the lease holds. The arguments are $3 and on.
func (l Lease) update(ctx context.Context, tx *sql.Tx, assignments string, args ...any) error {
	return changeOne(ctx, tx, ErrNoLease,
		"UPDATE jobs SET "+assignments+" WHERE id = $1 AND attempt = $2 AND state = 'running'",
		append([]any{l.JobID, l.attempt}, args...)...)
}

// Beat records progress, and that the worker is alive.
func (s *Store) Beat(ctx context.Context, lease Lease, p Progress) error {
	return s.transact(ctx, func(tx *sql.Tx) error {
		return lease.update(ctx, tx, "phase = $3, fraction = $4, evaluations = $5, heartbeat_at = "+s.now, p.Phase, p.Fraction, p.Evaluations)
	})
}

// Succeed ends a job with its result.
func (s *Store) Succeed(ctx context.Context, lease Lease, result []byte, evaluations int64) error {
	return s.transact(ctx, func(tx *sql.Tx) error {
		err := lease.update(ctx, tx, "state = 'succeeded', phase = 'done', fraction = 1, evaluations = $3, finished_at = "+s.now, evaluations)
		if err == nil {
			_, err = tx.ExecContext(ctx, "INSERT INTO results (job_id, document) VALUES ($1, $2)", lease.JobID, result)
		}
		return err
	})
}

// Fail ends a job without a result.
func (s *Store) Fail(ctx context.Context, lease Lease, failure Failure) error {
	return s.transact(ctx, func(tx *sql.Tx) error { return s.fail(ctx, tx, lease, failure) })
}

func (s *Store) fail(ctx context.Context, tx *sql.Tx, lease Lease, failure Failure) error {
	return lease.update(ctx, tx, "state = 'failed', phase = 'failed', error_code = $3, error_message = $4, finished_at = "+s.now,
		failure.Code, failure.Message)
}

const backInQueue = "state = 'queued', phase = 'queued', fraction = 0, evaluations = 0, started_at = NULL"

// Release gives a job back, to be run again from its start.
func (s *Store) Release(ctx context.Context, lease Lease) error {
	return s.transact(ctx, func(tx *sql.Tx) error { return lease.update(ctx, tx, backInQueue) })
}

// maxCrashes is how many workers a job may take down with it.
const maxCrashes = 3

// Rescue queues again the running jobs whose workers have been silent for so
// long, and returns their ids. A job that has lost too many workers fails instead.
func (s *Store) Rescue(ctx context.Context, queue Queue, silence time.Duration) (ids []string, err error) {
	silent := "state = 'running' AND heartbeat_at < " + s.now + " - $1"
	candidates, err := collect(ctx, s.reader, scanText, "SELECT id FROM jobs WHERE "+silent, silence.Microseconds())
	if err != nil {
		return nil, err
	}
	for _, id := range candidates {
		switch err := s.transact(ctx, func(tx *sql.Tx) error {
			lease, crashes, queueID := Lease{JobID: id}, 0, int64(0)
			// Asking again settles a race with the worker, and with other rescuers.
			err := tx.QueryRowContext(ctx, "UPDATE jobs SET crashes = crashes + 1 WHERE id = $2 AND "+silent+" RETURNING attempt, crashes, queue_id",
				silence.Microseconds(), id).Scan(&lease.attempt, &crashes, &queueID)
			if err != nil {
				return err
			}
			if err := queue.Withdraw(ctx, tx, queueID); err != nil {
				return err
			}
			if crashes >= maxCrashes {
				return s.fail(ctx, tx, lease, Failure{"worker_lost", fmt.Sprintf("the job's worker stopped without a word %d times", crashes)})
			}
			if err := lease.update(ctx, tx, backInQueue); err != nil {
				return err
			}
			return enqueue(ctx, tx, queue, id)
		}); {
		case err == nil:
			ids = append(ids, id)
		case !errors.Is(err, sql.ErrNoRows):
			return ids, err
		}
	}
	return ids, nil
}
