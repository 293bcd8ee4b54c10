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

// ErrQueueFull is the error for a job whose owner has too many that wait.
var ErrQueueFull = errors.New("the owner has too many queued jobs")

// Queue is the queue that hands jobs to workers. The store changes it within
// its own transactions, so that neither can have a job that the other lacks.
type Queue interface {
	// Enqueue puts a job last, or with again before all that have not had their turn.
	Enqueue(ctx context.Context, tx *sql.Tx, jobID string, again bool) (queueID int64, err error)
	Withdraw(ctx context.Context, tx *sql.Tx, queueID int64) error
	// Waiting reports whether a job has yet to be delivered.
	Waiting(ctx context.Context, queueID int64) (bool, error)
}

// Submission is a problem that has been checked.
type Submission struct {
	Owner, Name    string
	Document       []byte
	Files          map[string]io.Reader // by the name that the document uses
	IdempotencyKey string               // empty for none
	Lengthy        bool
	MaxQueued      int // of the owner's jobs; 0 for no limit
}

// Create stores and enqueues a new job, and returns it. If the owner has used the
// idempotency key before, it returns that job instead, without its result.
func (s *Store) Create(ctx context.Context, queue Queue, submission Submission) (job Job, err error) {
	if submission.MaxQueued > 0 && len(submission.Files) > 0 && submission.IdempotencyKey == "" { // spare the upload
		if queued, err := queuedOf(ctx, s.reader, submission.Owner); err == nil && queued >= submission.MaxQueued {
			return job, ErrQueueFull
		}
	}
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
			return job, err
		}
	}
	fresh, err := uuid.NewV7()
	if err != nil {
		return job, err
	}
	key := sql.NullString{String: ownKey(submission.Owner, submission.IdempotencyKey), Valid: submission.IdempotencyKey != ""}
	err = s.transact(ctx, func(tx *sql.Tx) (err error) {
		job, err = scanJob(tx.QueryRowContext(ctx, `
			INSERT INTO jobs (id, owner, name, idempotency_key, lengthy, state, phase, created_at)
			VALUES ($1, $2, $3, $4, $5, 'queued', 'queued', `+s.now+`)
			ON CONFLICT (idempotency_key) DO NOTHING RETURNING `+jobColumns,
			fresh.String(), submission.Owner, append([]byte{}, submission.Name...), key, submission.Lengthy))
		if errors.Is(err, ErrNotFound) {
			job, err = earlier(ctx, tx, key.String, submission.Document, uploads)
			return err
		}
		if err != nil {
			return err
		}
		return s.complete(ctx, tx, queue, job.ID, submission, uploads)
	})
	return job, err
}

// ownKey returns an idempotency key as it is stored. None has a line feed of its own.
func ownKey(owner, key string) string {
	if owner == "" {
		return key
	}
	return owner + "\n" + key
}

// complete gives a new job its problem, its files and its place in the queue.
func (s *Store) complete(ctx context.Context, tx *sql.Tx, queue Queue, id string, submission Submission, uploads []upload) error {
	if err := s.admit(ctx, tx, submission); err != nil {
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
	if submission.Lengthy {
		return nil
	}
	return enqueue(ctx, tx, queue, id, false)
}

// admit returns ErrQueueFull if the job that tx has added is one too many for its owner.
func (s *Store) admit(ctx context.Context, tx *sql.Tx, submission Submission) error {
	// Transactions do not see each other's jobs. Within so many of the limit, they take turns.
	const concurrent = 256
	if submission.MaxQueued == 0 {
		return nil
	}
	queued, err := queuedOf(ctx, tx, submission.Owner)
	if err == nil && s.lockOwner != "" && queued <= submission.MaxQueued && queued > submission.MaxQueued-concurrent {
		if _, err = tx.ExecContext(ctx, s.lockOwner, submission.Owner); err == nil {
			queued, err = queuedOf(ctx, tx, submission.Owner)
		}
	}
	if err == nil && queued > submission.MaxQueued {
		return ErrQueueFull
	}
	return err
}

func queuedOf(ctx context.Context, db database, owner string) (count int, err error) {
	err = db.QueryRowContext(ctx, "SELECT count(*) FROM jobs WHERE owner = $1 AND state = 'queued'", owner).Scan(&count)
	return count, err
}

// earlier returns the job that a submission repeats, without its result.
func earlier(ctx context.Context, tx *sql.Tx, key string, document []byte, uploads []upload) (Job, error) {
	var stored []byte
	job, err := scanJob(tx.QueryRowContext(ctx, "SELECT "+jobColumns+", document FROM jobs JOIN problems ON job_id = id WHERE idempotency_key = $1", key), &stored)
	if err == nil && !bytes.Equal(stored, document) {
		return job, ErrKeyReused
	}
	// Equal documents name the same files.
	for i := 0; err == nil && i < len(uploads); i++ {
		err = tx.QueryRowContext(ctx, "SELECT job_id FROM files WHERE job_id = $1 AND name = $2 AND sha256 = $3", job.ID, []byte(uploads[i].name), uploads[i].sha256).Scan(&job.ID)
		if errors.Is(err, sql.ErrNoRows) {
			return job, ErrKeyReused
		}
	}
	return job, err
}

func enqueue(ctx context.Context, tx *sql.Tx, queue Queue, id string, again bool) error {
	queueID, err := queue.Enqueue(ctx, tx, id, again)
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
