package model

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// structureState is a Structure at one value of the parameters. It runs each sample, and evaluates the
// conditions as they are written. Each of several conditions is a component.
type structureState struct {
	*Structure
	theta     []float64
	variables int
	transform func(x, u vec.Block)
	medians   []float64
}

func (m *Structure) bind(theta []float64, variables int, transform func(x, u vec.Block)) *structureState {
	p := &structureState{Structure: m, theta: theta, variables: variables, transform: transform}
	p.medians = p.values(make([]float64, variables))
	return p
}

func (p *structureState) limitState() limitstate.LimitState {
	state := limitstate.LimitState{Dim: p.coordinates(), Margins: p.Margins, Cause: p.Cause, Histories: p.problem.Linear || !p.problem.HasDesignPoints()}
	if len(p.conditions) > 1 {
		state.Components = len(p.conditions)
	}
	if p.problem.Linear {
		state.Linear = linear{p}
	}
	return state
}

// values returns the problem's variables at standard normal numbers. Variables that are
// noise are at their medians.
func (p *structureState) values(u []float64) []float64 {
	x := make([]float64, len(p.problem.Variables))
	if p.problem.Gaussian != nil {
		x = p.problem.Medians(p.theta)
	}
	p.transform(vec.Block{Len: 1, Dim: len(x), Data: x}, vec.Block{Len: 1, Dim: len(u), Data: u})
	return x
}

func (p *structureState) coordinates() int { return p.variables + p.problem.Noise }

func (p *structureState) Margins(component int, dst []float64, u vec.Block) {
	p.each(u, func(i int, margins []float64) { dst[i] = marginOf(component, margins) })
}

// marginOf returns the margin of a component, given the margins of the conditions.
func marginOf(component int, margins []float64) float64 {
	if component != limitstate.System {
		return margins[component-1]
	}
	system, _ := least(margins)
	return system
}

// each solves the points of a block, and passes the conditions' margins at each point to use.
func (p *structureState) each(u vec.Block, use func(point int, margins []float64)) {
	const line = 8 // samples that share a cache line of the block
	if u.Len == 0 {
		return
	}
	arena := vec.NewArena()
	defer arena.Close()
	lanes := min(u.Len, p.mechanics.lanes())
	points := arena.Table(min(u.Len, (line+lanes-1)/lanes*lanes), u.Dim)
	var fixed *instance
	if p.variables == 0 {
		fixed = p.instance(p.theta, p.medians, arena)
	}
	start := arena.Mark()
	for from := 0; from < u.Len && p.ctx.Err() == nil; from += len(points) {
		some := points[:min(len(points), u.Len-from)]
		for j := range u.Dim {
			for i, x := range u.Column(j)[from:][:len(some)] {
				some[i][j] = x
			}
		}
		for first := 0; first < len(some); first += lanes {
			arena.Rewind(start)
			samples := make([]sample, min(lanes, len(some)-first))
			for i := range samples {
				in, point := fixed, some[first+i]
				if in == nil {
					in = p.instance(p.theta, p.values(point[:p.variables]), arena)
				}
				samples[i] = in.sample(point[p.variables:], arena)
			}
			for i, margins := range p.run(samples, arena) {
				use(from+first+i, margins)
			}
		}
	}
}

func (p *structureState) Cause(u []float64) int {
	arena := vec.NewArena()
	defer arena.Close()
	in := p.instance(p.theta, p.values(u[:p.variables]), arena)
	_, cause := p.margin(in, u[p.variables:], arena)
	return cause
}

// margin returns the system's margin at the noise z, and the condition that has that margin.
func (p *structureState) margin(in *instance, z []float64, arena *vec.Arena) (margin float64, cause int) {
	defer arena.Rewind(arena.Mark())
	return least(p.run([]sample{in.sample(z, arena)}, arena)[0])
}

// complete gives samples the responses that failure uses. A response without a value is NaN, as
// a condition that does not need that response may still hold.
func (m *Structure) complete(samples []sample, arena *vec.Arena) {
	sound := slices.DeleteFunc(slices.Clone(samples), func(s sample) bool { return !s.sound })
	m.mechanics.run(sound, arena)
	for _, s := range samples {
		for _, used := range m.responses {
			if response := used.Responses[0]; s.responses[response] == nil {
				s.responses[response] = arena.Take(m.problem.Places(response))
				vec.Fill(s.responses[response], math.NaN())
			}
		}
	}
}

// run returns each sample's margin of each condition.
func (p *structureState) run(samples []sample, arena *vec.Arena) (margins [][]float64) {
	p.complete(samples, arena)
	for _, s := range samples {
		mark := arena.Mark()
		margins = append(margins, p.conditionMargins(s.values, s.responses, arena))
		arena.Rewind(mark)
	}
	return margins
}

func (p *structureState) conditionMargins(x []float64, responses [][]float64, arena *vec.Arena) []float64 {
	sample := formula.Sample{Parameters: p.theta, Variables: slices.Concat(x, p.medians), Clock: p.clock, Responses: responses}
	return p.margins.Trace(sample, arena).Scalars(p.conditions)
}

// least returns the margin of failing by any condition, and the condition that has that margin.
func least(margins []float64) (margin float64, cause int) {
	margin, undefined := math.Inf(1), false
	for i, g := range margins {
		undefined = undefined || math.IsNaN(g)
		if g < margin {
			margin, cause = g, i
		}
	}
	if undefined && margin > 0 {
		return math.NaN(), cause
	}
	return margin, cause
}
