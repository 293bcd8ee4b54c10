package problem

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/dynamics"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/process"
	"github.com/pfbound/pfbound/internal/suggest"
)

// Structure is a linear dynamic model whose properties may be formulas.
type Structure struct {
	dynamics.Structure
	Properties []*formula.Node
	Fields     []Field // the properties, and the loads' factors
	Loads      []Load
	Outputs    []Output // the responses that follow the processes
	Grid       process.Grid
	Rule       dynamics.Rule
}

// Load is a multiple of a process at an inlet of the structure.
type Load struct {
	Process, Inlet int
	Factor         *formula.Node
	Force          bool // it is no motion of the ground
}

// Output is a quantity at a point of the structure.
type Output struct {
	Name     string // as a formula would write it, such as drift[3]
	Quantity dynamics.Quantity
	Point    int
}

func (s *Structure) outputNames() string {
	names := make([]string, len(s.Outputs))
	for i, output := range s.Outputs {
		names[i], _, _ = strings.Cut(output.Name, "[")
	}
	if names = slices.Compact(names); len(names) > 8 {
		names = append(names[:7], "others")
	}
	return suggest.List(names, "and")
}

type (
	anyModel struct {
		Type        Keyword `json:"type"`
		Time        *value  `json:"time" validate:"required"`
		Description string  `json:"description" validate:"max=100000"`
	}
	timeGrid struct {
		Duration *float64 `json:"duration" validate:"required,gt=0,lte=1e30"`
		Step     *float64 `json:"step" validate:"required,gt=0,gte=1e-30"`
		Rule     Keyword  `json:"rule"`
	}
	storey struct {
		Mass      *value `json:"mass" validate:"required"`
		Stiffness *value `json:"stiffness" validate:"required"`
	}
	oscillator struct {
		anyModel
		storey
		DampingRatio *value `json:"damping_ratio" validate:"required"`
		Ground       *value `json:"ground_acceleration"`
		Force        *value `json:"force"`
	}
	shearBuilding struct {
		anyModel
		Storeys      []storey `json:"storeys" validate:"required,min=1,max=1000"`
		DampingRatio *value   `json:"damping_ratio" validate:"required"`
		Ground       *value   `json:"ground_acceleration" validate:"required"`
	}
	modalModel struct {
		anyModel
		Modes []struct {
			Omega        *value `json:"omega" validate:"required"`
			DampingRatio *value `json:"damping_ratio" validate:"required"`
		} `json:"modes" validate:"required,min=1,max=1000"`
		Loads []struct {
			Process       *value   `json:"process" validate:"required"`
			Participation []*value `json:"participation" validate:"required"`
		} `json:"loads" validate:"required,min=1,max=100"`
		Outputs map[string]struct {
			Quantity    Keyword  `json:"quantity" validate:"required"`
			Shape       []*value `json:"shape" validate:"required"`
			Unit        string   `json:"unit" validate:"max=100"`
			Description string   `json:"description" validate:"max=100000"`
		} `json:"outputs" validate:"required,min=1,max=1000"`
	}
)

// modelTypes read a model of each type in two steps. Its outputs are declared at
// once, since definitions may use them; finish resolves its numbers, which may use
// definitions.
var modelTypes = map[string]func(*modelReader, *value) (finish func()){
	"oscillator":     (*modelReader).oscillator,
	"shear_building": (*modelReader).shearBuilding,
	"modal":          (*modelReader).modal,
}

// floorQuantities are the outputs of each floor, under their own names.
var floorQuantities = []dynamics.Quantity{dynamics.Displacement, dynamics.Velocity, dynamics.AbsoluteAcceleration}

type modelReader struct {
	fieldList
	model Structure
}

func (r *resolver) declareModel() (finish func()) {
	if r.doc.Model == nil {
		return func() {}
	}
	r.builtIn["time"] = r.problem.Graph.Input(formula.OnTime, 0)
	read, ok := typeOf(r.doc.Model, "model", modelTypes, r.faults)
	if !ok {
		r.excuseOutputs()
		return func() {}
	}
	reader := &modelReader{fieldList: fieldList{resolver: r}}
	numbers := read(reader, r.doc.Model)
	if reader.model.Outputs != nil {
		r.problem.Model = &reader.model
	}
	return func() {
		numbers()
		reader.model.Fields = reader.fields
	}
}

// excuseOutputs keeps a faulty model from making faults of the formulas that use it.
func (r *resolver) excuseOutputs() {
	r.builtIn["drift"] = nil
	for _, quantity := range floorQuantities {
		r.builtIn[string(quantity)] = nil
	}
}

func (r *modelReader) output(name string, quantity dynamics.Quantity, point int) *formula.Node {
	r.model.Outputs = append(r.model.Outputs, Output{name, quantity, point})
	return r.problem.Graph.Input(formula.OnResponses, len(r.doc.Processes)+len(r.model.Outputs)-1)
}

func (r *modelReader) property(v *value, sign Sign) {
	r.model.Properties = append(r.model.Properties, r.add(v, sign))
}

