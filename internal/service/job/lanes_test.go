package job_test

import (
	"strings"
	"testing"
	"time"

	"github.com/riverqueue/river/riverdriver"

	"github.com/pfbound/pfbound/internal/service/job"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/service/store/storetest"
)

// disguised is endless, but nothing in it says so.
const disguised = `{` + variables + `, "analysis": {"estimator": "monte_carlo", "target_cov": 1e-5, "max_evaluations": 1e15, "max_seconds": 1e6}}`

// awaitStates returns once so many jobs run and so many wait.
func (p process) awaitStates(running, queued int) {
	p.t.Helper()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		r, _ := p.db.Count(p.t.Context(), store.Running)
		if q, _ := p.db.Count(p.t.Context(), store.Queued); r == running && q == queued {
			return
		}
	}
	p.t.Fatalf("there never were %d running and %d queued", running, queued)
}

func TestAQuickJobPassesEndlessOnes(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database store.Config) {
		p := start(t, database, job.Config{Workers: 2, Cores: 1, Trial: 100 * time.Millisecond})
		var ids []string
		for range 3 {
			ids = append(ids, p.submit(task(t, disguised)), p.submit(task(t, endless)))
		}
		p.expect(p.submit(task(t, quick)), patience, store.Succeeded)
		p.awaitStates(2, 4)
		// The two share one core, and as each is cancelled a waiting one takes its slot.
		for range ids {
			running, _, err := p.db.List(t.Context(), store.Filter{State: store.Running, Limit: 1})
			if err != nil || len(running) == 0 {
				t.Fatal("no job runs", err)
			}
			p.awaitProgress(running[0].ID)
			if _, err := p.Cancel(t.Context(), running[0].ID); err != nil {
				t.Fatal(err)
			}
			ids = ids[1:]
			p.awaitStates(min(2, len(ids)), max(0, len(ids)-2))
		}
	})
}

func TestAJobPastTheTimeLimitFails(t *testing.T) {
	t.Parallel()
	p := start(t, store.Config{Dir: t.TempDir()}, job.Config{Workers: 1, MaxTime: 200 * time.Millisecond})
	if got := p.expect(p.submit(task(t, endless)), patience, store.Failed).Error; got.Code != "time_limit" || !strings.Contains(got.Message, "200ms") {
		t.Errorf("the error is %+v", got)
	}
}

func TestOldJobsAreRemoved(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database store.Config) {
		p := start(t, database, job.Config{Silence: time.Second, Keep: time.Millisecond})
		old, waiting := p.submit(task(t, quick)), p.submit(task(t, quick))
		_, err := p.Cancel(t.Context(), old)
		for deadline := time.Now().Add(patience); err == nil && time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
			_, err = p.db.Job(t.Context(), old)
		}
		if p.expect(waiting, 0, store.Queued); err != store.ErrNotFound { //nolint:errorlint // it is not wrapped
			t.Errorf("got %v", err)
		}
	})
}

func TestARescuedJobGoesBeforeTheBacklog(t *testing.T) {
	storetest.Each(t, func(t *testing.T, database store.Config) {
		front := start(t, database, job.Config{Silence: time.Second})
		rescued := front.submit(task(t, quick))
		for range 20 {
			front.submit(task(t, disguised))
		}
		if _, err := front.db.Start(t.Context(), rescued); err != nil {
			t.Fatal(err)
		}
		// Its first delivery must go too, as it would with the worker that died.
		if _, err := front.db.Driver().GetExecutor().JobDelete(t.Context(), &riverdriver.JobDeleteParams{ID: 1}); err != nil {
			t.Fatal(err)
		}
		front.awaitStates(0, 21)
		// No trial ends, so only the first deliveries ever start.
		start(t, database, job.Config{Workers: 1, Cores: 1, Trial: time.Hour}).expect(rescued, patience, store.Succeeded)
	})
}
