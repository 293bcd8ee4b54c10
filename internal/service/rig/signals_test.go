//go:build unix

package rig_test

import (
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/pfbound/pfbound/internal/service/store"
)

const endless = `{"variables": {"x": {"distribution": "normal", "mean": 0, "std": 1}}, "failure": "x > 3", "analysis": {"samples": 1e12}}`

func working(job store.Job) bool { return job.State.Ended() || job.Progress.Evaluations > 0 }
func idle(job store.Job) bool    { return job.State != store.Running }

func TestSignalsAndAJobThatOutlivesItsWorkers(t *testing.T) {
	s := newService(t, true, "--silence", "2s")
	client := must(s.start("serve", "--workers", "0", "--listen", "127.0.0.1:0").Ready())(t)
	job := must(insist(t.Context(), client, http.MethodPost, "/jobs", []byte(endless)))(t)
	for range 4 { // a stop is no crash, however often it comes
		worker := s.start("worker")
		s.await(client, job.ID, working)
		status := worker.Stop()
		if job = must(insist(t.Context(), client, http.MethodGet, "/jobs/"+job.ID, nil))(t); status != 0 || job.State != store.Queued {
			t.Fatalf("the worker's status is %d, and the job is %s", status, job.State)
		}
	}
	for _, want := range []store.State{store.Queued, store.Queued, store.Failed} {
		worker := s.start("worker")
		s.await(client, job.ID, working)
		worker.Kill()
		if job = s.await(client, job.ID, idle); job.State != want {
			t.Fatalf("after a kill the job is %+v, want it %s", job, want)
		}
	}
	if job.Error.Code != "worker_lost" {
		t.Errorf("after three kills the error is %+v", job.Error)
	}
}

func TestAWorkerThatComesBackHasLostItsJob(t *testing.T) {
	s := newService(t, true, "--silence", "2s")
	client, stale := must(s.start("serve", "--workers", "0", "--listen", "127.0.0.1:0").Ready())(t), s.start("worker")
	id := must(insist(t.Context(), client, http.MethodPost, "/jobs", []byte(endless)))(t).ID
	s.await(client, id, working)
	stale.Signal(syscall.SIGSTOP)
	s.await(client, id, idle)
	s.start("worker")
	second := s.await(client, id, working)
	stale.Signal(syscall.SIGCONT)
	// To hand the job back would be a write to it.
	if status := stale.Stop(); status != 0 || !strings.Contains(stale.Log(), `msg="job lost"`) {
		t.Errorf("the stale worker's status is %d", status)
	}
	if job := must(insist(t.Context(), client, http.MethodGet, "/jobs/"+id, nil))(t); job.State != store.Running || !job.StartedAt.Equal(*second.StartedAt) {
		t.Errorf("the job was %+v, and is %+v", second, job)
	}
}

func TestADatabaseThatHangsCostsNoJobItsWorker(t *testing.T) {
	s := newService(t, true, "--silence", "3s")
	client := must(s.start("serve", "--listen", "127.0.0.1:0").Ready())(t)
	id := must(insist(t.Context(), client, http.MethodPost, "/jobs", []byte(endless)))(t).ID
	before := s.await(client, id, working)
	hold := must(s.open("pgx", s.postgres.URL).BeginTx(t.Context(), nil))(t)
	must(hold.ExecContext(t.Context(), "LOCK TABLE jobs"))(t)
	if status, err := client.Call(t.Context(), http.MethodGet, "/jobs/"+id, nil, nil); status != http.StatusServiceUnavailable {
		t.Errorf("got %d, %v", status, err)
	}
	must(0, hold.Rollback())(t)
	after := s.await(client, id, func(store.Job) bool { return strings.Contains(s.logs(), "the database answers again") })
	if after.State != store.Running || !after.StartedAt.Equal(*before.StartedAt) {
		t.Errorf("the job was %+v, and is %+v", before, after)
	}
}
