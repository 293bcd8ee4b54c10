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

// FormulaRandomSet is the model of formulas whose every sample is a box of values. Its margin is
// the least or the greatest over that box. It is safe for concurrent use.
type FormulaRandomSet struct {
	inputs
	quest      formula.Quest
	components []intervalComponent // the margin first
	poles      int
	blocks     sync.Pool

	tried, loose atomic.Int64 // samples, and those that have only an enclosure
}

type intervalComponent struct {
	leaves    *formula.Program // of those that are no variable
	variables []int            // by leaf; negative for those
	spans     *sync.Pool
}

// NewFormulaRandomSet compiles a problem that is a RandomSet, and not Structural.
func NewFormulaRandomSet(p *problem.Problem, greatest bool) *FormulaRandomSet {
	components, poles := p.Graph.Surfaces(p.Failure)
	m := &FormulaRandomSet{inputs: newInputs(p, p.FactorsOf(p.Failure), p.Failure), quest: formula.Quest{Greatest: greatest, OnlySign: p.Measured == ""}, poles: poles}
	m.blocks.New = func() any { return &[2]vec.Block{vec.NewBlock(len(p.Variables)), vec.NewBlock(len(p.Variables))} }
	for _, node := range slices.Insert(components, 0, p.Failure) {
		enclosure := formula.CompileEnclosure(node, func(n *formula.Node) bool { return n.Dependence() < formula.OnVariables })
		s, leaves := intervalComponent{spans: &sync.Pool{New: func() any { return enclosure.Spans() }}}, slices.Clone(enclosure.Leaves)
		for i, leaf := range leaves {
			if s.variables = append(s.variables, -1); leaf.Dependence() == formula.OnVariables {
				s.variables[i], leaves[i] = formula.Inputs(formula.OnVariables, leaf)[0], p.Graph.Constant(0)
			}
		}
		s.leaves = formula.Compile(leaves...)
		m.components = append(m.components, s)
	}
	return m
}

// Cost returns 0, as that of Formulas does.
func (*FormulaRandomSet) Cost() float64 { return 0 }

// Loose returns the share of the samples so far whose extreme could only be enclosed.
func (m *FormulaRandomSet) Loose() float64 {
	return float64(m.loose.Load()) / float64(max(1, m.tried.Load()))
}

// edges returns theta with every box at its left edge, and at its right one.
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
func (m *FormulaRandomSet) At(theta []float64) (_ limitstate.LimitState, err error) {
	state := &formulaSetState{FormulaRandomSet: m, theta: theta}
	for side, edge := range m.edges(theta) {
		if state.transforms[side], err = m.transform(edge); err != nil {
			return limitstate.LimitState{}, err
		}
	}
	return limitstate.LimitState{Dim: m.dim, Margins: state.Margins, Components: len(m.components) - 1 - m.poles, Poles: m.poles, Cuts: state.Cuts}, nil
}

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
	left, right, bound := blocks[0].Resized(u.Len), blocks[1].Resized(u.Len), s.leaves.Bind(r.theta)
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
		var exact bool
		if dst[k], exact = spans.Extreme(r.quest); !exact && component == limitstate.System {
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
