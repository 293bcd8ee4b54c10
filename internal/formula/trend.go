package formula

// Trend says which ways a value may move when an input grows.
type Trend int

// A value that does not depend on the input has neither.
const (
	Rises Trend = 1 << iota
	Falls
	Turns = Rises | Falls
)

func (t Trend) reversed() Trend { return t&Rises<<1 | t&Falls>>1 }

// times returns the Trend of a product whose other factor is by.
func (t Trend) times(by *Node) Trend {
	switch {
	case t != 0 && by.dependence != OnNothing:
		return Turns
	case by.Constant() < 0:
		return t.reversed()
	}
	return t
}

// TrendOf returns that of a value in one input, at each of the input's places. Unless it
// Turns, the input has no say in whether the value exists. It goes by the form alone, so
// a value that is monotone may still be said to turn.
func TrendOf(root *Node, kind Dependence, index int) Trend {
	trends := map[*Node]Trend{}
	for _, n := range walk(root) {
		a, b, c := trends[n.args[0]], trends[n.args[1]], trends[n.args[2]]
		switch {
		case n.leaf == kind && int(n.value) == index:
			trends[n] = Rises
		case a|b|c == 0:
		case n.op == opAdd, n.op == opMin, n.op == opMax, n.op == opOr, n.op == opAnd, n.op.fold != nil:
			trends[n] = a | b
		case n.op == opSub, n.op == opAtMost:
			trends[n] = a | b.reversed()
		case n.op == opNot:
			trends[n] = a.reversed()
		case n.op == opMul, n.op == opDiv && b == 0:
			trends[n] = a.times(n.args[1]) | b.times(n.args[0])
		default:
			trends[n] = Turns
		}
	}
	return trends[root]
}
