package solve_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/solve"
)

// Nine runs in ten must keep to the limit. A rare one turns to the thorough study, at any cost.
func TestFewRunsOfABlackBoxSuffice(t *testing.T) {
	t.Parallel()
	for name, most := range map[string]int64{"front-axle": 800, "composite-beam": 1500, "two-failure-modes": 1000, "four-branch": 500, "rp33": 500, "rp28": 600} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			seeds := 40
			if testing.Short() {
				seeds = 4
			}
			if found := measure(t, load(t, name), seeds, blackBox); found.judge(t).costs[seeds*9/10] > most || found.warned > 0 {
				t.Errorf("%v, with %.0f%% warned and the costs %v", found, 100*found.warned, found.costs)
			}
		})
	}
}

// The cases left out have an extreme that is narrower than the gaps of a small scan.
func TestASmallBudgetIsRightOrSaysSo(t *testing.T) {
	eachCase(t, func(t *testing.T, v verification) {
		problem := with(v.Problem, object{"max_evaluations": 1500, "curve_points": 0})
		if problem["model"] != nil || problem["processes"] != nil || slices.Contains([]string{"narrow-peak", "masked-resonance"}, v.name) {
			t.Skip("not a case for the frugal plan")
		}
		r := run(t, prepare(t, problem))
		if r.Evaluations > 1500 {
			t.Errorf("it took %d runs", r.Evaluations)
		}
		if r.Plan != "frugal" || slices.ContainsFunc(codes(r), func(code string) bool { return code != "undefined_samples" }) {
			return
		}
		for side, want := range v.references() {
			if got := sides(r)[side]; want.PF != nil {
				checkEstimate(t, side, got.PF, got.Cov, *want.PF, want.SE)
			}
		}
	})
}

func TestTooFewRunsToProbeAreOwnedUp(t *testing.T) {
	t.Parallel()
	// Lines to the first mode are exact, and would claim any accuracy.
	for most := 10; most < 200; most += 7 {
		r := run(t, blackBox(t, with(load(t, "rp110").Problem, object{"max_evaluations": most})))
		if math.Abs(r.Upper.PF/3.1958e-5-1) > 0.2 && !slices.Contains(codes(r), "target_not_met") {
			t.Errorf("%d runs give %s", most, encode(t, r))
		}
	}
}

func TestFrugalCurves(t *testing.T) {
	t.Parallel()
	v := load(t, "curve")
	r := run(t, blackBox(t, v.Problem))
	for i, want := range v.Expect.Curve.PF {
		if got, cov := *r.Curves[0].PF[i], *r.Curves[0].Cov[i]; cov > 0.1 || math.Abs(math.Log(got/want)) > 4*cov {
			t.Errorf("point %d is %g with cov %.2g, want %g", i, got, cov, want)
		}
	}
	if r.Evaluations > 1000 || len(r.Warnings) > 0 {
		t.Errorf("%d runs, with the warnings %v", r.Evaluations, r.Warnings)
	}
}

func TestLineSampling(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"rp8", "rp22", "rp25", "rp53", "rp54", "rp55", "rp75", "four-branch", "origin-fails", "island", "far-tail", "undefined-samples", "evidence-light-middle"} {
		v := load(t, name)
		r := run(t, prepare(t, with(v.Problem, object{"estimator": "line_sampling", "curve_points": 0})))
		for side, want := range v.references() {
			checkEstimate(t, name+" "+side, sides(r)[side].PF, sides(r)[side].Cov, *want.PF, want.SE)
		}
		if fmt.Sprint(codes(r)) != "["+v.Expect.Warning+"]" {
			t.Errorf("%s warns %v", name, r.Warnings)
		}
	}
	// Lines cannot see a band that is thinner than their readings, but the check does.
	if r := run(t, prepare(t, with(load(t, "pole").Problem, object{"estimator": "line_sampling"}))); !slices.Contains(codes(r), "estimates_disagree") {
		t.Errorf("got %s", encode(t, r))
	}
}

// On a paraboloid SORM is exact, and the probability is an integral over a χ² variable.
func TestSORMOnParaboloids(t *testing.T) {
	t.Parallel()
	for _, test := range []struct{ beta, kappa float64 }{{3, 0}, {3, 0.4}, {2.5, -0.25}, {0.3, 1}, {-2, 0.2}, {9, 0.05}, {4, 30}} {
		variables := object{"u": normal(0, 1), "a": normal(0, 1), "b": normal(0, 1), "c": normal(0, 1)}
		problem := object{"variables": variables, "failure": fmt.Sprintf("u >= %g + %g/2*(a^2 + b^2 + c^2)", test.beta, test.kappa)}
		want := quad.Fixed(func(r float64) float64 {
			return 2 * r * distuv.ChiSquared{K: 3}.Prob(r*r) * gauss.CDF(-test.beta-test.kappa/2*r*r)
		}, 0, 12, 2000, nil, 0)
		r := run(t, prepare(t, with(problem, object{"estimator": "sorm"})))
		if math.Abs(r.Upper.PF/want-1) > 2e-3 || r.Upper.Cov != nil || r.Upper.CI95 != nil || len(r.Warnings) > 0 || r.Estimator != "sorm" {
			t.Errorf("%+v: got %s, want %g", test, encode(t, r), want)
		}
		if r := run(t, blackBox(t, with(problem, object{"estimator": "sorm"}))); test.kappa < 10 && math.Abs(r.Upper.PF/want-1) > 0.03 {
			t.Errorf("%+v: a black box gives %g, want %g", test, r.Upper.PF, want)
		}
	}
}

