package solve_test

import (
	"fmt"
	"hash/fnv"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/solve"
)

// ratio fails where S/R passes 2. Both are lognormal, so p_F has a closed form.
var ratio = object{
	"variables": object{
		"R": object{"distribution": "lognormal", "mean": 1, "cov": 0.1},
		"S": object{"distribution": "lognormal", "mean": []float64{0.9, 1.1}, "cov": 0.2},
	},
	"model": object{"type": "external", "server": "here", "inputs": object{"r": "R", "s": "S"}, "outputs": []string{"use"}}, "failure": "use >= 2",
}

func quotient(input []float64) []float64 { return []float64{input[1] / input[0]} }

func ratioAt(mean float64) float64 {
	r, s := math.Log1p(0.01), math.Log1p(0.04)
	return gauss.CDF((math.Log(mean/2) - s/2 + r/2) / math.Sqrt(r+s))
}

func checkRatio(t *testing.T, r *solve.Result) {
	t.Helper()
	checkEstimate(t, "lower", r.Lower.PF, r.Lower.Cov, ratioAt(0.9), 0)
	checkEstimate(t, "upper", r.Upper.PF, r.Upper.Cov, ratioAt(1.1), 0)
}

func TestASurrogateGivesEverythingFromFewRuns(t *testing.T) {
	t.Parallel()
	server := &program{compute: quotient}
	r := run(t, server.prepare(t, against(ratio, 1e-2)))
	checkRatio(t, r)
	server.checkCalls(t, "ratio", r)
	if r.Plan != "surrogate" || r.Evaluations > 60 || len(r.Warnings) > 0 || len(r.Surrogate.Checks) != 2 || r.Verdict.State != solve.Met || r.DesignValues == nil {
		t.Fatalf("got %s", encode(t, r))
	}
	for k, mean := range r.Curves[0].Values {
		checkEstimate(t, "curve", *r.Curves[0].PF[k], r.Curves[0].Cov[k], ratioAt(mean), 0)
	}
	answer, err := solve.Ask(encode(t, ratio), r, encode(t, object{"parameters": object{"S.mean": []float64{0.95, 1}}}))
	if err != nil {
		t.Fatal(err)
	}
	checkEstimate(t, "what-if", answer.Upper.PF, answer.Upper.Cov, ratioAt(1), 0)
}

// With -v, this prints the figures of the manual.
func TestASurrogateTakesFewRuns(t *testing.T) {
	long(t)
	t.Parallel()
	oscillator, rastrigin := verification{}, verification{}
	oscillator.Problem = object{
		"variables": object{
			"m": normal(1, 0.05), "c1": normal(1, 0.1), "c2": normal(0.1, 0.01), "r": normal([]float64{0.49, 0.51}, 0.05),
			"F": normal([]float64{-0.2, 0.2}, 0.5), "t": normal([]float64{0.95, 1.05}, 0.2),
		},
		"failure": "abs(2*F/(c1 + c2)*sin(sqrt((c1 + c2)/m)*t/2)) >= 3*r",
	}
	oscillator.Expect.Lower, oscillator.Expect.Upper = reference{PF: new(0.0024313), SE: 0}, reference{PF: new(0.0090661), SE: 0}
	rastrigin.Problem = object{"variables": object{"x": normal(0, 1), "y": normal(0, 1)}, "failure": "x^2 + y^2 - 5*(cos(2*pi*x) + cos(2*pi*y)) >= 10"}
	rastrigin.Expect.PF = new(0.072979)
	for name, c := range map[string]struct {
		verification
		most int64
	}{"front axle": {load(t, "front-axle"), 100}, "four branches": {load(t, "four-branch"), 80}, "oscillator": {oscillator, 120}, "Rastrigin": {rastrigin, 700}} {
		v, most := c.verification, c.most
		r := run(t, blackBox(t, with(v.Problem, object{"plan": "surrogate"})))
		for side, want := range v.references() {
			checkEstimate(t, name+": "+side, sides(r)[side].PF, sides(r)[side].Cov, *want.PF, want.SE)
		}
		if t.Logf("%s: %d runs", name, r.Evaluations); r.Evaluations > most || len(r.Warnings) > 0 {
			t.Errorf("%s takes %d runs, and warns %v", name, r.Evaluations, codes(r))
		}
	}
}

// The second mode shows in the least of the two margins only at one corner, and only if F1 is large.
func TestASurrogateFindsAModeThatAnotherHides(t *testing.T) {
	long(t)
	t.Parallel()
	load := func(cov float64) object { return object{"distribution": "lognormal", "mean": 1, "cov": cov} }
	fails := func(cov, limit float64) float64 {
		variance := math.Log1p(cov * cov)
		return gauss.CDF(-(math.Log(limit) + variance/2) / math.Sqrt(variance))
	}
	r := run(t, blackBox(t, object{
		"parameters": object{"a": object{"interval": []float64{0.85, 1.15}}, "b": object{"interval": []float64{0.9, 1.1}}},
		"variables":  object{"F0": load(0.12), "F1": load(0.15)}, "failure": []string{"F0/b >= 1.7", "F1*a^3*b^4 >= 3.5"},
		"analysis": object{"plan": "surrogate", "curve_points": 0},
	}))
	checkEstimate(t, "upper", r.Upper.PF, r.Upper.Cov, fails(0.12, 1.7*1.1)+fails(0.15, 3.5/(1.15*1.15*1.15)/math.Pow(1.1, 4)), 0)
}

