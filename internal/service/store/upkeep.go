package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"
)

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
			lease, crashes := Lease{JobID: id}, 0
			// Asking again settles a race with the worker, and with other rescuers.
			err := tx.QueryRowContext(ctx, "UPDATE jobs SET crashes = crashes + 1 WHERE id = $2 AND "+silent+" RETURNING attempt, crashes",
				silence.Microseconds(), id).Scan(&lease.attempt, &crashes)
			switch {
			case err != nil:
				return err
			case crashes >= maxCrashes:
				return s.fail(ctx, tx, lease, Failure{"worker_lost", fmt.Sprintf(
					"the job's worker stopped without a word %d times; it may have run out of memory, which its machine's log would show", crashes)})
			}
			return release(ctx, tx, queue, lease, crashes >= suspect)
		}); {
		case err == nil:
			ids = append(ids, id)
		case !errors.Is(err, sql.ErrNoRows):
			return ids, err
		}
	}
	return ids, nil
}

// Reissue puts those queued jobs on the queue again that it has delivered to no effect, as to
// a worker that died before it could start them. It returns their ids.
func (s *Store) Reissue(ctx context.Context, queue Queue, silence time.Duration) (ids []string, err error) {
	type ticket struct {
		id      string
		queueID int64
	}
	// The queue is in order, so those that it has passed over are the oldest.
	tickets, err := collect(ctx, s.reader, func(rows *sql.Rows) (t ticket, err error) {
		err = rows.Scan(&t.id, &t.queueID)
		return t, err
	}, "SELECT id, queue_id FROM jobs WHERE state = 'queued' AND lengthy = FALSE AND coalesce(heartbeat_at, created_at) < "+s.now+" - $1 ORDER BY id LIMIT 32",
		silence.Microseconds())
	for _, t := range tickets {
		if waiting, err := queue.Waiting(ctx, t.queueID); err != nil {
			return ids, err
		} else if waiting {
			continue
		}
		switch err := s.transact(ctx, func(tx *sql.Tx) error {
			err := changeOne(ctx, tx, ErrNotFound, "UPDATE jobs SET heartbeat_at = "+s.now+" WHERE id = $1 AND queue_id = $2 AND state = 'queued' AND lengthy = FALSE", t.id, t.queueID)
			if err != nil {
				return err
			}
			return enqueue(ctx, tx, queue, t.id, true)
		}); {
		case err == nil:
			ids = append(ids, t.id)
		case !errors.Is(err, ErrNotFound):
			return ids, err
		}
	}
	return ids, err
}

// Expire deletes some of the jobs that ended so long ago, and returns their ids.
func (s *Store) Expire(ctx context.Context, queue Queue, age time.Duration) ([]string, error) {
	ids, err := collect(ctx, s.reader, scanText, "SELECT id FROM jobs WHERE finished_at < "+s.now+" - $1 LIMIT 500", age.Microseconds())
	for i, id := range ids {
		if err := s.Delete(ctx, queue, id); err != nil && !errors.Is(err, ErrNotFound) {
			return ids[:i], err
		}
	}
	return ids, err
}

// Adopt gives the jobs that have no owner to one, and returns how many they were. Their
// idempotency keys go with them, unless the owner has used the same.
func (s *Store) Adopt(ctx context.Context, owner string) (int64, error) {
	result, err := s.writer.ExecContext(ctx, `
		UPDATE jobs SET owner = $1, idempotency_key = CASE
			WHEN NOT EXISTS (SELECT 1 FROM jobs AS other WHERE other.idempotency_key = $2 || jobs.idempotency_key) THEN $2 || idempotency_key END
		WHERE owner = ''`, owner, ownKey(owner, ""))
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}

// Count returns how many jobs of all owners are in a state.
func (s *Store) Count(ctx context.Context, state State) (count int, err error) {
	err = s.reader.QueryRowContext(ctx, "SELECT count(*) FROM jobs WHERE state = $1", string(state)).Scan(&count)
	return count, err
}
