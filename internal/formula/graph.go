package formula

import (
	"math"
	"slices"
)

// Dependence says what a value changes with.
type Dependence int

// Each level includes those before it.
const (
	OnNothing Dependence = iota
	OnParameters
	OnVariables
	OnTime      // the clock of a model
	OnResponses // a process or an output of a model
)

// Axis is a set of places at each of which a node has a value: the instants of a
// model, its nodes, or the points of a field.
type Axis struct {
	Name string // as in "at each instant"
	Len  int
	Time bool
}

// Node is a value in a Graph: a constant, an input, or an operation on nodes.
type Node struct {
	key
	dependence Dependence
	condition  bool
	axis       *Axis   // along which it varies; nil if it is one value
	elements   []*Node // of a vector, which is nothing else
}

// key is what makes two nodes the same.
type key struct {
	op    *op // nil for a constant or an input
	args  [3]*Node
	leaf  Dependence
	value uint64 // the bits of a constant, or the index of an input
}

// Dependence returns what n changes with.
func (n *Node) Dependence() Dependence { return n.dependence }

// IsCondition reports whether n is true or false, rather than a number.
func (n *Node) IsCondition() bool { return n.condition }

// Constant returns the value of a node that depends on nothing.
func (n *Node) Constant() float64 { return math.Float64frombits(n.value) }

// IsParameter reports whether n is a parameter and nothing more.
func (n *Node) IsParameter() bool { return n.leaf == OnParameters }

// Varies reports whether n has a value at each place of an axis, rather than one in all.
func (n *Node) Varies() bool { return n.axis != nil }

// Axis returns that along which n varies, or nil.
func (n *Node) Axis() *Axis { return n.axis }

func (n *Node) operands() []*Node {
	if end := slices.Index(n.args[:], nil); end >= 0 {
		return n.args[:end]
	}
	return n.args[:]
}

// walk returns the nodes that roots are made of, each after its operands.
func walk(roots ...*Node) []*Node { return walkWithin(func(*Node) bool { return true }, roots...) }

// walkWithin is walk for the nodes that are reached through inside ones alone.
func walkWithin(inside func(*Node) bool, roots ...*Node) []*Node {
	var (
		order []*Node
		seen  = map[*Node]bool{}
		visit func(*Node)
	)
	visit = func(n *Node) {
		if seen[n] || !inside(n) {
			return
		}
		seen[n] = true
		for _, operand := range n.operands() {
			visit(operand)
		}
		order = append(order, n)
	}
	for _, root := range roots {
		visit(root)
	}
	return order
}

// Inputs returns the indices of the parameters, variables or responses that the
// nodes use, in ascending order.
func Inputs(kind Dependence, nodes ...*Node) []int {
	var indices []int
	for _, n := range walk(nodes...) {
		if n.leaf == kind {
			indices = append(indices, int(n.value))
		}
	}
	slices.Sort(indices)
	return indices
}

// Graph holds the values of one problem, each distinct one once. It is not safe
// for concurrent use.
type Graph struct{ nodes map[key]*Node }

// NewGraph returns an empty graph.
func NewGraph() *Graph { return &Graph{nodes: map[key]*Node{}} }

// Size returns the number of distinct values.
func (g *Graph) Size() int { return len(g.nodes) }

// Constant returns the node for a number.
func (g *Graph) Constant(value float64) *Node {
	return g.intern(Node{key: key{value: math.Float64bits(value)}})
}

// Input returns the node for the parameter or variable with the given index.
func (g *Graph) Input(kind Dependence, index int) *Node { return g.Along(nil, kind, index) }

// Along is Input for one that varies along an axis, unless that is nil: a response,
// or with the index 0 the one input that is OnTime.
func (g *Graph) Along(axis *Axis, kind Dependence, index int) *Node {
	return g.intern(Node{key: key{leaf: kind, value: uint64(index)}, dependence: kind, axis: axis})
}

// Any returns the condition that holds where one of the given ones does, in any
// element and at any place of its axis.
func (g *Graph) Any(conditions ...*Node) *Node {
	whole := make([]*Node, len(conditions))
	for i, condition := range conditions {
		whole[i] = g.overAll(opOr, opEver, condition)
	}
	return g.reduce(opOr, whole)
}

