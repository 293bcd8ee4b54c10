package solve_test

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/solve"
)

// gap fails with the reliability index k/√2, for k from 4 to 6.
var gap = object{
	"parameters": object{"k": object{"interval": []float64{4, 6}}},
	"variables":  object{"x": gaussian(0, 1), "y": gaussian(0, 1)}, "failure": "x + y >= k",
	"analysis": object{"curve_points": 0},
}

var gapLower, gapUpper = gauss.CDF(-6 / math.Sqrt2), gauss.CDF(-4 / math.Sqrt2)

// withKeys returns a problem with other values for some of its keys.
func withKeys(problem, keys object) object {
	problem = maps.Clone(problem)
	maps.Copy(problem, keys)
	return problem
}

func against(problem object, pf float64) object {
	return withKeys(problem, object{"target": object{"pf": pf}})
}

func TestVerdicts(t *testing.T) {
	for name, c := range map[string]struct {
		problem    object
		state      string
		guaranteed bool
		says       string
	}{
		"met":                   {against(gap, 0.01), solve.Met, true, "with 95% confidence"},
		"met by 3%":             {against(gap, 1.03*gapUpper), solve.Met, true, "at most"},
		"missed by 3%":          {against(gap, gapUpper/1.03), solve.Depends, false, "depends on the unknowns"},
		"between":               {against(gap, 1e-4), solve.Depends, false, "as high as"},
		"violated by 3%":        {against(gap, gapLower/1.03), solve.Violated, false, "violates"},
		"on the target":         {with(against(gap, gapUpper), object{"guarantee": false, "confidence": 0.9999}), solve.Undecided, false, "within its sampling error"},
		"without a guarantee":   {with(against(gap, 0.01), object{"guarantee": false}), solve.Met, false, "without a guarantee"},
		"by FORM":               {with(against(gap, 0.01), object{"estimator": "form"}), solve.Met, false, "FORM, whose error is not known"},
		"a harmless warning":    {with(against(gap, 0.01), object{"points": 7}), solve.Met, true, "meets"},
		"no budget":             {with(against(gap, 0.01), object{"max_evaluations": 5, "guarantee": true}), solve.Undecided, false, "budget ended"},
		"a short budget":        {with(against(gap, 0.5), object{"max_evaluations": 30_000, "target_cov": 0.001}), solve.Undecided, false, "target_not_met touches the upper"},
		"samples with no value": {withKeys(against(gap, 0.5), object{"failure": "sqrt(x + 3) + y >= k"}), solve.Undecided, false, "undefined_samples"},
		"a doubtful input":      {withKeys(gap, object{"target": object{"beta": 1e-4}}), solve.Undecided, false, "input_suspect"},
		"a lower bound of 0":    {withKeys(against(gap, 1e-4), object{"failure": "x > 3 and k < 5"}), solve.Depends, false, "as low as 0"},
		"certain failure":       {withKeys(against(gap, 1e-4), object{"failure": "x < 10*k"}), solve.Violated, false, "is 1."},
		"a search that missed": {
			with(withKeys(against(gap, 1e-3), object{"failure": "x >= 2 + 3*(k - 4.7)^2"}), object{"method": "vertex", "guarantee": true}),
			solve.Undecided, false, "bound_not_extreme",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := run(t, prepare(t, c.problem))
			if v := r.Verdict; v.State != c.state || v.Guaranteed != c.guaranteed || !strings.Contains(v.Message, c.says) {
				t.Errorf("got %+v with %v", v, r.Warnings)
			}
		})
	}
}

// With the target at the true bound, each of the repeated estimates has a chance to say "met".
func TestACloseCallKeepsItsConfidence(t *testing.T) {
	long(t)
	t.Parallel()
	const seeds, confidence = 150, 0.8
	precise, met := object{"variables": gap["variables"], "failure": "x + y >= 4"}, 0
	for seed := range seeds {
		settings := object{"seed": seed, "guarantee": false, "confidence": confidence, "target_cov": 0.15}
		if run(t, prepare(t, with(against(precise, gapUpper*0.9999), settings))).Verdict.State == solve.Met {
			met++
		}
	}
	if most := seeds*(1-confidence) + 2*math.Sqrt(seeds*confidence*(1-confidence)); float64(met) > most {
		t.Errorf("%d of %d seeds meet a target that is violated", met, seeds)
	}
}

