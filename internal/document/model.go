package document

import (
	"math"
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/dynamics"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/text/suggest"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

type (
	anyModel struct {
		Type        Keyword `json:"type"`
		Description string  `json:"description" validate:"max=100000"`
	}
	timedModel struct {
		anyModel
		Time *value `json:"time" validate:"required"`
	}
	timeGrid struct {
		Duration *float64 `json:"duration" validate:"required,gt=0,lte=1e30"`
		Step     *float64 `json:"step" validate:"required,gt=0,gte=1e-30"`
		Rule     Keyword  `json:"rule"`
	}
	labelled struct {
		Unit        string `json:"unit" validate:"max=100"`
		Description string `json:"description" validate:"max=100000"`
	}
)

// modelTypes has the reader of each type of model. A reader works in two steps. It sets the
// model's Kind and declares the outputs at once, since definitions may use the outputs. The
// function that it returns resolves the model's numbers, which may use definitions.
var modelTypes = map[string]func(*modelReader, *value) (finish func()){
	"oscillator":     (*modelReader).oscillator,
	"shear_building": (*modelReader).shearBuilding,
	"modal":          (*modelReader).modal,
	"matrices":       (*modelReader).matrices,
	"ode":            (*modelReader).ode,
	"plate":          (*modelReader).plate,
	"plane_strain":   (*modelReader).planeStrain,
	"external":       (*modelReader).external,
	"umbridge":       (*modelReader).umbridge,
}

type modelReader struct {
	fieldList
	model    *problem.Model
	discrete *problem.Discrete // the part of model.Kind that takes properties and loads; nil if the kind has none
}

// declareModel starts to read the model, and returns the function that finishes it.
func (r *resolver) declareModel() (finish func()) {
	if r.doc.Model == nil && len(r.doc.Processes) == 0 {
		return func() {}
	}
	r.problem.Model = &problem.Model{Kind: problem.NoStructure{}}
	if r.doc.Model == nil {
		return func() {}
	}
	read, ok := typeOf(r.doc.Model, "model", modelTypes, r.faults)
	if !ok {
		r.untyped = true
		r.excuseOutputs()
		return func() {}
	}
	reader := &modelReader{fieldList: fieldList{resolver: r}, model: r.problem.Model}
	resolveNumbers := read(reader, r.doc.Model)
	return func() {
		resolveNumbers()
		reader.model.Fields = reader.fields
	}
}

// listOutputs words the first few names of the model's outputs.
func (r *resolver) listOutputs() string {
	if len(r.outputNames) > 8 {
		return suggest.List(append(r.outputNames[:7:7], "others"), "and")
	}
	return suggest.List(r.outputNames, "and")
}

// excuseOutputs keeps a faulty model from making faults of the formulas that use it.
func (r *resolver) excuseOutputs() {
	r.builtIn["drift"], r.builtIn["time"] = nil, nil
	for _, quantity := range floorQuantities {
		r.builtIn[string(quantity)] = nil
	}
}

// output adds an output to the model, and returns its node.
func (r *modelReader) output(o problem.Output) *formula.Node {
	r.model.Outputs = append(r.model.Outputs, o)
	return r.problem.Graph.Along(o.Axis, formula.OnResponses, len(r.doc.Processes)+len(r.model.Outputs)-1)
}

// named declares a name that the user gave to an output.
func (r *modelReader) named(s *symbol) {
	r.declare(s)
	r.outputNames = append(r.outputNames, s.name)
}

// oneOf reports whether a word is among the choices, and records a fault if not.
func (r *resolver) oneOf(pointer, what string, word Keyword, choices []string) bool {
	known := slices.Contains(choices, string(word))
	if !known && !r.faults.has(pointer) {
		r.faults.Add(pointer, "unknown %s %s%s", what, suggest.Excerpt(string(word)), suggest.Choice(string(word), choices))
	}
	return known
}

func (r *modelReader) property(v *value, sign problem.Sign) {
	r.discrete.Properties = append(r.discrete.Properties, r.add(v, sign))
}

// excitation reads a process, or a sum of multiples of processes and a constant.
func (r *modelReader) excitation(v *value) (loads []problem.Load) {
	if v == nil {
		return nil
	}
	processes := sortedKeys(r.doc.Processes)
	if name, _ := v.content.(string); formula.IsName(name) && r.symbols[formula.Canonical(name)] == nil {
		r.faults.Add(v.pointer, "unknown process %s; declare it under processes%s", suggest.Excerpt(name), strings.Replace(suggest.Hint(name, processes), "; use", ", or use", 1))
		return nil
	}
	node := r.number(v, formula.OnResponses)
	if node == nil {
		return nil
	}
	sum, mean := r.problem.Graph.Linearizer(func(*formula.Node) bool { return true }).Combination(node)
	if sum == nil || slices.Max(sum.Responses) >= len(processes) || node.Axis() != r.model.Points {
		r.faults.Add(v.pointer, `%s must be a process on the model's time, or a sum of multiples of those and a constant, such as "200 + 30*gust"`, v.label())
		return nil
	}
	for i, index := range sum.Responses {
		loads = append(loads, problem.Load{Process: index, Factor: r.require(sum.Weights[i], problem.AnySign, v.pointer, "the factor of "+processes[index])})
	}
	if mean.Dependence() > formula.OnNothing || mean.Constant() != 0 {
		loads = append(loads, problem.Load{Process: problem.Steady, Factor: r.require(mean, problem.AnySign, v.pointer, "the constant part")})
	}
	return loads
}

// load reads an excitation that acts at an inlet.
func (r *modelReader) load(v *value, inlet int, force bool) {
	for _, load := range r.excitation(v) {
		load.Inlet, load.Force = inlet, force
		r.discrete.Loads = append(r.discrete.Loads, load)
	}
}

// time reads the grid, and declares the name time. A discrete linear model has a rule too.
func (r *modelReader) time(v *value) {
	linear := r.discrete != nil
	r.model.Points = &formula.Axis{Name: "instant", Len: 1, Time: true}
	r.builtIn["time"] = r.problem.Graph.Along(r.model.Points, formula.OnTime, 0)
	given, ok := decoded[timeGrid](v, r.faults)
	if linear {
		r.discrete.Rule = dynamics.Linear
	}
	switch {
	case !ok:
		return
	case given.Rule == "":
	case !linear:
		r.faults.Add(child(v.pointer, "rule"), "only the linear models have a rule; an ode chooses its own sub-steps")
	case r.oneOf(child(v.pointer, "rule"), "rule", given.Rule, []string{string(dynamics.Linear), string(dynamics.Trapezoid)}):
		r.discrete.Rule = dynamics.Rule(given.Rule)
	}
	if r.faults.has(child(v.pointer, "duration")) || r.faults.has(child(v.pointer, "step")) {
		return
	}
	duration, step := *given.Duration, *given.Step
	switch steps := duration / step; {
	case steps > maxSteps+0.5:
		r.faults.Add(child(v.pointer, "step"), "the duration has %.0f steps, and the limit is %d; use a step of %g or more", steps, maxSteps, duration/maxSteps)
	case math.Abs(steps-math.Round(steps)) > 1e-9*steps:
		whole := max(1, math.Round(steps))
		r.faults.Add(child(v.pointer, "duration"), "the duration %g is not a multiple of the step %g; use a duration of %.12g, or a step of %.12g", duration, step, whole*step, duration/math.Ceil(steps))
	default:
		r.model.Grid = process.Grid{Step: step, Count: int(math.Round(steps)) + 1}
		r.model.Points.Len = r.model.Grid.Count
	}
}
