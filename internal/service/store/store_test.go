package store_test

import (
	"context"
	"database/sql"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/service/store/storetest"
)

// queue counts what is on it, and can run a statement of the test's when a job is put there.
type queue struct {
	size      atomic.Int64
	statement string
	delivered bool
}

func (q *queue) Waiting(context.Context, int64) (bool, error) { return !q.delivered, nil }

func (q *queue) Enqueue(ctx context.Context, tx *sql.Tx, _ string, _ bool) (id int64, err error) {
	if q.statement != "" {
		_, err = tx.ExecContext(ctx, q.statement)
	}
	return q.size.Add(1), err
}

func (q *queue) Withdraw(context.Context, *sql.Tx, int64) error {
	q.size.Add(-1)
	return nil
}

var submission = store.Submission{Name: "a", Document: []byte(`{"b": 1, "a": "\u0000"}`)}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func create(t *testing.T, s *store.Store, q *queue) string {
	t.Helper()
	job, err := s.Create(t.Context(), q, submission)
	must(t, err)
	return job.ID
}

func start(t *testing.T, s *store.Store, id string) store.Lease {
	t.Helper()
	claim, err := s.Start(t.Context(), id)
	if errors.Is(err, store.ErrNoLease) {
		claim, err = s.StartLengthy(t.Context(), true)
	}
	if err != nil || claim.JobID != id || string(claim.Document) != string(submission.Document) {
		t.Fatalf("got %+v, %v", claim, err)
	}
	return claim.Lease
}

func expect(t *testing.T, s *store.Store, id string, state store.State) store.Job {
	t.Helper()
	job, err := s.Job(t.Context(), id)
	if err != nil || job.State != state {
		t.Fatalf("got %+v, %v, want it %s", job, err, state)
	}
	return job
}

func TestAResultOutlivesTheProcess(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		if config.Dir != "" {
			config.Dir = filepath.Join(config.Dir, "new folder #1?%", "ä")
		}
		s := storetest.Open(t, config)
		id := create(t, s, &queue{})
		lease := start(t, s, id)
		must(t, s.Beat(t.Context(), lease, store.Progress{Phase: "curves", Fraction: 0.5, Evaluations: 1 << 40}))
		if job := expect(t, s, id, store.Running); job.Progress.Evaluations != 1<<40 || time.Since(job.CreatedAt).Abs() > time.Hour {
			t.Errorf("the running job is %+v", job)
		}
		must(t, s.Succeed(t.Context(), lease, store.Outcome{Result: []byte(`{"z":1,"a":2}`), Evaluations: 7}))
		must(t, s.Close())
		if job := expect(t, storetest.Open(t, config), id, store.Succeeded); string(job.Result) != `{"z":1,"a":2}` {
			t.Errorf("the result is %s", job.Result)
		}
	})
}

func TestAJobThatCannotBeQueuedIsNotStored(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		s := storetest.Open(t, config)
		_, err := s.Create(t.Context(), &queue{statement: "SELECT * FROM no_such_table"}, submission)
		if jobs, _, listErr := s.List(t.Context(), store.Filter{Limit: 10}); err == nil || listErr != nil || len(jobs) > 0 {
			t.Errorf("got %v, and then %v, %v", err, jobs, listErr)
		}
	})
}

func TestOnlyTheLeaseHolderWrites(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		s, q := storetest.Open(t, config), &queue{}
		id := create(t, s, q)
		stale := start(t, s, id)
		_, twice := s.Start(t.Context(), id)
		must(t, s.Release(t.Context(), q, stale, true))
		current := start(t, s, id)
		overtaken := s.Succeed(t.Context(), stale, store.Outcome{Result: []byte("{}"), Evaluations: 1})
		must(t, s.Cancel(t.Context(), q, id))
		for i, err := range []error{
			twice, overtaken, s.Beat(t.Context(), current, store.Progress{}),
			s.Succeed(t.Context(), current, store.Outcome{Result: []byte("{}"), Evaluations: 1}), s.Fail(t.Context(), current, store.Failure{}), s.Release(t.Context(), q, current, false),
		} {
			if !errors.Is(err, store.ErrNoLease) {
				t.Errorf("write %d gives %v", i, err)
			}
		}
		if job := expect(t, s, id, store.Cancelled); job.Result != nil || q.size.Load() != 0 {
			t.Errorf("the job is %+v, with %d on the queue", job, q.size.Load())
		}
	})
}