func TestASurrogateSaysWhereItDoesNotServe(t *testing.T) {
	long(t)
	t.Parallel()
	noisy := func(input []float64) []float64 {
		hash := fnv.New32()
		hash.Write([]byte(external.Key(input)))
		return []float64{input[1] / input[0] * (1 + 0.6*(float64(hash.Sum32()%1000)/1000-0.5))}
	}
	if r := run(t, (&program{compute: noisy}).prepare(t, with(ratio, object{"max_evaluations": 120, "curve_points": 0}))); !slices.Contains(codes(r), "target_not_met") {
		t.Errorf("noise of 30%% gives no warning: %s", encode(t, r))
	}
	crashing := func(input []float64) []float64 {
		if input[1] < 0.6 {
			return nil
		}
		return quotient(input)
	}
	r := run(t, (&program{compute: crashing}).prepare(t, with(ratio, object{"curve_points": 0})))
	if r.Plan != "frugal" || r.Surrogate.Abandoned == "" || !slices.Contains(codes(r), "undefined_samples") {
		t.Errorf("crashes give %s", encode(t, r))
	}
	for _, most := range []int{1, 5, 12, 20} {
		server := &program{compute: quotient}
		r := run(t, server.prepare(t, with(ratio, object{"max_evaluations": most})))
		if int(r.Evaluations) > most || len(r.Warnings) == 0 && !(r.Upper.CI95[0] < ratioAt(1.1) && ratioAt(1.1) < r.Upper.CI95[1]) {
			t.Errorf("%d runs give %s", most, encode(t, r))
		}
	}
}

func TestASurrogateSendsNoAbsurdInputForAPBox(t *testing.T) {
	long(t)
	t.Parallel()
	least := math.Inf(1)
	server := &program{compute: func(input []float64) []float64 {
		least = min(least, input[0])
		return quotient(input)
	}}
	spring := object{"distribution": "pbox", "envelope": []object{normal([]float64{0.95, 1.05}, 0.1)}}
	r := run(t, server.prepare(t, with(withKeys(ratio, object{"variables": object{"R": spring, "S": normal(1.2, 0.1)}}), object{"curve_points": 0})))
	checkEstimate(t, "lower", r.Lower.PF, r.Lower.Cov, gauss.CDF(-0.9/math.Sqrt(0.05)), 0)
	checkEstimate(t, "upper", r.Upper.PF, r.Upper.Cov, gauss.CDF(-0.7/math.Sqrt(0.05)), 0)
	if least < 0.1 || r.Evaluations > 100 {
		t.Errorf("%d runs, with a spring as soft as %g", r.Evaluations, least)
	}
}

// withTable prepares the problem ratio with known runs whose loads lie between 0.5 and some greatest one.
func withTable(t *testing.T, server *program, runs int, greatest float64, analysis object) (*solve.Task, error) {
	t.Helper()
	table, stream := "r,s,use\n", random.Seed(1).Stream()
	for range runs {
		r, s := 0.55+0.9*stream.Uniform(), 0.5+(greatest-0.5)*stream.Uniform()
		table += fmt.Sprintf("%g,%g,%g\n", r, s, s/r)
	}
	model := object{"type": "external", "inputs": object{"r": "R", "s": "S"}, "outputs": []string{"use"}, "known_runs": object{"file": "runs.csv"}}
	if server != nil {
		model["server"] = "here"
	}
	open := func(string) (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(table)), nil }
	return solve.Prepare(encode(t, withKeys(ratio, object{"model": model, "analysis": analysis})), open, servers(server))
}

