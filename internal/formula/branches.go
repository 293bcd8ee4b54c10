package formula

import (
	"cmp"
	"slices"
)

// maxBranches is how many guarded forms one node may have. A vote of eight members has so many.
const maxBranches = 256

// branch is the form that a node takes where each of some tests has a certain outcome.
type branch struct {
	form   *Node
	guards []*Node // conditions, which all hold there
}

// guardedBranches returns, for each way in which the tests of if and sign can come out, the
// condition that they do so and that the given condition then holds.
//
// The branch of a rare test fails only in a corner of the space, at which no slope points. Each of
// these conditions is such a corner, and its margin leads there.
func (g *Graph) guardedBranches(condition *Node) (corners []*Node) {
	room, branches := g.Size()+surfaceWork, map[*Node][]branch{}
	for _, n := range walk(condition) {
		branches[n] = []branch{{form: n}}
		if n.op != nil && n.dependence == OnVariables && g.Size() < room {
			branches[n] = g.branchesOf(n, branches)
		}
	}
	for _, b := range branches[condition] {
		switch constant := b.form.dependence == OnNothing; {
		case len(b.guards) == 0, constant && !(b.form.Constant() <= 0):
		case constant:
			corners = append(corners, g.reduce(opAnd, b.guards))
		default:
			corners = append(corners, g.apply(opAnd, g.reduce(opAnd, b.guards), b.form))
		}
	}
	return corners
}

// branchesOf returns the branches of n, given those of its operands.
func (g *Graph) branchesOf(n *Node, known map[*Node][]branch) []branch {
	first := n.args[0]
	switch {
	case n.op == opOr:
		return g.atMost(maxSurfaces, n, slices.Concat(known[first], known[n.args[1]]))
	case n.op == opIf && first.dependence == OnVariables:
		return g.atMost(maxBranches, n, slices.Concat(g.given(first, known[n.args[1]]), g.given(g.opposite(first), known[n.args[2]])))
	case n.op == opSign:
		negative := g.AtMostZero(first)
		return []branch{{g.Constant(-1), []*Node{negative}}, {g.Constant(1), []*Node{g.opposite(negative)}}}
	}
	return g.combined(n, known)
}

// combined returns n with each choice of one branch for each operand. An operand that would make too
// many choices is split by itself, with the others left whole.
func (g *Graph) combined(n *Node, known map[*Node][]branch) []branch {
	type choice struct {
		args, guards []*Node
	}
	whole := choice{args: n.operands()}
	together, apart := []choice{whole}, []choice{}
	split := func(choices []choice, i int) (more []choice) {
		for _, c := range choices {
			for _, b := range known[n.args[i]] {
				if guards, possible := g.joined(c.guards, b.guards); possible {
					args := slices.Clone(c.args)
					args[i] = b.form
					more = append(more, choice{args, guards})
				}
			}
		}
		return more
	}
	for i, arg := range n.operands() {
		switch {
		case n.op == opNot && arg.op == opOr: // the branches of an or are no parts of its opposite
		case len(together)*len(known[arg]) <= maxBranches:
			together = split(together, i)
		default:
			apart = append(apart, split([]choice{whole}, i)...)
		}
	}
	var branches []branch
	for _, c := range slices.Concat(together, apart) {
		branches = append(branches, branch{g.apply(n.op, c.args...), c.guards})
	}
	return g.atMost(maxBranches, n, branches)
}

// atMost returns so many of the branches of n. Those with the fewest guards are the likeliest.
func (g *Graph) atMost(most int, n *Node, branches []branch) []branch {
	if !slices.ContainsFunc(branches, func(b branch) bool { return len(b.guards) > 0 }) {
		return []branch{{form: n}}
	}
	slices.SortStableFunc(branches, func(a, b branch) int { return cmp.Compare(len(a.guards), len(b.guards)) })
	return branches[:min(most, len(branches))]
}

// given returns the branches that are possible where a test holds, with that test as a guard.
func (g *Graph) given(test *Node, branches []branch) (guarded []branch) {
	for _, b := range branches {
		if guards, possible := g.joined([]*Node{test}, b.guards); possible {
			guarded = append(guarded, branch{b.form, guards})
		}
	}
	return guarded
}

// joined returns two lists of guards as one. It is not possible if one guard is the opposite of another.
func (g *Graph) joined(a, b []*Node) (guards []*Node, possible bool) {
	guards = slices.Clone(a)
	for _, guard := range b {
		if slices.Contains(a, g.opposite(guard)) {
			return nil, false
		}
		if !slices.Contains(a, guard) {
			guards = append(guards, guard)
		}
	}
	return guards, true
}

func (g *Graph) opposite(condition *Node) *Node {
	if condition.op == opNot {
		return condition.args[0]
	}
	return g.apply(opNot, condition)
}
