package formula

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/text/suggest"
)

// Scope gives names their meaning.
type Scope interface {
	// Lookup returns what a canonical name stands for. A name that is known but
	// faulty gives nil and true: its fault is reported where it is declared.
	Lookup(name string) (n *Node, known bool)
	// Hint says what an unknown name may have been meant to be.
	Hint(name string) string
}

// constants are the built-in names. A user's name hides them.
var constants = map[string]float64{"pi": math.Pi, "π": math.Pi}

// function is something that can be applied to arguments: an operator too.
type function struct {
	least, most int  // arguments; most is 0 for any number
	logical     bool // the arguments are conditions
	build       func(g *Graph, args []*Node) *Node
}

func plain(arity int, o *op) function {
	return function{arity, arity, false, func(g *Graph, args []*Node) *Node { return g.apply(o, args...) }}
}

func folded(o *op) function {
	return function{1, 0, false, func(g *Graph, args []*Node) *Node { return g.reduce(o, args) }}
}

func infix(build func(g *Graph, a, b *Node) *Node) function {
	return function{2, 2, false, func(g *Graph, args []*Node) *Node { return build(g, args[0], args[1]) }}
}

func logical(arity int, o *op) function {
	f := plain(arity, o)
	f.logical = true
	return f
}

var functions = map[string]function{
	"sqrt": plain(1, opSqrt), "abs": plain(1, opAbs), "exp": plain(1, opExp),
	"log": plain(1, opLog), "ln": plain(1, opLog), "log10": plain(1, opLog10),
	"sin": plain(1, opSin), "cos": plain(1, opCos), "tan": plain(1, opTan),
	"asin": plain(1, opAsin), "acos": plain(1, opAcos), "atan": plain(1, opAtan),
	"sinh": plain(1, opSinh), "cosh": plain(1, opCosh), "tanh": plain(1, opTanh),
	"erf": plain(1, opErf), "atan2": plain(2, opAtan2),
	"sign": plain(1, opSign), "floor": plain(1, opFloor), "ceil": plain(1, opCeil),
	"min": folded(opMin), "max": folded(opMax),
	"hypot": {2, 0, false, folded(opHypot).build},
	"mean": {1, 0, false, func(g *Graph, args []*Node) *Node {
		return g.apply(opDiv, g.reduce(opAdd, args), g.Constant(float64(len(args))))
	}},
	"if":  plain(3, opIf),
	"not": logical(1, opNot),
}

var operators = map[string]function{
	"+": folded(opAdd), "*": plain(2, opMul), "/": plain(2, opDiv), "√": plain(1, opSqrt),
	"-": {1, 2, false, func(g *Graph, args []*Node) *Node {
		if len(args) == 1 {
			return g.negative(args[0])
		}
		return g.apply(opSub, args...)
	}},
	"^":   infix((*Graph).power),
	"<=":  plain(2, opAtMost),
	">=":  infix(func(g *Graph, a, b *Node) *Node { return g.apply(opAtMost, b, a) }),
	"<":   infix(func(g *Graph, a, b *Node) *Node { return g.apply(opNot, g.apply(opAtMost, b, a)) }),
	">":   infix(func(g *Graph, a, b *Node) *Node { return g.apply(opNot, g.apply(opAtMost, a, b)) }),
	"==":  infix((*Graph).equal),
	"!=":  infix(func(g *Graph, a, b *Node) *Node { return g.apply(opNot, g.equal(a, b)) }),
	"and": logical(2, opAnd),
	"or":  logical(2, opOr),
}

// equal has a flat margin. With a slope, a solver would follow it to the
// roundings at which two continuous numbers tie, and report their probability.
func (g *Graph) equal(a, b *Node) *Node {
	return g.AtMostZero(g.apply(opSign, g.apply(opAbs, g.Difference(a, b))))
}

// Build adds an expression to the graph. It returns nil if the expression is
// faulty or uses a faulty name, together with all faults of its own.
func (g *Graph) Build(expr *Expr, scope Scope) (*Node, []*Error) {
	b := builder{graph: g, scope: scope, built: map[*Expr]*Node{}, unknown: map[string]bool{}}
	return b.build(expr), b.errors
}

type builder struct {
	graph   *Graph
	scope   Scope
	built   map[*Expr]*Node // a < b < c uses b twice
	unknown map[string]bool // each is reported once
	errors  []*Error
}

func (b *builder) fail(at *Expr, format string, args ...any) {
	b.errors = append(b.errors, errorAt(at.column, format, args...))
}

func (b *builder) build(e *Expr) *Node {
	n, done := b.built[e]
	if done {
		return n
	}
	switch e.kind {
	case exprNumber:
		n = b.graph.Constant(e.value)
	case exprName:
		n = b.name(e)
	case exprOperator, exprCall:
		n = b.application(e)
	case exprIndex:
		n = b.element(e)
	}
	b.built[e] = n
	return n
}

func (b *builder) name(e *Expr) *Node {
	if n, known := b.scope.Lookup(e.text); known {
		return n
	}
	if value, ok := constants[e.text]; ok {
		return b.graph.Constant(value)
	}
	if b.unknown[e.text] {
		return nil
	}
	b.unknown[e.text] = true
	if _, isFunction := functions[e.text]; isFunction {
		b.fail(e, "%s is a function; write %[1]s(…)", e.text)
	} else {
		b.fail(e, "unknown name %s%s", suggest.Excerpt(e.text), b.scope.Hint(e.text))
	}
	return nil
}

func (b *builder) application(e *Expr) *Node {
	args := make([]*Node, len(e.args))
	for i, arg := range e.args {
		args[i] = b.build(arg)
	}
	f, ok := b.function(e)
	if !ok || slices.Contains(args, nil) || !b.typesFit(e, f, args) {
		return nil
	}
	if summarise := summaries[strings.ToLower(e.text)]; summarise != nil && len(args) == 1 {
		return summarise(b.graph, args[0])
	}
	return b.elementwise(e, f, args)
}

func (b *builder) function(e *Expr) (function, bool) {
	if e.kind == exprOperator {
		return operators[e.text], true
	}
	f, ok := functions[strings.ToLower(e.text)]
	switch count := len(e.args); {
	case !ok:
		hint := suggest.Hint(e.text, slices.Collect(maps.Keys(functions)))
		if _, isValue := b.scope.Lookup(e.text); isValue {
			hint = "; write a product with *"
		} else if strings.HasPrefix(strings.ToLower(e.text), "pow") {
			hint = "; write a power as a^b"
		}
		b.fail(e, "unknown function %s%s", suggest.Excerpt(e.text), hint)
	case count < f.least && f.most == 0:
		b.fail(e, "%s takes %d or more arguments, not %d", e.text, f.least, count)
	case count != f.least && f.most > 0:
		b.fail(e, "%s takes %s, not %d", e.text, [...]string{1: "one argument", "two arguments", "three arguments"}[f.least], count)
	default:
		return f, true
	}
	return f, false
}

func (b *builder) typesFit(e *Expr, f function, args []*Node) bool {
	for i, arg := range args {
		wanted := f.logical
		if strings.EqualFold(e.text, "if") {
			wanted = i == 0 || args[1].condition
		}
		switch {
		case wanted && !arg.condition:
			b.fail(e.args[i], "%s needs a condition here, such as x <= 0, not a number", e.text)
			return false
		case !wanted && arg.condition:
			b.fail(e.args[i], "%s needs a number here, not a condition; if(condition, 1, 0) makes one", e.text)
			return false
		}
	}
	return true
}
