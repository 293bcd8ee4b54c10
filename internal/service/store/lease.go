package store

import (
	"context"
	"database/sql"
	"errors"
	"strings"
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

// Claim is a job that a worker has taken.
type Claim struct {
	Lease
	Document []byte
	Lengthy  bool
	Suspect  bool // the next worker that dies on it is its last
}

// suspect is the number of crashes after which a job is one.
const suspect = maxCrashes - 1

// Start takes a queued job that is not lengthy.
func (s *Store) Start(ctx context.Context, id string) (Claim, error) {
	return s.claim(ctx, "id = $1 AND lengthy = FALSE", id)
}

// StartLengthy takes the oldest queued job that is lengthy, of an owner who has the fewest running.
func (s *Store) StartLengthy(ctx context.Context, suspects bool) (Claim, error) {
	crashes := suspect
	if suspects {
		crashes = maxCrashes
	}
	for {
		var id string
		err := s.reader.QueryRowContext(ctx, `
			SELECT id FROM (SELECT owner, min(id) AS id FROM jobs WHERE state = 'queued' AND lengthy = TRUE AND crashes < $1 GROUP BY owner) AS oldest
			ORDER BY (SELECT count(*) FROM jobs WHERE owner = oldest.owner AND state = 'running'), id LIMIT 1`, crashes).Scan(&id)
		if errors.Is(err, sql.ErrNoRows) {
			return Claim{}, ErrNoLease
		} else if err != nil {
			return Claim{}, err
		}
		if claim, err := s.claim(ctx, "id = $1", id); !errors.Is(err, ErrNoLease) { // or another worker was quicker
			return claim, err
		}
	}
}

func (s *Store) claim(ctx context.Context, condition, id string) (c Claim, err error) {
	crashes := 0
	err = s.writer.QueryRowContext(ctx, `
		UPDATE jobs SET state = 'running', phase = 'starting', attempt = attempt + 1, started_at = `+s.now+`, heartbeat_at = `+s.now+`
		WHERE state = 'queued' AND `+condition+`
		RETURNING attempt, lengthy, crashes, (SELECT document FROM problems WHERE job_id = $1)`, id).Scan(&c.attempt, &c.Lengthy, &crashes, &c.Document)
	if errors.Is(err, sql.ErrNoRows) {
		err = ErrNoLease
	}
	c.JobID, c.Suspect = id, crashes >= suspect
	return c, err
}

// update sets columns of a job while the lease holds. The arguments are $3 and on.
func (l Lease) update(ctx context.Context, tx database, assignments string, args ...any) error {
	return changeOne(ctx, tx, ErrNoLease,
		"UPDATE jobs SET "+assignments+" WHERE id = $1 AND attempt = $2 AND state = 'running'",
		append([]any{l.JobID, l.attempt}, args...)...)
}

// Beat records progress, and that the worker is alive.
func (s *Store) Beat(ctx context.Context, lease Lease, p Progress) error {
	return lease.update(ctx, s.writer, "phase = $3, fraction = $4, evaluations = $5, heartbeat_at = "+s.now, p.Phase, p.Fraction, p.Evaluations)
}

// Outcome is what a job that succeeds leaves behind.
type Outcome struct {
	Result      []byte
	Samples     []byte // for what-if questions; nil if there are none
	Evaluations int64
}

// Succeed ends a job with its result.
func (s *Store) Succeed(ctx context.Context, lease Lease, o Outcome) error {
	return s.transact(ctx, func(tx *sql.Tx) error {
		err := lease.update(ctx, tx, "state = 'succeeded', phase = 'done', fraction = 1, evaluations = $3, finished_at = "+s.now, o.Evaluations)
		if err == nil {
			_, err = tx.ExecContext(ctx, "INSERT INTO results (job_id, document) VALUES ($1, $2)", lease.JobID, o.Result)
		}
		if err == nil && o.Samples != nil {
			_, err = tx.ExecContext(ctx, "INSERT INTO samples (job_id, content) VALUES ($1, $2)", lease.JobID, o.Samples)
		}
		return err
	})
}

// Fail ends a job without a result.
func (s *Store) Fail(ctx context.Context, lease Lease, failure Failure) error {
	return s.transact(ctx, func(tx *sql.Tx) error { return s.fail(ctx, tx, lease, failure) })
}

func (s *Store) fail(ctx context.Context, tx *sql.Tx, lease Lease, failure Failure) error {
	// A message may quote a file or a model server, and PostgreSQL's text has only UTF-8 without U+0000.
	message := strings.ReplaceAll(strings.ToValidUTF8(failure.Message, "\uFFFD"), "\x00", "\uFFFD")
	return lease.update(ctx, tx, "state = 'failed', phase = 'failed', error_code = $3, error_message = $4, finished_at = "+s.now,
		failure.Code, message)
}

// Release gives a job back, to be run again from its start. With lengthy, it is that from now on.
func (s *Store) Release(ctx context.Context, queue Queue, lease Lease, lengthy bool) error {
	return s.transact(ctx, func(tx *sql.Tx) error { return release(ctx, tx, queue, lease, lengthy) })
}

func release(ctx context.Context, tx *sql.Tx, queue Queue, lease Lease, lengthy bool) error {
	err := lease.update(ctx, tx, "state = 'queued', phase = 'queued', fraction = 0, evaluations = 0, started_at = NULL, lengthy = lengthy OR $3", lengthy)
	if err == nil {
		err = tx.QueryRowContext(ctx, "SELECT lengthy FROM jobs WHERE id = $1", lease.JobID).Scan(&lengthy)
	}
	if err != nil || lengthy {
		return err
	}
	return enqueue(ctx, tx, queue, lease.JobID, true)
}