func TestWhoGetsAGuarantee(t *testing.T) {
	t.Parallel()
	for reason, problem := range map[string]object{
		"":                     with(gap, object{"plan": "frugal", "method": "double_loop", "guarantee": true}),
		"turns it off":         with(gap, object{"guarantee": false}),
		"names its own":        with(gap, object{"estimator": "subset"}),
		"max_evaluations":      with(gap, object{"max_evaluations": 2000}),
		"known only for formu": with(load(t, "oscillator").Problem, object{"guarantee": true, "curve_points": 0}),
	} {
		g := run(t, prepare(t, problem)).Guarantee
		if !strings.Contains(g.Reason, reason) || (g.Upper == nil) != (reason != "") || g.Upper != nil && math.Abs(*g.Upper/gapUpper-1) > 0.1 {
			t.Errorf("got %s, want the reason %q", encode(t, g), reason)
		}
	}
	if g := run(t, blackBox(t, with(gap, object{"guarantee": true}))).Guarantee; g.Upper != nil || !strings.Contains(g.Reason, "external") {
		t.Errorf("a black box has %s", encode(t, g))
	}
}

// The spike is far narrower than the gaps of a scan, and a variable hides it from the search of the terms.
func TestTheGuaranteeRepairsTheSearch(t *testing.T) {
	t.Parallel()
	spike := withKeys(gap, object{"failure": "x >= 4 - 1.5*exp(-((k + 1e-9*y - 4.6137)/1e-4)^2)"})
	if r := run(t, prepare(t, with(spike, object{"guarantee": false}))); r.Upper.PF > 1e-4 {
		t.Fatal("the search finds the spike by itself, so this test shows nothing")
	}
	r := run(t, prepare(t, with(spike, object{"curve_points": 5})))
	checkEstimate(t, "upper", r.Upper.PF, r.Upper.Cov, gauss.CDF(-2.5), 0)
	checkEstimate(t, "lower", r.Lower.PF, r.Lower.Cov, gauss.CDF(-4), 0)
	if len(r.Warnings) > 0 || *r.Guarantee.Upper > 1.25*gauss.CDF(-2.5) {
		t.Errorf("got %s", encode(t, r))
	}
}

// Of two lognormal variables, each has the α of its share in the spread of the logarithms.
func TestDesignValues(t *testing.T) {
	t.Parallel()
	const beta = 3.8
	spreadR, spreadS := math.Sqrt(math.Log1p(0.01)), math.Sqrt(math.Log1p(0.04))
	at := func(mean, spread, score float64) float64 { return mean * math.Exp(spread*score-spread*spread/2) }
	alphaR, alphaS := spreadR/math.Hypot(spreadR, spreadS), -spreadS/math.Hypot(spreadR, spreadS)
	for _, load := range []float64{150, 280, 400} { // failure is rare, common, and likelier than not
		for _, settings := range []object{{}, {"estimator": "monte_carlo"}, {"estimator": "form"}, {"plan": "frugal"}} {
			r := run(t, prepare(t, with(object{
				"variables": object{
					"R": object{"distribution": "lognormal", "mean": 300, "cov": 0.1, "characteristic": object{"quantile": 0.05}},
					"S": object{"distribution": "lognormal", "mean": []float64{130, load}, "cov": 0.2, "characteristic": object{"value": 200}},
				},
				"define": object{"use": "S/R", "over": "S >= R"}, "failure": "over", "target": object{"beta": beta},
			}, settings)))
			designR, designS := at(300, spreadR, -alphaR*beta), at(load, spreadS, -alphaS*beta)
			for name, want := range map[string][3]float64{"R": {alphaR, designR, at(300, spreadR, -1.6449) / designR}, "S": {alphaS, designS, designS / 200}} {
				got, ok := r.DesignValues[name]
				if !ok || math.Abs(got.Alpha-want[0])+math.Abs(*got.Value/want[1]-1)+math.Abs(*got.PartialFactor/want[2]-1) > 0.02 {
					t.Fatalf("%g, %v: %s has %s, want %.4g", load, settings, name, encode(t, got), want)
				}
			}
			if defined := r.Upper.DesignPoints[0].Defined; len(defined) != 1 || math.Abs(*defined["use"]-1) > 0.02 {
				t.Errorf("%g, %v: the defined quantities are %s", load, settings, encode(t, defined))
			}
		}
	}
}

