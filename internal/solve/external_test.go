package solve_test

import (
	"errors"
	"hash/fnv"
	"maps"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/solve"
)

// summed is a problem whose server gives (x + y)/√2, a standard normal number.
func summed(limit string) object {
	return object{"variables": object{"x": normal(0, 1), "y": normal(0, 1)}, "model": umbridge([]string{"z"}, "x", "y"), "failure": "z >= " + limit}
}

func sum(input []float64) []float64 { return []float64{(input[0] + input[1]) / math.Sqrt2} }

func (p *program) checkCalls(t *testing.T, label any, r *solve.Result) {
	t.Helper()
	if int(r.Evaluations) != len(p.seen) || len(p.seen) > 0 && slices.Max(slices.Collect(maps.Values(p.seen))) > 1 {
		t.Errorf("%v: %d evaluations for %d inputs, or one was run twice", label, r.Evaluations, len(p.seen))
	}
}

func TestEveryRouteServesAnExternalModel(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	problem := summed("2")
	problem["variables"] = object{"x": normal([]float64{0, 0.5}, 1), "y": normal(0, 1)}
	for _, settings := range append(routes(), object{"plan": "thorough", "curve_points": 0}) {
		if settings["method"] == "sobol" || testing.Short() && settings["method"] != "auto" {
			continue
		}
		var texts []string
		for _, threads := range []int{1, 4} {
			runtime.GOMAXPROCS(threads)
			server := &program{compute: sum}
			r := run(t, server.prepare(t, with(with(problem, settings), object{"max_evaluations": 120_000})))
			server.checkCalls(t, settings, r)
			for want, got := range map[float64]solve.Bound{gauss.CDF(-2): r.Lower, gauss.CDF(-2 + 0.5/math.Sqrt2): r.Upper} {
				if math.Abs(math.Log(got.PF/want)) > 4**or(got.Cov, new(1e-3)) {
					t.Errorf("%v: got %s, want %g", settings, encode(t, got), want)
				}
			}
			r.Seconds = 0
			texts = append(texts, string(encode(t, r)))
		}
		if texts[0] != texts[1] {
			t.Errorf("%v depends on the threads", settings)
		}
	}
}

func or[T any](given, otherwise *T) *T {
	if given == nil {
		return otherwise
	}
	return given
}

func TestWhatTheServerDoesNotSeeCostsNoRun(t *testing.T) {
	t.Parallel()
	server := &program{compute: func(input []float64) []float64 { return input }}
	r := run(t, server.prepare(t, object{
		"parameters": object{"k": object{"interval": []float64{2, 3}}}, "variables": object{"x": normal(0, 1)},
		"model": umbridge([]string{"z"}, "1"), "failure": "x*z >= k",
	}))
	if checkEstimate(t, "lower", r.Lower.PF, r.Lower.Cov, gauss.CDF(-3), 0); r.Evaluations != 1 {
		t.Errorf("it took %d runs", r.Evaluations)
	}
}

