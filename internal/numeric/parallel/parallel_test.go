package parallel_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/parallel"
)

func TestEveryTaskRunsOnce(t *testing.T) {
	for _, n := range []int{0, 1, 1000} {
		runs := make([]int, n)
		parallel.For(n, func(i int) { runs[i]++ })
		if !slices.Equal(runs, slices.Repeat([]int{1}, n)) {
			t.Errorf("%d tasks ran %v times", n, runs)
		}
	}
}

func TestPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := fmt.Sprint(recover()); !strings.Contains(cause, "singular matrix") {
			t.Errorf("recovered %q", cause)
		}
	}()
	parallel.For(100, func(int) {
		parallel.For(100, func(j int) {
			if j == 50 {
				panic("singular matrix")
			}
		})
	})
}
