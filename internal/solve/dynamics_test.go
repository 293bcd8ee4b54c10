package solve_test

import (
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/solve"
)

// changed returns an object with some members replaced.
func changed(original, changes object) object {
	result := maps.Clone(original)
	maps.Copy(result, changes)
	return result
}

var (
	soil  = object{"type": "kanai_tajimi", "s0": 0.05, "omega_g": 10, "zeta_g": 0.5, "envelope": object{"type": "formula", "formula": "min(0.2 + time, 1)"}}
	frame = object{"type": "oscillator", "mass": 2, "stiffness": 128, "damping_ratio": 0.1, "ground_acceleration": "quake", "time": object{"duration": 3, "step": 0.03}}
	brief = object{"processes": object{"quake": soil}, "model": frame, "failure": "abs(displacement) >= 0.18"}
)

// steppedFrame is brief by other means: the load comes from the Cholesky factor of
// its covariance in closed form, and the frame is stepped by central differences.
// It calls judge with the displacement and the velocity of each sample.
func steppedFrame(samples int, judge func(u, v []float64)) {
	const instants, step, substeps, omegaG, zetaG = 101, 0.03, 20, 10.0, 0.5
	damped, covariance := omegaG*math.Sqrt(1-zetaG*zetaG), mat.NewSymDense(instants, nil)
	envelope := func(k int) float64 { return min(0.2+float64(k)*step, 1) }
	for k := range instants {
		for j := range k + 1 {
			lag := float64(k-j) * step
			shape := (1+4*zetaG*zetaG)*math.Cos(damped*lag) + zetaG*omegaG/damped*(1-4*zetaG*zetaG)*math.Sin(damped*lag)
			covariance.SetSym(k, j, envelope(k)*envelope(j)*math.Pi*0.05*omegaG/(2*zetaG)*math.Exp(-zetaG*omegaG*lag)*shape)
		}
	}
	loads, _ := distmv.NewNormal(make([]float64, instants), covariance, rand.NewPCG(5, 5))
	p, u, v := make([]float64, instants), make([]float64, instants), make([]float64, instants)
	for range samples {
		loads.Rand(p)
		x, speed, h := 0.0, 0.0, step/substeps
		for k := 1; k < instants; k++ {
			for s := range substeps {
				x += h / 2 * speed
				ground := p[k-1] + (p[k]-p[k-1])*(float64(s)+0.5)/substeps
				speed = (speed*(1-0.8*h) - h*(ground+64*x)) / (1 + 0.8*h)
				x += h / 2 * speed
			}
			u[k], v[k] = x, speed
		}
		judge(u, v)
	}
}

func TestEstimatorsAgainstASeparatelySteppedModel(t *testing.T) {
	t.Parallel()
	anywhere := func(holds func(u, v, time float64) bool) func(u, v []float64) bool {
		return func(u, v []float64) bool {
			for k := range u {
				if holds(u[k], v[k], 0.03*float64(k)) {
					return true
				}
			}
			return false
		}
	}
	tests := []struct {
		failure    string
		estimators []string
		fails      func(u, v []float64) bool
		count      float64
	}{
		{
			failure: "abs(displacement) >= 0.16", estimators: []string{"directional_importance_sampling", "importance_sampling", "subset", "monte_carlo"},
			fails: anywhere(func(u, _, _ float64) bool { return math.Abs(u) >= 0.16 }),
		},
		{
			failure: "displacement >= 0.2 - time/50 or velocity <= -1.2", estimators: []string{"auto"},
			fails: anywhere(func(u, v, time float64) bool { return u >= 0.2-time/50 || v <= -1.2 }),
		},
		{
			failure: "abs(displacement)/0.2 + abs(velocity)/2 >= 1", estimators: []string{"directional_importance_sampling"},
			fails: anywhere(func(u, v, _ float64) bool { return math.Abs(u)/0.2+math.Abs(v)/2 >= 1 }),
		},
		{
			failure: "abs(displacement) >= 0.06", estimators: []string{"auto"},
			fails: anywhere(func(u, _, _ float64) bool { return math.Abs(u) >= 0.06 }),
		},
		{
			failure: "displacement > 0.1 and velocity > 0.7", estimators: []string{"auto"},
			fails: anywhere(func(u, v, _ float64) bool { return u > 0.1 && v > 0.7 }),
		},
		{
			failure: "max(displacement) - min(displacement) > 0.28", estimators: []string{"auto"},
			fails: func(u, _ []float64) bool { return slices.Max(u)-slices.Min(u) > 0.28 },
		},
	}
	samples := 200_000
	if testing.Short() {
		samples /= 10
	}
	steppedFrame(samples, func(u, v []float64) {
		for i := range tests {
			if tests[i].fails(u, v) {
				tests[i].count++
			}
		}
	})
	for _, test := range tests {
		for _, estimator := range test.estimators {
			r := run(t, prepare(t, with(changed(brief, object{"failure": test.failure}), object{"estimator": estimator, "target_cov": 0.02})))
			want := test.count / float64(samples)
			checkEstimate(t, test.failure+" by "+estimator, r.Upper.PF, r.Upper.Cov, want, math.Sqrt((1-want)/test.count))
			if estimator != "auto" && r.Estimator != estimator {
				t.Errorf("%s ran for %s", r.Estimator, estimator)
			}
		}
	}
}

