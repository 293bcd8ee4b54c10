package model_test

import (
	"testing"
	"time"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/model"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

func TestEverySolveOfAStructureIsCounted(t *testing.T) {
	p, err := document.Parse([]byte(`{
		"variables": {"E": {"distribution": "lognormal", "mean": [2e11, 2.1e11], "cov": 0.1}, "q": {"distribution": "gumbel", "mean": 900, "std": 150}},
		"model": {"type": "plate", "mesh": {"rectangle": [1, 1], "elements": [2, 2]}, "supports": {"left": "fixed"},
			"youngs_modulus": "E", "poisson_ratio": 0.3, "thickness": 0.005, "pressure": "q",
			"outputs": {"tip": {"quantity": "deflection", "at": [1, 0]}, "middle": {"quantity": "deflection", "at": [0.5, 0.5]}}},
		"failure": ["abs(tip) >= 0.1", "abs(middle) >= 0.035"]}`), document.Options{})
	if err != nil {
		t.Fatal(err)
	}
	assembly, err := model.Assemble(t.Context(), p.Problem)
	if err != nil {
		t.Fatal(err)
	}
	frugal, thorough := policy.Frugal(0.05, 0), policy.Thorough()
	lines := bound.Estimator{Lines: true, Study: estimate.Lines, Unguarded: true}
	for _, c := range []struct {
		estimator   bound.Estimator
		policy      *policy.Policy
		limit, most int64
	}{{bound.Automatic, frugal, 100, 100}, {bound.Automatic, frugal, 1e6, 600}, {bound.Automatic, thorough, 3000, 3000}, {lines, thorough, 20_000, 20_000}} {
		structure := model.NewStructure(t.Context(), assembly)
		solves := model.CountSolves(structure)
		settings := bound.Settings{
			Model: structure, Parameters: p.Parameters, Estimator: c.estimator, Goal: estimate.Goal{Cov: 0.05}, Policy: c.policy,
			Meter: budget.New(t.Context(), c.limit, time.Hour, new(budget.Gauge)).Serial(),
		}
		if c.policy.RemembersRuns {
			settings.Model = model.NewMeteredStructure(structure)
		}
		bound.Probed(settings)
		if used := settings.Meter.Used(); used != solves.Load() || used > c.most {
			t.Errorf("with the limit %d, %d solves are counted as %d", c.limit, solves.Load(), used)
		}
	}
}
