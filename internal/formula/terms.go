package formula

// Term is a number that formulas make of the parameters alone.
type Term struct {
	Node *Node
	// Chosen is set if it is one side of a choice, such as max or if, or the test that makes the choice.
	Chosen bool
}

// Terms returns the largest parts of some formulas that only parameters enter, and the operands of
// the choices within those parts. A bare parameter is a term only in a choice.
//
// A load case that governs in one corner of the box, or a resonance, is an extreme of such a term.
func Terms(roots ...*Node) (terms []Term) {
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

func (n *Node) isChoice() bool {
	switch n.op {
	case opMin, opMax, opIf, opAbs, opSign, opAnd, opOr:
		return true
	}
	return false
}
