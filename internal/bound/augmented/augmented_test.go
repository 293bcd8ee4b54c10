package augmented_test

import (
	"math"
	"testing"
	"time"

	"github.com/pfbound/pfbound/internal/bound/augmented"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/model"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Where every sample fails, p_F(θ) is the integral of f(x|θ), which is 1 only if
// Δ(x) is the density that the samples were really drawn from.
func TestWeightsIntegrateToOne(t *testing.T) {
	const y = `"y": {"distribution": "normal", "mean": 0, "std": 1}`
	for name, variables := range map[string]string{
		"normal mean":      `"x": {"distribution": "normal", "mean": [0, 3], "std": 1}, ` + y,
		"sliver of a mean": `"x": {"distribution": "normal", "mean": [1, 1.00000000000001], "std": 1}, ` + y,
		"smallest values":  `"x": {"distribution": "gumbel_min", "mean": [0, 3], "std": 1}, ` + y,
		"mu_log":           `"x": {"distribution": "lognormal", "mu_log": [0, 1], "sigma_log": 0.3}, ` + y,
		"lognormal mean":   `"x": {"distribution": "lognormal", "mean": [1, 3], "std": 0.5}, ` + y,
		"truncated":        `"x": {"distribution": "normal", "mean": [0, 2], "std": 1, "truncate": {"lower": 0}}, ` + y,
		"narrow":           `"x": {"distribution": "normal", "mean": [1, 2], "cov": 0.01}, ` + y,
		"moving support":   `"x": {"distribution": "triangular", "lower": [0, 1], "mode": [1, 2], "upper": [3, 4]}, ` + y,
		"six parameters": `"x": {"distribution": "beta", "alpha": [2, 3], "beta": [2, 3], "lower": [0, 0.1], "upper": [1, 1.1]},
			"y": {"distribution": "normal", "mean": [0, 1], "std": [1, 1.2]}}, "correlations": [{"between": ["x", "y"], "rho": 0.5}], "define": {`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p, err := document.Parse([]byte(`{"failure": "x + y < 1e9", "variables": {`+variables+`}}`), document.Options{})
			if err != nil {
				t.Fatal(err)
			}
			free, units := make([]int, len(p.Parameters)), int64(20_000)
			for j := range free {
				free[j] = j
			}
			if len(free) > 1 {
				units = 1500 // each costs a sum over many nodes
			}
			space, err := augmented.NewSpace(model.NewFormulas(p.Problem, p.Failure), p.Parameters, free)
			if err != nil {
				t.Fatal(err)
			}
			pool, m := space.NewPool(), budget.New(t.Context(), 1e9, time.Hour, new(budget.Gauge))
			pool.Fill(estimate.Plain(limitstate.Event{LimitState: space.LimitState()}, estimate.Setting{Policy: policy.Thorough()}).Start(m, 1), units)
			function, theta := pool.Function(), make([]float64, len(free))
			for _, share := range []float64{0, 0.37, 1} {
				for j, parameter := range p.Parameters {
					theta[j] = parameter.At(share)
				}
				tally, err := function.Tally(theta, true)
				if mean := tally.Sum / float64(units); err != nil || !(math.Abs(mean-1) <= 4*tally.Cov()+1e-9 && tally.Cov() < 0.1) {
					t.Errorf("at %v the mean weight is %g with cov %.2g (%v)", theta, mean, tally.Cov(), err)
				}
			}
		})
	}
}
