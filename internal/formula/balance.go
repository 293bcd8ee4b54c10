package formula

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// opRelative divides a margin by the size of another, if that has one.
var opRelative = &op{
	kernel:      binary(func(margin, reference float64) float64 { return margin * perSize(reference) }).kernel,
	scalarRight: func(dst, margins []float64, reference float64) { vec.Scale(dst, margins, perSize(reference)) },
}

func perSize(reference float64) float64 {
	if size := math.Abs(reference); size > 1e-150 && size < 1e150 {
		return 1 / size
	}
	return 1
}

// Balanced returns conditions that hold where the given ones do, with the margin
// of each comparison divided by its size at rest: "abs(u) >= limit" then has the
// margin 1 − |u|/limit. A sampler that follows margins would otherwise see only
// the comparison with the smallest unit.
//
// At rest the responses are 0, and variable i has the value of variable
// i + variables, which the caller must supply.
func (g *Graph) Balanced(conditions []*Node, variables int) []*Node {
	resting, balanced := map[*Node]*Node{}, map[*Node]*Node{}
	atRest := func(_, n *Node) *Node {
		switch n.leaf {
		case OnResponses:
			return g.Constant(0)
		case OnVariables:
			if int(n.value) < variables {
				return g.Input(OnVariables, int(n.value)+variables)
			}
		}
		return n
	}
	results := make([]*Node, len(conditions))
	for i, condition := range conditions {
		results[i] = g.rewrite(condition, balanced, func(old, n *Node) *Node {
			if old.op != opAtMost {
				return n
			}
			return g.AtMostZero(g.apply(opRelative, n, g.rewrite(old, resting, atRest)))
		})
	}
	return results
}
