//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/pfbound/pfbound/internal/service/rig"
	"github.com/pfbound/pfbound/internal/service/store"
)

const (
	// smallJob takes a millisecond or two, so that the figures are the service's and not the solver's.
	smallJob = `{"variables": {"strength": {"distribution": "lognormal", "mean": [280, 320], "std": 25},
		"load": {"distribution": "gumbel_max", "mean": 140, "cov": 0.15}}, "failure": "1.5*load >= strength",
		"analysis": {"method": "vertex", "estimator": "monte_carlo", "samples": 5000, "curve_points": 0}}`
	endlessJob = `{"variables": {"x": {"distribution": "normal", "mean": 0, "std": 1}}, "failure": "x > 3", "analysis": {"samples": 1e12}}`

	promptly = 0.050 // seconds
)

// deployment is processes on a PostgreSQL of their own, which has its default settings.
type deployment struct {
	program
	postgres  *rig.Postgres
	processes []*rig.Process
}

// service measures the queue and the API, through real processes on loopback.
func service(ctx context.Context, p program) (rows []row, err error) {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Minute)
	defer cancel()
	d := &deployment{program: p}
	if d.postgres, err = rig.StartPostgres(ctx); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, d.postgres.Close(ctx)) }()
	for _, measure := range []func(context.Context) ([]row, error){d.smallJobs, d.listing, d.polls} {
		more, err := measure(ctx)
		for _, process := range d.processes {
			process.Stop()
		}
		if d.processes, rows = nil, append(rows, more...); err != nil {
			return nil, err
		}
	}
	return rows, nil
}

func (d *deployment) start(ctx context.Context, database string, args ...string) (rig.Client, error) {
	if args[0] == "serve" {
		args = append(args, "--listen", "127.0.0.1:0")
	}
	process, err := rig.Start(ctx, d.path, append(args, "--database-url", database)...)
	if err != nil {
		return "", err
	}
	d.processes = append(d.processes, process)
	return process.Ready()
}

// smallJobs has the API and the worker in two processes, so that every result passes through the database.
func (d *deployment) smallJobs(ctx context.Context) ([]row, error) {
	const samples, clients, jobs = 200, 16, 2000
	client, err := d.start(ctx, d.postgres.URL, "serve", "--workers", "0")
	if err == nil {
		_, err = d.start(ctx, d.postgres.URL, "worker")
	}
	if err != nil {
		return nil, err
	}
	solve := func() error {
		var job store.Job
		if _, err := client.Call(ctx, http.MethodPost, "/jobs?wait=1m", []byte(smallJob), &job); err != nil || job.State == store.Succeeded {
			return err
		}
		return fmt.Errorf("a small job is %s: %+v", job.State, job.Error)
	}
	idle, err := latencies(samples, 40*time.Millisecond, solve)
	if err != nil {
		return nil, err
	}
	var load errgroup.Group
	load.SetLimit(clients)
	started := time.Now()
	for range jobs {
		load.Go(solve)
	}
	err = load.Wait()
	rate := jobs / time.Since(started).Seconds()
	return []row{
		{fmt.Sprintf("Service: small jobs end to end, %d clients", clients), fmt.Sprintf("%.0f a second", rate), "100 a second", rate / 100, 1, false},
		prompt("Service: submit to result when idle, median", quantile(idle, 0.5)),
	}, err
}

// polls has the jobs in the API's own process, where they are most in its way.
func (d *deployment) polls(ctx context.Context) ([]row, error) {
	client, err := d.start(ctx, d.postgres.URL, "serve", "--workers", fmt.Sprint(2*runtime.NumCPU()))
	var job store.Job
	for i := 0; i < 2*runtime.NumCPU() && err == nil; i++ {
		_, err = client.Call(ctx, http.MethodPost, "/jobs", []byte(endlessJob), &job)
	}
	poll := func() error {
		_, err := client.Call(ctx, http.MethodGet, "/jobs/"+job.ID, nil, &job)
		return err
	}
	for ; err == nil && job.Progress.Evaluations == 0; time.Sleep(50 * time.Millisecond) {
		err = poll()
	}
	if err != nil {
		return nil, err
	}
	seconds, err := latencies(1000, 10*time.Millisecond, poll)
	if err == nil && job.State != store.Running {
		err = fmt.Errorf("the endless job is %s", job.State)
	}
	if err != nil {
		return nil, err
	}
	return []row{prompt("Service: a poll while all cores solve, 99th percentile", quantile(seconds, 0.99))}, nil
}

// latencies returns the seconds of n calls. The pauses are random, so as not to fall into step
// with a timer of the server.
func latencies(n int, longestPause time.Duration, call func() error) (seconds []float64, err error) {
	for i := 0; i < n && err == nil; i++ {
		time.Sleep(rand.N(longestPause))
		started := time.Now()
		err = call()
		seconds = append(seconds, time.Since(started).Seconds())
	}
	return seconds, err
}

func quantile(values []float64, p float64) float64 {
	return slices.Sorted(slices.Values(values))[int(p*float64(len(values)))]
}

func prompt(work string, seconds float64) row {
	return row{work, milliseconds(seconds), milliseconds(promptly), seconds / promptly, 1, true}
}