func TestResultDescribesTheStructure(t *testing.T) {
	t.Parallel()
	// Two equal, independent modes; the second has twice the load and twice the limit.
	noise := object{"type": "white_noise", "s0": 0.1}
	modes := []object{{"omega": 8, "damping_ratio": 0.1}, {"omega": 8, "damping_ratio": 0.1}, {"omega": "w", "damping_ratio": 1}}
	r := run(t, prepare(t, object{
		"parameters": object{"w": object{"interval": []int{2, 4}}, "limit": object{"interval": []float64{0.3, 0.6}}},
		"processes":  object{"a": noise, "b": noise},
		"model": object{
			"type": "modal", "modes": modes, "time": object{"duration": 10, "step": 0.01},
			"loads":   []object{{"process": "a", "participation": []int{1, 0, 0}}, {"process": "2*b", "participation": []int{0, 1, 0}}},
			"outputs": object{"u": object{"quantity": "displacement", "shape": []int{1, 0, 0}}, "v": object{"quantity": "displacement", "shape": []int{0, 1, 0}}},
		},
		"failure":  []string{"abs(u) >= limit", "v >= 0.6"},
		"analysis": object{"curve_points": 0},
	}))
	std := math.Sqrt(math.Pi * 0.1 / (2 * 0.1 * 512))
	near := func(got *float64, want, tolerance float64) bool {
		return got != nil && math.Abs(*got/want-1) < tolerance
	}
	if !slices.Equal(r.Model.Omega, []float64{3, 8, 8}) {
		t.Errorf("the frequencies are %v", r.Model.Omega)
	}
	if !near(r.Upper.Norm, std/0.3, 1e-3) {
		t.Errorf("the norm is %s, want %g", encode(t, r.Upper.Norm), std/0.3)
	}
	// At the upper bound, the limit on both sides of u is passed about twice as often.
	if shares := r.Upper.Conditions; shares[0].Condition != "abs(u) >= limit" || !near(shares[0].Share, 2.0/3, 0.15) || !near(shares[1].Share, 1-*shares[0].Share, 1e-9) {
		t.Errorf("the shares are %s", encode(t, shares))
	}
	for output, response := range map[string]*solve.Response{"u": r.Upper.Response, "v": r.Lower.Response} {
		last, want := len(response.Std)-1, map[string]float64{"u": std, "v": 2 * std}[output]
		if response.Output != output || last > 201 || response.Time[last] != 10 || response.Std[0] != 0 || !near(&response.Std[last], want, 1e-3) {
			t.Errorf("want %s to settle at %g, got %s", output, want, encode(t, response))
		}
	}
}

func TestOperatorNormReportsTheNormAlongTheCurves(t *testing.T) {
	t.Parallel()
	r := run(t, prepare(t, with(load(t, "noise-far-tail").Problem, object{"method": "operator_norm", "curve_points": 3})))
	norms := slices.Concat(r.Curves[0].Norm, []*float64{r.Upper.Norm, r.Lower.Norm})
	for i, limit := range []float64{20, 28.6, 37.2, 20, 37.2} { // of noise with unit variance
		if math.Abs(*norms[i]*limit-1) > 1e-9 {
			t.Errorf("at the limit %g the norm is %g", limit, *norms[i])
		}
	}
}