func TestRescueGivesUpOnTheThirdCrash(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		s, q := storetest.Open(t, config), &queue{}
		id := create(t, s, q)
		for _, then := range []store.State{store.Queued, store.Queued, store.Failed} {
			if _, err := s.StartLengthy(t.Context(), false); !errors.Is(err, store.ErrNoLease) {
				t.Errorf("a suspect was given to a worker that has one: %v", err)
			}
			start(t, s, id)
			for rescued, silence := range []time.Duration{time.Hour, -time.Hour} {
				if ids, err := s.Rescue(t.Context(), q, silence); err != nil || len(ids) != rescued {
					t.Fatalf("after %v of silence: %v, %v", silence, ids, err)
				}
			}
			expect(t, s, id, then)
		}
		if job := expect(t, s, id, store.Failed); job.Error.Code != "worker_lost" {
			t.Errorf("the error is %+v", job.Error)
		}
	})
}

func TestConcurrentRetriesMakeOneJob(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		s, q, keyed := storetest.Open(t, config), &queue{}, submission
		keyed.IdempotencyKey = "key"
		ids, errs := make([]string, 12), make([]error, 12)
		var clients sync.WaitGroup
		for i := range ids {
			clients.Go(func() {
				job, err := s.Create(t.Context(), q, keyed)
				ids[i], errs[i] = job.ID, err
			})
		}
		clients.Wait()
		if err := errors.Join(errs...); err != nil || len(slices.Compact(ids)) != 1 || q.size.Load() != 1 {
			t.Errorf("got %v, %v", ids, err)
		}
	})
}

func TestANewerSchemaIsLeftAlone(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		create(t, storetest.Open(t, config), &queue{statement: "INSERT INTO schema_versions (version_id, is_applied) VALUES (9999, TRUE)"})
		if _, err := store.Open(t.Context(), config); err == nil || !strings.Contains(err.Error(), "newer pfbound") {
			t.Errorf("got %v", err)
		}
	})
}

func TestABadURLIsNotRepeated(t *testing.T) {
	_, err := store.Open(t.Context(), store.Config{DatabaseURL: "postgres://user:secret@:port/"})
	if err == nil || strings.Contains(err.Error(), "secret") {
		t.Errorf("got %v", err)
	}
}

func TestAFailureMayQuoteAnyBytes(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		s := storetest.Open(t, config)
		id := create(t, s, &queue{})
		must(t, s.Fail(t.Context(), start(t, s, id), store.Failure{Code: "c", Message: "a\x00b\xffc"}))
		if got := expect(t, s, id, store.Failed).Error.Message; got != "a\uFFFDb\uFFFDc" {
			t.Errorf("the message is %q", got)
		}
	})
}

func TestPendingLeavesOutWhatHasEndedOrGone(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		s, q := storetest.Open(t, config), &queue{}
		ids := []string{create(t, s, q), create(t, s, q), create(t, s, q), create(t, s, q)}
		create(t, s, q)
		start(t, s, ids[1])
		must(t, errors.Join(s.Cancel(t.Context(), q, ids[2]), s.Delete(t.Context(), q, ids[3])))
		got, err := s.Pending(t.Context(), ids)
		if slices.Sort(got); err != nil || !slices.Equal(got, ids[:2]) {
			t.Errorf("got %v, %v, want %v", got, err, ids[:2])
		}
	})
}
