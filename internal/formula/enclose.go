package formula

import "slices"

// Enclosure is the program for the Span of a value, given those of its Leaves. Each
// operation is exact on its own, but what two operands share is taken as independent,
// so the Span may be too wide. It is safe for concurrent use.
type Enclosure struct {
	Leaves []*Node

	steps  []spanStep
	leaves []places
	size   int
}

// places are those of a node's Spans: one, or one for each place of its axis.
type places struct{ from, count int }

func (p places) at(k int) int { return p.from + min(k, p.count-1) }

type spanStep struct {
	op      *op
	rule    rule
	inexact *inexact
	result  places
	args    []places
}

// CompileEnclosure returns that of a value that does not vary. Inputs and constants are
// leaves, and so is any node that isLeaf names.
func CompileEnclosure(root *Node, isLeaf func(*Node) bool) *Enclosure {
	e, placed := &Enclosure{}, map[*Node]places{}
	var place func(*Node) places
	place = func(n *Node) places {
		if known, ok := placed[n]; ok {
			return known
		}
		leaf, step := n.op == nil || n.dependence == OnNothing || isLeaf(n), spanStep{op: n.op, rule: rules[n.op], inexact: inexactRules[n.op]}
		for i := 0; !leaf && i < len(n.operands()); i++ {
			step.args = append(step.args, place(n.args[i]))
		}
		if step.result = (places{e.size, 1}); n.Varies() {
			step.result.count = n.axis.Len
		}
		if n.op == opMul && n.args[0] == n.args[1] {
			step.rule = func(a, _, _ Span) (Span, [3]Span) { return a.squared(), [3]Span{a, a} }
		}
		if placed[n], e.size = step.result, e.size+step.result.count; leaf {
			e.Leaves, e.leaves = append(e.Leaves, n), append(e.leaves, step.result)
		} else {
			e.steps = append(e.steps, step)
		}
		return step.result
	}
	place(root)
	return e
}

// Size returns about how many operations a Run takes.
func (e *Enclosure) Size() int { return e.size }

// Spans is the working memory of an Enclosure. It is not safe for concurrent use.
type Spans struct {
	*Enclosure
	values []Span
	slopes [][3]Span // of each step that does not vary
	series []float64
	point  [4]float64

	search search
}

// Spans returns new working memory.
func (e *Enclosure) Spans() *Spans {
	return &Spans{Enclosure: e, values: make([]Span, e.size), slopes: make([][3]Span, len(e.steps))}
}

// Leaf returns the Spans of one, for the caller to set.
func (s *Spans) Leaf(i int) []Span { return s.values[s.leaves[i].from:][:s.leaves[i].count] }

// Run returns the Span of the value.
func (s *Spans) Run() Span {
	for i := range s.steps {
		step := &s.steps[i]
		if step.op.fold != nil {
			s.values[step.result.from] = s.fold(step)
			continue
		}
		for k := range step.result.count {
			var args [3]Span
			for j, arg := range step.args {
				args[j] = s.values[arg.at(k)]
			}
			s.values[step.result.from+k], s.slopes[i] = s.apply(step, args)
		}
	}
	return s.values[s.size-1]
}

func (s *Spans) apply(step *spanStep, args [3]Span) (y Span, slopes [3]Span) {
	gap, wide, empty := false, false, false
	for _, arg := range args[:len(step.args)] {
		gap, wide, empty = gap || arg.Gap, wide || arg.Low < arg.High, empty || arg.isEmpty()
	}
	switch {
	case !wide && (empty || !gap):
		// A point goes through the kernel, so that ties and missing values are a sample's.
		p := &s.point
		p[1], p[2], p[3] = args[0].Low, args[1].Low, args[2].Low
		step.op.kernel(p[0:1], p[1:2], p[2:3], p[3:4])
		return Point(p[0]), slopes
	case empty && step.op != opIf && step.op != opOr && step.op != opAnd, step.op == opIf && args[0].isEmpty():
		return nothing, slopes
	}
	y, slopes = step.rule(args[0], args[1], args[2])
	if step.op == opIf && !(args[0].Low <= 0 && args[0].High > 0) {
		gap = args[0].Gap // a branch that is not taken needs no value
	}
	y.Gap = y.Gap || gap
	return y, slopes
}

// fold applies a reduction to each end, since none falls where an element rises.
func (s *Spans) fold(step *spanStep) (y Span) {
	spans := s.values[step.args[0].from:][:step.args[0].count]
	s.series = slices.Grow(s.series[:0], 2*len(spans))[:2*len(spans)]
	low, high := s.series[:len(spans)], s.series[len(spans):]
	for k, span := range spans {
		low[k], high[k], y.Gap = span.Low, span.High, y.Gap || span.Gap
	}
	if y.Low, y.High = step.op.fold(low), step.op.fold(high); !(y.Low <= y.High) {
		return nothing
	}
	return y
}
