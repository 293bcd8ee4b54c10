package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/service/remote"
	"github.com/pfbound/pfbound/internal/solve"
)

type submitCommand struct {
	source
	reportFlag
	runsFlag
	checkFlag
	Server string `default:"http://127.0.0.1:8080" placeholder:"URL" help:"The server that is to solve it; ${default} by default."`
	submitToken
}

func (s *submitCommand) Run(ctx context.Context, c console) error {
	if err := s.checkReport(s.File); err != nil {
		return err
	}
	token, err := s.secret()
	if err != nil {
		return err
	}
	server, err := remote.New(s.Server, token)
	if err != nil {
		return fmt.Errorf("--server: %w", err)
	}
	text, err := s.read(c.in)
	if err != nil {
		return err
	}
	if err := s.checkRuns(s.File, text); err != nil {
		return err
	}
	if s.Runs != "" {
		server.KeepRuns = func(table []byte) error { return s.writeRuns(table, c.err) }
	}
	files := map[string]io.Reader{}
	for _, name := range document.Sketch(text).Files {
		file, err := s.open(name)
		if missing, ok := errors.AsType[*document.Missing](err); ok {
			return fmt.Errorf("the file %s is missing; %s", name, missing.Advice)
		} else if err != nil {
			return err
		}
		defer file.Close()
		files[name] = file
	}

	var latest atomic.Pointer[budget.Progress]
	latest.Store(&budget.Progress{Phase: "sending"})
	hide := c.showProgress(func() budget.Progress { return *latest.Load() })
	encoded, err := server.Solve(ctx, text, files, func(p budget.Progress) { latest.Store(&p) })
	if hide(); err != nil {
		return s.explain(err)
	}
	var result solve.Result
	if err := json.Unmarshal(encoded, &result); err != nil {
		return fmt.Errorf("the server's result cannot be read: %w", err)
	}
	printed := s.print(c.out, text, &result, encoded) // a newer server may have more fields
	return cmp.Or(errors.Join(printed, s.writeReport(text, &result)), s.check(&result))
}
