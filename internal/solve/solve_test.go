package solve_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/solve"
)

// routes lists every pair of a method and an estimator that goes together.
func routes() (settings []object) {
	for _, method := range []string{"auto", "augmented_space", "double_loop", "sobol", "vertex"} {
		for _, estimator := range []string{"auto", "form", "importance_sampling", "line_sampling", "monte_carlo", "sorm", "subset"} {
			if method != "augmented_space" || !analytic(estimator) && estimator != "line_sampling" {
				settings = append(settings, object{"method": method, "estimator": estimator, "points": 8, "curve_points": 3})
			}
		}
	}
	return settings
}

func analytic(estimator any) bool { return estimator == "form" || estimator == "sorm" }

func normal(mean, std any) object { return object{"distribution": "normal", "mean": mean, "std": std} }

var small = object{
	"variables": object{"r": normal([]float64{4, 4.5}, 1), "s": object{"distribution": "gumbel", "mean": 1, "std": []float64{0.8, 1}}},
	"failure":   "r <= s",
}

func numbers(t *testing.T, problem any) string {
	t.Helper()
	result := run(t, prepare(t, problem))
	result.Seconds = 0
	return string(encode(t, result))
}

func TestThreadsChangeNoNumber(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, settings := range routes() {
		for _, most := range []int{1e9, 20_000} {
			problem := with(with(small, settings), object{"max_evaluations": most})
			runtime.GOMAXPROCS(1)
			one := numbers(t, problem)
			runtime.GOMAXPROCS(8)
			if eight := numbers(t, problem); one != eight {
				t.Errorf("%v:\n%s\n%s", problem["analysis"], one, eight)
			}
		}
	}
}

func TestOnlyTheSeedChangesTheNumbers(t *testing.T) {
	t.Parallel()
	reordered := json.RawMessage(`{"failure": "r <= s", "variables": {
		"s": {"std": [0.8, 1], "mean": 1, "distribution": "GUMBEL"}, "r": {"std": 1, "distribution": "normal", "mean": [4, 4.5]}}}`)
	if numbers(t, small) != numbers(t, reordered) {
		t.Error("the order of keys changes the result")
	}
	if run(t, prepare(t, small)).Upper.PF == run(t, prepare(t, with(small, object{"seed": 2}))).Upper.PF {
		t.Error("another seed gives the same result")
	}
}

func checkSane(t *testing.T, label any, r *solve.Result) {
	t.Helper()
	encode(t, r) // it refuses NaN
	if r.Lower.PF > r.Upper.PF || r.Lower.Estimator == "" || r.Upper.Estimator == "" {
		t.Errorf("%v: got %s", label, encode(t, r))
	}
}

func TestBudgetsHoldAndAreOwnedUp(t *testing.T) {
	t.Parallel()
	for _, settings := range routes() {
		for _, most := range []int64{1, 2, 7, 60, 500, 3000, 40_000} {
			problem := with(with(small, settings), object{"max_evaluations": most})
			r := run(t, prepare(t, problem))
			checkSane(t, problem["analysis"], r)
			met := analytic(settings["estimator"]) && most > 7 ||
				r.Lower.Cov != nil && *r.Lower.Cov <= 0.05 && r.Upper.Cov != nil && *r.Upper.Cov <= 0.05
			if r.Evaluations > most || !met && !slices.Contains(codes(r), "target_not_met") {
				t.Errorf("%v: got %s", problem["analysis"], encode(t, r))
			}
		}
		r := run(t, prepare(t, with(with(small, settings), object{"max_seconds": 1e-9})))
		if checkSane(t, settings, r); !slices.Contains(codes(r), "target_not_met") {
			t.Errorf("%v: no time gives the warnings %v", settings, r.Warnings)
		}
	}
}

func TestASmallBudgetStillReachesTheCorners(t *testing.T) {
	t.Parallel()
	v := load(t, "front-axle")
	r := run(t, prepare(t, with(v.Problem, object{"max_evaluations": 2000, "curve_points": 0})))
	for side, want := range v.references() {
		if got := sides(r)[side]; fmt.Sprint(got.At) != fmt.Sprint(want.At) || math.Abs(math.Log(got.PF / *want.PF)) > 4**got.Cov {
			t.Errorf("%s is %s", side, encode(t, got))
		}
	}
}