func TestSORMSearchesItsOwnProbability(t *testing.T) {
	t.Parallel()
	v := load(t, "first-order-reversed")
	r := run(t, prepare(t, with(v.Problem, object{"estimator": "sorm"})))
	for side, want := range v.references() {
		if got := sides(r)[side]; math.Abs(got.PF / *want.PF - 1) > 2e-3 || got.At["k"] != want.At["k"] {
			t.Errorf("%s is %s", side, encode(t, got))
		}
	}
}

// For g = r − s with correlated normal variables, the design point has a closed form.
func TestDesignPoints(t *testing.T) {
	t.Parallel()
	const rho = 0.5
	problem := object{
		"variables": object{"r": normal(10, 2), "s": normal(4, 1), "unused": normal(0, 1)}, "failure": "r <= s",
		"correlations": []object{{"between": []string{"r", "s"}, "rho": rho}},
	}
	variance := 4 + 1 - 2*rho*2
	beta, value := 6/math.Sqrt(variance), 10-6*(4-rho*2)/variance
	for _, settings := range []object{{}, {"estimator": "form"}, {"estimator": "sorm"}, {"estimator": "line_sampling"}, {"max_evaluations": 500}} {
		points := run(t, prepare(t, with(problem, settings))).Upper.DesignPoints
		if len(points) != 1 || len(points[0].Values) != 2 || points[0].Approximate {
			t.Fatalf("%v: got %s", settings, encode(t, points))
		}
		p := points[0]
		if math.Abs(p.Beta-beta)+math.Abs(*p.Values["r"]-value)+math.Abs(*p.Values["s"]-value)+math.Abs(p.Importance["r"]-0.8)+math.Abs(p.Importance["s"]-0.2) > 1e-3 {
			t.Errorf("%v: got %s", settings, encode(t, p))
		}
	}
	if r := run(t, prepare(t, load(t, "four-branch").Problem)); len(r.Upper.DesignPoints) != 4 || math.Abs(r.Upper.DesignPoints[3].Beta-3.5) > 1e-3 {
		t.Errorf("four branches give %s", encode(t, r.Upper.DesignPoints))
	}
	if r := run(t, prepare(t, with(problem, object{"estimator": "monte_carlo", "samples": 100}))); r.Upper.DesignPoints != nil {
		t.Errorf("Monte Carlo gives %s", encode(t, r.Upper.DesignPoints))
	}
}

func TestFrugalCurvesMeetModesThatSleepAtTheCentre(t *testing.T) {
	long(t)
	t.Parallel()
	for name, test := range map[string]struct {
		problem object
		exact   func(mean float64) float64
	}{
		"a second condition": {
			object{"variables": object{"a": normal(0, 1), "b": normal([]float64{-3, 1.5}, 1)}, "failure": []string{"a > 3.5", "b > 4.5"}},
			func(mean float64) float64 { return 1 - gauss.CDF(3.5)*gauss.CDF(4.5-mean) },
		},
		"the other side of a square": {
			object{"variables": object{"a": normal([]float64{-1.5, 3.5}, 1), "b": normal(0, 0.5)}, "failure": "(a + b)^2 > 25"},
			func(mean float64) float64 {
				return gauss.CDF((mean-5)/math.Sqrt(1.25)) + gauss.CDF((-5-mean)/math.Sqrt(1.25))
			},
		},
	} {
		for seed := range 20 {
			problem := with(test.problem, object{"seed": seed, "max_evaluations": 20_000})
			for _, r := range []*solve.Result{run(t, prepare(t, problem)), run(t, blackBox(t, problem))} {
				for i, mean := range r.Curves[0].Values {
					if got, cov := *r.Curves[0].PF[i], *r.Curves[0].Cov[i]; math.Abs(math.Log(got/test.exact(mean))) > 4*cov {
						t.Errorf("%s, seed %d: at %g the curve is %g with cov %.2g, want %g", name, seed, mean, got, cov, test.exact(mean))
					}
				}
			}
		}
	}
}

func TestSORMLeavesOutASaddle(t *testing.T) {
	t.Parallel()
	problem := object{"variables": object{"a": normal(0, 1), "b": normal(0, 1)}, "failure": "a + 0.3*b^2 > 4"}
	want := quad.Fixed(func(b float64) float64 { return distuv.UnitNormal.Prob(b) * gauss.CDF(0.3*b*b-4) }, -10, 10, 400, nil, 0)
	if r := run(t, prepare(t, with(problem, object{"estimator": "sorm"}))); len(r.Upper.DesignPoints) != 2 || math.Abs(r.Upper.PF/want-1) > 0.1 {
		t.Errorf("got %s, want %g", encode(t, r), want)
	}
}

// Where it is safe, the margin of these conditions is that of the deflection, which is close to 0 in
// the unit of the stress.
func TestLinesReadConditionsInDifferentUnits(t *testing.T) {
	t.Parallel()
	want := quad.Fixed(func(y float64) float64 {
		return math.Exp(gauss.LogPDF(y)) * gauss.CDF(-min(3+y*y*y/20, 3.5-0.3*y))
	}, -9, 9, 4000, nil, 0)
	v := verification{Problem: object{
		"variables": object{"x": normal(0, 1), "y": normal(0, 1)},
		"failure":   []string{"1e8*(x - y^3/20) >= 3e8", "1e-3*(x + 0.3*y) >= 3.5e-3"},
	}}
	v.Expect.PF = &want
	for most, settings := range map[float64]object{600: {"plan": "frugal"}, 1e4: {"estimator": "line_sampling"}} {
		v.Problem["analysis"] = settings
		if found := measure(t, v, 40, asWritten); found.judge(t).evaluations > most {
			t.Errorf("%v: %v", settings, found)
		}
	}
}
