package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/pfbound/pfbound/api"
	"github.com/pfbound/pfbound/internal/job"
	"github.com/pfbound/pfbound/internal/solve"
	"github.com/pfbound/pfbound/internal/store"
)

type serveCommand struct {
	Listen      string `default:"127.0.0.1:8080" help:"The address to listen on."`
	Data        string `default:"${data}" help:"The folder for the SQLite database."`
	DatabaseURL string `env:"PFBOUND_DATABASE_URL,DATABASE_URL" placeholder:"URL" help:"Use this PostgreSQL database instead of SQLite."`
	Workers     int    `default:"4" help:"How many jobs run at once; 0 for the API alone."`
	modelFlags
}

// Validate is called by kong.
func (s *serveCommand) Validate() error {
	if s.Workers < 0 || s.Workers > 1000 {
		return fmt.Errorf("--workers must be from 0 to 1000, not %d", s.Workers)
	}
	return s.modelFlags.Validate()
}

func (s *serveCommand) Run(ctx context.Context, c console) (err error) {
	log := slog.New(slog.NewTextHandler(c.err, nil))
	servers, err := s.servers()
	if err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", s.Listen)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	defer listener.Close()
	db, err := store.Open(ctx, store.Config{DatabaseURL: s.DatabaseURL, Dir: s.Data})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	jobs, err := job.Start(ctx, db, job.Config{Workers: s.Workers, Servers: servers, Logger: log})
	if err != nil {
		return err
	}

	server := &http.Server{Handler: api.New(jobs, db, log), ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute}
	broken := make(chan error, 1)
	go func() { broken <- server.Serve(listener) }()
	database := "PostgreSQL"
	if s.DatabaseURL == "" {
		database = s.Data
	}
	log.Info("pfbound is ready", "url", "http://"+listener.Addr().String(), "version", solve.Version, "data", database, "workers", s.Workers)
	select {
	case err = <-broken:
	case <-ctx.Done():
	}

	// Stopping the jobs first also answers the requests that wait for one.
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 15*time.Second)
	defer cancel()
	return errors.Join(err, jobs.Stop(grace), server.Shutdown(grace))
}

// defaultDataDir is the user's own folder for an application's data, so that
// the same jobs are found from whatever folder the server starts in.
func defaultDataDir() string {
	if dir := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(dir) {
		return filepath.Join(dir, "pfbound")
	}
	if dir, err := os.UserConfigDir(); err == nil && (runtime.GOOS == "windows" || runtime.GOOS == "darwin") {
		return filepath.Join(dir, "pfbound")
	}
	if home, err := os.UserHomeDir(); err == nil {
		return filepath.Join(home, ".local", "share", "pfbound")
	}
	return "pfbound-data"
}
