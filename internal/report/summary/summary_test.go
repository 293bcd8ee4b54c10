package summary_test

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/report/summary"
	"github.com/pfbound/pfbound/internal/solve"
)

func TestText(t *testing.T) {
	p := document.Outline{Name: "Red \x1b[31m\nbeam", Parameters: []problem.Parameter{{Name: "k", Unit: "mm"}}}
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

func TestABoundThatIsNotSettledIsSaidSoFirst(t *testing.T) {
	var (
		settled  = solve.Bound{PF: 1e-4, Cov: new(0.04), Beta: new(3.72), CI95: &[2]float64{0.9e-4, 1.1e-4}}
		older    = solve.Bound{CI95: &[2]float64{0, 1}}
		newer    = solve.Bound{PF: 1, CI95: &[2]float64{0, 1}, Estimated: new(false)}
		atLeast  = solve.Bound{PF: 2e-3, Cov: new(0.03), Beta: new(2.88), CI95: &[2]float64{1.9e-3, 1}}
		atMost   = solve.Bound{PF: 1e-4, Cov: new(0.03), Beta: new(3.72), CI95: &[2]float64{0, 1.1e-4}}
		nearOne  = solve.Bound{PF: 0.97, Cov: new(0.03), CI95: &[2]float64{0.91, 1}}
		vague    = solve.Bound{PF: 0.03, Cov: new(1.0), CI95: &[2]float64{6e-9, 1}}
		describe = solve.Bound{PF: 1e-4, Conditions: []solve.Share{{Condition: "a"}, {Condition: "b"}}}
	)
	for _, c := range []struct {
		lower, upper   solve.Bound
		headline, more string
	}{
		{older, older, "p_F is not known: the budget ended before it was estimated.", "not known   not known"},
		{older, newer, "p_F is not known: the budget ended before it was estimated.", "0 to 1"},
		{describe, older, "The upper bound of p_F is not known, and the lower bound is 1.00e-4.", "may be as high as 1"},
		{older, describe, "The upper bound of p_F is 1.00e-4, and the lower bound is not known.", "share of b"},
		{settled, atLeast, "The upper bound of p_F is at least 2.00e-3, and the lower bound is 1.00e-4.", "at most 2.88"},
		{atMost, atLeast, "The upper bound of p_F is at least 2.00e-3, and the lower bound is at most 1.00e-4.", "at least 3.72"},
		{settled, vague, "The upper bound of p_F is at least 3.00e-2, and the lower bound is 1.00e-4.", "6.00e-9 to 1"},
		{settled, nearOne, "p_F lies in [1.00e-4, 0.970]", "0.910 to 1"},
	} {
		got := summary.Text(document.Outline{}, &solve.Result{Lower: c.lower, Upper: c.upper})
		if headline, _, _ := strings.Cut(got, "\n"); headline != c.headline || !strings.Contains(got, c.more) {
			t.Errorf("got\n%s\nwant %q and %q", got, c.headline, c.more)
		}
	}
	got := summary.Text(document.Outline{}, &solve.Result{Lower: settled, Upper: atLeast, AlphaCuts: []solve.AlphaCut{{Alpha: 0.5, Lower: atMost, Upper: older}}})
	if !strings.Contains(got, "0.5   at most 1.00e-4   not known") {
		t.Error(got)
	}
}

func TestCurvesNameTheirBoundAndNarrowRangesKeepTheirDigits(t *testing.T) {
	curve := solve.Curve{Parameter: "k", Values: []float64{1000.001, 1000.004}, PF: []*float64{new(0.2), new(0.3)}}
	r := &solve.Result{BoundKind: "one_cdf", Curves: []solve.Curve{curve}, Moments: map[string]solve.Moments{"x": {
		MomentRanges: solve.MomentRanges{Mean: [2]*float64{new(102.3100021), new(102.3399987)}},
		StdError:     solve.MomentRanges{Mean: [2]*float64{new(9.8e-6), new(9.8e-6)}},
	}}}
	older := summary.Text(document.Outline{}, r)
	r.Curves[0].Lower = &solve.CurveSide{PF: []*float64{new(0.1), nil}}
	newer := summary.Text(document.Outline{}, r)
	for text, parts := range map[string][]string{
		older: {"1000.001 → 1000.004   upper p_F 0.200 → 0.300", "only the curve of the upper bound", "mean [102.310002 ± 9.8e-06, 102.339999 ± 9.8e-06]"},
		newer: {"lower p_F 0.100 → –", "upper p_F 0.200 → 0.300"},
	} {
		for _, part := range parts {
			if !strings.Contains(text, part) {
				t.Errorf("%q is missing from\n%s", part, text)
			}
		}
	}
}

func TestTheVerdictLeadsAndTheGuaranteeIsRoundedUp(t *testing.T) {
	got := summary.Text(document.Outline{Parameters: []problem.Parameter{{Name: "k"}}}, &solve.Result{
		Lower: solve.Bound{PF: 1e-5}, Upper: solve.Bound{PF: 1e-3},
		Guarantee:    &solve.Guarantee{Upper: new(3.1601e-3), Confidence: 0.99},
		Verdict:      &solve.Verdict{State: solve.Met, Target: solve.Target{PF: 1e-2, Beta: 2.326}, Message: "It is met."},
		DesignValues: map[string]solve.DesignValue{"R": {Alpha: 0.8, Value: new(200.0), Characteristic: new(230.0), PartialFactor: new(1.15)}},
	})
	const want = `It is met.

p_F lies in [1.00e-5, 1.00e-3]
Guaranteed with 99% confidence: p_F is at most 3.17e-3 for every value of the unknowns. It is
  loose, since the work on it ended early; the true upper bound may lie anywhere up to it.

  1e-5 █████████████████████████████████████████──────────────────── 1e-2
                                                         ^ guarantee
                                                                   ^ target
`
	if !strings.HasPrefix(got, want) || !strings.Contains(got, "R   +0.800   200            230              1.150") {
		t.Errorf("got\n%s", got)
	}
}