func (r *modelReader) oscillator(v *value) func() {
	given, _ := decoded[oscillator](v, r.faults)
	r.time(given.Time)
	for _, quantity := range floorQuantities {
		r.builtIn[string(quantity)] = r.output(string(quantity), quantity, 0)
	}
	return func() {
		r.storeys(given.DampingRatio, given.storey)
		r.load(given.Ground, dynamics.GroundAcceleration, false)
		r.load(given.Force, dynamics.RoofForce, true)
		if given.Ground == nil && given.Force == nil {
			r.faults.Add(child(v.pointer, "ground_acceleration"), "an oscillator needs a load; name a process as ground_acceleration, or as force")
		}
	}
}

func (r *modelReader) shearBuilding(v *value) func() {
	given, _ := decoded[shearBuilding](v, r.faults)
	r.time(given.Time)
	n := len(given.Storeys)
	if n == 0 || n > maxModes {
		r.excuseOutputs()
		return func() {}
	}
	perStorey := func(name string, quantity dynamics.Quantity, firstPoint int) {
		elements := make([]*formula.Node, n)
		for i := range elements {
			elements[i] = r.output(fmt.Sprintf("%s[%d]", name, i+1), quantity, firstPoint+i)
		}
		r.builtIn[name] = formula.Vector(elements)
	}
	for _, quantity := range floorQuantities {
		perStorey(string(quantity), quantity, 0)
	}
	perStorey("drift", dynamics.Displacement, n)
	return func() {
		r.storeys(given.DampingRatio, given.Storeys...)
		r.load(given.Ground, dynamics.GroundAcceleration, false)
	}
}

func (r *modelReader) storeys(damping *value, storeys ...storey) {
	r.model.Structure = dynamics.ShearBuilding(len(storeys))
	r.property(damping, NotNegative)
	for _, s := range storeys {
		r.property(s.Mass, Positive)
		r.property(s.Stiffness, Positive)
	}
}

func (r *modelReader) modal(v *value) func() {
	given, _ := decoded[modalModel](v, r.faults)
	r.time(given.Time)
	quantities := []string{string(dynamics.AbsoluteAcceleration), string(dynamics.Acceleration), string(dynamics.Displacement), string(dynamics.Velocity)}
	pointer, names := child(v.pointer, "outputs"), sortedKeys(given.Outputs)
	for point, name := range names {
		quantity := string(given.Outputs[name].Quantity)
		if quantity != "" && !slices.Contains(quantities, quantity) {
			r.faults.Add(child(child(pointer, name), "quantity"), "unknown quantity %s%s", suggest.Excerpt(quantity), suggest.Choice(quantity, quantities))
		}
		r.declare(&symbol{name: name, pointer: child(pointer, name), node: r.output(name, dynamics.Quantity(quantity), point)})
	}
	perMode := func(pointer, key string, values []*value) {
		if values != nil && len(given.Modes) > 0 && len(values) != len(given.Modes) {
			r.faults.Add(child(pointer, key), "%s has %d entries, but there are %d modes; give one for each", key, len(values), len(given.Modes))
		}
		for _, v := range values {
			r.property(v, AnySign)
		}
	}
	return func() {
		r.model.Structure = dynamics.GivenModes{Modes: len(given.Modes), Inlets: len(given.Loads)}
		for _, mode := range given.Modes {
			r.property(mode.Omega, Positive)
			r.property(mode.DampingRatio, NotNegative)
		}
		for inlet, load := range given.Loads {
			perMode(child(child(v.pointer, "loads"), inlet), "participation", load.Participation)
			r.load(load.Process, inlet, false)
		}
		for _, name := range names {
			perMode(child(pointer, name), "shape", given.Outputs[name].Shape)
		}
	}
}

// load reads a process, or a sum of multiples of processes.
func (r *modelReader) load(v *value, inlet int, force bool) {
	if v == nil {
		return
	}
	processes := sortedKeys(r.doc.Processes)
	if name, _ := v.content.(string); formula.IsName(name) && r.symbols[formula.Canonical(name)] == nil {
		r.faults.Add(v.pointer, "unknown process %s; declare it under processes%s", suggest.Excerpt(name), strings.Replace(suggest.Hint(name, processes), "; use", ", or use", 1))
		return
	}
	node := r.number(v, formula.OnResponses)
	if node == nil {
		return
	}
	sum := r.problem.Graph.Linearizer(func(*formula.Node) bool { return true }).Combination(node)
	if sum == nil || slices.Max(sum.Responses) >= len(processes) {
		r.faults.Add(v.pointer, `%s must be a process, or a sum of constant multiples of processes such as "9.81*quake"`, v.label())
		return
	}
	for i, index := range sum.Responses {
		factor := r.require(sum.Weights[i], AnySign, v.pointer, "the factor of "+processes[index])
		r.model.Loads = append(r.model.Loads, Load{index, inlet, factor, force})
	}
}

func (r *modelReader) time(v *value) {
	given, ok := decoded[timeGrid](v, r.faults)
	if !ok {
		return
	}
	rules := []string{string(dynamics.Linear), string(dynamics.Trapezoid)}
	if r.model.Rule = dynamics.Rule(given.Rule); given.Rule == "" {
		r.model.Rule = dynamics.Linear
	} else if rule := string(given.Rule); !slices.Contains(rules, rule) {
		r.faults.Add(child(v.pointer, "rule"), "unknown rule %s%s", suggest.Excerpt(rule), suggest.Choice(rule, rules))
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
	}
}
