//go:build linux

package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"path/filepath"
	"runtime"

	"github.com/pfbound/pfbound/internal/service/rig"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/solve"
)

// timing is a short job with the least seconds that it took. The other programs are timed once
// they are running, so its ratios are those in a server. A new process must first fetch its pages.
type timing struct {
	problem       object
	lower         float64
	seconds, anew float64
}

func timed(problem object, lower float64) *timing {
	return &timing{problem, lower, math.Inf(1), math.Inf(1)}
}

// against returns the row that compares it with another program's seconds.
func (t *timing) against(work, other string, seconds, target float64) row {
	ours := fmt.Sprintf("%s (new process: %s)", milliseconds(t.seconds), milliseconds(t.anew))
	return row{work, ours, other + ": " + milliseconds(seconds), seconds / t.seconds, target, false}
}

// time runs each job several times, in a server and in processes of its own.
func (p program) time(ctx context.Context, timings ...*timing) error {
	server, err := rig.Start(ctx, p.path, "serve", "--listen", "127.0.0.1:0", "--data", filepath.Dir(p.path))
	if err != nil {
		return err
	}
	defer server.Stop()
	client, err := server.Ready()
	for _, t := range timings {
		for i := 0; i < runs && err == nil; i++ {
			result, refused := submit(ctx, client, t.problem, t.lower)
			anew, _, failed := p.solve(ctx, t.problem, runtime.NumCPU(), t.lower)
			t.seconds, t.anew, err = min(t.seconds, result.Seconds), min(t.anew, anew.Seconds), errors.Join(refused, failed)
		}
	}
	return err
}

func submit(ctx context.Context, client rig.Client, problem object, lower float64) (result solve.Result, err error) {
	var job store.Job
	document, err := json.Marshal(problem)
	if err == nil {
		_, err = client.Call(ctx, http.MethodPost, "/jobs?wait=1m", document, &job)
	}
	if err != nil {
		return result, err
	}
	if job.State != store.Succeeded {
		return result, fmt.Errorf("a job is %s: %+v", job.State, job.Error)
	}
	return checked(job.Result, lower)
}
