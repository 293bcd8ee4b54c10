//go:build unix

package rig_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pfbound/pfbound/internal/service/rig"
	"github.com/pfbound/pfbound/internal/service/store"
)

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

var folder string // of the binary

func TestMain(m *testing.M) {
	var err error
	if folder, err = os.MkdirTemp("", "pfbound-rig"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(folder)
	m.Run()
}

var build = sync.OnceValues(func() (string, error) {
	binary := filepath.Join(folder, "pfbound")
	if output, err := exec.CommandContext(context.Background(), "go", "build", "-o", binary, "../../../cmd/pfbound").CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, output)
	}
	return binary, nil
})

// service is processes on one database.
type service struct {
	*testing.T
	binary   string
	common   []string
	postgres *rig.Postgres
	all      []*rig.Process

	kills, restarts int
}

func newService(t *testing.T, onPostgres bool, flags ...string) *service {
	if testing.Short() {
		t.Skip("the race detector does not reach into other processes")
	}
	t.Parallel() // most of the time goes to waiting
	s := &service{T: t, binary: must(build())(t), common: flags}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(regexp.MustCompile(`.* msg=request .*\n`).ReplaceAllString(s.logs(), ""))
		}
	})
	if onPostgres {
		postgres, err := rig.StartPostgres(t.Context())
		if errors.Is(err, rig.ErrNoPostgres) && os.Getenv("PFBOUND_TEST_NO_SKIP") == "" {
			t.Skip(err)
		}
		s.postgres = must(postgres, err)(t)
		t.Cleanup(func() { _ = postgres.Close(t.Context()) })
		s.common = append(s.common, "--database-url", postgres.URL)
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

// await returns a job once it is as wanted.
func (s *service) await(client rig.Client, id string, wanted func(store.Job) bool) store.Job {
	s.Helper()
	ctx, cancel := context.WithTimeout(s.Context(), 2*time.Minute)
	defer cancel()
	for ; ; time.Sleep(20 * time.Millisecond) {
		if job := must(insist(ctx, client, http.MethodGet, "/jobs/"+id, nil))(s.T); wanted(job) {
			return job
		}
	}
}
