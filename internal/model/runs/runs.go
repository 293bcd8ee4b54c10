// Package runs is the door to a model whose runs are costly. A Solver maps physical inputs to all
// its outputs in one run, and knows no probability. Metered wraps a Solver: it counts the runs
// against the budget, caches their outputs, and writes them to a journal.
package runs

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/model/external"
)

// Run is the input and the outcome of one run, as a journal stores it.
type Run = external.Run

// Solver makes the runs of a model. It is safe for concurrent use.
type Solver interface {
	// Solve sets the outcome of each run in a batch from the run's Input. A run that already has
	// Calls comes from the journal. Neither such a run nor a Known run may be made again.
	// A Solver whose runs are worth a journal passes each new run to save as soon as the run ends.
	Solve(ctx context.Context, batch []Run, save func(context.Context, Run) error) error
}

// Metered counts, caches and journals the runs of a Solver. A caller first calls Pay for some
// inputs, and then Outputs. A nil input needs no run. Metered is safe for concurrent use.
type Metered struct {
	solver  Solver
	journal external.Journal // may be nil

	mu     sync.Mutex
	cache  cache
	stored map[key]Run // the known runs and the journal's runs that this attempt at the job has not yet asked for
}

// entry is a run that has been paid for.
type entry struct {
	batch  *batch    // nil until the run is started
	output []float64 // final once the batch is done
}

// batch is the state of the runs that one call of Outputs has started.
type batch struct {
	done chan struct{}
	err  error // final once done is closed
}

// errPanicked is what other callers get for the runs of a Solver that has panicked.
var errPanicked = errors.New("the model stopped on a defect")

// Bounded returns the door to a built-in model, each of whose runs has the given number of outputs.
// The cache has a fixed size. A run that has left the cache is made and paid for again.
func Bounded(solver Solver, outputs int) *Metered {
	return &Metered{solver: solver, cache: boundedCache(outputs)}
}

// Durable returns the door to a model that must never make a run twice. The cache keeps every
// run, so only the budget bounds it. The journal may be nil.
//
// A run from the journal is paid for when it is first asked for, as a new run is. A job that
// starts again therefore takes the same course.
func Durable(ctx context.Context, solver Solver, journal external.Journal) (*Metered, error) {
	m := &Metered{solver: solver, journal: journal, cache: endlessCache(), stored: map[key]Run{}}
	if journal == nil {
		return m, nil
	}
	stored, err := journal.Load(ctx)
	if err != nil {
		return nil, fmt.Errorf("read the stored runs: %w", err)
	}
	for _, run := range stored {
		m.stored[keyOf(run.Input)] = run
	}
	return m, nil
}

// Seed adds runs that were finished before the job. They count as paid for, and are not written to the
// journal. The Solver sees each as a Known run when it is first asked for. Call Seed before any Pay,
// and only on a Metered from Durable.
func (m *Metered) Seed(known []Run) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, run := range known {
		run.Known = true
		k := keyOf(run.Input)
		m.cache.put(k, new(entry))
		m.stored[k] = run
	}
}

// Pay takes one evaluation from the meter for each distinct input that is not in the cache, and
// reports whether the meter granted them all. If it did not, nothing is paid.
func (m *Metered) Pay(meter *budget.Meter, inputs [][]float64) bool {
	keys := keysOf(inputs)
	m.mu.Lock()
	defer m.mu.Unlock()
	unpaid := make(map[key]bool, len(keys))
	for i, k := range keys {
		if inputs[i] != nil && m.cache.get(k) == nil {
			unpaid[k] = true
		}
	}
	if !meter.Take(len(unpaid)) {
		return false
	}
	for k := range unpaid {
		m.cache.put(k, new(entry))
	}
	return true
}

// Outputs returns the outputs for each input, which the caller must not change. They are nil where
// the input is nil or the run has crashed. The error comes from the Solver, the journal or ctx,
// and after an error the job must end.
func (m *Metered) Outputs(ctx context.Context, inputs [][]float64) ([][]float64, error) {
	own := &batch{done: make(chan struct{}), err: errPanicked}
	entries, started, runs := m.start(own, inputs)
	if len(runs) > 0 {
		m.solve(ctx, own, started, runs)
	}
	outputs := make([][]float64, len(inputs))
	for i, e := range entries {
		if e == nil {
			continue
		}
		if err := e.batch.wait(ctx); err != nil {
			return nil, err
		}
		outputs[i] = e.output
	}
	return outputs, nil
}

// start returns the entry for each input. It gives the entries that no caller has started to a
// batch, and also returns these entries with their runs.
func (m *Metered) start(own *batch, inputs [][]float64) (entries, started []*entry, runs []Run) {
	keys := keysOf(inputs)
	entries = make([]*entry, len(inputs))
	m.mu.Lock()
	defer m.mu.Unlock()
	for i, k := range keys {
		if inputs[i] == nil {
			continue
		}
		e := m.cache.get(k)
		if e == nil {
			e = new(entry)
			m.cache.put(k, e)
		}
		entries[i] = e
		if e.batch != nil {
			continue
		}
		e.batch = own
		run, journaled := m.stored[k]
		if !journaled {
			run = Run{Input: inputs[i]}
		}
		delete(m.stored, k)
		started = append(started, e)
		runs = append(runs, run)
	}
	return entries, started, runs
}

// solve makes the runs of a batch, and puts their outputs into the entries.
func (m *Metered) solve(ctx context.Context, own *batch, entries []*entry, runs []Run) {
	defer close(own.done)
	own.err = m.solver.Solve(ctx, runs, m.save)
	for i, e := range entries {
		e.output = runs[i].Output
	}
}

func (m *Metered) save(ctx context.Context, run Run) error {
	if m.journal == nil {
		return nil
	}
	if err := m.journal.Save(ctx, run); err != nil {
		return fmt.Errorf("store a run: %w", err)
	}
	return nil
}

// wait returns the batch's error once the batch is done, or the error of ctx if that ends first.
func (b *batch) wait(ctx context.Context) error {
	select {
	case <-b.done:
		return b.err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Settle empties a cache that has overflowed. Which runs such a cache holds depends on the order in
// which goroutines asked for them, and the count of later runs should not depend on that order.
// Call Settle only while no evaluation is under way.
func (m *Metered) Settle() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.cache.emptyIfOverflowed()
}
