package model

import (
	"context"
	"slices"
	"sync"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/dynamics"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/excursion"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

// Structure is the model of a problem that has processes or a structure. The
// coordinates of its limit states are the variables, and then the noise, which drives the
// problem's Gaussian variables and each process. It is safe for concurrent use.
type Structure struct {
	inputs
	assembly *Assembly
	ctx      context.Context // an evaluation can take seconds, and must end with the job
	grid     process.Grid

	clock     []float64
	fields    []problem.Field // the fields that no process enters
	numbers   *formula.Series // the fields, and all numbers of the planes
	loads     []*load
	mechanics mechanics

	responses  []*formula.Combination // each response that failure uses, by itself
	outputs    []*formula.Combination // the responses that are not processes
	points     []int                  // the points of the structure at which the outputs are read
	conditions []*formula.Node        // scaled so that their margins can be compared
	margins    *formula.Series        // computes the conditions' margins

	// These are set if the problem is Linear.
	channels []*formula.Combination
	channel  map[*formula.Combination]int
	static   *Formulas
	switches []*Formulas
	radius   func() *excursion.Radius
}

// mechanics is what a kind of structure does.
type mechanics interface {
	// lanes returns how many samples are best run together.
	lanes() int
	// cost returns about how many nanoseconds an evaluation takes.
	cost() float64
	// run sets the outputs that failure uses, for sound samples at one value of the
	// parameters. It leaves the outputs nil for a sample that has no value.
	run(samples []sample, arena *vec.Arena)
}

// linearMechanics is mechanics whose responses to Gaussian loads are Gaussian.
type linearMechanics interface {
	// linearize returns some combinations as a map of the noise. It may take a shorter
	// stride and give less detail, and reports false if the instance has no responses.
	linearize(in *instance, combinations []*formula.Combination, stride int, detail dynamics.Detail, arena *vec.Arena) (gaussian, bool)
}

// gaussian describes responses that are their means plus a linear map of the noise.
type gaussian struct {
	excursion.Response
	dynamics.Moments
	stride int
	means  [][]float64 // nil if all means are 0
}

// NewStructure compiles a problem that is Structural. Once ctx ends, the model's numbers mean nothing.
func NewStructure(ctx context.Context, a *Assembly) *Structure {
	m, p := newStructure(ctx, a, a.problem.Model.Grid), a.problem
	m.radius = sync.OnceValue(func() *excursion.Radius { return excursion.NewRadius(p.Noise) })
	for _, condition := range p.Conditions {
		m.conditions = append(m.conditions, condition.Node)
	}
	if p.Measured == "" {
		m.conditions = p.Graph.Balanced(m.conditions, len(p.Variables))
	}
	m.margins = formula.CompileSeries(m.conditions...)
	if p.Linear {
		m.static, m.switches = m.staticPart(), m.switchParts()
	}
	return m
}

// newStructure returns as much of the model as gives responses on a grid.
func newStructure(ctx context.Context, a *Assembly, grid process.Grid) *Structure {
	p := a.problem
	m := &Structure{inputs: newInputs(p, p.Random(), p.Roots()...), assembly: a, ctx: ctx, grid: grid, clock: grid.Clock(), loads: newLoads(p)}
	m.fields = slices.DeleteFunc(p.Fields(), func(f problem.Field) bool { return f.Node.Dependence() == formula.OnResponses })
	one := p.Graph.Constant(1)
	for _, response := range formula.Inputs(formula.OnResponses, p.Failure) {
		alone := &formula.Combination{Responses: []int{response}, Weights: []*formula.Node{one}}
		m.responses = append(m.responses, alone)
		if output := m.output(response); output != nil {
			m.outputs = append(m.outputs, alone)
			m.points = append(m.points, output.Point)
		}
	}
	slices.Sort(m.points)
	m.points = slices.Compact(m.points)

	numbers := append(problem.Nodes(m.fields), one)
	if p.Linear {
		m.channels, m.channel = p.Combinations(), map[*formula.Combination]int{}
		for c, combination := range m.channels {
			m.channel[combination] = c
			numbers = append(numbers, combination.Weights...)
		}
		for _, plane := range m.planes() {
			numbers = append(numbers, plane.Gain, plane.Offset)
		}
		numbers = append(numbers, p.Guards...)
	}
	m.numbers = formula.CompileSeries(numbers...)
	_, hasEquations := p.Model.Kind.(*problem.Equations)
	switch {
	case p.Model.Vibrates():
		m.mechanics = newVibration(m)
	case m.outputs == nil:
		m.mechanics = bare{}
	case hasEquations:
		m.mechanics = newMotion(m)
	default:
		m.mechanics = newStatics(m)
	}
	return m
}

// output returns the output that a response is, or nil for a process.
func (m *Structure) output(response int) *problem.Output {
	if response < len(m.problem.Processes) {
		return nil
	}
	return &m.problem.Model.Outputs[response-len(m.problem.Processes)]
}

// Cost returns about how many nanoseconds an evaluation takes.
func (m *Structure) Cost() float64 {
	cost := 1000 + m.mechanics.cost() + 20*float64(m.problem.Periods) + float64(m.margins.Size())
	for _, l := range m.loads {
		if l.Process == nil || l.Field == nil {
			continue
		}
		if l.Field.Period(l.GridOf(m.grid)) == 0 {
			cost += 0.2 * float64(l.Field.Dim()*l.Axis.Len)
		}
		if !l.Field.Normal {
			cost += 20 * float64(l.Axis.Len)
		}
	}
	return cost
}

// At returns the limit state at theta. It is an error if, with the variables at their
// medians, a field is out of range there.
func (m *Structure) At(theta []float64) (limitstate.LimitState, error) {
	p, err := m.stateAt(theta)
	if err != nil {
		return limitstate.LimitState{}, err
	}
	return p.limitState(), nil
}

func (m *Structure) stateAt(theta []float64) (*structureState, error) {
	transform, err := m.transform(theta)
	if err != nil {
		return nil, err
	}
	factors := slices.Clone(m.problem.Gaussian)
	for _, l := range m.loads {
		if l.Process != nil && l.Field != nil {
			factors = append(factors, l.Field.Marginal)
		}
	}
	for _, factor := range factors {
		if _, err := m.Law(factor, theta); err != nil {
			return nil, err
		}
	}
	state := m.bind(theta, m.dim, transform)
	arena := vec.NewArena()
	defer arena.Close()
	trace := m.trace(theta, state.medians, arena)
	for _, field := range m.fields {
		if !field.Admitted(trace, arena) {
			return nil, field.OutOfRange(m.problem, trace, theta)
		}
	}
	return state, nil
}

// Driven returns the limit state in which transform makes the problem's variables x
// from dim standard normal numbers u.
func (m *Structure) Driven(theta []float64, dim int, transform func(x, u vec.Block)) limitstate.LimitState {
	return m.bind(theta, dim, transform).limitState()
}

func (m *Structure) trace(theta, x []float64, arena *vec.Arena) *formula.Trace {
	return m.numbers.Trace(formula.Sample{Parameters: theta, Variables: x, Clock: m.clock}, arena)
}

// instance is the model at one value of the parameters and the variables.
type instance struct {
	*Structure
	theta, x []float64
	trace    *formula.Trace
	sound    bool     // every field is in range
	sources  []source // by load; a source whose own fields are out of range has no Load
}

func (m *Structure) instance(theta, x []float64, arena *vec.Arena) *instance {
	in := &instance{Structure: m, theta: theta, x: x, trace: m.trace(theta, x, arena)}
	admitted := func(fields []problem.Field) bool {
		return !slices.ContainsFunc(fields, func(f problem.Field) bool { return !f.Admitted(in.trace, arena) })
	}
	allAdmitted := admitted(m.fields)
	in.sound = allAdmitted
	for _, l := range m.loads {
		var s source
		if allAdmitted || l.Process == nil || admitted(l.Fields) {
			s = l.source(in)
		}
		in.sources = append(in.sources, s)
		in.sound = in.sound && s.Load != nil
	}
	return in
}

// sample is an instance with its noise.
type sample struct {
	*instance
	values    []float64   // x, with the Gaussian variables
	responses [][]float64 // nil where a response is not used, or has no value
}

// sample returns the sample for the noise z, with its processes but no outputs yet.
func (in *instance) sample(z []float64, arena *vec.Arena) sample {
	p := in.problem
	s := sample{in, in.x, make([][]float64, len(p.Processes)+len(p.Model.Outputs))}
	if p.Gaussian != nil {
		s.values = slices.Clone(in.x)
	}
	for _, factor := range p.Gaussian {
		n := len(factor.Variables)
		if law, err := factor.At(in.theta); err == nil {
			law.Transform(vec.Block{Len: 1, Dim: len(s.values), Data: s.values}, vec.Block{Len: 1, Dim: n, Data: z[:n]})
		}
		z = z[n:]
	}
	for l, source := range in.sources {
		load := in.loads[l]
		if load.Process != nil && source.Load != nil {
			s.responses[load.index] = source.sample(z[:load.Noise], arena)
		}
		if load.Process != nil {
			z = z[load.Noise:]
		}
	}
	return s
}