func TestStepTooCoarseNamesOneThatIsNot(t *testing.T) {
	t.Parallel()
	stepped := func(process object, stiffness, step float64, rule string) string {
		model := changed(frame, object{"stiffness": stiffness, "time": object{"duration": 4, "step": step, "rule": rule}})
		r := run(t, prepare(t, with(changed(brief, object{"processes": object{"quake": process}, "model": model}), object{"samples": 16})))
		if i := slices.Index(codes(r), "step_too_coarse"); i >= 0 {
			return r.Warnings[i].Message
		}
		return ""
	}
	for _, test := range []struct {
		process         object
		stiffness, step float64
		rule, mentions  string
	}{
		{soil, 2, 0.2, "linear", "Of the variance of quake"},
		{object{"type": "spectrum", "omega": []int{0, 900}, "density": []int{1, 1}}, 2, 0.01, "linear", "65% lies above the 314 rad/s"},
		{soil, 2e5, 0.01, "trapezoid", "the mode at 316.2 rad/s"},
		{soil, 128, 1.0 / 3, "linear", "Of the variance of quake"},
		{object{"type": "white_noise", "s0": 1}, 2e4, 0.01, "linear", "Halving it changes the standard deviation of displacement"},
	} {
		message := stepped(test.process, test.stiffness, test.step, test.rule)
		named := regexp.MustCompile(`Use a step of (\S+) or less`).FindStringSubmatch(message)
		if named == nil || !strings.Contains(message, test.mentions) {
			t.Fatalf("want %q, got %q", test.mentions, message)
		}
		better, _ := strconv.ParseFloat(named[1], 64)
		if again := stepped(test.process, test.stiffness, better, test.rule); again != "" {
			t.Errorf("after %q comes %q", message, again)
		}
	}
	if message := stepped(soil, 2e7, 0.01, "linear"); message != "" {
		t.Errorf("the rule linear suits any mode, but got %q", message)
	}
}

func TestStepTooCoarseSeesAResponseThatItHides(t *testing.T) {
	t.Parallel()
	mode := func(omega int) object { return object{"omega": omega, "damping_ratio": 0.05} }
	output := func(shape ...int) object { return object{"quantity": "displacement", "shape": shape} }
	r := run(t, prepare(t, object{
		"processes": object{"noise": object{"type": "white_noise", "s0": 1}},
		"model": object{
			"type": "modal", "modes": []object{mode(5), mode(150)}, "time": object{"duration": 4, "step": 0.02},
			"loads": []object{{"process": "noise", "participation": []int{1, 1}}}, "outputs": object{"slow": output(1, 0), "fast": output(0, 1)},
		},
		"failure": []string{"abs(slow) >= 1.9", "abs(fast) >= 0.01"},
	}))
	if r.Upper.Response.Output != "slow" || len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0].Message, "deviation of fast") {
		t.Errorf("%s governs, with the warnings %v", r.Upper.Response.Output, r.Warnings)
	}
}

func TestEquivalentConditionsGiveTheSameNumbers(t *testing.T) {
	t.Parallel()
	building := object{"type": "shear_building", "damping_ratio": 0.05, "ground_acceleration": "quake", "time": frame["time"], "storeys": []object{{"mass": 1, "stiffness": 300}, {"mass": 1, "stiffness": 1e40}, {"mass": 1, "stiffness": 90}}}
	for _, pair := range [][2]any{
		{"abs(drift[3]) > 0.2*(1 - exp(-9*time))", "time > 0 and abs(drift[3]) > 0.2*(1 - exp(-9*time))"},
		{"abs(displacement[3] - displacement[2]) >= 0.3", "abs(drift[3]) >= 0.3"},
		{"time > 3 or drift[1] > 0.3", "drift[1] > 0.3"},
		{"abs(displacement[2]) >= 0.2", "abs(drift[1]) >= 0.2"}, // the storey between is rigid
	} {
		var bounds [2]solve.Bound
		for i, failure := range pair {
			bounds[i] = run(t, prepare(t, changed(brief, object{"model": building, "failure": failure}))).Upper
		}
		a, b := bounds[0], bounds[1]
		if !(math.Abs(a.PF/b.PF-1) < 1e-6 && a.PF < 0.1 && math.Abs(slices.Max(a.Response.Std)/slices.Max(b.Response.Std)-1) < 1e-9) {
			t.Errorf("%v: got %g for %s, and %g for %s", pair, a.PF, a.Response.Output, b.PF, b.Response.Output)
		}
	}
}