func TestAFixedCountIsExact(t *testing.T) {
	t.Parallel()
	r := run(t, prepare(t, with(load(t, "origin-fails").Problem, object{"estimator": "monte_carlo", "samples": 100_003})))
	if r.Evaluations != 100_003 || len(r.Warnings) > 0 || r.Method != "single_point" || r.Estimator != "monte_carlo" {
		t.Errorf("got %s", encode(t, r))
	}
}

// A linear limit state of normal variables has its bounds in closed form.
func TestRandomLinearProblems(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 2))
	for range 12 {
		variables, terms := object{}, []string{}
		var mean, variance [2]float64 // of the sum, at the lower and the upper bound
		for i := range 1 + rng.IntN(4) {
			weight, centre, std := rng.NormFloat64(), 10*rng.NormFloat64(), 0.5+rng.Float64()
			variables[fmt.Sprint("x", i)] = normal([]float64{centre - 0.2, centre + 0.2}, []float64{std, 1.2 * std})
			terms = append(terms, fmt.Sprintf("%v*x%d", weight, i))
			for side := range 2 {
				mean[side] += weight*centre + float64(2*side-1)*0.2*math.Abs(weight)
				variance[side] += math.Pow(weight*std*(1+0.2*float64(side)), 2)
			}
		}
		limit := mean[1] + (0.5+6*rng.Float64())*math.Sqrt(variance[1])
		problem := object{"variables": variables, "failure": fmt.Sprint(strings.Join(terms, " + "), " >= ", limit)}
		sampled := run(t, prepare(t, with(problem, object{"curve_points": 0})))
		firstOrder := run(t, prepare(t, with(problem, object{"curve_points": 0, "estimator": "form"})))
		for side, name := range []string{"lower", "upper"} {
			beta := (limit - mean[side]) / math.Sqrt(variance[side])
			got := sides(sampled)[name]
			checkEstimate(t, fmt.Sprint(name, " of ", problem), got.PF, got.Cov, gauss.CDF(-beta), 0)
			if got := sides(firstOrder)[name]; math.Abs(*got.Beta-beta) > 1e-5 || got.Cov != nil || got.CI95 != nil {
				t.Errorf("FORM gives %s for β = %g", encode(t, got), beta)
			}
		}
	}
}

func TestWarnings(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		name     string
		settings object
		code     string
	}{
		{"front-axle", object{"method": "vertex"}, ""},
		{"two-failure-modes", object{"method": "vertex"}, "bound_not_extreme"},
		{"thirty-means", object{"method": "augmented_space", "estimator": "monte_carlo", "samples": 20_000}, "weights_degenerate"},
		{"both-conditions", object{"estimator": "form"}, "form_inexact"},
		{"parallel-six", object{"estimator": "form"}, "form_inexact"}, // it converges right on the ridge
		{"sphere-10", object{"estimator": "importance_sampling"}, "weights_degenerate"},
		{"undefined-apart", object{"estimator": "form"}, "undefined_samples"},
		{"zero-width", object{"estimator": "monte_carlo", "samples": 10}, "no_failure_found"},
		{"undefined-imprecise", object{"method": "augmented_space", "samples": 100_000}, "undefined_samples"},
	} {
		v := load(t, test.name)
		r := run(t, prepare(t, with(v.Problem, test.settings)))
		if got := codes(r); test.code == "" && got != nil || test.code != "" && !slices.Contains(got, test.code) {
			t.Errorf("%s with %v warns %v, want %q", test.name, test.settings, r.Warnings, test.code)
		}
	}
}

func TestATrappedSubsetSimulationSaysSo(t *testing.T) {
	t.Parallel()
	v, disputed := load(t, "hidden-trap"), 0
	for seed := range 10 {
		r := run(t, prepare(t, with(v.Problem, object{"estimator": "subset", "samples": 10_000, "seed": seed})))
		if len(r.Warnings) == 0 || r.Upper.CI95[1] < *v.Expect.PF/1.2 {
			t.Errorf("seed %d: the interval is %v, with the warnings %v", seed, *r.Upper.CI95, r.Warnings)
		}
		if slices.Contains(codes(r), "estimates_disagree") {
			disputed++
		}
	}
	if disputed == 0 {
		t.Error("the independent check never objected")
	}
}

