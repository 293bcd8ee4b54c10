package main

import (
	"context"
	"errors"
	"time"

	"github.com/pfbound/pfbound/api"
	"github.com/pfbound/pfbound/internal/solve"
)

type workerCommand struct {
	processFlags
	MetricsListen string `placeholder:"ADDRESS" help:"Serve /metrics, /healthz and /readyz there, to anyone; nowhere by default."`
}

// Validate is called by kong.
func (w *workerCommand) Validate() error {
	switch {
	case w.DatabaseURL == "":
		return errors.New("a worker needs --database-url, of the PostgreSQL database that serve uses; with SQLite, serve runs the jobs itself")
	case w.Workers == 0:
		return errors.New("a worker with --workers 0 would do nothing")
	}
	return w.processFlags.Validate()
}

func (w *workerCommand) Run(ctx context.Context, c console) error {
	p := w.newProcess(c.err)
	return p.run(ctx, &w.processFlags, "", 0, func() error {
		facts := []any{"version", solve.Version, "workers", w.Workers}
		if w.MetricsListen == "" {
			p.log.Info("pfbound worker is ready", facts...)
			<-ctx.Done()
			return nil
		}
		listener, err := listen(ctx, w.MetricsListen, "--metrics-listen")
		if err != nil {
			return err
		}
		p.log.Info("pfbound worker is ready", append(facts, "url", "http://"+listener.Addr().String())...)
		return p.serve(ctx, listener, api.Operations(p.db, api.Config{Logger: p.log, Metrics: p.metrics}), time.Minute)
	})
}
