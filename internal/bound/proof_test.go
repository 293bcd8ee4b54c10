package bound_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/model"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// centreOnly returns a search that is crippled on purpose: it estimates the centre of the box, and one CDF of each
// p-box. If it is blind too, it does so from 300 plain samples, and misses every rare failure.
func centreOnly(blind bool) bound.Method {
	return func(s bound.Settings) bound.Result {
		s.Parameters, s.Boxes = slices.Clone(s.Parameters), nil
		for j, p := range s.Parameters {
			s.Parameters[j] = problem.Parameter{Name: p.Name, Lower: p.At(0.5), Upper: p.At(0.5)}
		}
		if blind {
			s.Estimator, s.Goal = bound.Estimator{Study: estimate.MonteCarlo}, estimate.Goal{Samples: 300}
		}
		return bound.Probed(s)
	}
}

// Each problem in testdata has once misled a search. The confidence is so high that no guarantee may miss.
func TestTheGuaranteeHoldsAndRepairsWhenTheSearchIsCrippled(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.json")
	if len(paths) == 0 {
		t.Fatal("no cases")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			p, truth := load(t, path)
			for _, blind := range []bool{false, true} {
				if blind && testing.Short() {
					break
				}
				found := findWith(t, centreOnly(blind), p)
				if upper := found.Proof.Upper; upper < truth || upper > 1.5*truth && p.FreeBoxes() == nil && !blind {
					t.Errorf("the guarantee is %g, and the truth %g", upper, truth)
				}
				if e := found.Upper; p.FreeBoxes() == nil && (math.Abs(math.Log(e.P()/truth)) > 4*e.Cov || found.Missed != nil) {
					t.Errorf("blind %t: the upper bound is %g with cov %.2g at %v, want %g; missed %v", blind, e.P(), e.Cov, e.At, truth, found.Missed != nil)
				}
			}
		})
	}
}

func load(t *testing.T, path string) (p *problem.Problem, upper float64) {
	t.Helper()
	var known struct {
		Upper   float64
		Problem json.RawMessage
	}
	text, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, &known)
	}
	if err != nil {
		t.Fatal(err)
	}
	d, err := document.Parse(known.Problem, document.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return d.Problem, known.Upper
}

func findWith(t *testing.T, method bound.Method, p *problem.Problem) bound.Result {
	t.Helper()
	results, err := bound.Find(method, bound.Settings{
		Model: model.NewFormulas(p, p.Failure), Parameters: p.Parameters, Boxes: p.FreeBoxes(), Estimator: bound.Automatic,
		Goal: estimate.Goal{Cov: 0.05}, Seed: 1, Policy: policy.Thorough(), Meter: budget.New(t.Context(), 1e9, time.Hour, new(budget.Gauge)),
		Confidence: 0.9999, Proving: &bound.Proving{Seconds: 3600, Problem: p, Effort: policy.ModestGuarantee(), Repairs: true},
	}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return results[0]
}

func TestAPositionAllowsForTheError(t *testing.T) {
	t.Parallel()
	sampled := bound.Bound{Estimate: estimate.Estimate{LogP: math.Log(1e-3), Cov: 0.05, Low: 0.9e-3, High: 1.1e-3}}
	for _, c := range []struct {
		b                  bound.Bound
		target, confidence float64
		want               bound.Position
	}{
		{sampled, 1.11e-3, 0.95, bound.Below},
		{sampled, 1.09e-3, 0.95, bound.Unclear},
		{sampled, 1.11e-3, 0.99, bound.Unclear},
		{sampled, 0.91e-3, 0.95, bound.Unclear},
		{sampled, 0.89e-3, 0.95, bound.Above},
		{bound.Bound{Estimate: estimate.Unmeasured()}, 0.999, 0.95, bound.Unclear},
	} {
		if got := c.b.Beside(c.target, c.confidence); got != c.want {
			t.Errorf("beside %g at %g: got %d, want %d", c.target, c.confidence, got, c.want)
		}
	}
}
