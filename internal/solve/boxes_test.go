package solve_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/solve"
)

func envelope(members ...object) object { return object{"distribution": "pbox", "envelope": members} }

// holds reports whether one range holds another, but for four standard errors.
func holds(outerLower, outerUpper, innerLower, innerUpper solve.Bound) bool {
	atMost := func(a, b solve.Bound) bool {
		return a.PF <= b.PF || b.PF > 0 && math.Log(a.PF/b.PF) <= 4*math.Hypot(*a.Cov, *b.Cov) || b.PF == 0 && a.CI95[0] <= b.CI95[1]
	}
	return atMost(outerLower, innerLower) && atMost(innerUpper, outerUpper)
}

// randomBoxes returns a problem of two variables with interval means and spreads, as
// parametric p-boxes and as free ones.
func randomBoxes(random *rand.Rand) (parametric, free object) {
	families, free := object{}, object{}
	for _, name := range []string{"x", "y"} {
		mean := random.Float64() - 0.5
		family := changed(normal([]float64{mean, mean + 0.5*random.Float64()}, []float64{0.7, 0.7 + 0.3*random.Float64()}),
			object{"distribution": []string{"normal", "gumbel", "gumbel_min"}[random.IntN(3)]})
		families[name], free[name] = family, envelope(family)
	}
	failure := []string{"x*y >= %g", "x^2 - y >= 2*%g", "abs(x - y) <= %g/4", "sin(3*x) + y >= %g", "x > %g or x < -1 and y > 0"}[random.IntN(5)]
	parametric = with(object{"variables": families, "failure": fmt.Sprintf(failure, 1+random.Float64())}, object{"curve_points": 0})
	return parametric, changed(parametric, object{"variables": free})
}

func checkCDFs(t *testing.T, r *solve.Result, names ...string) {
	t.Helper()
	for _, b := range sides(r) {
		for _, name := range names {
			c := b.CDFs[name]
			inside := len(c.X) > 100 && slices.IsSorted(c.P) && slices.IsSorted(c.X)
			for i, x := range c.X {
				inside = inside && c.Left[i] <= x && x <= c.Right[i]
			}
			if !inside {
				t.Errorf("that of %s is no CDF in its box: %v", name, c)
			}
		}
	}
}

func TestTheKindsOfBoundNest(t *testing.T) {
	long(t)
	t.Parallel()
	random := rand.New(rand.NewPCG(11, 12))
	for range 8 {
		parametric, free := randomBoxes(random)
		family, edges := run(t, prepare(t, parametric)), run(t, prepare(t, with(free, object{"method": "vertex"})))
		auto, set := run(t, prepare(t, free)), run(t, prepare(t, with(free, object{"method": "random_set"})))
		for _, pair := range [][2]*solve.Result{{auto, family}, {auto, edges}, {set, auto}} {
			if outer, inner := pair[0], pair[1]; !holds(outer.Lower, outer.Upper, inner.Lower, inner.Upper) {
				t.Errorf("%s: %s gives [%g, %g], and %s [%g, %g]", encode(t, free), outer.BoundKind, outer.Lower.PF, outer.Upper.PF, inner.BoundKind, inner.Lower.PF, inner.Upper.PF)
			}
		}
		checkCDFs(t, auto, "x", "y")
		checkCDFs(t, edges, "x", "y")
		if got := []string{family.BoundKind, edges.BoundKind, auto.BoundKind, set.BoundKind}; !slices.Equal(got, []string{"parametric", "edges", "one_cdf", "random_set"}) {
			t.Errorf("the kinds are %v", got)
		}
	}
}

// lag follows a p-box field: x′ = 5·(road − x), from the road's first value.
var lag = object{
	"processes": object{"road": object{"type": "field", "kernel": "squared_exponential", "length": 0.2, "marginal": envelope(normal([]float64{-0.3, 0.3}, 1))}},
	"model":     object{"type": "ode", "time": object{"duration": 1, "step": 0.05}, "states": object{"x": object{"rate": "5*(road - x)", "initial": "road"}}},
	"failure":   "abs(road - x) >= 1.5",
}

