package store

import (
	"bytes"
	"context"
	"database/sql"
	"errors"

	"github.com/google/uuid"
)

// ErrKeyReused is the error for an idempotency key that came with another problem.
var ErrKeyReused = errors.New("the idempotency key belongs to another problem")

// Queue is the queue that hands jobs to workers. The store changes it within
// its own transactions, so that neither can have a job that the other lacks.
type Queue interface {
	Enqueue(ctx context.Context, tx *sql.Tx, jobID string) (queueID int64, err error)
	Withdraw(ctx context.Context, tx *sql.Tx, queueID int64) error
}

// Submission is a problem that has been checked.
type Submission struct {
	Name           string
	Document       []byte
	IdempotencyKey string // empty for none
}

// Create stores and enqueues a new job, and returns its id. If the idempotency
// key is known, it returns the id of that job instead.
func (s *Store) Create(ctx context.Context, queue Queue, submission Submission) (id string, err error) {
	fresh, err := uuid.NewV7()
	if err != nil {
		return "", err
	}
	key := sql.NullString{String: submission.IdempotencyKey, Valid: submission.IdempotencyKey != ""}
	err = s.transact(ctx, func(tx *sql.Tx) error {
		err := tx.QueryRowContext(ctx, `
			INSERT INTO jobs (id, name, idempotency_key, state, phase, created_at)
			VALUES ($1, $2, $3, 'queued', 'queued', `+s.now+`)
			ON CONFLICT (idempotency_key) DO NOTHING RETURNING id`,
			fresh.String(), append([]byte{}, submission.Name...), key).Scan(&id)
		if errors.Is(err, sql.ErrNoRows) {
			id, err = earlier(ctx, tx, submission)
			return err
		}
		if err != nil {
			return err
		}
		if _, err := tx.ExecContext(ctx, "INSERT INTO problems (job_id, document) VALUES ($1, $2)", id, submission.Document); err != nil {
			return err
		}
		return enqueue(ctx, tx, queue, id)
	})
	return id, err
}

// earlier returns the job that a submission repeats.
func earlier(ctx context.Context, tx *sql.Tx, submission Submission) (id string, err error) {
	var document []byte
	err = tx.QueryRowContext(ctx, "SELECT id, document FROM jobs JOIN problems ON job_id = id WHERE idempotency_key = $1",
		submission.IdempotencyKey).Scan(&id, &document)
	if err == nil && !bytes.Equal(document, submission.Document) {
		return "", ErrKeyReused
	}
	return id, err
}

func enqueue(ctx context.Context, tx *sql.Tx, queue Queue, id string) error {
	queueID, err := queue.Enqueue(ctx, tx, id)
	if err == nil {
		_, err = tx.ExecContext(ctx, "UPDATE jobs SET queue_id = $2 WHERE id = $1", id, queueID)
	}
	return err
}

// Cancel ends a job. One that has ended already, or does not exist, is left alone.
func (s *Store) Cancel(ctx context.Context, queue Queue, id string) error {
	err := s.withdraw(ctx, queue, `
		UPDATE jobs SET state = 'cancelled', phase = 'cancelled', finished_at = `+s.now+`
		WHERE id = $1 AND state IN ('queued', 'running') RETURNING queue_id`, id)
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}

// Delete removes a job with everything that belongs to it.
func (s *Store) Delete(ctx context.Context, queue Queue, id string) error {
	return s.withdraw(ctx, queue, "DELETE FROM jobs WHERE id = $1 RETURNING queue_id", id)
}

// withdraw runs a statement that returns a queue id, and takes that off the queue.
func (s *Store) withdraw(ctx context.Context, queue Queue, statement, id string) error {
	return s.transact(ctx, func(tx *sql.Tx) error {
		var queueID int64
		if err := tx.QueryRowContext(ctx, statement, id).Scan(&queueID); err != nil {
			return found(err)
		}
		return queue.Withdraw(ctx, tx, queueID)
	})
}
