package solve

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/model/runs"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

// defaultRuns is the budget of an external model whose analysis names none.
const defaultRuns = 100_000

// callsOut reports whether the task needs an external model.
func (t *Task) callsOut() bool {
	return slices.ContainsFunc(t.problems(), (*problem.Problem).IsExternal)
}

// checkServer returns the document.Rule that lets a model name no server but the operator's.
func checkServer(servers external.Servers) document.Rule {
	return func(p *document.Document, faults *document.Faults) {
		const pointer = "/model/server"
		if p.External() == nil {
			return
		}
		switch name := p.External().Server; {
		case name == "" || servers[name] != nil:
		case len(servers) == 0:
			faults.Add(pointer, "unknown model server %s: none is set up, and a problem cannot give an address; start pfbound with --model-server NAME=URL", suggest.Excerpt(name))
		default:
			faults.Add(pointer, "unknown model server %s, which must be a name given to --model-server%s", suggest.Excerpt(name), suggest.Choice(name, slices.Sorted(maps.Keys(servers))))
		}
	}
}

// externalProgram is the external model of a job that is under way.
type externalProgram struct {
	*external.Supervisor
	runs *runs.Metered // the only way to the Supervisor's runs
}

// connect opens the task's external model, and reads its journal.
func (r solving) connect(ctx context.Context) (*externalProgram, error) {
	e := r.External()
	model, err := r.servers[e.Server].Open(ctx, e.Spec)
	if err != nil {
		return nil, err
	}
	var needed []int
	for _, p := range r.problems() {
		needed = append(needed, formula.Inputs(formula.OnResponses, p.Failure)...)
	}
	supervisor := external.Supervise(model, needed, r.meter.Take)
	metered, err := runs.Durable(ctx, supervisor, r.Journal)
	if err != nil {
		return nil, err
	}
	return &externalProgram{supervisor, metered}, nil
}

// unreachable returns the Failure for an error of a model's server, and any other as it is.
func unreachable(err error) error {
	if e, ok := errors.AsType[*external.Error](err); ok {
		return &Failure{Code: e.Code, Message: e.Message}
	}
	return err
}

// aboutRuns tells of every run that had no value, however little it weighs.
func aboutRuns(w *warnings, faults external.Faults) {
	if faults.Count == 0 {
		return
	}
	outcome := "returned NaN"
	if faults.First.Output == nil {
		outcome = "crashed (" + faults.First.Crash + ")"
	}
	input := fmt.Sprintf("%.6g", faults.First.Input[:min(20, len(faults.First.Input))])
	w.add(undefinedSamples, "Of the model's %d runs, %d gave no value; the first %s at the input %s.", faults.Runs, faults.Count, outcome, input)
	w.add(undefinedSamples, undefinedRule)
}
