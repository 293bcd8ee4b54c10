package formula

import (
	"math"
	"slices"
)

// maxPlanes bounds the planes of one condition.
const maxPlanes = 4096

// Combination is a weighted sum of responses. The weights do not vary over time.
type Combination struct {
	Responses []int
	Weights   []*Node
}

// Plane is the condition Gain·Combination + Offset ≤ 0, at any instant. Without
// a Combination it is Offset ≤ 0, and depends on time or on variables, not on both.
type Plane struct {
	*Combination
	Gain, Offset *Node
	Strict       bool // it does not hold at 0

	folded bool // its instant was chosen by a reduction, and is not that of other values
}

// Linearizer finds out whether conditions are unions of planes in the responses.
// Planes that it returns share their Combination wherever it can see that they
// have the same.
type Linearizer struct {
	// Guards must not be negative for the union to be the condition. Where one
	// is, the condition holds in only a part of the union.
	Guards []*Node

	graph    *Graph
	positive func(*Node) bool
	units    map[*Node]*Combination
	known    map[envelope][]Plane
}

// envelope asks for a node as the greatest of some planes, or as the least.
type envelope struct {
	node     *Node
	greatest bool
}

// Linearizer returns one that asks positive for the usual sign of a factor.
func (g *Graph) Linearizer(positive func(*Node) bool) *Linearizer {
	return &Linearizer{graph: g, positive: positive, units: map[*Node]*Combination{}, known: map[envelope][]Plane{}}
}

// Planes returns the planes of which one holds where the condition does, or nil
// if it has no such form.
func (l *Linearizer) Planes(condition *Node) []Plane {
	planes := l.planes(condition, false)
	if slices.ContainsFunc(planes, func(p Plane) bool {
		return p.Combination == nil && p.Offset.dependence == OnTime && Inputs(OnVariables, p.Offset) != nil
	}) {
		return nil
	}
	return planes
}

// Combination returns n as a weighted sum of responses plus a number, or nil if it is none.
func (l *Linearizer) Combination(n *Node) (sum *Combination, offset *Node) {
	if n.elements != nil {
		return nil, nil
	}
	planes := l.planes(n, true)
	if len(planes) != 1 {
		return nil, nil
	}
	p := planes[0]
	if p.Combination == nil || p.folded || max(p.Gain.dependence, p.Offset.dependence) >= OnTime {
		return nil, nil
	}
	return l.combine(p), p.Offset
}

func (l *Linearizer) planes(n *Node, greatest bool) []Plane {
	planes, done := l.known[envelope{n, greatest}]
	if !done {
		if planes = l.split(n, greatest); len(planes) > maxPlanes {
			planes = nil
		}
		l.known[envelope{n, greatest}] = planes
	}
	return planes
}

func (l *Linearizer) split(n *Node, greatest bool) []Plane {
	g, a, b := l.graph, n.args[0], n.args[1]
	switch {
	case n.dependence < OnResponses:
		return []Plane{{Gain: g.Constant(0), Offset: n}}
	case n.op == nil:
		if l.units[n] == nil {
			l.units[n] = &Combination{[]int{int(n.value)}, []*Node{g.Constant(1)}}
		}
		return []Plane{{Combination: l.units[n], Gain: g.Constant(1), Offset: g.Constant(0)}}
	}
	switch n.op {
	case opAdd:
		return l.sums(l.planes(a, greatest), l.planes(b, greatest))
	case opSub, opAtMost:
		return l.sums(l.planes(a, greatest), l.scaled(b, g.Constant(-1), greatest))
	case opNot:
		return each(l.scaled(a, g.Constant(-1), greatest), func(p *Plane) bool {
			p.Strict = !p.Strict
			return true
		})
	case opMul:
		if a.dependence < OnResponses {
			a, b = b, a
		}
		return l.scaled(a, b, greatest)
	case opDiv:
		return l.scaled(a, g.apply(opDiv, g.Constant(1), b), greatest)
	}
	return l.choice(n, greatest)
}

// choice is split for the operations that pick one of their values. Each serves
// only one way round.
func (l *Linearizer) choice(n *Node, greatest bool) []Plane {
	a, b := n.args[0], n.args[1]
	if greatest && n.op == opAnd { // under a not
		return union(l.planes(a, true), l.planes(b, true))
	}
	if greatest != (n.op == opAbs || n.op == opMax || n.op == opPeak) {
		return nil
	}
	switch n.op {
	case opAbs:
		return union(l.planes(a, true), l.scaled(a, l.graph.Constant(-1), true))
	case opMax, opMin, opOr:
		return union(l.planes(a, greatest), l.planes(b, greatest))
	case opPeak, opTrough, opEver:
		return each(l.planes(a, greatest), func(p *Plane) bool {
			p.folded = true
			return true
		})
	case opAnd:
		if a.dependence < OnResponses {
			a, b = b, a
		}
		return l.gated(a, b)
	}
	return nil
}

