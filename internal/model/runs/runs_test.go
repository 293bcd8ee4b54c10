package runs

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pfbound/pfbound/internal/budget"
)

// doubler is a Solver that doubles its input, and counts the runs that it makes.
type doubler struct{ made atomic.Int64 }

func (d *doubler) Solve(ctx context.Context, batch []Run, save func(context.Context, Run) error) error {
	for i := range batch {
		run := &batch[i]
		if run.Calls > 0 {
			continue
		}
		d.made.Add(1)
		run.Output, run.Calls = []float64{2 * run.Input[0]}, 1
		if err := save(ctx, *run); err != nil {
			return err
		}
	}
	return nil
}

// notebook is a journal in memory.
type notebook struct {
	runs []Run
	err  error
}

func (n *notebook) Load(context.Context) ([]Run, error) { return n.runs, nil }

func (n *notebook) Save(_ context.Context, run Run) error {
	n.runs = append(n.runs, run)
	return n.err
}

func newMeter(t *testing.T, limit int64) *budget.Meter {
	return budget.New(t.Context(), limit, time.Hour, new(budget.Gauge))
}

// ask pays for a run at each number, and checks the outputs.
func ask(t *testing.T, m *Metered, meter *budget.Meter, numbers ...float64) {
	t.Helper()
	var inputs [][]float64
	for _, x := range numbers {
		inputs = append(inputs, []float64{x})
	}
	if !m.Pay(meter, inputs) {
		t.Errorf("the meter refuses %v", numbers)
		return
	}
	outputs, err := m.Outputs(t.Context(), inputs)
	if err != nil {
		t.Error(err)
		return
	}
	for i, x := range numbers {
		if !slices.Equal(outputs[i], []float64{2 * x}) {
			t.Errorf("%g gives %v", x, outputs[i])
		}
	}
}

func TestGoroutinesShareARunAndItsPrice(t *testing.T) {
	solver, meter := new(doubler), newMeter(t, 1000)
	m := Bounded(solver, 1)
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			for i := range 200 {
				ask(t, m, meter, float64(i), float64(i+1), float64(i))
			}
		})
	}
	group.Wait()
	if meter.Used() != 201 || solver.made.Load() != 201 {
		t.Errorf("201 inputs took %d runs, and %d were paid for", solver.made.Load(), meter.Used())
	}
}

func TestARefusedRunIsPaidForLater(t *testing.T) {
	m, meter := Bounded(new(doubler), 1), newMeter(t, 10)
	if m.Pay(meter.Capped(1), [][]float64{{1}, {2}}) {
		t.Error("one evaluation paid for two runs")
	}
	ask(t, m, meter, 1, 2)
	if meter.Used() != 2 {
		t.Errorf("two runs cost %d", meter.Used())
	}
}

func TestOnlyABoundedCacheForgets(t *testing.T) {
	forgetful, lasting := new(doubler), new(doubler)
	bounded := Bounded(forgetful, 1)
	durable, err := Durable(t.Context(), lasting, nil)
	if err != nil {
		t.Fatal(err)
	}
	count := 3 * bounded.cache.capacity
	for _, c := range []struct {
		door    *Metered
		solver  *doubler
		repeats int
	}{{bounded, forgetful, 2}, {durable, lasting, 0}} {
		meter := newMeter(t, 1e9)
		for i := range count {
			ask(t, c.door, meter, float64(i), 0) // the run at 0 is always in use, and so stays
		}
		ask(t, c.door, meter, 1) // a bounded cache has dropped this run
		c.door.Settle()
		ask(t, c.door, meter, 0) // and now it has dropped all runs
		if want := int64(count + c.repeats); meter.Used() != want || c.solver.made.Load() != want {
			t.Errorf("%d runs were made and %d paid for, want %d", c.solver.made.Load(), meter.Used(), want)
		}
	}
}

func TestAJournaledRunIsPaidForButNotMadeAgain(t *testing.T) {
	journal := new(notebook)
	for attempt, numbers := range [][]float64{{1, 2}, {2, 3, 1, 2}} {
		solver, meter := new(doubler), newMeter(t, 10)
		m, err := Durable(t.Context(), solver, journal)
		if err != nil {
			t.Fatal(err)
		}
		ask(t, m, meter, numbers...)
		if int(meter.Used()) != 2+attempt || int(solver.made.Load()) != 2-attempt || len(journal.runs) != 2+attempt {
			t.Errorf("attempt %d paid for %d runs, made %d and left %d in the journal", attempt, meter.Used(), solver.made.Load(), len(journal.runs))
		}
	}
}

func TestARunThatCouldNotBeStoredIsNotMadeAgain(t *testing.T) {
	solver, full := new(doubler), errors.New("the disk is full")
	m, err := Durable(t.Context(), solver, &notebook{err: full})
	if err != nil {
		t.Fatal(err)
	}
	for range 2 {
		if _, err := m.Outputs(t.Context(), [][]float64{{1}}); !errors.Is(err, full) || solver.made.Load() != 1 {
			t.Errorf("got %v after %d runs", err, solver.made.Load())
		}
	}
}