func TestRunsWithoutAValueAreNeverDropped(t *testing.T) {
	t.Parallel()
	p := gauss.CDF(-2.5)
	for name, test := range map[string]struct {
		lacks        func(x, y float64) bool
		instead      []float64
		lower, upper float64
	}{
		"NaN apart from failure":  {func(x, y float64) bool { return x+y < -2.2*math.Sqrt2 }, []float64{math.NaN()}, p, p + gauss.CDF(-2.2)},
		"crashes across it":       {func(x, y float64) bool { return x-y > 2*math.Sqrt2 }, nil, p * gauss.CDF(2), p + (1-p)*gauss.CDF(-2)},
		"crashes deep in failure": {func(x, y float64) bool { return x+y > 2.8*math.Sqrt2 }, nil, p - gauss.CDF(-2.8), p},
		"crashes far away":        {func(x, _ float64) bool { return x < -4 }, nil, p, p + gauss.CDF(-4)},
		"one crash in fifty": {func(x, y float64) bool {
			hash := fnv.New32()
			hash.Write([]byte(external.Key([]float64{x, y})))
			return hash.Sum32()/7%50 == 1
		}, nil, 0.98 * p, 0.98*p + 0.02},
	} {
		spared := 0
		for seed := range 3 {
			lacked := false
			server := &program{compute: func(input []float64) []float64 {
				if test.lacks(input[0], input[1]) {
					lacked = true
					return test.instead
				}
				return sum(input)
			}}
			r := run(t, server.prepare(t, with(summed("2.5"), object{"seed": seed, "plan": "frugal"})))
			// Crashes that follow no pattern may spare every run. A region must be found.
			if !lacked && name == "one crash in fifty" && spared < 2 {
				spared++
				continue
			}
			checkEstimate(t, name+": lower", r.Lower.PF, r.Lower.Cov, test.lower, 0)
			checkEstimate(t, name+": upper", r.Upper.PF, r.Upper.Cov, test.upper, 0)
			if !slices.Equal(codes(r), []string{"undefined_samples"}) || !strings.Contains(r.Warnings[0].Message, "gave no value; the first") {
				t.Errorf("%s: the warnings are %v", name, r.Warnings)
			}
		}
	}
}

func TestABrokenModelFailsTheJob(t *testing.T) {
	t.Parallel()
	healthy := int(run(t, (&program{compute: sum}).prepare(t, summed("3"))).Evaluations)
	for _, lasts := range []int{0, healthy / 2, healthy - 1} {
		calls := 0
		server := &program{compute: func(input []float64) []float64 {
			if calls++; calls > lasts {
				return nil
			}
			return sum(input)
		}}
		_, err := server.prepare(t, summed("3")).Run(t.Context(), new(budget.Gauge))
		if failure, ok := errors.AsType[*solve.Failure](err); !ok || failure.Code != "model_unavailable" || !strings.Contains(failure.Message, "it diverged") || calls > lasts+100 {
			t.Errorf("after %d good runs of %d: got %v", lasts, calls, err)
		}
	}
}

func TestAnExternalModelHasMomentsAndBoxes(t *testing.T) {
	t.Parallel()
	server, problem := &program{compute: sum}, summed("2")
	problem["variables"] = object{"y": normal(0, 1), "x": object{"distribution": "pbox", "envelope": []object{normal([]float64{0, 0.5}, 1)}}}
	r := run(t, server.prepare(t, with(problem, object{"moments": []string{"z"}})))
	server.checkCalls(t, "a p-box", r)
	checkEstimate(t, "lower", r.Lower.PF, r.Lower.Cov, gauss.CDF(-2), 0)
	checkEstimate(t, "upper", r.Upper.PF, r.Upper.Cov, gauss.CDF(-2+0.5/math.Sqrt2), 0)
	if z := r.Moments["z"]; math.Abs(*z.Mean[1]-0.5/math.Sqrt2) > 4**z.StdError.Mean[1] {
		t.Errorf("got %s", encode(t, z))
	}
}

