package formula

// Term is a number that formulas make of the parameters alone.
type Term struct {
	Node *Node
	// Chosen is set if it is one side of a choice, such as max or if, or the test that makes the choice.
	Chosen bool
	// Window is set if it is least where several tests on the parameters hold at once.
	Window bool
}

// Terms returns the largest parts of some formulas that only parameters enter, and the operands of
// the choices within those parts. A bare parameter is a term only in a choice.
//
// A load case that governs in one corner of the box, or a resonance, is an extreme of such a term.
func (g *Graph) Terms(roots ...*Node) (terms []Term) {
	for _, distance := range g.windows(roots) {
		terms = append(terms, Term{Node: distance, Chosen: true, Window: true})
	}
	places := map[*Node]int{}
	add := func(n *Node, chosen bool) {
		if n.dependence != OnParameters || n.axis != nil || n.elements != nil || n.op == nil && !chosen {
			return
		}
		if _, known := places[n]; !known {
			places[n], terms = len(terms), append(terms, Term{Node: n})
		}
		terms[places[n]].Chosen = terms[places[n]].Chosen || chosen
	}
	for _, root := range roots {
		add(root, false)
	}
	for _, n := range walk(roots...) {
		if n.dependence > OnParameters {
			add(g.gathered(n), false)
		}
		for i, operand := range n.operands() {
			// A choice among variables is a kink in the limit state, and has its Surfaces.
			chosen := n.isChoice() && (n.dependence == OnParameters || n.op == opIf && i == 0 || operand.condition)
			if chosen || n.dependence > OnParameters {
				add(operand, chosen)
			}
		}
	}
	return terms
}

// gathered returns the product of those factors of n that only parameters enter, or the sum of such
// summands. In F*a/b they do not form a node, since the formula is read from the left. It returns
// n if there are none.
func (g *Graph) gathered(n *Node) *Node {
	const deepest = 16 // operations that are looked through
	join, invert, result := opMul, opDiv, g.Constant(1)
	if n.op == opAdd || n.op == opSub {
		join, invert, result = opAdd, opSub, g.Constant(0)
	}
	parts := 0
	var gather func(part *Node, with, against *op, depth int)
	gather = func(part *Node, with, against *op, depth int) {
		switch {
		case part.dependence == OnParameters:
			result, parts = g.apply(with, result, part), parts+1
		case part.dependence == OnNothing || depth == 0:
		case part.op == join:
			gather(part.args[0], with, against, depth-1)
			gather(part.args[1], with, against, depth/2)
		case part.op == invert:
			gather(part.args[0], with, against, depth-1)
			gather(part.args[1], against, with, depth/2)
		}
	}
	if gather(n, join, invert, deepest); parts < 2 {
		return n
	}
	return result
}

func (n *Node) isChoice() bool {
	switch n.op {
	case opMin, opMax, opIf, opAbs, opSign, opAnd, opOr:
		return true
	}
	return false
}
