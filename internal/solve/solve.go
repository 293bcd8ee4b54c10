// Package solve takes a problem document to its result: it builds the model,
// chooses the method, runs it within the budget and words the warnings.
package solve

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"time"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/model"
	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// Version is the version of pfbound. A seed gives the same numbers within one version.
const Version = "0.2.0"

// What applies where a problem's analysis is silent.
const (
	defaultCov         = 0.05
	defaultEvaluations = 1_000_000_000
	defaultSeconds     = 600
	defaultSeed        = 1
	defaultPoints      = 500
	defaultCurvePoints = 11

	// These stand for no limit, with room to do sums.
	endlessEvaluations = 1 << 60
	endlessSeconds     = 1 << 31
)

// grace is how long a structure's work may go on past max_seconds.
const grace = 2 * time.Second

// Task is a problem that has been checked and can be solved.
type Task struct {
	*document.Document
	// Journal, if it is set before Run, keeps the runs of an external model for a later attempt.
	Journal external.Journal

	servers     external.Servers
	preparation time.Duration // reading files and fitting fields is part of the work
}

// Prepare reads and checks a document, with the files and the server that it names. The error
// is a *document.SyntaxError, document.Faults, or one with which a file could not be read.
func Prepare(text []byte, files document.Files, servers external.Servers) (*Task, error) {
	started := time.Now()
	rules := []document.Rule{checkAnalysis, checkServer(servers)}
	d, err := document.Parse(text, document.Options{Files: files, Needs: needs, Rules: rules})
	if err != nil {
		return nil, err
	}
	return &Task{Document: d, servers: servers, preparation: time.Since(started)}, nil
}

// Failure is the reason why a problem that seemed sound has no result.
type Failure struct {
	Code    string `json:"code"`
	Message string `json:"message"`
	Stack   string `json:"-"` // of a panic, for the log
}

func (f *Failure) Error() string { return f.Message }

// The codes of a Failure.
const (
	CodeInvalidDistribution = "invalid_distribution"
	CodeInvalidModel        = "invalid_model"
	CodeInternal            = "internal_error"
)

// Run solves the task, and shows its progress on gauge. The error is a
// *Failure, the Journal's, or the cause with which ctx ended. A Task runs once at a time.
func (t *Task) Run(ctx context.Context, gauge *budget.Gauge) (result *Result, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			result, err = nil, &Failure{
				Code:    CodeInternal,
				Message: "the solver stopped on a defect in pfbound; please report this problem",
				Stack:   fmt.Sprintf("%v\n%s", cause, debug.Stack()),
			}
		}
	}()
	started := time.Now().Add(-t.preparation)
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)

	var assembly *model.Assembly
	if t.Model != nil {
		gauge.Announce("assembling")
		assembly, err = model.Assemble(ctx, t.Problem)
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if err != nil {
			return nil, &Failure{Code: CodeInvalidModel, Message: err.Error()}
		}
	}
	work := ctx
	evaluations, duration := t.budget()
	if t.callsOut() || slices.ContainsFunc(t.problems(), (*problem.Problem).Structural) {
		// One block of histories can take minutes, so it is not waited for.
		var stop context.CancelFunc
		work, stop = context.WithTimeout(ctx, duration+grace)
		defer stop()
	}
	r := solving{Task: t, assembly: assembly, work: work, job: ctx, meter: budget.New(work, evaluations, duration, gauge), end: cancel}
	if t.callsOut() || t.policy().RemembersRuns {
		r.meter.Serial()
	}
	if t.callsOut() {
		gauge.Announce("connecting")
		r.program, err = r.connect(ctx)
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if err != nil {
			return nil, unreachable(err)
		}
		if t.Analysis.MaxSeconds != nil {
			r.meter.Timed()
		}
	}
	result = r.result()
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	result.Seconds = time.Since(started).Seconds()
	return result, nil
}

