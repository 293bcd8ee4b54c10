package model

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// LinearRandomSet propagates a random set through a structure whose outputs are linear in the values
// of each sample's box. A sample's margin is an end of an interval that encloses all margins in the box.
//
// A weighted sum of outputs has an exact range at each place: its value at the middle of
// the box, give or take the size of each value's influence times half its width. The
// rest of the conditions is interval arithmetic. It is safe for concurrent use.
type LinearRandomSet struct {
	*Structure
	greatest bool
	*enclosure
}

type enclosure struct {
	boxes        []problem.Box
	nodes        []*formula.Node // the leaves
	sums         []int           // the leaves that are weighted sums of outputs
	ends         []int           // the leaves that are a boxed value itself
	leaves       *formula.Series
	spans        sync.Pool
	random       bool // the influences change from sample to sample
	influencesAt recent[influences]
}

// influences are, for each boxed value and each sum, the size of its effect at each place.
type influences [][][]float64

// NewLinearRandomSet returns the models with the least and with the greatest margin, for a problem
// that is a RandomSet and whose OutputDegree is not Curved.
func NewLinearRandomSet(m *Structure) (least, greatest *LinearRandomSet) {
	p, root := m.problem, m.problem.Graph.Any(m.conditions...)
	outputs := p.OutputDegree()
	degrees := formula.Degrees(p.InputDegrees(min(outputs, formula.Linear)), root)
	isSum := func(n *formula.Node) bool {
		return degrees[n] == formula.Linear && outputs >= formula.Linear &&
			slices.ContainsFunc(formula.Inputs(formula.OnResponses, n), func(response int) bool { return m.output(response) != nil })
	}
	program := formula.CompileEnclosure(root, func(n *formula.Node) bool { return degrees[n] < formula.Linear || isSum(n) })
	e := &enclosure{boxes: p.FreeBoxes(), nodes: program.Leaves, leaves: formula.CompileSeries(program.Leaves...), random: outputs == formula.Scaled}
	e.spans.New = func() any { return program.Spans() }
	for i, leaf := range e.nodes {
		if isSum(leaf) {
			e.sums = append(e.sums, i)
		} else if degrees[leaf] == formula.Linear {
			e.ends = append(e.ends, i)
		}
	}
	return &LinearRandomSet{m, false, e}, &LinearRandomSet{m, true, e}
}

// Cost returns about how many nanoseconds an evaluation takes.
func (m *LinearRandomSet) Cost() float64 {
	values := float64(m.problem.BoxedValues())
	cost := 2*m.Structure.Cost() + values*float64(m.leaves.Size())/4
	if m.random {
		cost += values * m.Structure.Cost()
	}
	return cost
}

// At returns the limit state at theta.
func (m *LinearRandomSet) At(theta []float64) (limitstate.LimitState, error) {
	if _, err := m.Structure.At(theta); err != nil {
		return limitstate.LimitState{}, err
	}
	state := &linearSetState{LinearRandomSet: m}
	edges := m.edges(theta)
	for side, edge := range [][]float64{theta, edges[0], edges[1]} {
		transform, err := m.transform(edge)
		if err != nil {
			return limitstate.LimitState{}, err
		}
		state.sides[side] = m.bind(edge, m.dim, transform)
	}
	return limitstate.LimitState{Dim: state.sides[0].coordinates(), Margins: state.Margins, Histories: !m.problem.HasDesignPoints()}, nil
}

// linearSetState is a LinearRandomSet at one value of the parameters. Its sides are the structure
// halfway through the p-boxes, at their left edges, and at their right edges.
type linearSetState struct {
	*LinearRandomSet
	sides [3]*structureState
}

func (e *linearSetState) Margins(_ int, dst []float64, u vec.Block) {
	arena := vec.NewArena()
	defer arena.Close()
	spans, _ := e.spans.Get().(*formula.Spans)
	defer e.spans.Put(spans)
	lanes := e.mechanics.lanes()
	for from := 0; from < u.Len && e.ctx.Err() == nil; from += lanes {
		arena.Rewind(0)
		var samples [3][]sample
		for k := from; k < min(u.Len, from+lanes); k++ {
			point := u.AppendPoint(arena.Take(u.Dim)[:0], k)
			for side, p := range e.sides {
				in := p.instance(p.theta, p.values(point[:e.dim]), arena)
				samples[side] = append(samples[side], in.sample(point[e.dim:], arena))
			}
		}
		e.complete(samples[0], arena)
		for i, middle := range samples[0] {
			mark := arena.Mark()
			dst[from+i] = e.margin(spans, middle, samples[1][i], samples[2][i], arena)
			arena.Rewind(mark)
		}
	}
}

func (e *linearSetState) trace(s sample, arena *vec.Arena) *formula.Trace {
	return e.leaves.Trace(formula.Sample{Parameters: s.theta, Variables: slices.Concat(s.values, e.sides[0].medians), Clock: e.clock, Responses: s.responses}, arena)
}

