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

// times returns the part that a factor has in the Trend of its product with another.
func (t Trend) times(other Span) Trend {
	switch {
	case t == 0, other.Low >= 0:
		return t
	case other.High <= 0:
		return t.reversed()
	}
	return Turns
}

// TrendOf returns that of a value in one input, at each of the input's places, given the
// Span of every input. Unless it Turns, the input has no say in whether the value exists.
// It goes by the form alone, so a value that is monotone may still be said to turn.
func TrendOf(root *Node, kind Dependence, index int, within func(kind Dependence, index int) Span) Trend {
	trends, spans := map[*Node]Trend{}, map[*Node]Span{}
	for _, n := range walk(root) {
		x, y := spans[n.args[0]], spans[n.args[1]]
		switch {
		case n.dependence == OnNothing:
			spans[n] = Point(n.Constant())
		case n.op == nil:
			spans[n] = within(n.leaf, int(n.value))
		case n.op.fold != nil:
			spans[n] = x
		case x.isEmpty() || y.isEmpty() || spans[n.args[2]].isEmpty():
			spans[n] = anything
		default:
			spans[n], _ = rules[n.op](x, y, spans[n.args[2]])
		}
		switch a, b := trends[n.args[0]], trends[n.args[1]]; {
		case n.leaf == kind && int(n.value) == index:
			trends[n] = Rises
		case a|b|trends[n.args[2]] == 0:
		case n.op == opAdd, n.op == opMin, n.op == opMax, n.op == opOr, n.op == opAnd, n.op.fold != nil:
			trends[n] = a | b
		case n.op == opSub, n.op == opAtMost:
			trends[n] = a | b.reversed()
		case n.op == opNot:
			trends[n] = a.reversed()
		case n.op == opMul:
			trends[n] = a.times(y) | b.times(x)
		case n.op == opDiv && (b == 0 || !y.holdsZero()):
			trends[n] = a.times(y) | b.reversed().times(x)
		default:
			trends[n] = Turns
		}
	}
	return trends[root]
}
