package formula

import "slices"

// Affine reports whether nodes are sums of multiples of some inputs, and of a rest
// that does not depend on those.
func Affine(among func(kind Dependence, index int) bool, nodes ...*Node) bool {
	const more = 2
	degrees := map[*Node]int{}
	for _, n := range walk(nodes...) {
		a, b, c := degrees[n.args[0]], degrees[n.args[1]], degrees[n.args[2]]
		switch {
		case n.op == nil && n.leaf != OnNothing && among(n.leaf, int(n.value)):
			degrees[n] = 1
		case n.op == opAdd, n.op == opSub, n.op == opAverage, n.op == opIf && a == 0, n.op == opDiv && b == 0:
			degrees[n] = max(a, b, c)
		case n.op == opMul:
			degrees[n] = min(more, a+b)
		case a+b+c > 0:
			degrees[n] = more
		}
	}
	return !slices.ContainsFunc(nodes, func(n *Node) bool { return degrees[n] == more })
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
