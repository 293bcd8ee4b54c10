package job

import (
	"slices"
	"testing"
	"time"
)

func TestTheCoresGoToTrialsFirstAndThenInTurn(t *testing.T) {
	c := newCores(2, time.Second)
	turns := []*turn{c.join(true), c.join(true), c.join(true)}
	expect := func(step string, want ...bool) {
		t.Helper()
		var computing []bool
		for _, each := range turns {
			computing = append(computing, each.resumed.Load() == nil)
		}
		if !slices.Equal(computing, want) {
			t.Errorf("%s: %v compute, want %v", step, computing, want)
		}
	}
	served := func(ago ...time.Duration) {
		c.rearrange(func() {
			for i, d := range ago {
				turns[i].last = time.Now().Add(-d)
			}
		})
	}
	expect("the first two", true, true, false)
	served(-3*time.Hour, -2*time.Hour, -time.Hour)
	expect("those that have waited longest", false, true, true)
	turns = append(turns, c.join(false), c.join(false))
	expect("two on trial", false, false, false, true, true)
	served(time.Hour, -time.Hour, -time.Hour, -time.Hour, -2*time.Hour)
	expect("one that starves", true, false, false, true, false)
	c.leave(turns[1])
	turns[1].wait() // it would never return
}
