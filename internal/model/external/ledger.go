package external

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

const (
	// After so many crashes in a row, an input that has worked is run again, to tell a
	// broken server from a region in which the model crashes.
	suspicious = 8
	// After so many crashes and no success at all, the model is taken to be broken.
	hopeless = 32
)

// Ledger is the runs of one job. It is safe for concurrent use.
type Ledger struct {
	model   Model
	needed  []int
	journal Journal
	afford  func(calls int) bool
	calls   atomic.Int64

	mu      sync.Mutex
	entries map[string]*entry
	faults  Faults
	sound   []float64 // an input that did not crash
	streak  int       // of crashes
}

type entry struct {
	Run
	used bool          // by this attempt at the job
	done chan struct{} // closed once Run is final
}

// Faults tells of the runs that gave no value for an output that is needed.
type Faults struct {
	Runs, Count int // of all runs, and of those
	First       Run
}

// NewLedger returns the ledger of a model, of whose outputs some are needed, with the runs in the
// journal, which may be nil. The first call of a run is the caller's to pay for; afford is asked for
// any further ones.
func NewLedger(ctx context.Context, model Model, needed []int, journal Journal, afford func(calls int) bool) (*Ledger, error) {
	l := &Ledger{model: model, needed: needed, journal: journal, entries: map[string]*entry{}}
	l.afford = func(calls int) bool {
		l.mu.Lock()
		defer l.mu.Unlock()
		return afford(calls)
	}
	if journal == nil {
		return l, nil
	}
	runs, err := journal.Load(ctx)
	if err != nil {
		return nil, fmt.Errorf("read the stored runs: %w", err)
	}
	for _, run := range runs {
		l.entries[Key(run.Input)] = &entry{Run: run, done: make(chan struct{})}
	}
	return l, nil
}

// Key returns text that is the same only for the same numbers.
func Key(input []float64) string {
	key := make([]byte, 0, 8*len(input))
	for _, x := range input {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x+0)) // 0 and −0 are one number
	}
	return string(key)
}

// Calls returns how many the runs so far have taken, in this process or an earlier one.
func (l *Ledger) Calls() int64 { return l.calls.Load() }

// Faults returns those of the runs so far.
func (l *Ledger) Faults() Faults {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.faults
}

func finite(x []float64) bool {
	return !slices.ContainsFunc(x, func(x float64) bool { return math.IsNaN(x - x) })
}

// New returns how many runs Outputs would add. One from the journal counts when it is
// first used, so that a job that starts again takes the same course.
func (l *Ledger) New(inputs [][]float64) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	keys := map[string]bool{}
	for _, input := range inputs {
		if known := l.entries[Key(input)]; finite(input) && (known == nil || !known.used) {
			keys[Key(input)] = true
		}
	}
	return len(keys)
}

// Outputs returns those for each input, and nil where the run crashed or an input is
// not a number. The error is an *Error, that of ctx, or the journal's.
func (l *Ledger) Outputs(ctx context.Context, inputs [][]float64) ([][]float64, error) {
	entries, fresh := l.claim(inputs)
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(l.model.Concurrency())
	var live []*entry
	for _, e := range fresh {
		if e.Calls > 0 {
			l.afford(e.Calls - 1)
			l.calls.Add(int64(e.Calls))
			close(e.done)
			continue
		}
		live = append(live, e)
		group.Go(func() error { return l.run(running, e) })
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	if l.review(fresh, live) >= suspicious {
		if err := l.Check(ctx); err != nil {
			return nil, err
		}
	}
	outputs := make([][]float64, len(inputs))
	for i, e := range entries {
		if e == nil {
			continue
		}
		select {
		case <-e.done:
			outputs[i] = e.Output
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	return outputs, nil
}

// claim returns the entry for each input, and those that nobody has used yet.
func (l *Ledger) claim(inputs [][]float64) (entries, fresh []*entry) {
	l.mu.Lock()
	defer l.mu.Unlock()
	entries = make([]*entry, len(inputs))
	for i, input := range inputs {
		if !finite(input) {
			continue
		}
		key := Key(input)
		if l.entries[key] == nil {
			l.entries[key] = &entry{Run: Run{Input: input}, done: make(chan struct{})}
		}
		if entries[i] = l.entries[key]; !entries[i].used {
			entries[i].used, fresh = true, append(fresh, entries[i])
		}
	}
	return entries, fresh
}

func (l *Ledger) call(ctx context.Context, input []float64) (Run, error) {
	run, err := l.model.Run(ctx, input, func() bool { return l.afford(1) })
	l.calls.Add(int64(run.Calls))
	return run, err
}

// run finishes an entry. After an error it stays open, and the job must end.
func (l *Ledger) run(ctx context.Context, e *entry) error {
	run, err := l.call(ctx, e.Input)
	if err != nil {
		return err
	}
	if l.journal != nil {
		if err := l.journal.Save(ctx, run); err != nil {
			return fmt.Errorf("store a run: %w", err)
		}
	}
	e.Run = run
	close(e.done)
	return nil
}

// review takes note of how runs ended, of which the live ones were made just now. It returns
// how many of the latest have crashed.
func (l *Ledger) review(runs, live []*entry) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, e := range runs {
		if l.faults.Runs++; e.Output != nil {
			l.sound = e.Input
		}
		if e.Output == nil || slices.ContainsFunc(l.needed, func(j int) bool { return math.IsNaN(e.Output[j]) }) {
			if l.faults.Count++; l.faults.Count == 1 {
				l.faults.First = e.Run
			}
		}
	}
	for _, e := range live {
		if l.streak++; e.Output != nil {
			l.streak = 0
		}
	}
	if l.sound == nil && l.streak < hopeless {
		return 0
	}
	return l.streak
}

// Check returns an *Error if the latest runs have crashed, and that is the server's fault.
// A job must ask before it reports a result.
func (l *Ledger) Check(ctx context.Context) error {
	l.mu.Lock()
	sound, streak, faults := l.sound, l.streak, l.faults
	l.streak = 0
	l.mu.Unlock()
	switch {
	case streak == 0:
		return nil
	case sound == nil:
		return Errorf(CodeUnavailable, "the model crashed in all its %d runs, so nothing is known of it; the first time: %s", faults.Runs, faults.First.Crash)
	case !l.afford(1):
		return nil
	}
	run, err := l.call(ctx, sound)
	if err == nil && run.Output == nil {
		return Errorf(CodeUnavailable, "the model's server has stopped working: it now crashes on an input that it had computed before: %s", run.Crash)
	}
	return err
}