// The edges only shift the road, which changes nothing. Its steps decide, and a jump adds to those.
func TestAFieldIsWorseThanItsEdges(t *testing.T) {
	t.Parallel()
	long(t)
	edges, auto, set := run(t, prepare(t, with(lag, object{"method": "vertex"}))), run(t, prepare(t, lag)), run(t, prepare(t, with(lag, object{"method": "random_set"})))
	if auto.Upper.PF < 1.3*edges.Upper.PF || auto.Lower.PF > 0.7*edges.Lower.PF || !holds(set.Lower, set.Upper, auto.Lower, auto.Upper) {
		t.Errorf("the bounds are %v, %v and %v", [2]float64{edges.Lower.PF, edges.Upper.PF}, [2]float64{auto.Lower.PF, auto.Upper.PF}, [2]float64{set.Lower.PF, set.Upper.PF})
	}
	checkCDFs(t, auto, "road")
	p := auto.Processes["road"]
	if c := p.Autocorrelation; math.Abs(*p.Mean[1]-0.3)+math.Abs(*p.Variance[1]-1.09-0.6*math.Sqrt(2/math.Pi))+math.Abs(c.Gaussian[2]-math.Exp(-0.25)) > 1e-4 ||
		c.Lower[2] >= c.Upper[2] || c.Upper[2] > c.Gaussian[2]+1e-6 || len(p.X) != 21 || math.Abs(p.Paths[2].Upper[7]-p.Paths[2].Lower[7]-0.6) > 1e-9 {
		t.Errorf("the process is %s", encode(t, p))
	}
}

// An oscillator at rest under a force that is free within ±1 at every instant. At worst the
// force follows the sign of the impulse response, so four half periods give 8/k.
func TestTheRangeOfALinearResponse(t *testing.T) {
	t.Parallel()
	force := object{"type": "field", "kernel": "exponential", "length": 1, "marginal": envelope(
		object{"distribution": "uniform", "lower": -1 - 1e-9, "upper": -1}, object{"distribution": "uniform", "lower": 1, "upper": 1 + 1e-9})}
	for name, model := range map[string]object{
		"oscillator": {"type": "oscillator", "mass": 1, "stiffness": "pi^2", "damping_ratio": 0, "force": "f"},
		"ode":        {"type": "ode", "states": object{"displacement": object{"rate": "v"}, "v": object{"rate": "f - pi^2*displacement"}}},
	} {
		r := run(t, prepare(t, with(object{"processes": object{"f": force}, "model": changed(model, object{"time": object{"duration": 4, "step": 0.02}})},
			object{"method": "random_set", "moments": []string{"max(displacement)"}, "samples": 16})))
		if got := *r.Moments["max(displacement)"].Mean[1] * math.Pi * math.Pi; math.Abs(got-8) > 0.02 {
			t.Errorf("the %s reaches %g/k", name, got)
		}
	}
}

func TestAlphaCutsNestAndAreRight(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(13, 14))
	for range 5 {
		corners, peak := []float64{random.Float64(), random.Float64(), random.Float64(), random.Float64()}, random.Float64()
		slices.Sort(corners)
		r := run(t, prepare(t, with(object{
			"parameters": object{"a": object{"fuzzy": corners}}, "variables": object{"x": normal(0, 1)}, "failure": fmt.Sprintf("x >= 3 + 4*(a - %g)^2", peak),
		}, object{"alpha_levels": []float64{1, 0.3, 0.6}})))
		outer := solve.AlphaCut{Lower: r.Lower, Upper: r.Upper}
		for i, alpha := range []float64{0.3, 0.6, 1} {
			cut, low, high := r.AlphaCuts[i], corners[0]+alpha*(corners[1]-corners[0])-peak, corners[3]+alpha*(corners[2]-corners[3])-peak
			checkEstimate(t, "a lower bound", cut.Lower.PF, cut.Lower.Cov, gauss.CDF(-3-4*max(low*low, high*high)), 0)
			checkEstimate(t, "an upper bound", cut.Upper.PF, cut.Upper.Cov, gauss.CDF(-3-4*math.Pow(max(0, low, -high), 2)), 0)
			if cut.Alpha != alpha || cut.Lower.PF < outer.Lower.PF || cut.Upper.PF > outer.Upper.PF {
				t.Errorf("%+v is not within %+v", cut, outer)
			}
			outer = cut
		}
	}
}

