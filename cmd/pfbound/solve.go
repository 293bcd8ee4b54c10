package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/solve"
)

type solveCommand struct {
	source
	reportFlag
	runsFlag
	checkFlag
	modelFlags
}

func (s *solveCommand) Run(ctx context.Context, c console) error {
	if err := s.checkReport(s.File); err != nil {
		return err
	}
	document, err := s.read(c.in)
	if err != nil {
		return err
	}
	servers, err := s.servers()
	if err != nil {
		return err
	}
	task, err := solve.Prepare(document, s.open, servers)
	if err != nil {
		return s.explain(err)
	}
	if err := s.checkRuns(s.File, document); err != nil {
		return err
	}
	if s.Runs != "" {
		table, err := s.openRuns(task.External(), c.err)
		if err != nil {
			return fmt.Errorf("--runs: %w", err)
		}
		defer table.file.Close()
		task.Journal = table
	}
	var gauge budget.Gauge
	hide := c.showProgress(gauge.Read)
	result, err := task.Run(ctx, &gauge)
	hide()
	if failure, ok := errors.AsType[*solve.Failure](err); ok && failure.Stack != "" {
		return fmt.Errorf("%w\n%s", err, failure.Stack)
	}
	if err != nil {
		return err
	}
	shown := errors.Join(s.print(c.out, document, result, result), s.writeReport(document, result))
	return cmp.Or(shown, s.check(result))
}
