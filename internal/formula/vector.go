package formula

import (
	"cmp"
	"math"
)

// maxNodes stops a formula that multiplies long vectors before it fills the
// memory. It is far more than a problem may have.
const maxNodes = 250_000

// Vector returns the value that has the given elements, such as a drift with
// one for each storey. Only Build and Any take it apart.
func Vector(elements []*Node) *Node {
	vector := &Node{elements: elements, condition: elements[0].condition}
	for _, element := range elements {
		vector.dependence, vector.axis = max(vector.dependence, element.dependence), cmp.Or(vector.axis, element.axis)
	}
	return vector
}

// parts returns the elements of a vector, or else n itself.
func (n *Node) parts() []*Node {
	if n.elements == nil {
		return []*Node{n}
	}
	return n.elements
}

// summaries are the functions that, given one argument, reduce all its elements
// and instants to one number.
var summaries = map[string]func(*Graph, *Node) *Node{
	"max": func(g *Graph, n *Node) *Node { return g.overAll(opMax, opPeak, n) },
	"min": func(g *Graph, n *Node) *Node { return g.overAll(opMin, opTrough, n) },
	"mean": func(g *Graph, n *Node) *Node {
		return g.apply(opDiv, g.overAll(opAdd, opAverage, n), g.Constant(float64(len(n.parts()))))
	},
}

func (g *Graph) overAll(overElements, overTime *op, n *Node) *Node {
	return g.apply(overTime, g.reduce(overElements, n.parts()))
}

// elementwise applies a function to each element of the arguments that are vectors.
func (b *builder) elementwise(e *Expr, f function, args []*Node) *Node {
	var axis *Axis
	length := 0
	for _, arg := range args {
		if axis = cmp.Or(axis, arg.axis); arg.Varies() && arg.axis != axis {
			b.fail(e, "%s cannot combine a value at each %s with one at each %s; reduce one of them with max, min or mean", e.text, axis.Name, arg.axis.Name)
			return nil
		}
		if arg.elements != nil && length > 0 && len(arg.elements) != length {
			b.fail(e, "%s cannot combine %d elements with %d", e.text, length, len(arg.elements))
			return nil
		}
		length = max(length, len(arg.elements))
	}
	if length == 0 {
		return f.build(b.graph, args)
	}
	results, each := make([]*Node, length), make([]*Node, len(args))
	for i := range results {
		if b.graph.Size() > maxNodes {
			return nil
		}
		for k, arg := range args {
			each[k] = arg.parts()[min(i, len(arg.parts())-1)]
		}
		results[i] = f.build(b.graph, each)
	}
	return Vector(results)
}

// element builds v[i].
func (b *builder) element(e *Expr) *Node {
	vector, index := b.build(e.args[0]), b.build(e.args[1])
	if vector == nil || index == nil {
		return nil
	}
	length := len(vector.elements)
	if length == 0 && vector.Varies() {
		length = vector.axis.Len
	}
	switch i := index.Constant(); {
	case vector.elements == nil && vector.Varies() && vector.axis.Time:
		b.fail(e, "this has no elements to pick from; an instant is chosen by a condition, as in time >= 5")
	case length == 0:
		b.fail(e, "this has no elements to pick from; group with round brackets, and write a product with *")
	case index.dependence > OnNothing || index.condition:
		b.fail(e.args[1], "an index must be a constant")
	case i != math.Trunc(i) || i < 1 || i > float64(length):
		b.fail(e.args[1], "the index must be a whole number from 1 to %d, but is %g", length, i)
	case vector.elements == nil:
		return b.graph.apply(&op{condition: vector.condition, fold: func(series []float64) float64 { return series[int(i)-1] }}, vector)
	default:
		return vector.elements[int(i)-1]
	}
	return nil
}