func TestATableIsTheModelOrAStart(t *testing.T) {
	long(t)
	t.Parallel()
	solved := func(server *program, runs int, greatest float64) *solve.Result {
		task, err := withTable(t, server, runs, greatest, object{"curve_points": 3})
		if err != nil {
			t.Fatal(err)
		}
		return run(t, task)
	}
	alone := solved(nil, 60, 2.6)
	if checkRatio(t, alone); alone.Evaluations != 0 || len(alone.Warnings) > 0 || alone.Surrogate.Checks[0].Of != "table" {
		t.Errorf("a table gives %s", encode(t, alone))
	}
	if r := solved(nil, 60, 1.2); !slices.Contains(codes(r), "outside_runs") {
		t.Errorf("a table of small loads gives the warnings %v", r.Warnings)
	}
	started, fresh := solved(&program{compute: quotient}, 60, 2.6), run(t, (&program{compute: quotient}).prepare(t, ratio))
	if checkRatio(t, started); started.Evaluations >= fresh.Evaluations {
		t.Errorf("%d runs after a table, and %d without", started.Evaluations, fresh.Evaluations)
	}
	if _, err := withTable(t, nil, 60, 2.6, object{"plan": "frugal"}); !strings.HasPrefix(fmt.Sprint(err), "/analysis/plan: the plan frugal runs the model") {
		t.Error(err)
	}
	task, _ := withTable(t, nil, 3, 2.6, object{})
	if _, err := task.Run(t.Context(), new(budget.Gauge)); !strings.Contains(fmt.Sprint(err), "needs 5 runs") {
		t.Error(err)
	}
}

// The slope at the origin points to a failure 8 standard deviations out, which lies at 2.7.
func TestFORMStepsGentlyWithASolver(t *testing.T) {
	t.Parallel()
	greatest := 0.0
	server := &program{compute: func(input []float64) []float64 {
		greatest = max(greatest, input[0])
		return []float64{input[0] * input[0]}
	}}
	r := run(t, server.prepare(t, object{
		"variables": object{"F": object{"distribution": "lognormal", "mean": 1, "cov": 0.45}},
		"model":     umbridge([]string{"z"}, "F"), "failure": "z >= 9", "analysis": object{"estimator": "form"},
	}))
	variance := math.Log1p(0.45 * 0.45)
	if want := gauss.CDF(-(math.Log(3) + variance/2) / math.Sqrt(variance)); math.Abs(r.Upper.PF/want-1) > 0.02 || greatest > 6 {
		t.Errorf("got %g for %g, with a load of %g", r.Upper.PF, want, greatest)
	}
}

// The time of a run includes its share of the fits, of the choices and of the last search.
func BenchmarkASurrogateOf500RunsAnd20Inputs(b *testing.B) {
	const inputs, known, more = 20, 480, 56
	rough := func(x []float64) []float64 {
		sum := 0.0
		for j, each := range x {
			sum += each/math.Sqrt(inputs) + 0.1*math.Abs(each*x[(j+1)%inputs])
		}
		return []float64{sum}
	}
	variables, named, names := object{}, object{}, ""
	for j := range inputs {
		name := fmt.Sprintf("x%02d", j)
		variables[name], named[name], names = normal(0, 1), name, names+name+","
	}
	variables["x00"] = normal([]float64{0, 1}, 1)
	table, stream, x := names+"z\n", random.Seed(1).Stream(), make([]float64, inputs)
	for range known {
		stream.Normals(x)
		table += strings.ReplaceAll(strings.Trim(fmt.Sprint(append(x, rough(x)...)), "[]"), " ", ",") + "\n"
	}
	problem := encode(b, object{
		"variables": variables, "failure": "z >= 4.5", "analysis": object{"max_evaluations": more, "curve_points": 0},
		"model": object{"type": "external", "server": "here", "inputs": named, "outputs": []string{"z"}, "known_runs": object{"file": "runs.csv"}},
	})
	runs := int64(0)
	for b.Loop() {
		open := func(string) (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(table)), nil }
		task, err := solve.Prepare(problem, open, servers(&program{compute: rough}))
		if err != nil {
			b.Fatal(err)
		}
		runs += run(b, task).Evaluations
	}
	b.ReportMetric(b.Elapsed().Seconds()/float64(runs), "s/run")
}

// Each output makes the runs of a check agree with the surrogate, wherever its surface lies. Without a warning, a
// bound must be right.
func TestASurrogateIsNotTrustedOnAFlatOutput(t *testing.T) {
	long(t)
	t.Parallel()
	for name, c := range map[string]struct {
		output  func(use float64) float64
		failure string
		at      float64 // the use at which failure really begins
	}{
		"capped at the limit": {func(use float64) float64 { return min(2, use) }, "use >= 2", 2},
		"zero until failure":  {func(use float64) float64 { return max(0, use-2) }, "use > 0", 2},
		"two digits":          {func(use float64) float64 { return math.Round(10*use) / 10 }, "use >= 2", 1.95},
	} {
		server := &program{compute: func(input []float64) []float64 { return []float64{c.output(input[1] / input[0])} }}
		r := run(t, server.prepare(t, with(withKeys(ratio, object{"failure": c.failure}), object{"curve_points": 0})))
		if r.Plan != "frugal" || !strings.Contains(r.Surrogate.Abandoned, "stays the same") {
			t.Errorf("%s: the plan is %s, with %s", name, r.Plan, encode(t, r.Surrogate))
		}
		if len(r.Warnings) == 0 {
			checkEstimate(t, name, r.Upper.PF, r.Upper.Cov, ratioAt(1.1*2/c.at), 0)
		}
	}
}