func TestATableIsAsGoodAtABoundAsOnItsOwn(t *testing.T) {
	t.Parallel()
	norm := func(width ...float64) float64 {
		return *run(t, prepare(t, changed(brief, object{
			"parameters": object{"b": object{"interval": width}},
			"processes":  object{"quake": object{"type": "spectrum", "omega": []string{"8.1 - b", "8.1", "8.1 + b"}, "density": []any{0, "0.01/b", 0}}},
			"model":      changed(frame, object{"damping_ratio": 0.005}),
			"analysis":   object{"method": "vertex", "samples": 16, "curve_points": 0},
		}))).Upper.Norm
	}
	if inBox, alone := norm(0.05, 8), norm(0.05, 0.05); math.Abs(inBox/alone-1) > 1e-3 {
		t.Errorf("the narrowest peak has the norm %g in a box, and %g alone", inBox, alone)
	}
}

func TestAConditionThatIsNotLinearFindsANarrowResonance(t *testing.T) {
	long(t)
	t.Parallel()
	upper := func(failure string) solve.Bound {
		return run(t, prepare(t, changed(brief, object{
			"parameters": object{"w": object{"interval": []int{5, 60}}},
			"processes":  object{"quake": changed(soil, object{"omega_g": "w", "zeta_g": 0.02, "s0": "0.005/w"})},
			"model":      changed(frame, object{"stiffness": 540, "damping_ratio": 0.02}),
			"failure":    []string{failure, "x >= 2.5"}, // which keeps the lower bound cheap
			"variables":  object{"x": normal(0, 1)},
			"analysis":   object{"curve_points": 0},
		}))).Upper
	}
	linear, squared := upper("abs(displacement) >= 0.09"), upper("displacement^2 >= 0.09^2")
	checkEstimate(t, "the upper bound", squared.PF, squared.Cov, linear.PF, *linear.Cov)
	if math.Abs(linear.At["w"]-16.4) > 0.5 {
		t.Errorf("the resonance is at %v", linear.At)
	}
}

func TestAProbabilityTooSmallForANumberKeepsItsLogarithm(t *testing.T) {
	t.Parallel()
	noise := load(t, "noise-far-tail").Problem
	r := run(t, prepare(t, changed(noise, object{"failure": "abs(w) >= 100"})))
	want := math.Log10(2*41/(100*math.Sqrt(2*math.Pi))) - 5000/math.Ln10
	if b := r.Upper; b.PF != 0 || b.Log10PF == nil || math.Abs(*b.Log10PF-want) > 1e-3 || !slices.Contains(codes(r), "no_failure_found") {
		t.Errorf("want 10^%g, got %s", want, encode(t, r))
	}
}

func TestNoLoadCannotFail(t *testing.T) {
	t.Parallel()
	r := run(t, prepare(t, changed(brief, object{
		"parameters": object{"s0": object{"interval": []float64{0, 0.05}}}, "processes": object{"quake": changed(soil, object{"s0": "s0"})},
	})))
	if r.Lower.PF != 0 || r.Lower.CI95[1] > 1e-300 || r.Upper.At["s0"] != 0.05 || !slices.Contains(codes(r), "no_failure_found") {
		t.Errorf("got %s", encode(t, r))
	}
}

func TestAModelThatOnlyTheSolverFindsWrongFailsTheJob(t *testing.T) {
	t.Parallel()
	_, err := prepare(t, changed(brief, object{
		"parameters": object{"p": object{"interval": []int{0, 1}}}, "model": changed(frame, object{"stiffness": "if(abs(p - 0.3) < 1e-9, -1, 128)"}),
	})).Run(t.Context(), new(budget.Gauge))
	if failure, ok := errors.AsType[*solve.Failure](err); !ok || failure.Code != "invalid_model" || !strings.Contains(failure.Message, "/model/stiffness: stiffness must be positive, but is -1 at p = 0.3") {
		t.Errorf("got %v", err)
	}
}
