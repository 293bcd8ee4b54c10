package formula

import "math"

// Span holds every value that a node takes over a box of its inputs. Its ends are NaN
// if it has none.
type Span struct {
	Low, High float64
	Gap       bool // it may have no value at some points
}

// Point returns the Span of one value.
func Point(x float64) Span { return Span{x, x, math.IsNaN(x)} }

var (
	anything = Span{Low: math.Inf(-1), High: math.Inf(1)}
	nothing  = Point(math.NaN())
	one      = Point(1)
)

func (a Span) isPoint() bool { return a.Low == a.High }
func (a Span) isEmpty() bool { return math.IsNaN(a.Low) }

func (a Span) holdsZero() bool { return a.Low <= 0 && 0 <= a.High }

// between returns the Span from the lesser to the greater of two ends. One that is NaN
// comes of infinities, and may be anything.
func between(x, y float64) Span {
	if math.IsNaN(x) || math.IsNaN(y) {
		return anything
	}
	return Span{Low: min(x, y), High: max(x, y)}
}

func (a Span) hull(b Span) Span { return Span{Low: min(a.Low, b.Low), High: max(a.High, b.High)} }
func (a Span) plus(b Span) Span { return between(a.Low+b.Low, a.High+b.High) }
func (a Span) negated() Span    { return Span{Low: -a.High, High: -a.Low} }
func (a Span) over(b Span) Span { return a.times(b.inverse()) }

func (a Span) times(b Span) Span {
	product := func(x, y float64) float64 {
		if x == 0 || y == 0 { // an infinite end is a limit, and no value
			return 0
		}
		return x * y
	}
	return between(product(a.Low, b.Low), product(a.Low, b.High)).hull(between(product(a.High, b.Low), product(a.High, b.High)))
}

func (a Span) inverse() Span {
	switch {
	case a.Low == 0 && a.High > 0:
		return between(1/a.High, math.Inf(1))
	case a.holdsZero():
		return anything
	}
	return between(1/a.Low, 1/a.High)
}

func (a Span) abs() Span { return Span{Low: max(0, a.Low, -a.High), High: max(a.High, -a.Low)} }

func (a Span) squared() Span { return a.abs().through(func(x float64) float64 { return x * x }) }

// through returns the Span of a function that only rises or only falls.
func (a Span) through(f func(float64) float64) Span { return between(f(a.Low), f(a.High)) }

// within returns the part of a Span in a domain, with a Gap if that is not all.
func (a Span) within(low, high float64) Span {
	if a.High < low || a.Low > high {
		return nothing
	}
	return Span{max(low, a.Low), min(high, a.High), a.Low < low || a.High > high}
}

// passes reports whether a Span holds x plus a whole number of periods.
func (a Span) passes(x, period float64) bool {
	return !(x+period*math.Ceil((a.Low-x)/period) > a.High)
}

// wave returns the Span of the sine or the cosine, given where that has its peak.
func (a Span) wave(f func(float64) float64, peak float64) Span {
	s := a.through(f)
	if a.passes(peak, 2*math.Pi) {
		s.High = 1
	}
	if a.passes(peak+math.Pi, 2*math.Pi) {
		s.Low = -1
	}
	return s
}

// A rule is an operation on Spans. It returns that of the result, and for each operand
// one that holds the slope along it. A jump has an infinite slope.
type rule func(a, b, c Span) (Span, [3]Span)

// monotone returns the rule of a function with a domain, given its slope in terms of its
// argument and its value.
func monotone(f func(float64) float64, low, high float64, slope func(x, y Span) Span) rule {
	return func(a, _, _ Span) (Span, [3]Span) {
		if a = a.within(low, high); a.isEmpty() {
			return nothing, [3]Span{}
		}
		y := a.through(f)
		y.Gap = a.Gap
		return y, [3]Span{slope(a, y)}
	}
}

func everywhere(f func(float64) float64, slope func(x, y Span) Span) rule {
	return monotone(f, math.Inf(-1), math.Inf(1), slope)
}

func stairs(_, y Span) Span {
	if y.isPoint() {
		return Span{}
	}
	return Span{High: math.Inf(1)}
}

func arcSlope(x, _ Span) Span {
	return x.abs().through(func(x float64) float64 { return math.Sqrt((1 - x) * (1 + x)) }).inverse()
}

func difference(a, b, _ Span) (Span, [3]Span) { return a.plus(b.negated()), [3]Span{one, Point(-1)} }

func lesser(a, b, _ Span) (Span, [3]Span) {
	switch {
	case b.isEmpty() || a.High <= b.Low:
		return a, [3]Span{one}
	case a.isEmpty() || b.High <= a.Low:
		return b, [3]Span{1: one}
	}
	return between(min(a.Low, b.Low), min(a.High, b.High)), [3]Span{{High: 1}, {High: 1}}
}

func greater(a, b, c Span) (Span, [3]Span) {
	y, slopes := lesser(a.negated(), b.negated(), c)
	return y.negated(), slopes
}

func chosen(margin, then, otherwise Span) (Span, [3]Span) {
	switch {
	case margin.High <= 0 || otherwise.isEmpty() && !(margin.Low > 0):
		return then, [3]Span{1: one}
	case margin.Low > 0 || then.isEmpty():
		return otherwise, [3]Span{2: one}
	}
	jump := anything
	if then.High <= otherwise.Low {
		jump.Low = 0
	} else if otherwise.High <= then.Low {
		jump.High = 0
	}
	return then.hull(otherwise), [3]Span{jump, {High: 1}, {High: 1}}
}

