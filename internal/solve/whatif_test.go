package solve_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
	"github.com/pfbound/pfbound/internal/solve"
)

// solved is a task with its result.
type solved struct {
	*solve.Task
	result *solve.Result
}

func solveFor(t testing.TB, problem, settings object) solved {
	t.Helper()
	task := prepare(t, with(problem, settings))
	return solved{task, run(t, task)}
}

func (s solved) ask(t testing.TB, parameters object) *solve.Answer {
	t.Helper()
	answer, err := solve.Ask(s.Text, s.result, encode(t, object{"parameters": parameters}))
	if err != nil {
		t.Fatal(err)
	}
	return answer
}

func gaussian(mean, std any) object {
	return object{"distribution": "normal", "mean": mean, "std": std}
}

// beam fails with the probability Φ((s − r)/√2). Its third interval does not matter.
var beam = object{
	"variables": object{"r": gaussian([]float64{6, 8}, 1), "s": gaussian([]float64{1.5, 2.5}, 1), "idle": gaussian([]float64{-1, 1}, 1)},
	"failure":   "s + 1e-9*idle >= r",
}

func beamFails(r, s float64) float64 { return gauss.CDF((s - r) / math.Sqrt2) }

func TestWhatIfAgreesWithFreshRunsAtTheCornersAndTheCentre(t *testing.T) {
	for _, name := range []string{"front-axle", "composite-beam", "asi-spread-subset", "moving-support", "interval-rho", "static-random-spring"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			v := load(t, name)
			job := solveFor(t, v.Problem, nil)
			count := len(job.Parameters)
			for _, x := range append(sobol.Corners(count), sobol.Points(count, 1)...) {
				fresh, point := prepare(t, with(v.Problem, object{"method": "auto", "estimator": "auto", "target_cov": 0.02, "seed": 2})), object{}
				for j, p := range job.Parameters {
					fresh.Parameters[j].Lower, fresh.Parameters[j].Upper, point[p.Name] = p.At(x[j]), p.At(x[j]), p.At(x[j])
				}
				got, want := job.ask(t, point), run(t, fresh).Upper
				if got.Lower.PF != got.Upper.PF || want.PF > 0 && !(*got.Upper.Cov < 0.15 && math.Abs(math.Log(got.Upper.PF/want.PF)) < 4*math.Hypot(*got.Upper.Cov, *want.Cov)) {
					t.Errorf("at %v: %s, and a fresh run gives %g", point, encode(t, got), want.PF)
				}
			}
		})
	}
}

func TestWhatIfIntervalsHoldTheTruth(t *testing.T) {
	long(t)
	t.Parallel()
	n, held := max(100, *seeds), [3]float64{}
	for seed := range n {
		job := solveFor(t, beam, object{"seed": seed + 1, "curve_points": 0})
		box, point := job.ask(t, object{"r.mean": []float64{6.5, 7.5}, "s.mean": 2.4}), job.ask(t, object{"r.mean": 6.1, "s.mean": 1.5, "idle.mean": 1})
		for i, want := range []float64{beamFails(7.5, 2.4), beamFails(6.5, 2.4), beamFails(6.1, 1.5)} {
			if ci := []solve.Bound{box.Lower, box.Upper, point.Upper}[i].CI95; ci[0] <= want && want <= ci[1] {
				held[i] += 1 / float64(n)
			}
		}
	}
	if t.Log(held); slices.Min(held[:]) < 0.95-3.5*math.Sqrt(0.95*0.05/float64(n)) {
		t.Errorf("the lower bound, the upper and a point are held in %.2f of the runs", held)
	}
}

func TestWhatIfFindsAnExtremeInsideTheBox(t *testing.T) {
	job := solveFor(t, object{"variables": object{"x": gaussian([]float64{-2, 1}, []float64{1, 1.2})}, "failure": "abs(x) > 4"}, nil)
	got := job.ask(t, object{"x.mean": []float64{-1, 0.5}, "x.std": 1.1})
	for want, b := range map[float64]solve.Bound{2 * gauss.CDF(-4/1.1): got.Lower, gauss.CDF(-3/1.1) + gauss.CDF(-5/1.1): got.Upper} {
		if b.Estimator != "reweighting" || math.Abs(math.Log(b.PF/want)) > 4**b.Cov {
			t.Errorf("got %s, want %g", encode(t, b), want)
		}
	}
	if whole := job.ask(t, object{}); whole.Lower.PF != job.result.Lower.PF || whole.Upper.PF != job.result.Upper.PF {
		t.Errorf("with nothing narrowed, the bounds are %s", encode(t, whole))
	}
}

