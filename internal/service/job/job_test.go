package job_test

import (
	"context"
	"log/slog"
	"testing"
	"time"

	"github.com/pfbound/pfbound/internal/service/job"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/service/store/storetest"
	"github.com/pfbound/pfbound/internal/solve"
)

const (
	variables = `"variables": {"x": {"distribution": "normal", "mean": 0, "std": 1}}, "failure": "x > 3"`
	quick     = `{` + variables + `}`
	endless   = `{` + variables + `, "analysis": {"samples": 1e12}}`
	patience  = 2 * time.Minute
)

// process is a service with connections of its own.
type process struct {
	*job.Service
	t  *testing.T
	db *store.Store
}

func start(t *testing.T, database store.Config, config job.Config) process {
	t.Helper()
	db := storetest.Open(t, database)
	config.Logger = slog.New(slog.NewTextHandler(t.Output(), nil))
	service, err := job.Start(t.Context(), db, config)
	if err != nil {
		t.Fatal(err)
	}
	p := process{service, t, db}
	t.Cleanup(p.stop)
	return p
}

func (p process) stop() {
	if err := p.Stop(context.WithoutCancel(p.t.Context())); err != nil {
		p.t.Error(err)
	}
}

func (p process) submit(task *solve.Task) string {
	p.t.Helper()
	made, err := p.Submit(p.t.Context(), "", task, nil, "")
	if err != nil {
		p.t.Fatal(err)
	}
	return made.ID
}

func task(t *testing.T, document string) *solve.Task {
	t.Helper()
	prepared, err := solve.Prepare([]byte(document), nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	return prepared
}

func (p process) expect(id string, wait time.Duration, state store.State) store.Job {
	p.t.Helper()
	got, err := p.Wait(p.t.Context(), id, wait)
	if err != nil || got.State != state {
		p.t.Fatalf("got %+v, %v, want it %s", got, err, state)
	}
	return got
}

func (p process) awaitProgress(id string) {
	p.t.Helper()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); {
		if got, err := p.Wait(p.t.Context(), id, 20*time.Millisecond); err == nil && got.Progress.Evaluations > 0 {
			return
		}
	}
	p.t.Fatal("the job makes no progress")
}

func TestStopHandsAJobToTheNextProcess(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database store.Config) {
		first := start(t, database, job.Config{Workers: 1})
		id := first.submit(task(t, endless))
		first.awaitProgress(id)
		first.stop()
		first.expect(id, time.Hour, store.Queued) // a stopped service does not wait
		start(t, database, job.Config{Workers: 1}).awaitProgress(id)
	})
}

func TestWaitAndCancelReachAnotherProcess(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database store.Config) {
		front := start(t, database, job.Config{})
		start(t, database, job.Config{Workers: 1})
		long, short := front.submit(task(t, endless)), front.submit(task(t, quick))
		front.awaitProgress(long)
		if _, err := front.Cancel(t.Context(), long); err != nil {
			t.Fatal(err)
		}
		front.expect(short, patience, store.Succeeded)
		front.expect(long, 0, store.Cancelled)
	})
}

func TestADeadWorkersJobRunsAgain(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database store.Config) {
		dead := start(t, database, job.Config{})
		id := dead.submit(task(t, quick))
		if _, err := dead.db.Start(t.Context(), id); err != nil {
			t.Fatal(err)
		}
		start(t, database, job.Config{Workers: 1, Silence: time.Second}).expect(id, patience, store.Succeeded)
	})
}

func TestABadJobFailsAlone(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database store.Config) {
		p, bad := start(t, database, job.Config{Workers: 1}), task(t, quick)
		bad.Text = []byte(`{"failure": "y > 3"}`)
		first, second := p.submit(bad), p.submit(task(t, quick))
		if got := p.expect(first, patience, store.Failed); got.Error.Code != "invalid_problem" {
			t.Errorf("the error is %+v", got.Error)
		}
		p.expect(second, patience, store.Succeeded)
	})
}
