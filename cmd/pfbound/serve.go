package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/alecthomas/kong"

	"github.com/pfbound/pfbound/api"
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/solve"
)

type serveCommand struct {
	Listen string `default:"127.0.0.1:8080" help:"The address to listen on."`
	Data   string `default:"${data}" help:"The folder for the SQLite database, which is used unless there is a --database-url."`
	processFlags
	Access accessFlags `embed:"" group:"Access"`

	MaxProblem    size `group:"Limits" default:"4MiB" help:"The size of a problem's JSON; at most 4MiB."`
	MaxFile       size `group:"Limits" default:"4GiB" help:"The size of one of its files."`
	MaxBody       size `group:"Limits" default:"4GiB" help:"The size of a whole request."`
	MaxQueued     int  `group:"Limits" default:"10000" help:"How many jobs of one name may wait; 0 for any number."`
	ClientTimeout span `group:"Limits" default:"30s" help:"How long a client may stall."`
}

// Validate is called by kong.
func (s *serveCommand) Validate(line *kong.Context) error {
	for _, step := range line.Path {
		// That is what a script gives whose variable is not set.
		if flag := step.Flag; flag != nil && (flag.Name == "token" && len(s.Access.Token) == 0 || flag.Name == "token-file" && s.Access.TokenFile == "") {
			return fmt.Errorf("--%s is empty, which would leave the server open", flag.Name)
		}
	}
	switch {
	case s.MaxProblem > document.MaxBytes:
		return errors.New("--max-problem can be at most 4MiB; larger matrices belong in files")
	case s.MaxQueued < 0:
		return fmt.Errorf("--max-queued must be 0 or more, not %d", s.MaxQueued)
	case s.ClientTimeout == 0:
		return errors.New("--client-timeout must be more than 0")
	}
	return s.processFlags.Validate()
}

func (s *serveCommand) Run(ctx context.Context, c console) error {
	p := s.newProcess(c.err)
	listener, err := listen(ctx, s.Listen, "--listen")
	if err != nil {
		return err
	}
	defer listener.Close()
	config := api.Config{
		Logger: p.log, Metrics: p.metrics, ClientTimeout: time.Duration(s.ClientTimeout),
		MaxProblem: int64(s.MaxProblem), MaxFile: int64(s.MaxFile), MaxBody: int64(s.MaxBody),
	}
	if err := s.Access.configure(&config, s.Listen, listener.Addr()); err != nil {
		return err
	}
	return p.run(ctx, &s.processFlags, s.Data, s.MaxQueued, func() error {
		if name := s.Access.AdoptJobs; name != "" {
			count, err := p.db.Adopt(ctx, name)
			if err != nil {
				return err
			}
			p.log.Info("jobs were adopted", "owner", name, "count", count)
		}
		database := "PostgreSQL"
		if s.DatabaseURL == "" {
			database = s.Data
		}
		p.log.Info("pfbound is ready", "url", "http://"+listener.Addr().String(), "version", solve.Version, "data", database, "workers", s.Workers, "tokens", len(config.Tokens))
		return p.serve(ctx, listener, api.New(p.jobs, p.db, config), config.ClientTimeout)
	})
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