func TestWhatIfKeepsSamplesWithoutAValueApart(t *testing.T) {
	job := solveFor(t, object{"variables": object{"x": gaussian([]float64{2, 3}, 1)}, "failure": "sqrt(x) > sqrt(5.5)"}, nil)
	got := job.ask(t, object{"x.mean": 2.6})
	for want, b := range map[float64]solve.Bound{gauss.CDF(-2.9): got.Lower, gauss.CDF(-2.9) + gauss.CDF(-2.6): got.Upper} {
		if math.Abs(math.Log(b.PF/want)) > 4**b.Cov || len(got.Warnings) != 1 || got.Warnings[0].Code != "undefined_samples" {
			t.Errorf("got %s with %v, want %g", encode(t, b), got.Warnings, want)
		}
	}
}

func TestWhatIfSaysWhichParameterStandsInItsWay(t *testing.T) {
	far := object{"variables": object{"a": gaussian([]float64{0, 0.1}, 1), "b": gaussian([]float64{0, 1e3}, 1)}, "failure": "a + b/1e3 > 3"}
	sliding := object{
		"parameters": object{"c": object{"interval": []float64{0, 100}}}, "failure": "x + u/100 > 3",
		"variables": object{"x": gaussian(0, 1), "u": object{"distribution": "uniform", "lower": "c", "upper": "c + 1"}},
	}
	direct := object{"parameters": object{"limit": object{"interval": []float64{3, 4}}}, "variables": object{"x": gaussian([]float64{0, 1}, 1)}, "failure": "x > limit"}
	for name, c := range map[string]struct {
		problem                    object
		question, pointer, message string
	}{
		"outside":     {beam, `{"r.mean": [5, 7]}`, "/parameters/r.mean", "within the job's interval, [6, 8]"},
		"reversed":    {beam, `{"r.mean": [7, 6]}`, "/parameters/r.mean", "write [6, 7]"},
		"misspelt":    {beam, `{"r.maen": 7}`, "/parameters/r.maen", "r.mean?"},
		"text":        {beam, `{"r.mean": "7"}`, "/parameters/r.mean", "must be a number"},
		"null":        {beam, `{"r.mean": null}`, "/parameters/r.mean", "must be a number"},
		"three ends":  {beam, `{"r.mean": [6, 7, 8]}`, "/parameters/r.mean", "interval of two"},
		"nothing":     {beam, `null`, "/parameters", "missing"},
		"degenerate":  {far, `{"b.mean": 310}`, "/parameters/b.mean", "try other values of b.mean"},
		"half unseen": {sliding, `{"c": 0.5}`, "/parameters/c", "none of the kept samples could"},
		"direct":      {direct, `{"x.mean": 0.5}`, "/parameters/limit", "directly uses limit"},
		"form":        {with(beam, object{"estimator": "form"}), `{"r.mean": 7}`, "/parameters/r.mean", "form draws no samples"},
		"frugal":      {with(beam, object{"plan": "frugal"}), `{}`, "/parameters", `"thorough"`},
		"p-box":       {load(t, "box-lognormal").Problem, `{}`, "/parameters", ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			job := solveFor(t, c.problem, object{"curve_points": 0})
			answer, err := solve.Ask(job.Text, job.result, []byte(`{"parameters": `+c.question+`}`))
			if faults, _ := errors.AsType[document.Faults](err); len(faults) != 1 || faults[0].Pointer != c.pointer || !strings.Contains(faults[0].Message, c.message) {
				t.Errorf("got %s, %v", encode(t, answer), err)
			}
		})
	}
}

func TestAnExternalModelIsNotRunForThePoolOrTheRanking(t *testing.T) {
	for _, plan := range []string{"frugal", "thorough"} {
		var late atomic.Bool
		gauge := new(budget.Gauge)
		gauge.Pace = func() { late.CompareAndSwap(false, gauge.Read().Phase == "ranking") }
		task := blackBox(t, with(load(t, "front-axle").Problem, object{"plan": plan, "curve_points": 0, "max_evaluations": 1e6}))
		r, err := task.Run(t.Context(), gauge)
		if err != nil || late.Load() || len(r.Sensitivity) != 2 || r.Sensitivity[0].Parameter != "t.mean" {
			t.Fatalf("%s: %s, %v; runs for the ranking: %v", plan, encode(t, r), err, late.Load())
		}
		if plan == "thorough" { // the reference is from 4e7 plain samples in NumPy
			if got := (solved{task, r}).ask(t, object{"a.mean": 12, "t.mean": 14}).Upper; math.Abs(math.Log(got.PF/0.00563)) > 4**got.Cov {
				t.Errorf("at the centre: %s", encode(t, got))
			}
		}
	}
}

