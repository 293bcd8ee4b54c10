package external

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// After so many crashes in a row, an input that has worked is run again, to tell a
// broken server from a region in which the model crashes.
const suspicious = 8

// Supervisor makes the runs of an external model for one job, as a runs.Solver. It counts the calls
// that the runs take, and tells a broken server from a model that crashes on some inputs. It is safe
// for concurrent use.
type Supervisor struct {
	model  Model
	needed []int
	take   func(calls int) bool
	calls  atomic.Int64
	trial  *trial

	mu      sync.Mutex
	faults  Faults
	working []float64 // an input that did not crash
	streak  int       // the number of crashes since the last success
}

// Faults describes the runs that gave no value for an output that is needed.
type Faults struct {
	Runs  int // the number of all runs
	Count int // the number of runs without a value
	First Run // the first run without a value
}

// Supervise returns the Supervisor of a model, given the indices of the outputs that are needed.
// The first call of each run is the caller's to pay for, and take is asked for any further calls.
func Supervise(model Model, needed []int, take func(calls int) bool) *Supervisor {
	return &Supervisor{model: model, needed: needed, take: take, trial: newTrial()}
}

// Trust takes note of the runs that were known before the job. If the model then crashes again and
// again, it is checked at the input of a known run.
func (s *Supervisor) Trust(known []Run) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if i := slices.IndexFunc(known, func(run Run) bool { return run.Output != nil }); i >= 0 {
		s.working = known[i].Input
	}
}

// Calls returns how many calls the runs so far have taken, in this process or an earlier process.
func (s *Supervisor) Calls() int64 { return s.calls.Load() }

// Faults returns the faults of the runs so far.
func (s *Supervisor) Faults() Faults {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.faults
}

// Solve implements runs.Solver. The error is an *Error, or the error of ctx or of save.
func (s *Supervisor) Solve(ctx context.Context, batch []Run, save func(context.Context, Run) error) error {
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(s.model.Concurrency())
	var (
		live    []*Run
		refusal error
	)
	for i := range batch {
		run := &batch[i]
		if run.Known {
			continue
		}
		if run.Calls > 0 { // the journal's run costs the retries that it cost when it was made
			s.afford(run.Calls - 1)
			s.calls.Add(int64(run.Calls))
			if run.Output != nil {
				s.trial.record(*run)
			}
			continue
		}
		live = append(live, run)
		if refusal = s.trial.admit(running); refusal != nil {
			break
		}
		group.Go(func() error {
			finished, err := s.call(running, run.Input)
			if err != nil {
				return err
			}
			*run = finished
			s.trial.record(finished)
			return save(running, finished)
		})
	}
	if err := cmp.Or(group.Wait(), refusal, s.trial.failure()); err != nil {
		return err
	}
	if s.review(batch, live) {
		return s.Check(ctx)
	}
	return nil
}

// afford pays for further calls, and reports whether the budget allowed them.
func (s *Supervisor) afford(calls int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.take(calls)
}

func (s *Supervisor) call(ctx context.Context, input []float64) (Run, error) {
	run, err := s.model.Run(ctx, input, func() bool { return s.afford(1) })
	s.calls.Add(int64(run.Calls))
	return run, err
}

// review takes note of how the runs of a batch ended. The live runs were made just now. It reports
// whether so many of the latest runs have crashed that the server must be checked.
func (s *Supervisor) review(batch []Run, live []*Run) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, run := range batch {
		s.faults.Runs++
		if run.Output != nil {
			s.working = run.Input
		}
		if s.hasValue(run) {
			continue
		}
		if s.faults.Count == 0 {
			s.faults.First = run
		}
		s.faults.Count++
	}
	for _, run := range live {
		if run.Output == nil {
			s.streak++
		} else {
			s.streak = 0
		}
	}
	return s.working != nil && s.streak >= suspicious
}

// hasValue reports whether a run gave a number for each output that is needed.
func (s *Supervisor) hasValue(run Run) bool {
	return run.Output != nil && !slices.ContainsFunc(s.needed, func(j int) bool { return math.IsNaN(run.Output[j]) })
}

// Check returns an *Error if the latest runs have crashed, and that is the server's fault.
// A job must call Check before it reports a result.
func (s *Supervisor) Check(ctx context.Context) error {
	s.mu.Lock()
	working, streak, faults := s.working, s.streak, s.faults
	s.streak = 0
	s.mu.Unlock()
	if streak == 0 {
		return nil
	}
	if working == nil {
		return alwaysCrashed(faults.Runs, faults.First.Crash)
	}
	paid := s.afford(1)
	if !paid {
		return nil
	}
	run, err := s.call(ctx, working)
	if err == nil && run.Output == nil {
		return Errorf(CodeUnavailable, "the model has stopped working: it now crashes on an input that it had computed before: %s", run.Crash)
	}
	return err
}
