//go:build unix

package rig_test

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/rig"
	"github.com/pfbound/pfbound/internal/solve"
	"github.com/pfbound/pfbound/internal/store"
)

var jobs = flag.Int("jobs", 60, "how many jobs the fault tests submit")

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// service is processes on one database.
type service struct {
	*testing.T
	binary   string
	common   []string
	postgres *rig.Postgres
	all      []*rig.Process
}

func newService(t *testing.T, onPostgres bool, flags ...string) *service {
	if testing.Short() {
		t.Skip("the race detector does not reach into other processes")
	}
	s := &service{T: t, binary: filepath.Join(t.TempDir(), "pfbound"), common: flags}
	if onPostgres {
		postgres, err := rig.StartPostgres(t.Context())
		if errors.Is(err, rig.ErrNoPostgres) && os.Getenv("PFBOUND_TEST_NO_SKIP") == "" {
			t.Skip(err)
		}
		s.postgres = must(postgres, err)(t)
		t.Cleanup(func() { _ = postgres.Close(t.Context()) })
		s.common = append(s.common, "--database-url", postgres.URL)
	}
	if output, err := exec.CommandContext(t.Context(), "go", "build", "-o", s.binary, "../../cmd/pfbound").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return s
}

func (s *service) start(args ...string) *rig.Process {
	p := must(rig.Start(context.WithoutCancel(s.Context()), s.binary, append(args, s.common...)...))(s.T)
	s.all = append(s.all, p)
	s.Cleanup(p.Kill)
	return p
}

func (s *service) logs() string {
	var all strings.Builder
	for _, p := range s.all {
		all.WriteString(p.Log())
	}
	return all.String()
}

// problem returns one of milliseconds, or for every tenth number one of about half a second.
func problem(number int) []byte {
	analysis := `"curve_points": 3`
	if number%10 == 0 {
		analysis = `"curve_points": 0, "method": "vertex", "estimator": "monte_carlo", "samples": 1e7`
	}
	return fmt.Appendf(nil, `{"variables": {"x": {"distribution": "normal", "mean": [0, 1], "std": 1}, "y": {"distribution": "normal", "mean": 0, "std": 1}},
		"failure": "x + y > 4", "analysis": {"seed": %d, %s}}`, number, analysis)
}

// insist repeats a request through every outage, as a portal would.
func insist(ctx context.Context, client rig.Client, method, path string, body []byte, headers ...string) (job store.Job, err error) {
	for ctx.Err() == nil {
		status, err := client.Call(ctx, method, path, body, &job, headers...)
		if err == nil || status != 0 && status != http.StatusServiceUnavailable {
			return job, err
		}
		time.Sleep(50 * time.Millisecond)
	}
	return job, ctx.Err()
}

// storm submits the jobs while upset is called again and again, and checks how they ended.
func (s *service) storm(client rig.Client, upset func(round int)) {
	ctx, cancel := context.WithTimeout(s.Context(), 10*time.Minute)
	defer cancel()
	ids, submitted := make([]string, *jobs), atomic.Int64{}
	var clients errgroup.Group
	for first := range 4 {
		clients.Go(func() error {
			for i := first; i < len(ids); i += 4 {
				job, err := insist(ctx, client, http.MethodPost, "/jobs", problem(i), "Idempotency-Key", fmt.Sprint("job-", i))
				if ids[i] = job.ID; err != nil {
					submitted.Store(int64(len(ids)))
					return err
				}
				submitted.Add(1)
				time.Sleep(400 * time.Millisecond)
			}
			return nil
		})
	}
	rounds := 0
	for ; submitted.Load() < int64(len(ids)); rounds++ {
		upset(rounds)
	}
	must(0, clients.Wait())(s.T)
	for i, id := range ids {
		var job store.Job
		for !job.State.Ended() {
			job = must(insist(ctx, client, http.MethodGet, "/jobs/"+id+"?wait=10s", nil))(s.T)
		}
		s.checkResult(i, job)
	}
	var page struct{ Jobs []store.Job }
	must(client.Call(ctx, http.MethodGet, "/jobs?limit=1000", nil, &page))(s.T)
	logs := s.logs()
	ends := regexp.MustCompile(`msg="job succeeded" job=\S+`).FindAllString(logs, -1)
	if slices.Sort(ends); len(page.Jobs) != len(ids) || len(slices.Compact(slices.Clone(ends))) != len(ends) {
		s.Errorf("%d submissions made %d jobs, or one ended twice", len(ids), len(page.Jobs))
	}
	s.Logf("%d jobs, %d upsets, %d rescued, %d delivered again", len(ids), rounds, strings.Count(logs, "fell silent"), strings.Count(logs, "to no effect"))
}