func TestMomentsAgainstClosedForms(t *testing.T) {
	long(t)
	t.Parallel()
	evidence := object{"distribution": "evidence", "focal": []object{{"interval": []int{-1, 1}, "mass": "1/2"}, {"interval": []int{2, 3}, "mass": 0.5}}}
	outlier := object{"distribution": "evidence", "focal": []object{{"interval": []float64{-1e-3, 1e-3}, "mass": 1}, {"interval": []int{-1000, 1000}, "mass": 1e-6}}}
	for _, test := range []struct {
		x    object
		want [][2]float64 // the variance, and then the raw moments
	}{
		{normal([]float64{-1, 2}, []float64{1, 2}), [][2]float64{{1, 4}, {-1, 2}, {1, 8}, {-13, 32}}},
		{envelope(object{"distribution": "uniform", "lower": 0, "upper": 1}, object{"distribution": "uniform", "lower": 1, "upper": 2}), [][2]float64{{0, 7.0 / 12}, {0.5, 1.5}, {1.0 / 3, 7.0 / 3}, {0.25, 3.75}}},
		{evidence, [][2]float64{{0.25, 4}, {0.5, 2}, {2, 5}, {3.5, 14}}},
		{outlier, [][2]float64{{0, 1}, {-0.002, 0.002}, {0, 1}, {-1000, 1000}}},
	} {
		r := run(t, prepare(t, with(object{"variables": object{"x": test.x}}, object{"moments": []string{"x"}, "moment_order": 3})))
		m := r.Moments["x"]
		errors := append([][2]*float64{m.StdError.Variance}, m.StdError.Raw...)
		for k, ends := range append([][2]*float64{m.Variance}, m.Raw...) {
			for side, got := range ends {
				// The search sees only its own samples, which costs a little.
				if want := test.want[k][side]; math.Abs(*got-want) > 4**errors[k][side]+2e-3*max(1, math.Abs(want)) {
					t.Errorf("%v: moment %d has the end %g, want %g", test.x, k, *got, want)
				}
			}
		}
		if text := string(encode(t, r)); strings.Contains(text, `"lower"`) || len(r.Warnings) > 0 {
			t.Errorf("got %s", text)
		}
	}
}

// impreciseRoutes has a problem for each way in which imprecision is searched.
func impreciseRoutes(t *testing.T) []object {
	t.Helper()
	mixed := with(object{
		"parameters": object{"a": object{"fuzzy": []int{3, 4, 5}}}, "variables": object{"x": envelope(normal([]int{0, 1}, 1)), "y": normal(0, 1)}, "failure": "x^2 + y >= a",
	}, object{"moments": []string{"x*y"}, "alpha_levels": []int{0, 1}, "curve_points": 2})
	light := load(t, "evidence-light-and-parameter").Problem
	return []object{light, mixed, with(mixed, object{"method": "vertex"}), with(mixed, object{"method": "random_set"}), lag, with(lag, object{"method": "random_set", "moments": []string{"max(x)"}})}
}

func TestThreadsChangeNoNumberOfABox(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, problem := range impreciseRoutes(t) {
		problem = with(problem, object{"max_evaluations": 40_000})
		runtime.GOMAXPROCS(1)
		one := numbers(t, problem)
		runtime.GOMAXPROCS(8)
		if one != numbers(t, problem) {
			t.Errorf("they differ for %v", problem["analysis"])
		}
	}
}

func TestBudgetsHoldForABox(t *testing.T) {
	t.Parallel()
	for _, problem := range impreciseRoutes(t) {
		for _, limit := range []object{{"max_evaluations": 1}, {"max_evaluations": 30}, {"max_evaluations": 2000}, {"max_seconds": 1e-9}} {
			limited := with(problem, limit)
			r := run(t, prepare(t, limited))
			checkSane(t, limited["analysis"], r)
			if most, counted := limit["max_evaluations"].(int); counted && r.Evaluations > int64(most) || !slices.Contains(codes(r), "target_not_met") {
				t.Errorf("%v: %d evaluations, and the warnings %v", limited["analysis"], r.Evaluations, r.Warnings)
			}
		}
	}
}

func TestChoicesThatCannotServeABoxAreRefused(t *testing.T) {
	t.Parallel()
	free := object{"variables": object{"k": envelope(normal([]int{100, 160}, 10))}, "failure": "k < 90"}
	evidence := changed(free, object{"variables": object{"k": object{"distribution": "evidence", "focal": []object{{"interval": []int{80, 120}, "mass": 1}}}}})
	stiffness := changed(intervalFrame, object{"parameters": nil})
	cubic := changed(lag, object{"model": object{"type": "ode", "time": object{"duration": 1, "step": 0.1}, "states": object{"x": object{"rate": "road - x^3"}}}})
	for _, test := range []struct {
		problem, settings object
		mentions          string
	}{
		{small, object{"method": "random_set"}, "has neither"},
		{free, object{"method": "augmented_space"}, "k is a p-box"},
		{free, object{"estimator": "form"}, "have jumps"},
		{evidence, object{"method": "vertex"}, "no CDF to choose"},
		{cubic, object{"method": "random_set"}, "range over a box"},
		{changed(stiffness, object{"variables": evidence["variables"]}), nil, "range over a box"},
	} {
		_, err := solve.Prepare(encode(t, with(test.problem, test.settings)), nil, nil)
		if faults, _ := errors.AsType[document.Faults](err); len(faults) != 1 || !strings.Contains(faults[0].Message, test.mentions) {
			t.Errorf("want %q, got %v", test.mentions, err)
		}
	}
}