// The conditions are independent, and their margins are in very different units.
func TestEachConditionHasItsShare(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ first, second float64 }{{3, 3.3}, {0, 0.5}} {
		p, q := gauss.CDF(-c.first), gauss.CDF(-c.second)
		want := (p - p*q/2) / (p + q - p*q)
		problem := object{
			"variables": gap["variables"], "define": object{"a": c.first, "b": c.second}, "failure": []string{"1e6*x >= 1e6*a", "abs(y + 20) >= 20 + b"},
		}
		tasks := []*solve.Task{prepare(t, problem)}
		if c.first > 0 {
			tasks = append(tasks, prepare(t, with(problem, object{"plan": "frugal"})), prepare(t, with(problem, object{"estimator": "form"})))
		}
		for _, task := range tasks {
			got := run(t, task).Upper.Conditions
			if len(got) != 2 || slices.ContainsFunc(got, func(s solve.Share) bool { return s.Share == nil }) || math.Abs(*got[0].Share-want)+math.Abs(*got[1].Share-1+want) > 0.1 {
				t.Errorf("%v: got %s, want %.2f for the first", task.Analysis, encode(t, got), want)
			}
		}
	}
}

// The reliability index is the target's, so the design values must lie on the limit state.
func TestDesignValuesOfCorrelatedLoadsFailTogether(t *testing.T) {
	t.Parallel()
	const beta, rho = 3.8, 0.8
	spread := math.Sqrt(10*10 + 2*15*15*(1+rho))
	r := run(t, prepare(t, object{
		"variables":    object{"R": gaussian(160+beta*spread, 10), "S1": gaussian(80, 15), "S2": gaussian(80, 15)},
		"correlations": []object{{"between": []string{"S1", "S2"}, "rho": rho}},
		"failure":      "S1 + S2 >= R", "target": object{"beta": beta},
	}))
	load := 80 + 15*beta*15*(1+rho)/spread
	for name, want := range map[string]float64{"R": 2 * load, "S1": load, "S2": load} {
		if got := *r.DesignValues[name].Value; math.Abs(got-want) > 0.1 {
			t.Errorf("%s has the design value %g, want %g", name, got, want)
		}
	}
}

// In each problem the search misses a thin failure region, and the guarantee's samples show it.
func TestAVerdictHeedsTheSamplesOfTheGuarantee(t *testing.T) {
	t.Parallel()
	twelve := object{}
	for _, name := range strings.Split("abcdefghijkl", "") {
		twelve["x"+name] = gaussian(0, 1)
	}
	box := object{"distribution": "pbox", "envelope": []object{gaussian([]float64{-0.05, 0.05}, 1)}}
	for name, c := range map[string]struct {
		problem object
		wrong   string
	}{
		"a few failures where none are expected": {against(object{ // p_F is 5.8e-6
			"variables": twelve, "failure": "s >= 5.5 - 12*exp(-((d - 2)/6e-5)^2)", "analysis": object{"max_evaluations": 3e6},
			"define": object{"s": "(xa+xb+xc+xd+xe+xf+xg+xh+xi+xj+xk+xl)/sqrt(12)", "d": "(xa-xb+xc-xd+xe-xf+xg-xh+xi-xj+xk-xl)/sqrt(12)"},
		}, 1e-6), solve.Met},
		"the edges of a p-box": {against(object{ // one CDF attains 0.019
			"variables": object{"x": box, "y": gaussian(0, 1)}, "failure": []string{"y > 4.5", "floor(10000*x) == 12345"},
			"analysis": object{"method": "vertex", "guarantee": true},
		}, 7e-5), solve.Met},
		"at the lower bound": {against(object{ // p_F is at least 1.2e-5
			"variables": object{"x": gaussian([]float64{0, 1}, 1), "y": gaussian(0, 1)},
			"failure":   "x >= 5.5 or (floor(1000*y) == 2500 and x < 1)",
		}, 8.5e-6), solve.Depends},
	} {
		if r := run(t, prepare(t, c.problem)); r.Verdict.State == c.wrong {
			t.Errorf("%s: %s", name, r.Verdict.Message)
		}
	}
}
