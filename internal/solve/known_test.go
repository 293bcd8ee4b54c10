package solve_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/solve"
)

// prepareKnown prepares a problem whose model is asked only for the input 1.
func prepareKnown(t *testing.T, server *program, name, table string) (*solve.Task, error) {
	t.Helper()
	model := object{"type": "external", "server": name, "inputs": object{"a": 1}, "outputs": []string{"z"}, "known_runs": object{"file": "runs.csv"}}
	problem := object{"variables": object{"x": normal(0, 1)}, "model": model, "failure": "x >= z", "analysis": object{"estimator": "monte_carlo", "samples": 1000}}
	open := func(string) (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(table)), nil }
	return solve.Prepare(encode(t, problem), open, servers(server))
}

func TestAKnownCrashIsNotRunAgainButIsWarnedOf(t *testing.T) {
	t.Parallel()
	server := &program{compute: func(input []float64) []float64 { return input }}
	task, err := prepareKnown(t, server, "here", "a,z\n1,\n")
	if err != nil {
		t.Fatal(err)
	}
	r := run(t, task)
	if r.Evaluations != 0 || len(server.seen) > 0 || !strings.Contains(fmt.Sprint(r.Warnings), "its row in runs.csv has no outputs") {
		t.Errorf("%d evaluations, and the warnings %v", r.Evaluations, r.Warnings)
	}
}
