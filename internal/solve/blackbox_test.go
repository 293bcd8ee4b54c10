package solve_test

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"sync"
	"testing"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/solve"
)

// program is a server in this process, with one model.
type program struct {
	compute func(input []float64) []float64 // nil for a crash

	mu   sync.Mutex
	seen map[string]int
}

func (p *program) Open(context.Context, external.Spec) (external.Model, error) { return p, nil }
func (p *program) Concurrency() int                                            { return 1 }

func (p *program) Run(_ context.Context, input []float64, _ func() bool) (external.Run, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.seen == nil {
		p.seen = map[string]int{}
	}
	p.seen[external.Key(input)]++
	return external.Run{Input: input, Output: p.compute(input), Crash: "it diverged", Calls: 1}, nil
}

func servers(p *program) external.Servers { return external.Servers{"here": p} }

func (p *program) prepare(t testing.TB, problem object) *solve.Task {
	t.Helper()
	task, err := solve.Prepare(encode(t, problem), nil, servers(p))
	if err != nil {
		t.Fatal(err)
	}
	return task
}

func umbridge(outputs []string, inputs ...string) object {
	return object{"type": "umbridge", "server": "here", "name": "forward", "inputs": inputs, "outputs": outputs}
}

// blackBox returns a problem of formulas as a user would wrap a solver for it. The server
// gives nothing but the margin, to seven digits. The plan is frugal unless the problem names one.
func blackBox(t testing.TB, problem object) *solve.Task {
	t.Helper()
	open := prepare(t, problem)
	inputs, declared := slices.Clone(open.Variables), formula.Inputs(formula.OnParameters, open.Failure)
	for _, j := range declared {
		inputs = append(inputs, open.Parameters[j].Name)
	}
	margin := formula.Compile(open.Failure)
	scratch, theta := margin.Scratch(), make([]float64, len(open.Parameters))
	server := &program{compute: func(input []float64) []float64 {
		g, n := []float64{0}, len(open.Variables)
		for i, j := range declared {
			theta[j] = input[n+i]
		}
		margin.Bind(theta).Eval(0, g, vec.Block{Len: 1, Dim: n, Data: input[:n]}, scratch)
		g[0], _ = strconv.ParseFloat(fmt.Sprintf("%.6e", g[0]), 64)
		return g
	}}
	problem = maps.Clone(problem)
	if open.Analysis.Plan == "" {
		problem = with(problem, object{"plan": "frugal"})
	}
	problem["model"], problem["failure"] = umbridge([]string{"margin_"}, inputs...), "margin_ <= 0"
	return server.prepare(t, problem)
}
