package formula

import (
	"math"
	"slices"
)

// Guarded returns a node with the same values, in which each branch knows the test that leads to it. For
// if(x > 0, sqrt(x), 0) it takes the root of max(x, 0).
//
// An enclosure of the plain formula may have no value on any box across which the test changes, however small.
func (g *Graph) Guarded(root *Node) *Node {
	const mostAdded = 20_000 // nested tests can copy a branch many times
	room := g.Size() + mostAdded
	return g.rewrite(root, map[*Node]*Node{}, func(_, n *Node) *Node {
		test := n.args[0]
		switch {
		case n.dependence == OnNothing || g.Size() > room:
		case n.op == opIf:
			return g.apply(opIf, test, g.knowing(n.args[1], test, true), g.knowing(n.args[2], test, false))
		case (n.op == opAnd || n.op == opOr) && isComparison(test):
			// A single comparison lacks an outcome only where the value that is clamped does not exist.
			return g.apply(n.op, test, g.knowing(n.args[1], test, n.op == opAnd))
		}
		return n
	})
}

func isComparison(n *Node) bool { return n.op == opAtMost || n.op == opNot && isComparison(n.args[0]) }

// knowing returns a branch that is the same wherever a test has an outcome.
func (g *Graph) knowing(branch, test *Node, holds bool) *Node {
	a, b := test.args[0], test.args[1]
	switch {
	case test.dependence == OnNothing:
	case test.op == opNot:
		return g.knowing(branch, a, !holds)
	case test.op == opAnd && holds, test.op == opOr && !holds:
		return g.knowing(g.knowing(branch, a, holds), b, holds)
	case test.op == opAtMost:
		small, large, gap := a, b, 0.0
		if !holds {
			small, large, gap = b, a, math.SmallestNonzeroFloat64
		}
		branch = g.clamped(branch, g.Difference(large, small), opMax, gap)
		if small.dependence == OnNothing {
			return g.clamped(branch, large, opMax, small.Constant()+gap)
		}
		if large.dependence == OnNothing {
			return g.clamped(branch, small, opMin, large.Constant()-gap)
		}
	}
	return branch
}

// clamped returns a branch with a value held to a limit by min or max, if that value enters an operation
// that has a domain.
func (g *Graph) clamped(branch, value *Node, clamp *op, limit float64) *Node {
	uses, matters := map[*Node]bool{value: true}, false
	for _, n := range walk(branch) {
		uses[n] = uses[n] || slices.ContainsFunc(n.operands(), func(operand *Node) bool { return uses[operand] })
		switch n.op {
		case opSqrt, opLog, opLog10, opPow, opAsin, opAcos:
			matters = matters || uses[n.args[0]]
		case opDiv:
			matters = matters || uses[n.args[1]]
		}
	}
	if !matters {
		return branch
	}
	held := g.apply(clamp, value, g.Constant(limit))
	return g.rewrite(branch, map[*Node]*Node{value: held}, func(_, rebuilt *Node) *Node { return rebuilt })
}
