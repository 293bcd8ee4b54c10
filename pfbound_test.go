package pfbound_test

import (
	"context"
	"errors"
	"io/fs"
	"math"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/pfbound/pfbound"
)

// summed fails with the probability Φ(−2) if the function "sum" adds its inputs.
const summed = `{
	"variables": {"x": {"distribution": "normal", "mean": 0, "std": 3}, "y": {"distribution": "normal", "mean": 0, "std": 4}},
	"model": {"type": "umbridge", "server": "go", "name": "sum", "inputs": ["x", "y"], "outputs": ["z"]},
	"failure": "z >= 10"}`

func withSum(sum pfbound.Function) *pfbound.Options {
	return &pfbound.Options{Functions: map[string]pfbound.Function{"sum": sum}}
}

func withAnalysis(problem, analysis string) []byte {
	return []byte(strings.Replace(problem, "{", `{"analysis": `+analysis+",", 1))
}

func TestAFunctionIsCalledOnceForEachEvaluationAndWithinItsConcurrency(t *testing.T) {
	for _, concurrency := range []int{0, 3} {
		var calls, underWay atomic.Int64
		options := withSum(func(_ context.Context, inputs []float64) ([]float64, error) {
			calls.Add(1)
			if now := underWay.Add(1); now > int64(max(1, concurrency)) {
				t.Errorf("%d calls are under way with the concurrency %d", now, concurrency)
			}
			defer underWay.Add(-1)
			runtime.Gosched()
			inputs[0] += inputs[1] // a function may change its inputs
			return inputs[:1], nil
		})
		options.Concurrency = concurrency
		result, err := pfbound.Solve(t.Context(), withAnalysis(summed, `{"estimator": "monte_carlo"}`), options)
		if err != nil {
			t.Fatal(err)
		}
		if result.Evaluations != calls.Load() || !result.Upper.Estimated || math.Abs(result.Upper.PF/0.02275-1) > 0.2 {
			t.Errorf("%d calls give %s", calls.Load(), result.JSON)
		}
	}
}

func TestAnErrorOfAFunctionWidensTheBounds(t *testing.T) {
	result, err := pfbound.Solve(t.Context(), []byte(summed), withSum(func(_ context.Context, inputs []float64) ([]float64, error) {
		if inputs[0]+inputs[1] < -10 {
			return nil, errors.New("it buckled")
		}
		return []float64{inputs[0] + inputs[1]}, nil
	}))
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(result.Upper.PF/result.Lower.PF-2) > 0.4 || len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0].Message, "it buckled") {
		t.Errorf("got %s", result.JSON)
	}
}

func TestErrorsHaveCodes(t *testing.T) {
	const meshed = `{"model": {"type": "plate", "mesh": {"file": "../slab.msh"}}, "failure": "1 > 0"}`
	returning := func(outputs []float64, err error) *pfbound.Options {
		return withSum(func(context.Context, []float64) ([]float64, error) { return outputs, err })
	}
	for _, c := range []struct {
		problem        string
		options        *pfbound.Options
		code, mentions string
	}{
		{"{\n,", nil, "invalid_problem", "line 2, column 1"},
		{meshed, nil, "invalid_problem", "set Options.Files"},
		{meshed, &pfbound.Options{Files: pfbound.Examples}, "invalid_problem", "stay within Options.Files"},
		{strings.Replace(summed, `"go"`, `"fem"`, 1), nil, "invalid_problem", `/model/server: server must be "go"`},
		{summed, nil, "model_mismatch", "no function sum"},
		{strings.Replace(summed, `"sum"`, `"summ"`, 1), returning(nil, nil), "model_mismatch", "did you mean sum?"},
		{summed, returning([]float64{1, 2}, nil), "model_mismatch", "returned 2 numbers"},
		{summed, returning(nil, errors.New("no licence")), "model_unavailable", "no licence"},
		{summed, withSum(func(context.Context, []float64) ([]float64, error) { panic("a slip") }), "invalid_model", "a slip"},
	} {
		_, err := pfbound.Solve(t.Context(), []byte(c.problem), c.options)
		if e, ok := errors.AsType[*pfbound.Error](err); !ok || e.Code != c.code || !strings.Contains(e.Message, c.mentions) {
			t.Errorf("got %#v, want %s with %q", err, c.code, c.mentions)
		}
	}
}

func TestCancellingStopsTheCalls(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	enough, calls := errors.New("enough"), 0
	_, err := pfbound.Solve(ctx, []byte(summed), withSum(func(context.Context, []float64) ([]float64, error) {
		calls++
		cancel(enough)
		return nil, enough
	}))
	if !errors.Is(err, enough) || calls != 1 {
		t.Errorf("got %v after %d calls", err, calls)
	}
}

func TestFilesComeFromTheFileSystem(t *testing.T) {
	problem, err := pfbound.Examples.ReadFile("examples/concrete-tests.json")
	if err != nil {
		t.Fatal(err)
	}
	files, err := fs.Sub(pfbound.Examples, "examples")
	if err != nil {
		t.Fatal(err)
	}
	result, err := pfbound.Solve(t.Context(), problem, &pfbound.Options{Files: files})
	if err != nil {
		t.Fatal(err)
	}
	if result.Lower.PF >= result.Upper.PF {
		t.Errorf("got %s", result.JSON)
	}
}

func TestAProblemOfMomentsHasNoBounds(t *testing.T) {
	problem := withAnalysis(`{"variables": {"x": {"distribution": "normal", "mean": [1, 2], "std": 1}}}`, `{"moments": ["x"]}`)
	result, err := pfbound.Solve(t.Context(), problem, nil)
	if err != nil {
		t.Fatal(err)
	}
	if result.Lower != nil || result.Upper != nil || !strings.Contains(string(result.JSON), `"moments"`) {
		t.Errorf("got %+v and %s", result.Lower, result.JSON)
	}
}

func TestNamedInputsReachTheOnlyFunctionInTheOrderOfTheirNames(t *testing.T) {
	const problem = `{"variables": {"x": {"distribution": "normal", "mean": 0, "std": 1}}, "failure": "z >= 2", "analysis": {"estimator": "form"},
		"model": {"type": "external", "server": "go", "inputs": {"b": "x", "a": 1, "Z": 0}, "outputs": ["z"]}}`
	options := withSum(func(_ context.Context, inputs []float64) ([]float64, error) {
		return []float64{inputs[0] + inputs[1]*inputs[2]}, nil
	})
	if result, err := pfbound.Solve(t.Context(), []byte(problem), options); err != nil || math.Abs(result.Upper.PF/0.02275-1) > 0.01 {
		t.Errorf("got %+v, %v", result, err)
	}
	options.Functions["other"] = options.Functions["sum"]
	if _, err := pfbound.Solve(t.Context(), []byte(problem), options); err == nil || !strings.Contains(err.Error(), "/model/name must name one; use other or sum") {
		t.Errorf("got %v", err)
	}
}