func raised(base, exponent, _ Span) (Span, [3]Span) {
	if exponent.isPoint() && exponent.Low == math.Trunc(exponent.Low) && base.Low < 0 {
		power := func(e float64) Span {
			f := func(x float64) float64 { return math.Pow(x, e) }
			if math.Mod(e, 2) == 0 {
				return base.abs().through(f)
			} else if e < 0 && base.holdsZero() {
				return anything
			}
			return base.through(f)
		}
		return power(exponent.Low), [3]Span{exponent.times(power(exponent.Low - 1)), anything}
	}
	if base = base.within(0, math.Inf(1)); base.isEmpty() {
		return nothing, [3]Span{}
	}
	power := func(e Span) Span {
		return between(math.Pow(base.Low, e.Low), math.Pow(base.Low, e.High)).hull(between(math.Pow(base.High, e.Low), math.Pow(base.High, e.High)))
	}
	y := power(exponent)
	y.Gap = base.Gap
	return y, [3]Span{exponent.times(power(exponent.plus(Point(-1)))), y.times(base.through(math.Log))}
}

func angle(y, x, _ Span) (Span, [3]Span) {
	if x.Low <= 0 && y.holdsZero() {
		return between(-math.Pi, math.Pi), [3]Span{anything, anything}
	}
	squares := x.squared().plus(y.squared())
	return between(math.Atan2(y.Low, x.Low), math.Atan2(y.Low, x.High)).hull(between(math.Atan2(y.High, x.Low), math.Atan2(y.High, x.High))),
		[3]Span{x.over(squares), y.negated().over(squares)}
}

var rules = map[*op]rule{
	opAdd: func(a, b, _ Span) (Span, [3]Span) { return a.plus(b), [3]Span{one, one} },
	opMul: func(a, b, _ Span) (Span, [3]Span) { return a.times(b), [3]Span{b, a} },
	opDiv: func(a, b, _ Span) (Span, [3]Span) {
		y := a.over(b)
		if b.holdsZero() {
			return y, [3]Span{b.inverse(), anything}
		}
		return y, [3]Span{b.inverse(), y.negated().over(b)}
	},
	opSub: difference, opAtMost: difference, opPow: raised, opAtan2: angle,
	opMin: lesser, opOr: lesser, opMax: greater, opAnd: greater, opIf: chosen,
	// The size that a margin is relative to is that at rest, and so a point.
	opRelative: func(a, b, _ Span) (Span, [3]Span) {
		return a.times(Point(perSize(b.Low))), [3]Span{Point(perSize(b.Low))}
	},

	opAbs:  func(a, _, _ Span) (Span, [3]Span) { return a.abs(), [3]Span{a.through(sign)} },
	opCosh: func(a, _, _ Span) (Span, [3]Span) { return a.abs().through(math.Cosh), [3]Span{a.through(math.Sinh)} },
	opSin:  func(a, _, _ Span) (Span, [3]Span) { return a.wave(math.Sin, math.Pi/2), [3]Span{a.wave(math.Cos, 0)} },
	opCos: func(a, _, _ Span) (Span, [3]Span) {
		return a.wave(math.Cos, 0), [3]Span{a.wave(math.Sin, math.Pi/2).negated()}
	},
	opTan: func(a, _, _ Span) (Span, [3]Span) {
		if a.passes(math.Pi/2, math.Pi) {
			return anything, [3]Span{anything}
		}
		y := a.through(math.Tan)
		return y, [3]Span{one.plus(y.squared())}
	},
	opHypot: func(a, b, _ Span) (Span, [3]Span) {
		y := between(math.Hypot(a.abs().Low, b.abs().Low), math.Hypot(a.abs().High, b.abs().High))
		return y, [3]Span{a.over(y).within(-1, 1), b.over(y).within(-1, 1)}
	},

	opSqrt:  monotone(math.Sqrt, 0, math.Inf(1), func(_, y Span) Span { return Point(0.5).over(y) }),
	opLog:   monotone(math.Log, 0, math.Inf(1), func(x, _ Span) Span { return x.inverse() }),
	opLog10: monotone(math.Log10, 0, math.Inf(1), func(x, _ Span) Span { return Point(math.Log10E).over(x) }),
	opAsin:  monotone(math.Asin, -1, 1, arcSlope),
	opAcos:  monotone(math.Acos, -1, 1, func(x, y Span) Span { return arcSlope(x, y).negated() }),
	opExp:   everywhere(math.Exp, func(_, y Span) Span { return y }),
	opAtan:  everywhere(math.Atan, func(x, _ Span) Span { return one.plus(x.squared()).inverse() }),
	opSinh:  everywhere(math.Sinh, func(x, _ Span) Span { return x.abs().through(math.Cosh) }),
	opTanh:  everywhere(math.Tanh, func(x, _ Span) Span { return x.abs().through(math.Cosh).squared().inverse() }),
	opErf:   everywhere(math.Erf, func(x, _ Span) Span { return Point(2 / math.SqrtPi).over(x.squared().through(math.Exp)) }),
	opNot:   everywhere(negate, func(_, _ Span) Span { return Point(-1) }),
	opSign:  everywhere(sign, stairs),
	opFloor: everywhere(math.Floor, stairs),
	opCeil:  everywhere(math.Ceil, stairs),
}
