package pfbound

import (
	"context"
	"maps"
	"runtime/debug"
	"slices"

	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/solve"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

// Function is a model written in Go. It is given the values of the model's "inputs", end to end, and
// returns a number for each name in the model's "outputs". The inputs of a model of the type
// "external" come in the order of their names, as [slices.Sort] gives it. A Function must give the same
// outputs for the same inputs, and should return soon after ctx ends.
//
// An error or a NaN means that the model has no value at these inputs. Such a sample counts as safe
// for the lower bound and as failed for the upper bound, and the Result has a warning. To stop the
// whole analysis, cancel the context that was given to Solve.
type Function func(ctx context.Context, inputs []float64) (outputs []float64, err error)

// functionServerName is the "server" by which a problem asks for a Function.
const functionServerName = "go"

// functionServer is the external.Server whose models are the Functions of some Options.
type functionServer struct{ options *Options }

func (s functionServer) Open(_ context.Context, spec external.Spec) (external.Model, error) {
	names := slices.Sorted(maps.Keys(s.options.Functions))
	if spec.Name == "" && len(names) == 1 {
		spec.Name = names[0]
	}
	if spec.Name == "" {
		return nil, external.Errorf(external.CodeMismatch, "Options.Functions has %d functions, so /model/name must name one%s", len(names), suggest.Hint("", names))
	}
	function := s.options.Functions[spec.Name]
	if function == nil {
		advice := ""
		if len(names) > 0 {
			advice = suggest.Choice(spec.Name, names)
		}
		return nil, external.Errorf(external.CodeMismatch, "Options.Functions has no function %s%s", suggest.Excerpt(spec.Name), advice)
	}
	return &functionModel{function: function, spec: spec, slots: make(chan struct{}, max(1, s.options.Concurrency))}, nil
}

// functionModel is a Function as an external.Model.
type functionModel struct {
	function Function
	spec     external.Spec
	slots    chan struct{} // holds a token for each call that is under way
}

func (m *functionModel) Concurrency() int { return cap(m.slots) }

// Run calls the function once. It does not try again after an error, as the function would fail again.
func (m *functionModel) Run(ctx context.Context, input []float64, _ func() bool) (run external.Run, err error) {
	m.slots <- struct{}{}
	defer func() { <-m.slots }()
	if ctx.Err() != nil {
		return run, ctx.Err()
	}
	// The call is on a goroutine of the solver, where the caller of Solve could not recover a panic.
	defer func() {
		if cause := recover(); cause != nil {
			err = external.Errorf(solve.CodeInvalidModel, "the function %s panicked at the input %g: %v\n%s", m.spec.Name, input, cause, debug.Stack())
		}
	}()
	run = external.Run{Input: input, Calls: 1}
	output, crash := m.function(ctx, slices.Clone(input))
	switch {
	case ctx.Err() != nil:
		return run, ctx.Err()
	case crash != nil:
		run.Crash = crash.Error()
	case len(output) != m.spec.Outputs:
		return run, external.Errorf(external.CodeMismatch, "the function %s returned %d numbers, and /model/outputs names %d", m.spec.Name, len(output), m.spec.Outputs)
	default:
		run.Output = slices.Clone(output) // the function may use its slice again
	}
	return run, nil
}
