package formula

import (
	"math"
	"slices"
)

const (
	maxSurfaces     = 2048
	maxCombinations = 256     // of the branches of one operation's operands
	surfaceWork     = 400_000 // operations in all surfaces together
)

// Surfaces returns smoother functions on whose zeros the boundary of a
// condition may lie: the condition with one branch of each or, min, max, abs,
// floor, ceil and if in place of the choice; the tests of if and sign; the sides of and; and the edges past
// which a root or a logarithm has no value. Each branch of if and sign is also
// given together with the tests that lead to it.
//
// They are candidates for failure modes that a search on the whole margin would
// not see. Some bound nothing, and a very large formula gets only a part of them.
//
// The last so many are poles: denominators, beside whose zeros a formula takes
// every value. Most formulas have some, and they seldom matter.
func (g *Graph) Surfaces(condition *Node) (surfaces []*Node, poles int) {
	nodes := walk(condition)
	s := splitter{graph: g, room: g.Size() + surfaceWork, branches: map[*Node][]*Node{}, nonNegative: map[*Node]bool{}}
	var edges, denominators []*Node
	for _, n := range nodes {
		s.nonNegative[n] = s.cannotBeNegative(n)
		s.branches[n] = s.split(n)
		if len(edges) < surfaceWork {
			edges = append(edges, s.edge(n)...)
		}
		if n.op == opDiv && !s.nonNegative[n.args[1]] {
			denominators = append(denominators, n.args[1])
		}
	}
	seen, work := map[*Node]bool{condition: true}, 0
	list := func(candidates []*Node) (added int) {
		for _, n := range candidates {
			if !seen[n] && n.dependence == OnVariables && len(surfaces) < maxSurfaces && work < surfaceWork {
				surfaces, seen[n], work, added = append(surfaces, n), true, work+len(walk(n)), added+1
			}
		}
		return added
	}
	list(slices.Concat(s.branches[condition], edges, g.guardedBranches(condition)))
	poles = list(denominators)
	return surfaces, poles
}

type splitter struct {
	graph       *Graph
	room        int // the size that the graph may grow to
	listed      int // the length of all lists of branches
	branches    map[*Node][]*Node
	nonNegative map[*Node]bool
}

// split returns the forms that n takes as its choices go one way or another.
func (s *splitter) split(n *Node) []*Node {
	if n.op == nil || n.dependence < OnVariables || s.graph.Size() > s.room || s.listed > 10*surfaceWork {
		return []*Node{n}
	}
	forms, seen := s.forms(n), map[*Node]bool{}
	s.listed += len(forms)
	return slices.DeleteFunc(forms, func(form *Node) bool {
		drop := seen[form] || len(seen) >= maxSurfaces
		seen[form] = true
		return drop
	})
}

func (s *splitter) forms(n *Node) []*Node {
	first := s.branches[n.args[0]]
	switch n.op {
	case opOr, opMin, opMax:
		return slices.Concat(first, s.branches[n.args[1]])
	case opIf:
		return slices.Concat(s.branches[n.args[1]], s.branches[n.args[2]])
	case opFloor, opCeil: // a staircase lies between two ramps
		ramps, step := slices.Clone(first), map[*op]float64{opFloor: -1, opCeil: 1}[n.op]
		for _, branch := range first {
			ramps = append(ramps, s.graph.apply(opAdd, branch, s.graph.Constant(step)))
		}
		return ramps
	case opAbs:
		signs := slices.Clone(first)
		for _, branch := range first {
			signs = append(signs, s.graph.negative(branch))
		}
		return signs
	}
	combinations := 1
	for _, arg := range n.operands() {
		combinations *= len(s.branches[arg])
	}
	// With too many combinations, one operand is split at a time.
	forms := []*Node{n}
	for i, arg := range n.operands() {
		switch {
		case len(s.branches[arg]) == 1 && s.branches[arg][0] == arg:
		case combinations > maxCombinations:
			forms = append(forms, s.substitute([]*Node{n}, i, s.branches[arg])...)
		default:
			forms = s.substitute(forms, i, s.branches[arg])
		}
	}
	return forms
}

