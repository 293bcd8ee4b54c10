package solve_test

import (
	"encoding/json"
	"maps"
	"testing"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/solve"
)

type object = map[string]any

// with returns the problem with further settings in its analysis.
func with(problem, settings object) object {
	analysis, _ := problem["analysis"].(object)
	merged := object{}
	maps.Copy(merged, analysis)
	maps.Copy(merged, settings)
	problem = maps.Clone(problem)
	problem["analysis"] = merged
	return problem
}

func encode(t testing.TB, value any) []byte {
	t.Helper()
	text, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func prepare(t testing.TB, problem any) *solve.Task {
	t.Helper()
	task, err := solve.Prepare(encode(t, problem), nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	return task
}

func run(t testing.TB, task *solve.Task) *solve.Result {
	t.Helper()
	result, err := task.Run(t.Context(), new(budget.Gauge))
	if err != nil {
		t.Fatalf("%#v", err)
	}
	return result
}

func codes(r *solve.Result) (codes []string) {
	for _, warning := range r.Warnings {
		codes = append(codes, warning.Code)
	}
	return codes
}

// long skips a test under -short, which is for the race detector.
func long(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("too slow for -short")
	}
}