// boxed returns the values of a sample that lie in one box.
func (s sample) boxed(box problem.Box) []float64 {
	if box.Process < 0 {
		return s.values[box.Variable:][:1]
	}
	return s.responses[box.Process]
}

func (e *linearSetState) margin(spans *formula.Spans, middle, left, right sample, arena *vec.Arena) float64 {
	lacksEdge := func(b problem.Box) bool { return left.boxed(b) == nil || right.boxed(b) == nil }
	if !middle.sound && len(e.sums) > 0 || slices.ContainsFunc(e.boxes, lacksEdge) {
		return math.NaN()
	}
	trace := e.trace(middle, arena)
	for i, node := range e.nodes {
		for k, x := range trace.Values(node, arena) {
			spans.Leaf(i)[k] = formula.Point(x)
		}
	}
	for _, i := range e.ends {
		box := e.boxOf(e.nodes[i])
		for k, low := range left.boxed(box) {
			spans.Leaf(i)[k] = formula.Span{Low: low, High: right.boxed(box)[k]}
		}
	}
	if len(e.sums) > 0 {
		e.widen(spans, middle, left, right, arena)
	}
	switch span := spans.Run(); {
	case span.Gap && (e.greatest || span.Low > 0):
		return math.NaN()
	case e.greatest:
		return span.High
	default:
		return span.Low
	}
}

func (e *linearSetState) boxOf(leaf *formula.Node) problem.Box {
	index := formula.Inputs(leaf.Dependence(), leaf)[0]
	return e.boxes[slices.IndexFunc(e.boxes, func(b problem.Box) bool {
		return leaf.Dependence() == formula.OnVariables && b.Variable == index || leaf.Dependence() == formula.OnResponses && b.Process == index
	})]
}

// widen makes each sum's value at the middle into its range.
func (e *linearSetState) widen(spans *formula.Spans, middle, left, right sample, arena *vec.Arena) {
	var effects influences
	if e.random {
		effects = e.influences(middle)
	} else {
		effects = e.influencesAt.get(middle.theta, func() influences {
			p := e.sides[0]
			in := p.instance(p.theta, p.medians, nil)
			return e.influences(in.sample(make([]float64, e.problem.Noise), nil))
		})
	}
	for s, i := range e.sums {
		leaf, value := spans.Leaf(i), 0
		radius := arena.Take(len(leaf))
		for _, box := range e.boxes {
			for k, low := range left.boxed(box) {
				vec.Accumulate(radius, (right.boxed(box)[k]-low)/2, effects[value][s])
				value++
			}
		}
		for k, r := range radius {
			leaf[k].Low -= r
			leaf[k].High += r
			if math.IsNaN(r) {
				leaf[k] = formula.Point(r)
			}
		}
	}
}

// influences moves each boxed value of a sample in turn. The step is so large that the
// model's numerical error in the effects of the other values does not count.
func (e *linearSetState) influences(base sample) (effects influences) {
	arena := vec.NewArena()
	defer arena.Close()
	copied := func(values []float64) sample {
		s := sample{e.instance(base.theta, values, arena), values, make([][]float64, len(base.responses))}
		copy(s.responses, base.responses[:len(e.problem.Processes)])
		return s
	}
	rest := []sample{copied(base.values)}
	e.complete(rest, arena)
	before, start := e.trace(rest[0], arena), arena.Mark()
	for _, box := range e.boxes {
		left, right := box.At(base.theta).Box.Edges(1)
		low, _ := box.At(base.theta).Box.Edges(-1)
		step := 1e5 * max(math.Abs(left), math.Abs(right), math.Abs(low), 1e-9)
		count := len(base.boxed(box))
		for from := 0; from < count; from += e.mechanics.lanes() {
			arena.Rewind(start)
			var moved []sample
			for k := from; k < min(count, from+e.mechanics.lanes()); k++ {
				values := slices.Clone(base.values)
				if box.Process < 0 {
					values[box.Variable] += step
				}
				moved = append(moved, copied(values))
				if box.Process >= 0 {
					path := slices.Clone(base.boxed(box))
					path[k] += step
					moved[k-from].responses[box.Process] = path
				}
			}
			e.complete(moved, arena)
			for _, s := range moved {
				effects = append(effects, e.change(before, e.trace(s, arena), step, arena))
			}
		}
	}
	return effects
}

// change returns by how much each sum differs between two traces, for each unit of a step.
func (e *linearSetState) change(before, after *formula.Trace, step float64, arena *vec.Arena) (sizes [][]float64) {
	for _, i := range e.sums {
		size := slices.Clone(after.Values(e.nodes[i], arena))
		floats.Sub(size, before.Values(e.nodes[i], arena))
		for k, x := range size {
			size[k] = math.Abs(x) / step
		}
		sizes = append(sizes, size)
	}
	return sizes
}
