package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"
)

// ErrNotFound is the error for an id that names no job.
var ErrNotFound = errors.New("no such job")

// State is where a job is in its life.
type State string

// A job goes from Queued to Running, perhaps back, and then to one of the others.
const (
	Queued    State = "queued"
	Running   State = "running"
	Succeeded State = "succeeded"
	Failed    State = "failed"
	Cancelled State = "cancelled"
)

// States lists every state.
var States = []State{Queued, Running, Succeeded, Failed, Cancelled}

// Ended reports whether the state is final.
func (s State) Ended() bool { return s == Succeeded || s == Failed || s == Cancelled }

// Job is a job as the API shows it.
type Job struct {
	ID         string          `json:"id"`
	Name       string          `json:"name"`
	State      State           `json:"state"`
	CreatedAt  time.Time       `json:"created_at"`
	StartedAt  *time.Time      `json:"started_at"`
	FinishedAt *time.Time      `json:"finished_at"`
	Progress   Progress        `json:"progress"`
	Result     json.RawMessage `json:"result,omitempty"`
	Error      *Failure        `json:"error,omitempty"`
}

// Progress is how far a job has come.
type Progress struct {
	Phase       string  `json:"phase"`
	Fraction    float64 `json:"fraction"`
	Evaluations int64   `json:"evaluations"`
}

// Failure is why a job failed.
type Failure struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

const jobColumns = "id, name, state, created_at, started_at, finished_at, phase, fraction, evaluations, error_code, error_message"

// scanJob reads jobColumns, and then any further columns into more.
func scanJob(row interface{ Scan(...any) error }, more ...any) (Job, error) {
	var (
		job               Job
		created           int64
		started, finished *int64
		code, message     *string
	)
	err := row.Scan(append([]any{
		&job.ID, &job.Name, &job.State, &created, &started, &finished,
		&job.Progress.Phase, &job.Progress.Fraction, &job.Progress.Evaluations, &code, &message,
	}, more...)...)
	if err != nil {
		return Job{}, found(err)
	}
	job.CreatedAt, job.StartedAt, job.FinishedAt = *instant(&created), instant(started), instant(finished)
	if code != nil && message != nil {
		job.Error = &Failure{*code, *message}
	}
	return job, nil
}

func instant(microseconds *int64) *time.Time {
	if microseconds == nil {
		return nil
	}
	return new(time.UnixMicro(*microseconds).UTC())
}

func found(err error) error {
	if errors.Is(err, sql.ErrNoRows) {
		return ErrNotFound
	}
	return err
}

// IsID reports whether text has the form of a job's id. Only such text may be
// passed to the store as one.
func IsID(text string) bool { return len(text) == 36 && uuid.Validate(text) == nil }

// Owns returns ErrNotFound unless there is such a job, and it is the owner's.
func (s *Store) Owns(ctx context.Context, owner, id string) error {
	return found(s.reader.QueryRowContext(ctx, "SELECT id FROM jobs WHERE id = $1 AND owner = $2", id, owner).Scan(&id))
}

// Job returns a job with its result.
func (s *Store) Job(ctx context.Context, id string) (Job, error) {
	var result []byte
	job, err := scanJob(s.reader.QueryRowContext(ctx,
		"SELECT "+jobColumns+", document FROM jobs LEFT JOIN results ON job_id = id WHERE id = $1", id), &result)
	job.Result = result
	return job, err
}

// Pending returns those of some jobs that exist and have not ended.
func (s *Store) Pending(ctx context.Context, ids []string) ([]string, error) {
	return collect(ctx, s.reader, scanText, "SELECT id FROM jobs WHERE finished_at IS NULL AND id "+s.among, strings.Join(ids, ","))
}

// Problem returns the document that a job was made from.
func (s *Store) Problem(ctx context.Context, id string) (document []byte, err error) {
	err = s.reader.QueryRowContext(ctx, "SELECT document FROM problems WHERE job_id = $1", id).Scan(&document)
	return document, found(err)
}

// Filter chooses a page of jobs.
type Filter struct {
	Owner  string
	State  State  // empty for all
	Before string // the id after which the page starts; empty for the newest
	Limit  int
}

// Samples returns those that a job has kept for what-if questions, or nil.
func (s *Store) Samples(ctx context.Context, id string) (content []byte, err error) {
	if err = s.reader.QueryRowContext(ctx, "SELECT content FROM samples WHERE job_id = $1", id).Scan(&content); errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return content, err
}

// List returns jobs without their results, newest first, and whether there are more.
func (s *Store) List(ctx context.Context, filter Filter) (jobs []Job, more bool, err error) {
	query, args := "SELECT "+jobColumns+" FROM jobs WHERE owner = $2", []any{filter.Limit + 1, filter.Owner}
	where := func(condition, value string) {
		if value != "" {
			args = append(args, value)
			query += fmt.Sprintf(" AND %s $%d", condition, len(args))
		}
	}
	where("state =", string(filter.State))
	where("id <", filter.Before)
	jobs, err = collect(ctx, s.reader, func(rows *sql.Rows) (Job, error) { return scanJob(rows) }, query+" ORDER BY id DESC LIMIT $1", args...)
	return jobs[:min(len(jobs), filter.Limit)], len(jobs) > filter.Limit, err
}

func scanText(rows *sql.Rows) (text string, err error) {
	err = rows.Scan(&text)
	return text, err
}

// collect reads every row of a query.
func collect[T any](ctx context.Context, db database, scan func(*sql.Rows) (T, error), query string, args ...any) ([]T, error) {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	items := []T{}
	for rows.Next() {
		item, err := scan(rows)
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	return items, rows.Err()
}
