package formula

import (
	"cmp"
	"slices"
)

// mostWindows bounds the combinations of tests that are kept for one node. The longest are kept, since
// a scan is the least likely to meet them.
const mostWindows = 32

// A window is a list of tests on the parameters that must all hold for a branch of a formula to count.
// Nested ifs, a product of ifs and a chain of ands all make windows, in any order.
type window []*Node

// windows returns, for each window of several tests, a number that is least well inside that window.
func (g *Graph) windows(roots []*Node) (distances []*Node) {
	known := map[*Node][]window{}
	for _, n := range walk(roots...) {
		known[n] = g.windowsOf(n, known)
	}
	for _, root := range roots {
		for _, w := range known[root] {
			if len(w) < 2 {
				continue
			}
			// Outside, each test that fails has a slope of its own. Inside, the tightest test has.
			distance := g.reduce(opMax, w)
			for _, test := range w {
				distance = g.Sum(distance, g.apply(opMax, test, g.Constant(0)))
			}
			distances = append(distances, distance)
		}
	}
	return distances
}

// windowsOf returns the windows of n, given those of its operands. It returns nil if no test bears on n.
func (g *Graph) windowsOf(n *Node, known map[*Node][]window) (windows []window) {
	switch {
	case n.op == nil:
	case n.op == opOr:
		windows = slices.Concat(known[n.args[0]], known[n.args[1]])
	case n.op == opIf:
		var otherwise []window
		if test := n.args[0]; isTest(test) {
			otherwise = []window{{g.opposite(test)}}
		}
		windows = slices.Concat(together(known[n.args[0]], known[n.args[1]]), together(otherwise, known[n.args[2]]))
	case n.op != opAnd && isTest(n):
		windows = []window{{n}}
	default:
		for _, operand := range n.operands() {
			windows = together(windows, known[operand])
		}
	}
	slices.SortStableFunc(windows, func(a, b window) int { return cmp.Compare(narrowness(b), narrowness(a)) })
	return windows[:min(len(windows), mostWindows)]
}

func isTest(n *Node) bool { return n.condition && n.dependence == OnParameters && n.axis == nil }

// narrowness counts the tests of a window that are not the opposite of a whole window, which is wide.
func narrowness(w window) (count int) {
	for _, test := range w {
		if test.op != opNot || test.args[0].op != opAnd {
			count++
		}
	}
	return count
}

// together returns each window of a joined with each window of b.
func together(a, b []window) (joined []window) {
	if a == nil || b == nil {
		return slices.Concat(a, b)
	}
	for _, first := range a {
		for _, second := range b {
			more := slices.DeleteFunc(slices.Clone(second), func(test *Node) bool { return slices.Contains(first, test) })
			joined = append(joined, slices.Concat(first, more))
		}
	}
	return joined
}
