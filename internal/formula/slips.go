package formula

import (
	"math"
	"slices"
	"strings"
)

// DecimalComma returns the first two arguments of a sound formula that could be one number with
// a decimal comma, as the 0,95 of max(0,95*x). A function with a fixed number of arguments
// would have been refused.
func DecimalComma(source string) (text string, column int, found bool) {
	tokens, _ := lex(source) // a faulty formula has none
	isWhole := func(t token) bool { return t.kind == tokenNumber && strings.Trim(t.text, "0123456789") == "" }
	var takesAny []bool // of each open bracket
	for i, t := range tokens {
		switch {
		case t.kind != tokenSymbol:
		case t.text == "(":
			f, known := functions[strings.ToLower(tokens[max(0, i-1)].text)]
			takesAny = append(takesAny, known && f.most == 0)
		case len(takesAny) == 0:
		case t.text == ")":
			takesAny = takesAny[:len(takesAny)-1]
		case t.text == "," && takesAny[len(takesAny)-1] && isWhole(tokens[i-1]) && isWhole(tokens[i+1]):
			before, after := tokens[i-1], tokens[i+1]
			text = before.text + "," + after.text
			touches := after.column == before.column+len(before.text)+1
			// max(0,1-x) and max(x/2,0) are written far more often than 0.1-x and x/2.0.
			isIdiom := text == "0,1" && tokens[i+2].text == "-" || after.text == "0" && tokens[i+2].text == ")"
			if touches && !isIdiom {
				return text, before.column, true
			}
		}
	}
	return "", 0, false
}

// Angle is an input that reaches a trigonometric function without being scaled down.
type Angle struct {
	Input    *Node
	Function string
}

// leastUnscaled is the smallest multiple of an angle that counts as no conversion from degrees.
// It lies between 4·π/180, which converts four times the angle, and a tenth of the angle.
const leastUnscaled = 0.09

// UnscaledAngles returns the inputs among some that nodes give to sin, cos or tan as they are, or
// as a part of a sum with constant factors, such as 45 + phi/2.
func UnscaledAngles(inputs map[*Node]bool, nodes ...*Node) (angles []Angle) {
	type multiple struct {
		input  *Node
		factor float64
	}
	trigonometric := map[*op]string{opSin: "sin", opCos: "cos", opTan: "tan"}
	isConstant := func(n *Node) bool { return n.op == nil && n.Dependence() == OnNothing }
	largest := map[*Node]multiple{}
	for _, n := range walk(nodes...) {
		a, b := largest[n.args[0]], largest[n.args[1]]
		switch {
		case inputs[n]:
			largest[n] = multiple{n, 1}
		case a.input == nil && b.input == nil:
		case slices.Contains([]*op{opAdd, opSub, opMin, opMax, opAbs}, n.op):
			if largest[n] = a; b.factor > a.factor {
				largest[n] = b
			}
		case n.op == opMul && isConstant(n.args[0]):
			largest[n] = multiple{b.input, b.factor * math.Abs(n.args[0].Constant())}
		case n.op == opMul && isConstant(n.args[1]):
			largest[n] = multiple{a.input, a.factor * math.Abs(n.args[1].Constant())}
		case n.op == opDiv && isConstant(n.args[1]):
			largest[n] = multiple{a.input, a.factor / math.Abs(n.args[1].Constant())}
		case trigonometric[n.op] != "" && a.factor >= leastUnscaled:
			angles = append(angles, Angle{a.input, trigonometric[n.op]})
		}
	}
	return angles
}
