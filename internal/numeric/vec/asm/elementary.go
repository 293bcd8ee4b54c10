package main

import "math"

const (
	// round, added to a small number, leaves the nearest integer in the low bits.
	round = 3 << 51
	// ln2High has so few bits that its product with an exponent is exact.
	ln2High = 0x1.62e42feep-1
	ln2Low  = math.Ln2 - ln2High
)

func elementary() {
	unary("exp", 4, exp)
	unary("log", 2, log)
}

// series returns the first n terms of one.
func series(n int, term func(k float64) float64) (terms []float64) {
	for k := range n {
		terms = append(terms, term(float64(k)))
	}
	return terms
}

func factorial(k float64) float64 { return math.Gamma(k + 1) }

// exp writes x = k·ln 2 + r, and sums Taylor's series for eʳ. 2ᵏ is applied in two halves, so
// that the result overflows and underflows as it should.
func exp(x pack) pack {
	r := constant(-750).most(constant(750).least(x))
	k := constant(round).copied(len(x)).add(r, constant(1/math.Ln2))
	whole := k.minus(constant(round))
	value := r.add(whole, constant(-ln2High)).add(whole, constant(-ln2Low)).polynomial(series(14, func(k float64) float64 { return 1 / factorial(k) }))
	k = k.sum(bits(2 * 1023))
	half := k.right(1)
	k = k.difference(half)
	return value.times(half.left(52)).times(k.left(52))
}

func log(x pack) pack {
	const boost = 54 // in bits, for numbers that are subnormal
	tiny := x.compare(below, constant(0x1p-1022))
	value := logOfNormal(tiny.choose(x.times(constant(1<<boost)), x), tiny.and(constant(boost)))
	value = x.compare(below, constant(math.Inf(1))).choose(value, x)
	value = x.compare(equal, constant(0)).choose(constant(math.Inf(-1)), value)
	return value.or(x.compare(below, constant(0)))
}

// logOfNormal returns the log of x/2ˡᵉˢˢ, where less may be nil. It writes x = 2ᵏ·m with m
// near 1, whose log is 2·artanh((m − 1)/(m + 1)).
func logOfNormal(x, less pack) pack {
	const one = 1023 << 52
	exponent := x.sum(bits(one - math.Float64bits(math.Sqrt2/2))).right(52)
	m := x.difference(exponent.left(52)).sum(bits(one))
	k := exponent.or(constant(1 << 52)).minus(constant(1<<52 + 1023))
	if less != nil {
		k = k.minus(less)
	}
	s := m.minus(constant(1)).over(m.plus(constant(1)))
	sum := s.times(s).polynomial(series(10, func(k float64) float64 { return 2 / (2*k + 1) }))
	return k.times(constant(ln2Low)).add(s, sum).add(k, constant(ln2High))
}