// problems returns the problem of failure, if there is one, and the problems of the moments.
func (t *Task) problems() []*problem.Problem {
	if t.Failure == nil {
		return t.Quantities
	}
	return append([]*problem.Problem{t.Problem}, t.Quantities...)
}

// solving is a Task under way.
type solving struct {
	*Task
	assembly  *model.Assembly  // nil if there is no model
	program   *externalProgram // nil if the model is not external
	job, work context.Context  // work also ends when the time is up
	end       context.CancelCauseFunc
	meter     *budget.Meter
}

// result returns the answer, which means nothing if the job has ended.
func (r solving) result() *Result {
	result := &Result{
		Method: r.Method(), Estimator: r.Estimator(), Plan: r.Plan(), BoundKind: r.boundKind(), Version: Version, Seed: or(r.Analysis.Seed, defaultSeed),
		Curves: []Curve{}, Warnings: []Warning{},
	}
	w := (*warnings)(&result.Warnings)
	result.Parameters = map[string]Parameter{}
	for _, p := range r.Parameters {
		result.Parameters[p.Name] = Parameter{Interval: [2]float64{p.Lower, p.Upper}, Unit: p.Unit}
	}
	r.portray(result)
	var found evidence
	if r.Failure != nil {
		share := 1.0
		if len(r.Quantities) > 0 {
			share -= r.policy().Shares.Moments
		}
		found = r.probabilities(result, r.meter.Share(share))
	}
	for i, quantity := range r.Quantities {
		if r.job.Err() == nil && r.meter.Err() == nil {
			r.moments(result, quantity, r.meter.Share(1/float64(len(r.Quantities)-i)).Phase("moments", 0, 0).Quiet())
		}
	}
	if err := r.meter.Err(); err != nil {
		r.end(invalid(err))
		return result
	}
	if r.assembly != nil {
		r.describeModel(result, r.assembly)
	}
	r.aboutSettings(w)
	for _, o := range r.Omissions {
		w.add(emptyCells, "In %s, the column of %s has %d empty cells, which were skipped; %d values are used.", o.File, o.Name, o.Empty, o.Count)
	}
	r.aboutInput(w)
	result.Evaluations = r.meter.Used()
	if r.program != nil {
		if err := r.program.Check(r.work); err != nil && r.work.Err() == nil {
			r.end(unreachable(err))
		}
		aboutRuns(w, r.program.Faults())
		result.Evaluations = r.program.Calls()
	}
	if r.Target > 0 && r.job.Err() == nil {
		result.Verdict = r.verdict(result, found)
	}
	return result
}

// probabilities adds the bounds of the failure probability to a result.
func (r solving) probabilities(result *Result, m *budget.Meter) evidence {
	settings, structure := r.question(r.Problem, m)
	settings.Reweighted, _ = r.reweighted()
	settings.NoExtraRuns = r.IsExternal() || settings.Policy.RemembersRuns
	settings.Target, settings.Confidence, settings.Proving = r.Target, r.confidence(), r.proving()
	levels := r.alphaLevels()
	var (
		cuts        []bound.Result
		ofSurrogate warnings
		err         error
	)
	if r.Plan() == surrogate {
		cuts, settings, ofSurrogate, err = r.bySurrogate(result, settings, levels)
	} else {
		cuts, err = bound.Find(r.search(), settings, levels)
	}
	if err != nil || r.job.Err() != nil {
		return evidence{}
	}
	r.report(result, cuts[0], settings)
	(*warnings)(&result.Warnings).join(ofSurrogate, r.IsExternal() && r.program == nil)
	if structure != nil {
		r.describe(result, cuts[0], structure, settings)
	} else {
		r.shareOut(result, cuts[0], settings)
	}
	(*warnings)(&result.Warnings).aboutCertainFailure(cuts[0].Lower)
	r.reportCuts(result, levels, cuts, settings.Goal)
	aboutEnclosure((*warnings)(&result.Warnings), settings)
	m.Phase("ranking", 0.99, 0.99).Quiet()
	r.weighUnknowns(result, cuts[0], settings)
	return evidence{cuts[0], settings.Goal}
}

