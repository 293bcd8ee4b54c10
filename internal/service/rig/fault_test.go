//go:build unix

package rig_test

import (
	"context"
	"database/sql"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib"
	"golang.org/x/sync/errgroup"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/service/rig"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/solve"
)

var jobs = flag.Int("jobs", 60, "how many jobs the fault tests submit")

// problem returns one of milliseconds, or for every tenth number one of about half a second.
func problem(number int) []byte {
	analysis := `"curve_points": 3`
	if number%10 == 0 {
		analysis = `"curve_points": 0, "method": "vertex", "estimator": "monte_carlo", "samples": 1e7`
	}
	return fmt.Appendf(nil, `{"variables": {"x": {"distribution": "normal", "mean": [0, 1], "std": 1}, "y": {"distribution": "normal", "mean": 0, "std": 1}},
		"failure": "x + y > 4", "analysis": {"seed": %d, %s}}`, number, analysis)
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
	for round := 0; submitted.Load() < int64(len(ids)) || round < 3; round++ {
		upset(round)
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
	s.Logf("%d jobs, %d kills, %d restarts of the database; %d rescued, %d delivered again",
		len(ids), s.kills, s.restarts, strings.Count(logs, "fell silent"), strings.Count(logs, "to no effect"))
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

// kill ends a process as kill -9 does, and reports whether it did. It does not while a job has lost
// two workers, as a third would rightly fail it.
func (s *service) kill(p *rig.Process, db *sql.DB) bool {
	p.Signal(syscall.SIGSTOP) // so that it takes no such job meanwhile
	suspects := 0
	err := db.QueryRowContext(s.Context(), "SELECT count(*) FROM jobs WHERE crashes >= 2 AND finished_at IS NULL").Scan(&suspects)
	if err != nil || suspects > 0 { // SQLite's locks may be frozen with the process
		p.Signal(syscall.SIGCONT)
		return false
	}
	p.Kill()
	s.kills++
	return true
}

func (s *service) open(driver, source string) *sql.DB {
	db := must(sql.Open(driver, source))(s.T)
	db.SetMaxIdleConns(0) // none would outlive a restart
	s.Cleanup(func() { _ = db.Close() })
	return db
}

func TestKillsAndRestartsLoseNothing(t *testing.T) {
	s := newService(t, true, "--silence", "2s")
	// All start at once on an empty database, and so race for its migrations.
	front, workers := s.start("serve", "--workers", "0", "--listen", "127.0.0.1:0"), []*rig.Process{s.start("worker"), s.start("worker"), s.start("worker")}
	for _, worker := range workers {
		must(worker.Ready())(t)
	}
	client, db, random := must(front.Ready())(t), s.open("pgx", s.postgres.URL), rand.New(rand.NewPCG(1, 2))
	s.storm(client, func(round int) {
		time.Sleep(time.Duration(200+random.IntN(1200)) * time.Millisecond)
		if round%12 == 2 {
			must(0, s.postgres.Crash(t.Context()))(t)
			for _, path := range []string{"/readyz", "/jobs"} {
				if status, err := client.Call(t.Context(), http.MethodGet, path, nil, nil); status != http.StatusServiceUnavailable {
					t.Errorf("without a database, %s gives %d: %v", path, status, err)
				}
			}
			s.restarts++
			time.Sleep(3 * time.Second) // longer than a worker may be silent
			must(0, s.postgres.Resume(t.Context()))(t)
			return
		}
		if i := random.IntN(len(workers)); s.kill(workers[i], db) {
			workers[i] = s.start("worker")
			must(workers[i].Ready())(t)
		}
	})
}

func TestKillsLoseNothingOnSQLite(t *testing.T) {
	data := t.TempDir()
	s, random := newService(t, false, "--silence", "2s", "--data", data), rand.New(rand.NewPCG(3, 4))
	address := fmt.Sprint("127.0.0.1:", must(rig.FreePort(t.Context()))(t))
	server, db := s.start("serve", "--listen", address), s.open("sqlite", filepath.Join(data, "pfbound.db"))
	s.storm(must(server.Ready())(t), func(int) {
		time.Sleep(time.Duration(1000+random.IntN(2000)) * time.Millisecond)
		if s.kill(server, db) {
			server = s.start("serve", "--listen", address)
			must(server.Ready())(t)
		}
	})
}
