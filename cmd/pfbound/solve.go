package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/solve"
	"github.com/pfbound/pfbound/internal/summary"
)

type solveCommand struct {
	File string `arg:"" help:"The problem, as JSON; - reads standard input."`
	JSON bool   `help:"Print the whole result as JSON instead of a summary."`
}

func (s *solveCommand) Run(ctx context.Context, c console) error {
	task, err := s.read(c.in)
	if faults, ok := errors.AsType[problem.Faults](err); ok {
		return fmt.Errorf("%s cannot be solved:\n  %s", s.File, strings.ReplaceAll(faults.Error(), "\n", "\n  "))
	}
	if syntax, ok := errors.AsType[*problem.SyntaxError](err); ok {
		return fmt.Errorf("%s, %w", s.File, syntax)
	}
	if err != nil {
		return err
	}

	var gauge budget.Gauge
	hideBar := func() {}
	if file, ok := c.err.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		hideBar = summary.ShowProgress(file, gauge.Read)
	}
	result, err := task.Run(ctx, &gauge)
	hideBar()
	if failure, ok := errors.AsType[*solve.Failure](err); ok && failure.Stack != "" {
		return fmt.Errorf("%w\n%s", err, failure.Stack)
	}
	if err != nil {
		return err
	}

	if s.JSON {
		encoder := json.NewEncoder(c.out)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(result)
	}
	_, err = io.WriteString(c.out, summary.Text(task.Problem, result))
	return err
}

func (s *solveCommand) read(source io.Reader) (*solve.Task, error) {
	if s.File != "-" {
		file, err := os.Open(s.File)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		source = file
	}
	document, err := io.ReadAll(io.LimitReader(source, problem.MaxBytes+1))
	if err != nil {
		return nil, err
	}
	return solve.Prepare(document)
}