func (g *Graph) intern(n Node) *Node {
	if known, ok := g.nodes[n.key]; ok {
		return known
	}
	g.nodes[n.key] = &n
	return &n
}

// apply returns the node for an operation, worked out now if it is constant.
func (g *Graph) apply(o *op, args ...*Node) *Node {
	if o.fold != nil && !args[0].Varies() {
		return args[0]
	}
	n := Node{key: key{op: o}, condition: o.condition || o == opIf && args[1].condition}
	copy(n.args[:], args)
	for _, arg := range args {
		if n.dependence = max(n.dependence, arg.dependence); arg.Varies() && o.fold == nil {
			n.axis = arg.axis
		}
	}
	if n.dependence > OnNothing {
		return g.intern(n)
	}
	var v [4]float64
	for i, arg := range args {
		v[i+1] = arg.Constant()
	}
	o.kernel(v[0:1], v[1:2], v[2:3], v[3:4])
	if n.condition { // it keeps its operation, which tells it from the equal number
		n.value = math.Float64bits(v[0])
		return g.intern(n)
	}
	return g.Constant(v[0])
}

func (g *Graph) reduce(o *op, args []*Node) *Node {
	result := args[0]
	for _, arg := range args[1:] {
		result = g.apply(o, result, arg)
	}
	return result
}

// rewrite returns root with each node replaced by what change makes of it. change
// gets the node, and the same with its operands replaced already.
func (g *Graph) rewrite(root *Node, done map[*Node]*Node, change func(old, rebuilt *Node) *Node) *Node {
	for _, n := range walkWithin(func(n *Node) bool { return done[n] == nil }, root) {
		rebuilt := n
		if n.op != nil {
			args := slices.Clone(n.operands())
			for i, arg := range args {
				args[i] = done[arg]
			}
			rebuilt = g.apply(n.op, args...)
		}
		done[n] = change(n, rebuilt)
	}
	return done[root]
}

// Sum returns a + b.
func (g *Graph) Sum(a, b *Node) *Node { return g.apply(opAdd, a, b) }

// Product returns a·b.
func (g *Graph) Product(a, b *Node) *Node { return g.apply(opMul, a, b) }

// Difference returns a − b.
func (g *Graph) Difference(a, b *Node) *Node { return g.apply(opSub, a, b) }

// Middle returns a value that varies at the middle place of its axis.
func (g *Graph) Middle(n *Node) *Node {
	return g.apply(&op{fold: func(series []float64) float64 { return series[len(series)/2] }}, n)
}

// IsScalar reports whether n is one number: no condition, no vector, and along no axis.
func (n *Node) IsScalar() bool { return !n.condition && n.elements == nil && n.axis == nil }

// AtMostZero returns the condition n ≤ 0.
func (g *Graph) AtMostZero(n *Node) *Node { return g.apply(opAtMost, n, g.Constant(0)) }

func (g *Graph) negative(n *Node) *Node { return g.apply(opMul, g.Constant(-1), n) }

// power expands small whole and half powers, since math.Pow is 20 times slower.
func (g *Graph) power(base, exponent *Node) *Node {
	if exponent.dependence > OnNothing {
		return g.apply(opPow, base, exponent)
	}
	switch e := exponent.Constant(); {
	case e == 0 || math.Abs(e) > 64 || 2*e != math.Trunc(2*e):
		return g.apply(opPow, base, exponent)
	case e < 0:
		return g.apply(opDiv, g.Constant(1), g.power(base, g.Constant(-e)))
	case e == 0.5:
		return g.apply(opSqrt, base)
	case e == 1:
		return base
	case math.Mod(e, 2) == 0:
		half := g.power(base, g.Constant(e/2))
		return g.apply(opMul, half, half)
	default:
		return g.apply(opMul, g.power(base, g.Constant(e-1)), base)
	}
}

// Alternatives returns conditions of which one holds wherever a condition does: the sides of its outermost "or".
func Alternatives(condition *Node) (sides []*Node) {
	for _, n := range walkWithin(func(n *Node) bool { return n.op == opOr }, condition) {
		sides = append(sides, slices.DeleteFunc(slices.Clone(n.operands()), func(side *Node) bool { return side.op == opOr })...)
	}
	if sides == nil {
		return []*Node{condition}
	}
	return sides
}
