package formula

import "slices"

// Degree says how a value depends on some inputs, among others that are random or not.
type Degree int

// Each Degree includes those before it.
const (
	Fixed  Degree = iota // on none of them, and on nothing random
	Random               // on none of them
	Linear               // a sum of Fixed multiples of them, and of a Random rest
	Scaled               // the multiples are Random
	Curved
)

// Degrees returns that of some nodes and of all that they are made of, given each input's.
func Degrees(of func(kind Dependence, index int) Degree, nodes ...*Node) map[*Node]Degree {
	times := func(a, b Degree) Degree {
		if min(a, b) == Fixed || max(a, b) == Random {
			return max(a, b)
		} else if min(a, b) == Random {
			return max(a, b, Scaled)
		}
		return Curved
	}
	degrees := map[*Node]Degree{}
	for _, n := range walk(nodes...) {
		a, b, c := degrees[n.args[0]], degrees[n.args[1]], degrees[n.args[2]]
		switch {
		case n.op == nil && n.leaf != OnNothing:
			degrees[n] = of(n.leaf, int(n.value))
		case n.op == opAdd, n.op == opSub, n.op == opAverage, max(a, b, c) < Linear:
			degrees[n] = max(a, b, c)
		case n.op == opMul, n.op == opDiv && b < Linear, n.op == opIf && a < Linear:
			degrees[n] = times(a, max(b, c))
		default:
			degrees[n] = Curved
		}
	}
	return degrees
}

// Highest returns the Degree that some nodes have together.
func Highest(of func(kind Dependence, index int) Degree, nodes ...*Node) (highest Degree) {
	degrees := Degrees(of, nodes...)
	for _, n := range nodes {
		highest = max(highest, degrees[n])
	}
	return highest
}

// Affine reports whether nodes are sums of multiples of some inputs, and of a rest
// that does not depend on those.
func Affine(among func(kind Dependence, index int) bool, nodes ...*Node) bool {
	return Highest(func(kind Dependence, index int) Degree {
		if among(kind, index) {
			return Linear
		}
		return Fixed
	}, nodes...) < Curved
}

// Instantaneous reports whether n at an instant needs nothing of other instants.
func Instantaneous(n *Node) bool {
	return n.elements == nil && !slices.ContainsFunc(walk(n), func(n *Node) bool { return n.op != nil && n.op.fold != nil })
}

// Periodic reports whether nodes may repeat themselves as the time or a response moves on.
func Periodic(nodes ...*Node) bool {
	return slices.ContainsFunc(walk(nodes...), func(n *Node) bool {
		return n.Dependence() >= OnTime && slices.Contains([]*op{opSin, opCos, opTan, opFloor, opCeil}, n.op)
	})
}

// AsVariables returns Instantaneous nodes with the clock, the responses and the
// variables all made variables, numbered as the caller says, so that a Program can
// evaluate them at one instant for a block of samples.
func (g *Graph) AsVariables(nodes []*Node, number func(kind Dependence, index int) int) []*Node {
	results, done := make([]*Node, len(nodes)), map[*Node]*Node{}
	for i, node := range nodes {
		results[i] = g.rewrite(node, done, func(old, n *Node) *Node {
			if old.leaf >= OnVariables {
				return g.Input(OnVariables, number(old.leaf, int(old.value)))
			}
			return n
		})
	}
	return results
}
