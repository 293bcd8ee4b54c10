package summary_test

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/solve"
	"github.com/pfbound/pfbound/internal/summary"
)

func TestText(t *testing.T) {
	p := problem.Outline{Name: "Red \x1b[31m\nbeam", Parameters: []problem.Parameter{{Name: "k", Unit: "mm"}}}
	got := summary.Text(p, &solve.Result{
		Method: "vertex", Estimator: "subset", Seed: 3, Evaluations: 1_002_003, Seconds: 0.012345,
		Lower:    solve.Bound{CI95: &[2]float64{0, 3.5e-12}, At: map[string]float64{"k": 1}},
		Upper:    solve.Bound{PF: 0.25, Cov: new(0.0312), Beta: new(0.674), CI95: &[2]float64{0.0999, 0.3}, At: map[string]float64{"k": 2}},
		Curves:   []solve.Curve{{Parameter: "k", Values: []float64{1, 2, 3}, PF: []*float64{new(0.0), new(0.25), new(0.01)}}},
		Warnings: []solve.Warning{{Code: "no_failure_found", Message: "It is given as 0."}},
	})
	const want = `Red �[31m beam
p_F lies in [0, 0.250]

                 lower           upper
  p_F            0               0.250
  95% interval   0 to 3.50e-12   9.99e-2 to 0.300
  cov            –               3.1%
  β              –               0.67
  at k           1 mm            2 mm

Along each parameter, with the others at their centres:
  k   1 → 3   p_F 0 → 1.00e-2   peaks at 0.250 at 2

Warning (no_failure_found): It is given as 0.

vertex with subset; 1,002,003 evaluations in 12.3ms; seed 3
`
	if got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestTheBarShowsOnlyForLongWork(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		shown := func(work time.Duration) string {
			var terminal strings.Builder
			hide := summary.ShowProgress(&terminal, func() budget.Progress { return budget.Progress{Phase: "curves", Fraction: 0.5, Evaluations: 1200} })
			time.Sleep(work)
			hide()
			return terminal.String()
		}
		if got := shown(100 * time.Millisecond); got != "" {
			t.Errorf("quick work shows %q", got)
		}
		if got := shown(time.Second); !strings.HasSuffix(got, "█░░░░░░░░░░░░  50%  curves, 1,200 evaluations\r\x1b[K") {
			t.Errorf("long work shows %q", got)
		}
	})
}