func TestFaultsOfAnExternalModel(t *testing.T) {
	t.Parallel()
	evidence := object{"distribution": "evidence", "focal": []object{{"interval": []int{0, 1}, "mass": 1}}}
	for want, change := range map[string]func(problem, model object){
		"/model/server: unknown model server her, which":  func(_, m object) { m["server"] = "her" },
		"/model/name: name is missing":                    func(_, m object) { delete(m, "name") },
		"/model/url: unknown key":                         func(_, m object) { m["url"] = "http://127.0.0.1:1" },
		"/model/inputs: inputs must be a list such as":    func(_, m object) { m["inputs"] = "x" },
		"/model/inputs/1: this item must be a list, like": func(_, m object) { m["inputs"] = []any{[]string{"x"}, "y"} },
		"/model/inputs/0: this item cannot depend on":     func(_, m object) { m["inputs"] = []string{"z"} },
		"/model/inputs: inputs has 10001 numbers":         func(_, m object) { m["inputs"] = make([]int, 10_001) },
		"/model/outputs/1: the name x is already taken":   func(_, m object) { m["outputs"] = []string{"z", "x"} },
		"/model/config: config must be an object":         func(_, m object) { m["config"] = 3 },
		"/analysis/plan: unknown plan frugl; did you":     func(p, _ object) { p["analysis"] = object{"plan": "frugl"} },
		"/analysis/estimator: directional_importance":     func(p, _ object) { p["analysis"] = object{"estimator": "directional_importance_sampling"} },
		"/analysis/method: random_set, which evidence":    func(p, _ object) { p["variables"] = object{"x": evidence, "y": normal(0, 1)} },
		"/processes: a umbridge model takes numbers": func(p, _ object) {
			p["processes"] = object{"f": object{"type": "field", "kernel": "exponential", "length": 1, "marginal": normal(0, 1), "grid": object{"length": 1, "points": 5}}}
		},
	} {
		wrong := summed("2")
		change(wrong, wrong["model"].(object))
		_, err := solve.Prepare(encode(t, wrong), nil, external.Servers{"here": &program{}})
		if faults, _ := errors.AsType[document.Faults](err); len(faults) != 1 || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAnOutputThatIsNotUsedMayHaveNoValue(t *testing.T) {
	t.Parallel()
	problem := summed("3")
	problem["model"] = umbridge([]string{"spare", "z"}, "x", "y")
	r := run(t, (&program{compute: func(input []float64) []float64 { return append([]float64{math.NaN()}, sum(input)...) }}).prepare(t, problem))
	if checkEstimate(t, "the probability", r.Upper.PF, r.Upper.Cov, gauss.CDF(-3), 0); len(r.Warnings) > 0 {
		t.Errorf("it warns %v", r.Warnings)
	}
}

func TestSamplesThatNeedNoRunComeToAnEnd(t *testing.T) {
	long(t)
	t.Parallel()
	problem := object{"variables": object{"r": normal(10, 1)}, "model": umbridge([]string{"z"}, "1", "1"), "failure": "z > r"}
	r := run(t, (&program{compute: sum}).prepare(t, with(problem, object{"estimator": "monte_carlo"})))
	if r.Evaluations != 1 || r.Upper.CI95[1] > 1e-6 || !slices.Contains(codes(r), "target_not_met") {
		t.Errorf("got %s", encode(t, r))
	}
}

// In the bubble, time passes only while the model sleeps.
func TestTheTimeIsSharedOutAsRuns(t *testing.T) {
	t.Parallel()
	for _, minutes := range []float64{20, 60, 200, 600} {
		synctest.Test(t, func(t *testing.T) {
			problem := with(summed("3"), object{"max_seconds": 60 * minutes, "curve_points": 0, "plan": "frugal"})
			problem["variables"] = object{"x": normal([]float64{0, 0.5}, 1), "y": normal(0, 1)}
			r := run(t, (&program{compute: func(input []float64) []float64 {
				time.Sleep(time.Minute)
				return sum(input)
			}}).prepare(t, problem))
			// The bounds are 1.35e-3 and 4.0e-3. 200 runs are enough for an estimate of each.
			if estimated := r.Lower.Estimated == nil && r.Upper.Estimated == nil; minutes >= 200 && !estimated {
				t.Errorf("%g minutes give no estimate: %s", minutes, encode(t, r))
			}
			if r.Lower.Estimated == nil && r.Lower.PF < 1e-3 || r.Upper.Estimated == nil && r.Upper.PF > 5e-3 || r.Seconds > 60*(minutes+1) || slices.Contains(codes(r), "target_not_met") == (minutes == 600) {
				t.Errorf("%g minutes give %s", minutes, encode(t, r))
			}
		})
	}
}