// question returns the settings for a problem of the task, with its structure if it has one.
func (r solving) question(p *problem.Problem, m *budget.Meter) (s bound.Settings, structure *model.Structure) {
	s = r.settings()
	s.Meter, s.Terms, s.Strata = m, terms(p), p.Strata()
	if p.Structural() {
		structure = model.NewStructure(r.work, r.assembly.For(p))
	}
	switch {
	case p.RandomSet() && structure != nil && p.Monotone():
		s.Model = model.MonotoneRandomSet{Structure: structure, Extreme: p.Extreme(false)}
		s.LowerModel = model.MonotoneRandomSet{Structure: structure, Extreme: p.Extreme(true)}
	case p.RandomSet() && structure != nil:
		s.Model, s.LowerModel = model.NewLinearRandomSet(structure)
	case p.RandomSet():
		s.Model, s.LowerModel = model.NewFormulaRandomSet(p, false), model.NewFormulaRandomSet(p, true)
	case structure != nil && s.Policy.RemembersRuns:
		s.Model, s.Boxes = model.NewMeteredStructure(structure), p.FreeBoxes()
	case structure != nil:
		s.Model, s.Boxes = structure, p.FreeBoxes()
	case p.IsExternal() && r.program == nil: // only a surrogate of its known runs is evaluated
		s.Model, s.Boxes = model.NewExternal(r.work, p, nil, nil), p.FreeBoxes()
	case p.IsExternal():
		s.Model, s.Boxes = model.NewExternal(r.work, p, r.program.runs, func(err error) { r.end(unreachable(err)) }), p.FreeBoxes()
	case s.Policy.RemembersRuns:
		s.Model, s.Boxes = model.NewMeteredFormulas(p), p.FreeBoxes()
	default:
		s.Model, s.Boxes = model.NewFormulas(p, p.Failure), p.FreeBoxes()
	}
	return s, structure
}

// invalid returns the Failure for a point of the box where the model does not exist.
func invalid(err error) *Failure {
	if _, ofField := errors.AsType[*problem.RangeError](err); ofField {
		return &Failure{Code: CodeInvalidModel, Message: err.Error()}
	}
	return &Failure{Code: CodeInvalidDistribution, Message: err.Error()}
}

func (t *Task) settings() bound.Settings {
	a := t.Analysis
	goal := estimate.Goal{Cov: or(a.TargetCov, defaultCov)}
	if a.Samples != nil {
		goal = estimate.Goal{Samples: *a.Samples}
	}
	return bound.Settings{
		Parameters:  t.Parameters,
		Estimator:   estimators[t.estimatorKey()],
		Goal:        goal,
		Seed:        random.Seed(or(a.Seed, defaultSeed)),
		Points:      int(or(a.Points, defaultPoints)),
		CurvePoints: int(or(a.CurvePoints, defaultCurvePoints)),
		Policy:      t.policy(),
	}
}

func (t *Task) budget() (int64, time.Duration) {
	evaluations, seconds := int64(defaultEvaluations), float64(defaultSeconds)
	switch {
	case t.Analysis.Samples != nil:
		evaluations, seconds = endlessEvaluations, endlessSeconds
	case t.callsOut(): // one run may take hours
		evaluations, seconds = defaultRuns, endlessSeconds
	}
	evaluations = min(endlessEvaluations, or(t.Analysis.MaxEvaluations, evaluations))
	seconds = math.Min(endlessSeconds, or(t.Analysis.MaxSeconds, seconds))
	return evaluations, time.Duration(seconds * float64(time.Second))
}

func or[T any](given *T, otherwise T) T {
	if given == nil {
		return otherwise
	}
	return *given
}