func (s *service) checkResult(number int, job store.Job) {
	want := must(must(solve.Prepare(problem(number), nil, nil))(s.T).Run(s.Context(), new(budget.Gauge)))(s.T)
	var got solve.Result
	if job.State != store.Succeeded || json.Unmarshal(job.Result, &got) != nil {
		s.Fatalf("job %d is %s: %+v", number, job.State, job.Error)
	}
	got.Seconds = want.Seconds
	if a, b := must(json.Marshal(got))(s.T), must(json.Marshal(want))(s.T); string(a) != string(b) {
		s.Errorf("job %d gives\n%s\nand undisturbed\n%s", number, a, b)
	}
}

func TestKillsAndRestartsLoseNothing(t *testing.T) {
	s := newService(t, true, "--silence", "2s")
	// All start at once on an empty database, and so race for its migrations.
	front, workers := s.start("serve", "--workers", "0", "--listen", "127.0.0.1:0"), []*rig.Process{s.start("worker"), s.start("worker"), s.start("worker")}
	for _, worker := range workers {
		must(worker.Ready())(t)
	}
	client, random := must(front.Ready())(t), rand.New(rand.NewPCG(1, 2))
	s.storm(client, func(round int) {
		time.Sleep(time.Duration(200+random.IntN(1200)) * time.Millisecond)
		if round%12 == 2 {
			must(0, s.postgres.Crash(t.Context()))(t)
			for _, path := range []string{"/readyz", "/jobs"} {
				if status, err := client.Call(t.Context(), http.MethodGet, path, nil, nil); status != http.StatusServiceUnavailable {
					t.Errorf("without a database, %s gives %d: %v", path, status, err)
				}
			}
			time.Sleep(3 * time.Second) // longer than a worker may be silent
			must(0, s.postgres.Resume(t.Context()))(t)
			return
		}
		i := random.IntN(len(workers))
		workers[i].Kill()
		workers[i] = s.start("worker")
		must(workers[i].Ready())(t)
	})
}

func TestKillsLoseNothingOnSQLite(t *testing.T) {
	address := fmt.Sprint("127.0.0.1:", must(rig.FreePort(t.Context()))(t))
	s, random := newService(t, false, "--silence", "1s", "--data", t.TempDir(), "--listen", address), rand.New(rand.NewPCG(3, 4))
	server := s.start("serve")
	s.storm(must(server.Ready())(t), func(int) {
		time.Sleep(time.Duration(2000+random.IntN(2000)) * time.Millisecond)
		server.Kill()
		server = s.start("serve")
		must(server.Ready())(t)
	})
}

func TestSignalsAndAJobThatOutlivesItsWorkers(t *testing.T) {
	s := newService(t, true, "--silence", "1s")
	client := must(s.start("serve", "--workers", "0", "--listen", "127.0.0.1:0").Ready())(t)
	endless := `{"variables": {"x": {"distribution": "normal", "mean": 0, "std": 1}}, "failure": "x > 3", "analysis": {"samples": 1e12}}`
	id := must(insist(t.Context(), client, http.MethodPost, "/jobs", []byte(endless)))(t).ID
	await := func(done func(store.Job) bool) (job store.Job) {
		for ; !done(job); time.Sleep(20 * time.Millisecond) {
			job = must(insist(t.Context(), client, http.MethodGet, "/jobs/"+id, nil))(t)
		}
		return job
	}
	working := func(job store.Job) bool { return job.State.Ended() || job.Progress.Evaluations > 0 }
	for range 4 { // a stop is no crash, however often it comes
		worker := s.start("worker")
		await(working)
		if status, job := worker.Stop(), await(func(job store.Job) bool { return job.ID != "" }); status != 0 || job.State != store.Queued {
			t.Fatalf("the worker's status is %d, and the job is %s", status, job.State)
		}
	}
	var job store.Job
	for range 3 {
		worker := s.start("worker")
		await(working)
		worker.Kill()
		job = await(func(job store.Job) bool { return job.ID != "" && job.State != store.Running })
	}
	if job.State != store.Failed || job.Error.Code != "worker_lost" {
		t.Errorf("after three kills the job is %+v", job)
	}
}