func TestABlindSearchSaysSo(t *testing.T) {
	t.Parallel()
	// Both corners have about one failure in this many samples, so the search
	// often takes one for safe that the confirmation then sees fail.
	problem, warned := object{"variables": object{"x": normal([]float64{0, 0.01}, 1)}, "failure": "x > 3.1"}, 0
	for seed := range 40 {
		r := run(t, prepare(t, with(problem, object{"method": "vertex", "estimator": "monte_carlo", "samples": 1000, "curve_points": 0, "seed": seed})))
		if slices.Contains(codes(r), "bound_not_extreme") {
			warned++
		}
	}
	if warned == 0 || warned > 20 { // about e⁻¹(1 − e⁻¹) of them
		t.Errorf("%d of 40 runs warn", warned)
	}
}

func TestContinuousNumbersNeverTie(t *testing.T) {
	t.Parallel()
	for failure, variables := range map[string]object{"x == 0": {"x": normal(0, 1)}, "x == y + 3": {"x": normal(0, 1), "y": normal(0, 1)}} {
		r := run(t, prepare(t, object{"variables": variables, "failure": failure}))
		if r.Upper.PF != 0 || !slices.Equal(codes(r), []string{"no_failure_found"}) {
			t.Errorf("%s: got %s", failure, encode(t, r))
		}
	}
}

func TestACurveMendsAMissedPeak(t *testing.T) {
	t.Parallel()
	// The spike is too narrow for the scan, but a point of the curve is on it.
	r := run(t, prepare(t, object{
		"parameters": object{"k": object{"interval": []float64{0, 1}}}, "variables": object{"x": normal(0, 1)},
		"failure": "x >= 4 - if(abs(k - 0.3) < 1e-4, 1, 0)",
	}))
	if checkEstimate(t, "upper", r.Upper.PF, r.Upper.Cov, gauss.CDF(-3), 0); len(r.Warnings) > 0 {
		t.Errorf("the warnings are %v", r.Warnings)
	}
}

func TestChoicesThatCannotServeAreRefused(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		name              string
		settings          object
		pointer, mentions string
	}{
		{"far-tail", object{"method": "augmented_space"}, "/analysis/method", "parameter offset, which enters the failure condition directly"},
		{"curve", object{"method": "augmented_space", "estimator": "form"}, "/analysis/estimator", "use monte_carlo"},
		{"thirty-means", object{"method": "vertex"}, "/analysis/method", "2^30 corners"},
		{"thirty-means", object{"method": "sobol", "points": 100_000}, "/analysis/points", "at most 66666"},
		{"thirty-means", object{"curve_points": 1001}, "/analysis/curve_points", "at most 1000"},
		{"curve", object{"method": "vertx"}, "/analysis/method", "did you mean vertex?"},
		{"curve", object{"samples": 10, "target_cov": 0.1}, "/analysis/samples", "only one"},
		{"curve", object{"samples": 10, "estimator": "FORM"}, "/analysis/samples", "draws no samples"},
		{"curve", object{"target_cov": 0.1, "estimator": "form"}, "/analysis/target_cov", "no sampling error"},
	} {
		_, err := solve.Prepare(encode(t, with(load(t, test.name).Problem, test.settings)), nil, nil)
		if faults, _ := errors.AsType[document.Faults](err); len(faults) != 1 || faults[0].Pointer != test.pointer || !strings.Contains(faults[0].Message, test.mentions) {
			t.Errorf("%v: got %v", test.settings, err)
		}
	}
}

// Without the cancellation these would run for hours.
func TestCancellation(t *testing.T) {
	t.Parallel()
	for _, settings := range routes() {
		if analytic(settings["estimator"]) {
			continue
		}
		task, stop := prepare(t, with(with(small, settings), object{"samples": 1e12})), errors.New("stop")
		ctx, cancel := context.WithCancelCause(t.Context())
		var gauge budget.Gauge
		go func() {
			for gauge.Read().Evaluations < 50_000 && ctx.Err() == nil {
				time.Sleep(time.Millisecond)
			}
			cancel(stop)
		}()
		if _, err := task.Run(ctx, &gauge); !errors.Is(err, stop) {
			t.Errorf("%v: got %v", settings, err)
		}
	}
}

func TestAPanicIsAFailure(t *testing.T) {
	t.Parallel()
	task := prepare(t, small)
	task.Variables = nil // the model now overruns its memory, on every goroutine
	_, err := task.Run(t.Context(), new(budget.Gauge))
	if failure, ok := errors.AsType[*solve.Failure](err); !ok || failure.Code != solve.CodeInternal || !strings.Contains(failure.Stack, "out of range") {
		t.Errorf("got %#v", err)
	}
}