func union(a, b []Plane) []Plane {
	if a == nil || b == nil {
		return nil
	}
	return slices.Concat(a, b)
}

// each returns changed copies of planes, or nil if one cannot be changed.
func each(planes []Plane, change func(*Plane) bool) []Plane {
	planes = slices.Clone(planes)
	for i := range planes {
		if !change(&planes[i]) {
			return nil
		}
	}
	return planes
}

// scaled returns the planes of factor·n.
func (l *Linearizer) scaled(n, factor *Node, greatest bool) []Plane {
	if factor.dependence == OnResponses {
		return nil
	}
	g, planes := l.graph, l.planes(n, greatest)
	if len(planes) != 1 || planes[0].folded { // a choice is turned round by a negative factor
		guard := factor
		if !l.positive(factor) {
			guard, planes = g.negative(factor), l.planes(n, !greatest)
		}
		if guard.dependence > OnNothing {
			l.Guards = append(l.Guards, guard)
		}
	}
	return each(planes, func(p *Plane) bool {
		p.Gain, p.Offset = l.product(factor, p.Gain), l.product(factor, p.Offset)
		return !p.folded || !factor.Varies()
	})
}

// product keeps a 0 constant, so that it does not become NaN beside an infinity.
func (l *Linearizer) product(factor, n *Node) *Node {
	if n.dependence == OnNothing && n.Constant() == 0 {
		return n
	}
	return l.graph.apply(opMul, factor, n)
}

// gated returns the planes of a condition that counts only while gate holds.
func (l *Linearizer) gated(condition, gate *Node) []Plane {
	// Beside a condition that does not hold, a gate without a value does no harm.
	// A plane cannot say that.
	doubtful := l.graph.Undefined(gate, false, func(Dependence, int) bool { return false }) != nil
	if doubtful || gate.dependence == OnResponses || gate.dependence == OnTime && Inputs(OnVariables, gate) != nil {
		return nil
	}
	return each(l.planes(condition, false), func(p *Plane) bool {
		p.Offset = l.graph.apply(opIf, gate, p.Offset, l.graph.Constant(math.Inf(1)))
		return !p.folded || !gate.Varies()
	})
}

// sums returns each of a plus each of b.
func (l *Linearizer) sums(a, b []Plane) (planes []Plane) {
	if len(a)*len(b) > maxPlanes || l.graph.Size() > maxNodes {
		return nil
	}
	for _, p := range a {
		for _, q := range b {
			sum, ok := l.sum(p, q)
			if !ok {
				return nil
			}
			planes = append(planes, sum)
		}
	}
	return planes
}

func (l *Linearizer) sum(p, q Plane) (sum Plane, ok bool) {
	varies := func(p Plane) bool { return p.Combination != nil || p.Offset.Varies() }
	if p.folded && varies(q) && varies(p) || q.folded && varies(p) && varies(q) {
		return sum, false // two instants
	}
	g := l.graph
	sum = Plane{p.Combination, p.Gain, g.apply(opAdd, p.Offset, q.Offset), false, p.folded && varies(p) || q.folded && varies(q)}
	switch {
	case q.Combination == nil:
	case p.Combination == nil:
		sum.Combination, sum.Gain = q.Combination, q.Gain
	case p.Combination == q.Combination:
		sum.Gain = g.apply(opAdd, p.Gain, q.Gain)
	case p.Gain.Varies() || q.Gain.Varies():
		return sum, false
	default:
		sum.Combination, sum.Gain = l.combine(p, q), g.Constant(1)
	}
	return sum, true
}

// combine returns the sum of the planes' combinations, with their gains.
func (l *Linearizer) combine(planes ...Plane) *Combination {
	sum := &Combination{}
	for _, p := range planes {
		for i, response := range p.Responses {
			weight := l.graph.apply(opMul, p.Gain, p.Weights[i])
			if k := slices.Index(sum.Responses, response); k >= 0 {
				sum.Weights[k] = l.graph.apply(opAdd, sum.Weights[k], weight)
			} else {
				sum.Responses, sum.Weights = append(sum.Responses, response), append(sum.Weights, weight)
			}
		}
	}
	return sum
}
