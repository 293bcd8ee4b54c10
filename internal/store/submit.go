package store

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"io"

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
	Files          map[string]io.Reader // by the name that the document uses
	IdempotencyKey string               // empty for none
}

// Create stores and enqueues a new job, and returns its id. If the idempotency
// key is known, it returns the id of that job instead.
func (s *Store) Create(ctx context.Context, queue Queue, submission Submission) (id string, err error) {
	var uploads []upload
	defer func() {
		var ids []string
		for _, file := range uploads {
			ids = append(ids, file.id)
		}
		_ = s.discard(context.WithoutCancel(ctx), ids) // Sweep gets what is left
	}()
	for name, content := range submission.Files {
		file, err := s.upload(ctx, name, content)
		if uploads = append(uploads, file); err != nil {
			return "", err
		}
	}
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
			id, err = earlier(ctx, tx, submission, uploads)
			return err
		}
		if err != nil {
			return err
		}
		if _, err := tx.ExecContext(ctx, "INSERT INTO problems (job_id, document) VALUES ($1, $2)", id, submission.Document); err != nil {
			return err
		}
		for _, file := range uploads {
			if err := changeOne(ctx, tx, errSwept, "UPDATE files SET job_id = $2 WHERE id = $1 AND touched_at > 0", file.id, id); err != nil {
				return err
			}
		}
		return enqueue(ctx, tx, queue, id)
	})
	return id, err
}

// earlier returns the job that a submission repeats.
func earlier(ctx context.Context, tx *sql.Tx, submission Submission, uploads []upload) (id string, err error) {
	var document []byte
	err = tx.QueryRowContext(ctx, "SELECT id, document FROM jobs JOIN problems ON job_id = id WHERE idempotency_key = $1",
		submission.IdempotencyKey).Scan(&id, &document)
	if err == nil && !bytes.Equal(document, submission.Document) {
		return "", ErrKeyReused
	}
	// Equal documents name the same files.
	for i := 0; err == nil && i < len(uploads); i++ {
		err = tx.QueryRowContext(ctx, "SELECT job_id FROM files WHERE job_id = $1 AND name = $2 AND sha256 = $3", id, []byte(uploads[i].name), uploads[i].sha256).Scan(&id)
		if errors.Is(err, sql.ErrNoRows) {
			return "", ErrKeyReused
		}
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
	err := s.transact(ctx, func(tx *sql.Tx) error {
		return withdraw(ctx, tx, queue, `
			UPDATE jobs SET state = 'cancelled', phase = 'cancelled', finished_at = `+s.now+`
			WHERE id = $1 AND state IN ('queued', 'running') RETURNING queue_id`, id)
	})
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}

// Delete removes a job with everything that belongs to it.
func (s *Store) Delete(ctx context.Context, queue Queue, id string) error {
	var files []string
	err := s.transact(ctx, func(tx *sql.Tx) (err error) {
		if files, err = collect(ctx, tx, scanText, "UPDATE files SET touched_at = 0 WHERE job_id = $1 RETURNING id", id); err != nil {
			return err
		}
		return withdraw(ctx, tx, queue, "DELETE FROM jobs WHERE id = $1 RETURNING queue_id", id)
	})
	if err == nil {
		_ = s.discard(ctx, files) // the job is gone, and Sweep gets what is left
	}
	return err
}

// withdraw runs a statement that returns a queue id, and takes that off the queue.
func withdraw(ctx context.Context, tx *sql.Tx, queue Queue, statement, id string) error {
	var queueID int64
	if err := tx.QueryRowContext(ctx, statement, id).Scan(&queueID); err != nil {
		return found(err)
	}
	return queue.Withdraw(ctx, tx, queueID)
}
