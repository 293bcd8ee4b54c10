package formula

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pfbound/pfbound/internal/text/suggest"
)

// Limits on one formula.
const (
	MaxLength  = 50_000 // characters
	MaxNesting = 200    // brackets, calls and signs within each other
)

// Expr is a formula as it was written. Its names mean nothing yet.
type Expr struct {
	kind   exprKind
	text   string // the name, the operator or the function
	value  float64
	column int
	args   []*Expr
}

type exprKind int

const (
	exprNumber exprKind = iota
	exprName
	exprOperator
	exprCall
	exprIndex
)

// Number returns the expression for a plain number.
func Number(value float64) *Expr { return &Expr{kind: exprNumber, value: value, column: 1} }

// Parse reads a formula. The error, if any, is an *Error.
func Parse(source string) (*Expr, error) {
	if length := utf8.RuneCountInString(source); length > MaxLength {
		return nil, errorAt(MaxLength+1, "the formula has %d characters and the limit is %d; split it into definitions", length, MaxLength)
	}
	tokens, err := lex(source)
	if err != nil {
		return nil, err
	}
	p := parser{tokens: tokens}
	expr := p.disjunction()
	p.expect(tokenEnd, "")
	if p.err != nil {
		return nil, p.err
	}
	return expr, nil
}

// parser descends the grammar, loosest binding first. After its first error it
// sees only the end of the input, so no rule has to check for one.
type parser struct {
	tokens []token
	depth  int
	err    *Error
}

func (p *parser) next() token {
	t := p.tokens[0]
	if t.kind != tokenEnd {
		p.tokens = p.tokens[1:]
	}
	return t
}

func (p *parser) fail(err *Error) {
	if p.err == nil {
		p.err, p.tokens = err, p.tokens[len(p.tokens)-1:]
	}
}

// accept takes the next token if it is one of the operators.
func (p *parser) accept(operators ...string) (token, bool) {
	t := p.tokens[0]
	t.text = strings.ToLower(t.text) // AND, Or
	if !slices.Contains(operators, t.text) {
		return t, false
	}
	p.next()
	return t, true
}

func (p *parser) expect(kind tokenKind, text string) {
	switch t := p.next(); {
	case t.kind == kind && t.text == text:
	case t.kind == tokenEnd:
		p.fail(errorAt(t.column, "a closing bracket is missing"))
	case t.text == ",":
		p.fail(errorAt(t.column, "unexpected comma; write decimals with a point, and thousands without a separator"))
	case t.text == ")" || t.text == "]":
		p.fail(errorAt(t.column, "this closing bracket has no opening one"))
	default:
		p.fail(errorAt(t.column, "an operator is missing before %s; write a product with *", suggest.Excerpt(t.text)))
	}
}

func operation(operator token, args ...*Expr) *Expr {
	return &Expr{kind: exprOperator, text: operator.text, column: operator.column, args: args}
}

func (p *parser) chain(operand func() *Expr, operators ...string) *Expr {
	left := operand()
	for {
		operator, ok := p.accept(operators...)
		if !ok {
			return left
		}
		left = operation(operator, left, operand())
	}
}

func (p *parser) disjunction() *Expr { return p.chain(p.conjunction, "or") }
func (p *parser) conjunction() *Expr { return p.chain(p.comparison, "and") }
func (p *parser) sum() *Expr         { return p.chain(p.product, "+", "-") }
func (p *parser) product() *Expr     { return p.chain(p.signed, "*", "/") }

// comparison reads a < b < c as mathematics does: a < b and b < c.
func (p *parser) comparison() *Expr {
	left := p.sum()
	for result, chained := left, false; ; chained = true {
		operator, ok := p.accept("<", "<=", ">", ">=", "==", "!=")
		if !ok {
			return result
		}
		right := p.sum()
		link := operation(operator, left, right)
		if chained {
			link = operation(token{text: "and", column: operator.column}, result, link)
		}
		result, left = link, right
	}
}

func (p *parser) signed() *Expr {
	if p.depth++; p.depth > MaxNesting {
		p.fail(errorAt(p.tokens[0].column, "the formula is nested more than %d deep; split it into definitions", MaxNesting))
	}
	defer func() { p.depth-- }()
	if sign, ok := p.accept("-", "+", "√"); ok {
		return operation(sign, p.signed())
	}
	base := p.primary()
	if bracket, ok := p.accept("["); ok {
		base = &Expr{kind: exprIndex, column: bracket.column, args: []*Expr{base, p.disjunction()}}
		p.expect(tokenSymbol, "]")
	}
	if t := p.tokens[0]; t.kind == tokenExponent {
		base = operation(token{text: "^", column: t.column}, base, Number(p.next().value))
	}
	if operator, ok := p.accept("^"); ok {
		return operation(operator, base, p.signed())
	}
	return base
}

func (p *parser) primary() *Expr {
	t := p.next()
	switch {
	case t.kind == tokenNumber:
		return &Expr{kind: exprNumber, value: t.value, column: t.column}
	case t.kind == tokenName && IsName(t.text):
		if _, ok := p.accept("("); ok {
			return &Expr{kind: exprCall, text: t.text, column: t.column, args: p.arguments()}
		}
		if _, isFunction := functions[t.text]; isFunction && p.startsOperand() {
			p.fail(errorAt(t.column, "%s is a function; write %[1]s(…)", t.text))
		}
		return &Expr{kind: exprName, text: t.text, column: t.column}
	case t.text == "(":
		inner := p.disjunction()
		p.expect(tokenSymbol, ")")
		return inner
	case t.text == "[":
		p.fail(errorAt(t.column, "unexpected '['; group with round brackets"))
	case t.kind == tokenEnd:
		p.fail(errorAt(t.column, "the formula ends where a number or a name should follow"))
	default:
		p.fail(errorAt(t.column, "expected a number or a name, not %s", suggest.Excerpt(t.text)))
	}
	return nil
}

func (p *parser) startsOperand() bool {
	t := p.tokens[0]
	return t.kind == tokenNumber || t.kind == tokenName && IsName(strings.ToLower(t.text))
}

func (p *parser) arguments() (args []*Expr) {
	if _, empty := p.accept(")"); empty {
		return nil
	}
	for more := true; more; _, more = p.accept(",") {
		args = append(args, p.disjunction())
	}
	p.expect(tokenSymbol, ")")
	return args
}
