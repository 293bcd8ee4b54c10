package solve

import (
	"context"
	"errors"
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

// callsOut reports whether the task runs an external model.
func (t *Task) callsOut() bool {
	return slices.ContainsFunc(t.problems(), (*problem.Problem).IsExternal) && t.External().Server != ""
}

// checkTable records what cannot be done with a model that is nothing but known runs.
func checkTable(p *document.Document, faults *document.Faults) {
	const instead = `; name the solver as the model's "server"`
	if plan := p.Analysis.Plan; plan == frugal || plan == thorough {
		faults.Add("/analysis/plan", "the plan %s runs the model, and a table of known runs can only be the start of a surrogate%s", plan, instead)
	}
	if slices.ContainsFunc(p.Quantities, (*problem.Problem).IsExternal) {
		faults.Add("/moments", "the moments of a model's outputs need runs of it, which a table cannot make%s", instead)
	}
}

// checkServer returns the document.Rule that lets a model name no server but the operator's.
func checkServer(servers external.Servers) document.Rule {
	return func(p *document.Document, faults *document.Faults) {
		const pointer = "/model/server"
		e := p.External()
		if e == nil {
			return
		}
		switch name := e.Server; {
		case name == "" && e.Known != nil:
			checkTable(p, faults)
		case name == "":
		case servers[name] != nil:
			checkSpec(servers[name], e.Spec, faults)
		case len(servers) == 0:
			faults.Add(pointer, "unknown model server %s: none is set up, and a problem cannot give an address or a command; start pfbound with --model-command NAME=COMMAND or --model-server NAME=URL", suggest.Excerpt(name))
		default:
			faults.Add(pointer, "unknown model server %s, which must be a name given to --model-command or --model-server%s", suggest.Excerpt(name), suggest.Choice(name, slices.Sorted(maps.Keys(servers))))
		}
	}
}

// checkSpec records what a server can say against a model without being called.
func checkSpec(server external.Server, spec external.Spec, faults *document.Faults) {
	checker, ok := server.(external.Checker)
	if !ok || len(*faults) > 0 { // the Spec of a faulty document may be incomplete
		return
	}
	if field, reason := checker.Check(spec); field != "" {
		faults.Add("/model/"+field, "%s", reason)
	}
}

// externalProgram is the external model of a job that is under way.
type externalProgram struct {
	*external.Supervisor
	runs        *runs.Metered // the only way to the Supervisor's runs
	concurrency int           // how many runs the model can make at once
}

// connect opens the task's external model, with its known runs and its journal.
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
	supervisor.Trust(e.Known)
	metered.Seed(e.Known)
	return &externalProgram{Supervisor: supervisor, runs: metered, concurrency: model.Concurrency()}, nil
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
	w.add(undefinedSamples, "Of the model's %d runs, %d gave no value; the first %s at the input %s.", faults.Runs, faults.Count, outcome, external.Excerpt(faults.First.Input))
	w.add(undefinedSamples, undefinedRule)
}