// substitute returns each form with each branch as its i-th operand.
func (s *splitter) substitute(forms []*Node, i int, branches []*Node) (result []*Node) {
	for _, form := range forms {
		if form.op == nil { // it became a constant
			continue
		}
		args := slices.Clone(form.operands())
		for _, args[i] = range branches {
			result = append(result, s.graph.apply(form.op, args...))
		}
	}
	return result
}

// edge returns the surfaces across which n jumps, bends or ceases to exist.
func (s *splitter) edge(n *Node) []*Node {
	arg := n.args[0]
	switch n.op {
	case opIf, opSign:
		return s.branches[arg]
	case opAnd:
		var sides []*Node
		for _, side := range n.operands() {
			if side.op != opAnd {
				sides = append(sides, s.branches[side]...)
			}
		}
		return sides
	case opSqrt, opLog, opLog10, opPow:
		if !s.nonNegative[arg] {
			return s.branches[arg]
		}
	case opAsin, opAcos:
		one := s.graph.Constant(1)
		return []*Node{s.graph.apply(opSub, one, arg), s.graph.apply(opAdd, one, arg)}
	}
	return nil
}

func (s *splitter) cannotBeNegative(n *Node) bool {
	a, b := s.nonNegative[n.args[0]], s.nonNegative[n.args[1]]
	switch n.op {
	case opAbs, opSqrt, opExp:
		return true
	case opMul:
		return a && b || n.args[0] == n.args[1]
	case opAdd, opDiv, opMin:
		return a && b
	case opPow:
		return a
	case opMax:
		return a || b
	}
	return n.dependence == OnNothing && n.Constant() >= 0
}

// Switches returns conditions on the variables at whose boundaries the values of
// some nodes jump or bend, the jumps first.
func (g *Graph) Switches(nodes ...*Node) []*Node {
	var jumps, bends []*Node
	for _, n := range walk(nodes...) {
		switch a := n.args[0]; n.op {
		case opIf:
			jumps = append(jumps, a)
		case opSign:
			jumps = append(jumps, g.AtMostZero(a))
		case opAbs:
			bends = append(bends, g.AtMostZero(a))
		case opMin, opMax:
			bends = append(bends, g.apply(opAtMost, a, n.args[1]))
		}
	}
	seen := map[*Node]bool{}
	return slices.DeleteFunc(append(jumps, bends...), func(n *Node) bool {
		drop := seen[n] || n.dependence != OnVariables
		seen[n] = true
		return drop
	})
}

// opExists is a condition that never holds, and has no outcome where its operand
// has no value. Its margin is too large to hide another's.
var opExists = &op{kernel: unary(func(x float64) float64 { return min(1e100, max(1e100, x)) }).kernel, condition: true}

// Undefined returns a condition that never holds, and has no outcome where n has
// no value or, with mustNotBeNegative, is below 0. It returns nil if the form of
// n rules that out, given the inputs that are never negative.
func (g *Graph) Undefined(n *Node, mustNotBeNegative bool, nonNegative func(kind Dependence, index int) bool) *Node {
	if mustNotBeNegative {
		n = g.apply(opSqrt, n)
	}
	s, doubtful := splitter{nonNegative: map[*Node]bool{}}, false
	for _, part := range walk(n) {
		s.nonNegative[part] = s.cannotBeNegative(part) || part.leaf != OnNothing && nonNegative(part.leaf, int(part.value))
		switch part.op {
		case opSqrt, opLog, opLog10, opPow:
			doubtful = doubtful || !s.nonNegative[part.args[0]]
		case opAsin, opAcos:
			doubtful = true
		}
	}
	if !doubtful && !math.IsNaN(n.Constant()) {
		return nil
	}
	return g.apply(opExists, n)
}
