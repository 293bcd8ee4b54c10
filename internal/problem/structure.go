package problem

import (
	"math"
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/dynamics"
	"github.com/pfbound/pfbound/internal/text/suggest"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

// Structure is a model whose numbers may be formulas. It is a vibration, a static
// set of Matrices, a Continuum, Equations or External; in a problem that has fields and
// no model, it is none of those.
type Structure struct {
	Fields  []Field  // all its numbers
	Outputs []Output // the responses that follow the processes
	Grid    process.Grid

	// A vibration has a Rule, and either Modal or Matrices. Static Matrices have only
	// Properties and Loads.
	Rule       dynamics.Rule
	Modal      dynamics.Structure
	Matrices   *Matrices
	Properties []*formula.Node
	Loads      []Load

	Continuum *Continuum
	Equations *Equations
	External  *External

	names  []string      // of the outputs, as formulas use them
	points *formula.Axis // on which its fields live
}

// Load is a multiple of a process, or with Steady a constant, at an inlet of the structure.
type Load struct {
	Process, Inlet int
	Factor         *formula.Node
	Force          bool // it is no motion of the ground
}

// Steady is the Process of a Load that is constant.
const Steady = -1

// Output is a quantity at a point of the structure, or a state of its Equations.
type Output struct {
	Name     string // as a formula would write it, such as drift[3]
	Quantity dynamics.Quantity
	Point    int
	Axis     *formula.Axis // nil for a single number
}

// Vibrates reports whether the structure is linear and has a time.
func (s *Structure) Vibrates() bool { return s.Rule != "" }

// Modes returns how many a vibration has at most.
func (s *Structure) Modes() int {
	switch {
	case s.Modal != nil:
		return s.Modal.Size()
	case s.Matrices != nil:
		return s.Matrices.Modes
	}
	return 0
}

func (s *Structure) outputNames() string {
	if len(s.names) > 8 {
		return suggest.List(append(s.names[:7:7], "others"), "and")
	}
	return suggest.List(s.names, "and")
}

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

// modelTypes read a model of each type in two steps. Its outputs are declared at
// once, since definitions may use them; finish resolves its numbers, which may use
// definitions.
var modelTypes = map[string]func(*modelReader, *value) (finish func()){
	"oscillator":     (*modelReader).oscillator,
	"shear_building": (*modelReader).shearBuilding,
	"modal":          (*modelReader).modal,
	"matrices":       (*modelReader).matrices,
	"ode":            (*modelReader).ode,
	"plate":          (*modelReader).plate,
	"plane_strain":   (*modelReader).planeStrain,
	"umbridge":       (*modelReader).umbridge,
}

type modelReader struct {
	fieldList
	model *Structure
}

func (r *resolver) declareModel() (finish func()) {
	if r.doc.Model == nil && len(r.doc.Processes) == 0 {
		return func() {}
	}
	reader := &modelReader{fieldList{resolver: r}, &Structure{}}
	if r.problem.Model = reader.model; r.doc.Model == nil {
		return func() {}
	}
	read, ok := typeOf(r.doc.Model, "model", modelTypes, r.faults)
	if r.untyped = !ok; r.untyped {
		r.excuseOutputs()
		return func() {}
	}
	numbers := read(reader, r.doc.Model)
	return func() {
		numbers()
		reader.model.Fields = reader.fields
	}
}

// excuseOutputs keeps a faulty model from making faults of the formulas that use it.
func (r *resolver) excuseOutputs() {
	r.builtIn["drift"], r.builtIn["time"] = nil, nil
	for _, quantity := range floorQuantities {
		r.builtIn[string(quantity)] = nil
	}
}

// output adds a response.
func (r *modelReader) output(o Output) *formula.Node {
	r.model.Outputs = append(r.model.Outputs, o)
	return r.problem.Graph.Along(o.Axis, formula.OnResponses, len(r.doc.Processes)+len(r.model.Outputs)-1)
}

// named declares a name that the user gave to an output.
func (r *modelReader) named(s *symbol) {
	r.declare(s)
	r.model.names = append(r.model.names, s.name)
}

// oneOf reports whether a word is among the choices, and records a fault if not.
func (r *resolver) oneOf(pointer, what string, word Keyword, choices []string) bool {
	known := slices.Contains(choices, string(word))
	if !known && !r.faults.has(pointer) {
		r.faults.Add(pointer, "unknown %s %s%s", what, suggest.Excerpt(string(word)), suggest.Choice(string(word), choices))
	}
	return known
}

func (r *modelReader) property(v *value, sign Sign) {
	r.model.Properties = append(r.model.Properties, r.add(v, sign))
}

// excitation reads a process, or a sum of multiples of processes and a constant.
func (r *modelReader) excitation(v *value) (loads []Load) {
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
	if sum == nil || slices.Max(sum.Responses) >= len(processes) || node.Axis() != r.model.points {
		r.faults.Add(v.pointer, `%s must be a process on the model's time, or a sum of multiples of those and a constant, such as "200 + 30*gust"`, v.label())
		return nil
	}
	for i, index := range sum.Responses {
		loads = append(loads, Load{Process: index, Factor: r.require(sum.Weights[i], AnySign, v.pointer, "the factor of "+processes[index])})
	}
	if mean.Dependence() > formula.OnNothing || mean.Constant() != 0 {
		loads = append(loads, Load{Process: Steady, Factor: r.require(mean, AnySign, v.pointer, "the constant part")})
	}
	return loads
}

// load reads an excitation that acts at an inlet.
func (r *modelReader) load(v *value, inlet int, force bool) {
	for _, load := range r.excitation(v) {
		load.Inlet, load.Force = inlet, force
		r.model.Loads = append(r.model.Loads, load)
	}
}

// time reads the grid, and starts the clock. A linear model has a rule too.
func (r *modelReader) time(v *value, linear bool) {
	r.model.points = &formula.Axis{Name: "instant", Len: 1, Time: true}
	r.builtIn["time"] = r.problem.Graph.Along(r.model.points, formula.OnTime, 0)
	given, ok := decoded[timeGrid](v, r.faults)
	if linear {
		r.model.Rule = dynamics.Linear
	}
	switch {
	case !ok:
		return
	case given.Rule == "":
	case !linear:
		r.faults.Add(child(v.pointer, "rule"), "only the linear models have a rule; an ode chooses its own sub-steps")
	case r.oneOf(child(v.pointer, "rule"), "rule", given.Rule, []string{string(dynamics.Linear), string(dynamics.Trapezoid)}):
		r.model.Rule = dynamics.Rule(given.Rule)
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
		r.model.points.Len = r.model.Grid.Count
	}
}
