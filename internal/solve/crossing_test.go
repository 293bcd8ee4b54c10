package solve_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/solve"
)

// A crossing is one kind of imprecision in one kind of model. Each model fails where the load x and
// the standard normal y give (x + y)/√2 ≥ 2.5, so all share the bounds of the imprecision.

// imprecision is a way to leave the load x unknown, with the bounds that this gives.
type imprecision struct {
	name         string
	parameters   object
	load         object
	lower, upper float64
}

// exceedance is the probability if x is normal with a unit deviation.
func exceedance(mean float64) float64 { return gauss.CDF(mean/math.Sqrt2 - 2.5) }

func imprecisions() []imprecision {
	givenLoad := func(x float64) float64 { return gauss.CDF(x - 2.5*math.Sqrt2) }
	return []imprecision{
		{"precise", nil, normal(0, 1), exceedance(0), exceedance(0)},
		{"interval", nil, normal([]float64{-1, 1}, 1), exceedance(-1), exceedance(1)},
		{"fuzzy", object{"m": object{"fuzzy": []float64{-1, 0, 1}}}, normal("m", 1), exceedance(-1), exceedance(1)},
		{"p-box", nil, object{"distribution": "pbox", "envelope": []object{normal([]float64{-1, 1}, 1)}}, exceedance(-1), exceedance(1)},
		{
			"evidence", nil,
			object{"distribution": "evidence", "focal": []object{{"interval": []float64{-1, 0.5}, "mass": 0.7}, {"interval": []float64{0, 2}, "mass": 0.3}}},
			0.7*givenLoad(-1) + 0.3*givenLoad(0), 0.7*givenLoad(0.5) + 0.3*givenLoad(2),
		},
	}
}

// crossedModels give the parts of a problem that say how it fails.
var crossedModels = map[string]object{
	"formula":    {"failure": "(x + y)/sqrt(2) >= 2.5"},
	"conditions": {"failure": []string{"(x + y)/sqrt(2) >= 2.5", "1000*y <= -9000"}},
	"external":   {"model": umbridge([]string{"z"}, "x", "y"), "failure": "z >= 2.5"},
	"structure": {
		// With no lateral contraction the plate is a cantilever, whose tip moves by 1.5·q·L⁴/(E·t³) = q.
		"model": object{
			"type": "plate", "mesh": object{"rectangle": []float64{1, 1}, "elements": []int{2, 1}}, "supports": object{"left": "fixed"},
			"youngs_modulus": 1.5e6, "poisson_ratio": 0, "thickness": 0.01, "pressure": "10 + (x + y)/sqrt(2)",
			"outputs": object{"tip": object{"quantity": "deflection", "at": []float64{1, 0}}},
		},
		"failure": []string{"abs(tip) >= 12.5", "abs(tip) <= 0.5"},
	},
}

func TestFeaturesCrossUnderSmallBudgets(t *testing.T) {
	long(t)
	for _, kind := range imprecisions() {
		for name, model := range crossedModels {
			t.Run(kind.name+"/"+name, func(t *testing.T) {
				t.Parallel()
				problem := object{"variables": object{"x": kind.load, "y": normal(0, 1)}, "failure": model["failure"]}
				if kind.parameters != nil {
					problem["parameters"] = kind.parameters
				}
				if model["model"] != nil {
					problem["model"] = model["model"]
				}
				if kind.name == "evidence" && name == "external" {
					if _, err := solve.Prepare(encode(t, problem), nil, servers(&program{})); err == nil {
						t.Error("evidence is accepted for a model that cannot be enclosed")
					}
					return
				}
				crossBudgets(t, kind, problem)
			})
		}
	}
}

func crossBudgets(t *testing.T, kind imprecision, problem object) {
	t.Helper()
	limits := []object{{"max_seconds": 1e-9}}
	for _, most := range []int{1, 3, 10, 30, 100, 300, 1000, 3000, 30_000} {
		limits = append(limits, object{"max_evaluations": most})
	}
	for _, plan := range []string{"auto", "frugal", "thorough"} {
		for seed, limit := range limits {
			label, server := fmt.Sprint(plan, limit), &program{compute: sum}
			r := run(t, server.prepare(t, with(with(problem, limit), object{"plan": plan, "seed": seed + len(plan), "curve_points": 3})))
			if most, limited := limit["max_evaluations"].(int); limited && r.Evaluations > int64(most) {
				t.Errorf("%s: %d evaluations pass the limit", label, r.Evaluations)
			}
			if server.seen != nil {
				server.checkCalls(t, label, r)
			}
			checkNeverLooksSafe(t, label, r, kind.lower, kind.upper)
		}
	}
}

// checkNeverLooksSafe fails the test if a bound claims more than the truth allows.
func checkNeverLooksSafe(t *testing.T, label string, r *solve.Result, lower, upper float64) {
	t.Helper()
	// An interval may miss the truth by chance, though not by its whole width again.
	slack := func(b solve.Bound) float64 {
		if b.Cov == nil {
			return 1
		}
		return math.Exp(3**b.Cov) * 1.01
	}
	warned := slices.Contains(codes(r), "target_not_met")
	for trivial, b := range []solve.Bound{r.Lower, r.Upper} {
		if b.Estimated != nil && (b.PF != float64(trivial) || *b.CI95 != [2]float64{0, 1} || b.Cov != nil || !warned) {
			t.Errorf("%s: a bound that was not estimated is %s, with the warnings %v", label, encode(t, b), codes(r))
		}
	}
	if r.Upper.CI95[1]*slack(r.Upper) < upper || r.Upper.PF*slack(r.Upper)*slack(r.Upper) < upper/1.5 {
		t.Errorf("%s: the upper bound %g in %v looks safer than %g; %v", label, r.Upper.PF, *r.Upper.CI95, upper, r.Warnings)
	}
	if r.Lower.CI95[0] > lower*slack(r.Lower) {
		t.Errorf("%s: the lower bound %g in %v lies above %g; %v", label, r.Lower.PF, *r.Lower.CI95, lower, r.Warnings)
	}
	for _, cut := range r.AlphaCuts {
		if want := exceedance(1 - cut.Alpha); cut.Upper.CI95[1]*slack(cut.Upper) < want {
			t.Errorf("%s: at α = %g the upper bound %g looks safer than %g", label, cut.Alpha, cut.Upper.PF, want)
		}
	}
}
