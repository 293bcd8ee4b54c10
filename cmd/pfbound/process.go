package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"runtime"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"github.com/pfbound/pfbound/internal/service/job"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/solve"
)

// processFlags are what serve and worker share.
type processFlags struct {
	DatabaseURL string `env:"PFBOUND_DATABASE_URL,DATABASE_URL" placeholder:"URL" help:"The PostgreSQL database."`
	Workers     int    `default:"4" help:"How many lengthy jobs run at once, beside quick ones; 0 for the API alone."`
	Cores       int    `placeholder:"N" help:"How many cores the jobs share; all by default."`
	Silence     span   `default:"15s" help:"How long a worker may be silent before its jobs run again."`
	LogFormat   string `default:"text" enum:"text,json" help:"text or json."`
	LogLevel    string `default:"info" enum:"debug,info,warn,error" help:"debug, info, warn or error."`

	MaxJobTime   span `group:"Limits" default:"7d" help:"How long a job may run."`
	MaxJobMemory size `group:"Limits" placeholder:"SIZE" help:"How much memory a job may be expected to need; by default 16GiB, and 2GiB for each core."`
	KeepJobs     span `group:"Limits" default:"0" help:"How long a job is kept after its end; 0 for ever."`

	modelFlags
}

// Validate is called by kong.
func (f *processFlags) Validate() error {
	switch {
	case f.Workers < 0 || f.Workers > 1000:
		return fmt.Errorf("--workers must be from 0 to 1000, not %d", f.Workers)
	case f.Cores < 0 || f.Cores > 1024:
		return fmt.Errorf("--cores must be from 1 to 1024, not %d", f.Cores)
	case time.Duration(f.Silence) < time.Second:
		return errors.New("--silence must be at least 1s")
	case f.MaxJobTime == 0:
		return errors.New("--max-job-time must be more than 0")
	}
	return f.modelFlags.Validate()
}

// process is a running part of the service.
type process struct {
	log     *slog.Logger
	metrics *prometheus.Registry
	db      *store.Store
	jobs    *job.Service
}

func (f *processFlags) newProcess(log io.Writer) *process {
	var level slog.Level
	_ = level.UnmarshalText([]byte(f.LogLevel)) // kong has checked it
	var handler slog.Handler = slog.NewTextHandler(log, &slog.HandlerOptions{Level: level})
	if f.LogFormat == "json" {
		handler = slog.NewJSONHandler(log, &slog.HandlerOptions{Level: level})
	}
	p := &process{log: slog.New(handler), metrics: prometheus.NewRegistry()}
	p.metrics.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), prometheus.NewGaugeFunc(
		prometheus.GaugeOpts{Name: "pfbound_build_info", Help: "Always 1.", ConstLabels: prometheus.Labels{"version": solve.Version}}, func() float64 { return 1 }))
	return p
}

// run opens the database and starts the jobs, calls work, and stops both when that returns.
func (p *process) run(ctx context.Context, f *processFlags, dataDir string, maxQueued int, work func() error) (err error) {
	servers, err := f.servers()
	if err != nil {
		return err
	}
	if p.db, err = store.Open(ctx, store.Config{DatabaseURL: f.DatabaseURL, Dir: dataDir}); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, p.db.Close()) }()
	// One thread more than the jobs can fill is free for requests and heartbeats. Work that cannot be
	// paused, such as a factorisation, gets no more than these either.
	cores := cmp.Or(f.Cores, runtime.GOMAXPROCS(0))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores + 1))
	// A job's memory grows with its cores, and a larger machine must not refuse what a smaller one runs.
	memory := cmp.Or(uint64(f.MaxJobMemory), uint64(16+2*cores)<<30)
	p.jobs, err = job.Start(ctx, p.db, job.Config{
		Workers: f.Workers, Cores: cores, Silence: time.Duration(f.Silence), Servers: servers, Logger: p.log, Metrics: p.metrics,
		MaxQueued: maxQueued, MaxMemory: memory, MaxTime: time.Duration(f.MaxJobTime), Keep: time.Duration(f.KeepJobs),
	})
	if err != nil {
		return err
	}
	return errors.Join(work(), p.stopJobs(ctx))
}

// grace is how long jobs, and then requests, have to end when the process stops.
const grace = 15 * time.Second

func (p *process) stopJobs(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
	defer cancel()
	return p.jobs.Stop(ctx)
}

// serve answers requests until ctx ends.
func (p *process) serve(ctx context.Context, listener net.Listener, handler http.Handler, timeout time.Duration) error {
	server := &http.Server{
		Handler: handler, ReadHeaderTimeout: min(timeout, 10*time.Second), IdleTimeout: 2 * time.Minute,
		ErrorLog: slog.NewLogLogger(p.log.Handler(), slog.LevelWarn),
	}
	broken := make(chan error, 1)
	go func() { broken <- server.Serve(listener) }()
	select {
	case err := <-broken:
		return err
	case <-ctx.Done():
	}
	p.jobs.Interrupt() // that answers the requests that wait for a job
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
	defer cancel()
	if server.Shutdown(ctx) != nil {
		p.log.Warn("some requests were cut off")
		return server.Close()
	}
	return nil
}

func listen(ctx context.Context, address, flag string) (net.Listener, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with %s", err, flag)
	}
	return listener, nil
}