func TestKeptSamplesAreBounded(t *testing.T) {
	job := solveFor(t, beam, object{"estimator": "monte_carlo", "method": "vertex", "samples": 3e6, "curve_points": 0})
	if n := job.result.WhatIf.Samples; n == 0 || n > 11_000 || len(job.result.Kept) > 1<<20 {
		t.Errorf("%d samples take %d bytes", n, len(job.result.Kept))
	}
}

// The beam's ranges are known, whichever way the ranking takes.
func TestSensitivityIsTheShrinkageOfTheRange(t *testing.T) {
	span := func(r, s [2]float64) float64 { return math.Log(beamFails(r[0], s[1]) / beamFails(r[1], s[0])) }
	whole := span([2]float64{6, 8}, [2]float64{1.5, 2.5})
	want := []float64{1 - span([2]float64{7, 7}, [2]float64{1.5, 2.5})/whole, 1 - span([2]float64{6, 8}, [2]float64{2, 2})/whole, 0}
	boxed := object{
		"parameters": object{"r": object{"interval": []float64{6, 8}}, "s": object{"interval": []float64{1.5, 2.5}}, "idle": object{"interval": []float64{0, 1}}},
		"variables":  object{"x": object{"distribution": "pbox", "envelope": []object{gaussian([]float64{0, 1e-3}, math.Sqrt2)}}}, "failure": "x + s >= r",
	}
	for _, c := range []struct {
		method  string
		problem object
	}{
		{"reweighting", beam},
		{"design_points", with(beam, object{"estimator": "form"})},
		{"curves", with(beam, object{"plan": "frugal"})},
		{"design_points", with(beam, object{"plan": "frugal", "curve_points": 0})},
		{"sampling", with(boxed, object{"curve_points": 0})},
	} {
		r := run(t, prepare(t, c.problem))
		if r.SensitivityMethod != c.method || !slices.EqualFunc(r.Sensitivity, []int{0, 1, 2}, func(s solve.Sensitivity, i int) bool {
			return s.Parameter[0] == "rsi"[i] && math.Abs(s.Reduction-want[i]) < 0.05
		}) {
			t.Errorf("got %v by %s, want %.2f by %s", r.Sensitivity, r.SensitivityMethod, want, c.method)
		}
	}
}

// With either of two frequencies known, the other can still meet it.
func TestSensitivityLetsTheOthersMoveOn(t *testing.T) {
	r := run(t, prepare(t, object{
		"parameters": object{"a": object{"interval": []float64{0, 2}}, "b": object{"interval": []float64{0, 4}}},
		"variables":  object{"x": gaussian(0, 1)}, "failure": "x > 2 + (a - b)^2/8",
	}))
	span := func(furthest float64) float64 { return gauss.LogCDF(-2) - gauss.LogCDF(-2-furthest*furthest/8) }
	want := []solve.Sensitivity{{Parameter: "b", Reduction: 1 - span(2)/span(4)}, {Parameter: "a", Reduction: 1 - span(3)/span(4)}}
	if !slices.EqualFunc(r.Sensitivity, want, func(a, b solve.Sensitivity) bool {
		return a.Parameter == b.Parameter && math.Abs(a.Reduction-b.Reduction) < 0.01
	}) {
		t.Errorf("got %v, want %v", r.Sensitivity, want)
	}
}

func BenchmarkWhatIf(b *testing.B) {
	for _, name := range []string{"front-axle", "composite-beam", "correlated", "thirty-means"} {
		b.Run(name, func(b *testing.B) {
			job, narrower := solveFor(b, load(b, name).Problem, nil), object{}
			for _, p := range job.Parameters {
				narrower[p.Name] = []float64{p.At(0.3), p.At(0.8)}
			}
			for b.Loop() {
				job.ask(b, narrower)
			}
		})
	}
}
