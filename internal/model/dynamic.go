package model

import (
	"context"
	"slices"
	"sync"

	"github.com/pfbound/pfbound/internal/dynamics"
	"github.com/pfbound/pfbound/internal/estimate"
	"github.com/pfbound/pfbound/internal/excursion"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/process"
)

// Dynamic is the model of a linear structure under Gaussian loads. Its limit
// states are estimate.Paths, and estimate.Linear if the problem is. It is safe for
// concurrent use.
type Dynamic struct {
	inputs
	ctx  context.Context // a variance can take seconds, and must end with the job
	grid process.Grid

	clock     []float64
	fields    []problem.Field
	numbers   *formula.Series // the fields, and all numbers of the planes
	loads     []*load
	structure bool // failure depends on more than the loads
	noise     int

	responses  []*formula.Combination // each that failure uses, by itself
	points     []int                  // of the structure, where those are read
	modal      recent[*dynamics.Modal]
	conditions []*formula.Node // balanced
	margins    *formula.Series // of the conditions

	// These are set if the problem is Linear.
	channels []*formula.Combination
	channel  map[*formula.Combination]int
	static   *Formulas
	switches []*Formulas
	radius   func() *excursion.Radius
}

// load is a process on which failure depends.
type load struct {
	*problem.Process
	index                 int
	parameters, variables []int // on which it depends
	latest                recent[process.Load]
}

// NewDynamic compiles a problem that is Dynamic. Once ctx ends, its numbers mean nothing.
func NewDynamic(ctx context.Context, p *problem.Problem) *Dynamic {
	m := newDynamic(ctx, p, p.Model.Grid)
	m.noise = p.Noise()
	m.radius = sync.OnceValue(func() *excursion.Radius { return excursion.NewRadius(m.noise) })
	for _, condition := range p.Conditions {
		m.conditions = append(m.conditions, condition.Node)
	}
	m.conditions = p.Graph.Balanced(m.conditions, len(p.Variables))
	m.margins = formula.CompileSeries(m.conditions...)
	if p.Linear {
		m.static, m.switches = m.staticPart(), m.switchParts()
	}
	return m
}

// newDynamic returns as much of the model as gives responses on a grid.
func newDynamic(ctx context.Context, p *problem.Problem, grid process.Grid) *Dynamic {
	m := &Dynamic{inputs: newInputs(p, p.Roots()...), ctx: ctx, grid: grid, clock: grid.Clock(), fields: p.Fields()}
	var processes []int
	processes, m.structure = p.Excitation()
	for _, i := range processes {
		nodes := problem.Nodes(p.Processes[i].Fields)
		m.loads = append(m.loads, &load{
			Process: &p.Processes[i], index: i,
			parameters: formula.Inputs(formula.OnParameters, nodes...), variables: formula.Inputs(formula.OnVariables, nodes...),
		})
	}
	one := p.Graph.Constant(1)
	for _, response := range formula.Inputs(formula.OnResponses, p.Failure) {
		m.responses = append(m.responses, &formula.Combination{Responses: []int{response}, Weights: []*formula.Node{one}})
		if output := m.output(response); output != nil {
			m.points = append(m.points, output.Point)
		}
	}
	slices.Sort(m.points)
	m.points = slices.Compact(m.points)

	numbers := append(problem.Nodes(m.fields), one)
	if p.Linear {
		m.channels, m.channel = p.Combinations(), map[*formula.Combination]int{}
		for c, combination := range m.channels {
			m.channel[combination], numbers = c, append(numbers, combination.Weights...)
		}
		for _, plane := range m.planes() {
			numbers = append(numbers, plane.Gain, plane.Offset)
		}
		numbers = append(numbers, p.Guards...)
	}
	m.numbers = formula.CompileSeries(numbers...)
	return m
}

// output returns the output that a response is, or nil for a process.
func (m *Dynamic) output(response int) *problem.Output {
	if response < len(m.problem.Processes) {
		return nil
	}
	return &m.problem.Model.Outputs[response-len(m.problem.Processes)]
}

// Cost returns about how many nanoseconds an evaluation takes.
func (m *Dynamic) Cost() float64 {
	modes := 0
	if m.structure {
		modes = m.problem.Model.Size()
	}
	return float64(max(1, len(m.loads)))*dynamics.Cost(modes, len(m.channels), m.grid.Count) + 20*float64(m.problem.Periods)
}

