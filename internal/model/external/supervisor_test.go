package external_test

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/pfbound/pfbound/internal/model/external"
)

// crashing is a model that crashes at every input below a threshold.
type crashing struct {
	concurrency int
	below       float64
	runs        atomic.Int64
}

func (c *crashing) Concurrency() int { return c.concurrency }

func (c *crashing) Run(_ context.Context, input []float64, _ func() bool) (external.Run, error) {
	c.runs.Add(1)
	if input[0] < c.below {
		return external.Run{Input: input, Crash: "it raised", Calls: 1}, nil
	}
	return external.Run{Input: input, Output: input, Calls: 1}, nil
}

// solve runs a model at the inputs 0, 1, 2 and so on, in batches of a size.
func solve(ctx context.Context, model external.Model, count, size int) error {
	supervisor := external.Supervise(model, []int{0}, func(int) bool { return true })
	for first := 0; first < count; first += size {
		batch := make([]external.Run, size)
		for i := range batch {
			batch[i].Input = []float64{float64(first + i)}
		}
		if err := supervisor.Solve(ctx, batch, func(context.Context, external.Run) error { return nil }); err != nil {
			return err
		}
	}
	return supervisor.Check(ctx)
}

func TestAModelHas32RunsToShowThatItWorks(t *testing.T) {
	for _, concurrency := range []int{1, 5, 100} {
		for _, size := range []int{1, 10, 200} {
			broken := &crashing{concurrency: concurrency, below: 1000}
			err := solve(t.Context(), broken, 200, size)
			if broken.runs.Load() != 32 || !strings.Contains(fmt.Sprint(err), "crashed in all its 32 runs, so nothing is known of it; the first time: it raised") {
				t.Errorf("%d at once, in batches of %d: after %d runs, %v", concurrency, size, broken.runs.Load(), err)
			}
			late := &crashing{concurrency: concurrency, below: 31}
			if err := solve(t.Context(), late, 200, size); err != nil || late.runs.Load() != 200 {
				t.Errorf("%d at once, in batches of %d: after %d runs of a model that works, %v", concurrency, size, late.runs.Load(), err)
			}
		}
	}
}
