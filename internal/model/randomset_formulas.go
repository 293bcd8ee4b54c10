package model

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// FormulaRandomSet propagates a random set through formulas, by interval arithmetic. Each sample is a
// box of values, and its margin is the least or the greatest margin over that box. It is safe for concurrent use.
type FormulaRandomSet struct {
	inputs
	query      formula.Quest
	components []intervalComponent // the system first
	poles      int
	blocks     sync.Pool

	tried, loose atomic.Int64 // all samples, and the samples whose extreme was only enclosed
}

// intervalComponent is a component limit state that is compiled for interval arithmetic.
type intervalComponent struct {
	leaves    *formula.Program // computes the leaves that are not variables
	variables []int            // each leaf's variable, or -1 if the leaf is not a variable
	spans     *sync.Pool
}

// NewFormulaRandomSet compiles a problem that is a RandomSet, and not Structural.
func NewFormulaRandomSet(p *problem.Problem, greatest bool) *FormulaRandomSet {
	components, poles := p.Graph.Surfaces(p.Failure)
	m := &FormulaRandomSet{inputs: newInputs(p, p.FactorsOf(p.Failure), p.Failure), query: formula.Quest{Greatest: greatest, OnlySign: p.Measured == ""}, poles: poles}
	m.blocks.New = func() any { return &[2]vec.Block{vec.NewBlock(len(p.Variables)), vec.NewBlock(len(p.Variables))} }
	for _, node := range slices.Insert(components, 0, p.Failure) {
		enclosure := formula.CompileEnclosure(node, func(n *formula.Node) bool { return n.Dependence() < formula.OnVariables })
		s := intervalComponent{spans: &sync.Pool{New: func() any { return enclosure.Spans() }}}
		leaves := slices.Clone(enclosure.Leaves)
		for i, leaf := range leaves {
			s.variables = append(s.variables, -1)
			if leaf.Dependence() == formula.OnVariables {
				s.variables[i] = formula.Inputs(formula.OnVariables, leaf)[0]
				leaves[i] = p.Graph.Constant(0)
			}
		}
		s.leaves = formula.Compile(leaves...)
		m.components = append(m.components, s)
	}
	return m
}

// Cost returns 0, as it does for Formulas.
func (*FormulaRandomSet) Cost() float64 { return 0 }

// Loose returns the share of the samples so far whose extreme could only be enclosed.
func (m *FormulaRandomSet) Loose() float64 {
	return float64(m.loose.Load()) / float64(max(1, m.tried.Load()))
}

// edges returns theta with every p-box at its left edge, and theta with every p-box at its right edge.
func (in *inputs) edges(theta []float64) (sides [2][]float64) {
	for side, shape := range []pbox.Shape{pbox.Left(), pbox.Right()} {
		sides[side] = theta
		for _, box := range slices.Backward(in.problem.Boxes) {
			sides[side] = box.Shaped(sides[side], shape)
		}
	}
	return sides
}

// At returns the limit state at theta.
func (m *FormulaRandomSet) At(theta []float64) (limitstate.LimitState, error) {
	state := &formulaSetState{FormulaRandomSet: m, theta: theta}
	for side, edge := range m.edges(theta) {
		transform, err := m.transform(edge)
		if err != nil {
			return limitstate.LimitState{}, err
		}
		state.transforms[side] = transform
	}
	return limitstate.LimitState{Dim: m.dim, Margins: state.Margins, Components: len(m.components) - 1 - m.poles, Poles: m.poles, Cuts: state.Cuts}, nil
}

// formulaSetState is a FormulaRandomSet at one value of the parameters.
type formulaSetState struct {
	*FormulaRandomSet
	theta      []float64
	transforms [2]func(x, u vec.Block)
}

func (r *formulaSetState) Margins(component int, dst []float64, u vec.Block) {
	s := r.components[component]
	blocks, _ := r.blocks.Get().(*[2]vec.Block)
	spans, _ := s.spans.Get().(*formula.Spans)
	defer r.blocks.Put(blocks)
	defer s.spans.Put(spans)
	left, right := blocks[0].Resized(u.Len), blocks[1].Resized(u.Len)
	bound := s.leaves.Bind(r.theta)
	r.transforms[0](left, u)
	r.transforms[1](right, u)
	for k := range u.Len {
		for i, variable := range s.variables {
			if variable < 0 {
				spans.Leaf(i)[0] = formula.Point(bound.Scalar(i))
			} else {
				spans.Leaf(i)[0] = formula.Span{Low: left.Column(variable)[k], High: right.Column(variable)[k]}
			}
		}
		margin, exact := spans.Extreme(r.query)
		dst[k] = margin
		if !exact && component == limitstate.System {
			r.loose.Add(1)
		}
	}
	r.tried.Add(int64(u.Len))
}

// Cuts returns the scores at which the edges of each variable step, or nil if a variable has no steps.
func (r *formulaSetState) Cuts() (cuts [][]float64) {
	for _, factor := range r.factors {
		law, err := factor.At(r.theta)
		if err != nil || len(law.Marginals) > 1 {
			return nil
		}
		steps, ok := law.Member(0).Box.(interface{ Cuts() []float64 })
		if !ok {
			return nil
		}
		cuts = append(cuts, steps.Cuts())
	}
	return cuts
}