// At returns the limit state at theta. It is an error if, with the variables at
// their medians, a field is out of range there.
func (m *Dynamic) At(theta []float64) (estimate.LimitState, error) {
	transform, err := m.transform(theta)
	if err != nil {
		return nil, err
	}
	state := m.paths(theta, m.dim, transform)
	arena := vec.NewArena()
	defer arena.Close()
	trace := m.trace(theta, state.medians, arena)
	for _, field := range m.fields {
		if !field.Admitted(trace, arena) {
			return nil, problem.Faults{field.Fault(m.problem, trace, theta)}
		}
	}
	return state.limitState(), nil
}

// Driven returns the limit state in which transform makes the problem's variables
// x from dim standard normal numbers u. The noise of the loads follows those.
func (m *Dynamic) Driven(theta []float64, dim int, transform func(x, u vec.Block)) estimate.LimitState {
	return m.paths(theta, dim, transform).limitState()
}

func (m *Dynamic) trace(theta, x []float64, arena *vec.Arena) *formula.Trace {
	return m.numbers.Trace(formula.Sample{Parameters: theta, Variables: x, Clock: m.clock}, arena)
}

// instance is the model at one value of the parameters and the variables.
type instance struct {
	*Dynamic
	theta, x []float64
	trace    *formula.Trace

	// sound is set if every field is in range. Only then is the rest.
	sound  bool
	loaded []process.Load
	shapes [][]float64 // by point
	system dynamics.System
	forces [][]float64 // the part of the participation that is no motion of the ground
}

func (m *Dynamic) instance(theta, x []float64, arena *vec.Arena) *instance {
	in := &instance{Dynamic: m, theta: theta, x: x, trace: m.trace(theta, x, arena)}
	if slices.ContainsFunc(m.fields, func(f problem.Field) bool { return !f.Admitted(in.trace, arena) }) {
		return in
	}
	for _, l := range m.loads {
		var key []float64
		for _, j := range l.parameters {
			key = append(key, theta[j])
		}
		for _, i := range l.variables {
			key = append(key, x[i])
		}
		in.loaded = append(in.loaded, l.latest.get(key, func() process.Load { return l.Load(in.trace, m.grid) }))
	}
	modal := &dynamics.Modal{}
	if m.structure {
		if modal = m.modes(in.trace); modal == nil {
			return in
		}
	}
	in.sound, in.shapes, in.forces = true, modal.Shapes, arena.Table(len(m.loads), len(modal.Modes))
	in.system = dynamics.System{Modes: modal.Modes, Participation: arena.Table(len(m.loads), len(modal.Modes))}
	for i := 0; m.structure && i < len(m.problem.Model.Loads); i++ {
		acting := m.problem.Model.Loads[i]
		l, factor := m.loadOf(acting.Process), in.trace.Scalar(acting.Factor)
		for v, force := range modal.Inlets[acting.Inlet] {
			if in.system.Participation[l][v] += factor * force; acting.Force {
				in.forces[l][v] += factor * force
			}
		}
	}
	return in
}

// modes returns those of the structure, or nil if they cannot be computed.
func (m *Dynamic) modes(trace *formula.Trace) *dynamics.Modal {
	properties := trace.Scalars(m.problem.Model.Properties)
	return m.modal.get(properties, func() *dynamics.Modal {
		if modal, ok := m.problem.Model.Modal(properties, m.points); ok {
			return &modal
		}
		return nil
	})
}

func (m *Dynamic) loadOf(process int) int {
	return slices.IndexFunc(m.loads, func(l *load) bool { return l.index == process })
}

// response returns the map from the noise to some combinations.
func (in *instance) response(combinations []*formula.Combination) *dynamics.Response {
	system := in.system
	for _, combination := range combinations {
		channel := system.NewChannel()
		for i, response := range combination.Responses {
			weight := in.trace.Scalar(combination.Weights[i])
			if output := in.output(response); output != nil {
				point, _ := slices.BinarySearch(in.points, output.Point)
				system.Read(channel, weight, output.Quantity, in.shapes[point], in.forces)
			} else {
				channel.Direct[in.loadOf(response)] += weight
			}
		}
		system.Channels = append(system.Channels, channel)
	}
	return system.Under(in.loaded, in.grid, in.problem.Model.Rule)
}
