package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// outwards writes the kernels of interval arithmetic. They all round upwards, and get a lower end as the
// negative of an upper end.
func outwards() {
	outward("add", func(aLow, aHigh, bLow, bHigh pack) (low, high pack) {
		return aLow.negated().minus(bLow).negated(), aHigh.plus(bHigh)
	})
	outward("sub", func(aLow, aHigh, bLow, bHigh pack) (low, high pack) {
		return bHigh.minus(aLow).negated(), aHigh.minus(bLow)
	})
	outward("mul", func(aLow, aHigh, bLow, bHigh pack) (low, high pack) {
		unknown := aLow.compare(unordered, bLow)
		low = greatestProduct(aLow.negated(), aHigh.negated(), bLow, bHigh).negated()
		return low.or(unknown), greatestProduct(aLow, aHigh, bLow, bHigh).or(unknown)
	})
	outward("div", func(aLow, aHigh, bLow, bHigh pack) (low, high pack) {
		zero := constant(0)
		unknown := bLow.compare(atMost, zero).and(zero.compare(atMost, bHigh))
		// With both intervals mirrored where b is negative, the denominator lies from near to far.
		near, far := bLow.choose(bHigh.negated(), bLow), bLow.choose(bLow.negated(), bHigh)
		top, bottom := bLow.choose(aLow.negated(), aHigh), bLow.choose(aHigh, aLow.negated())
		return bottom.over(bottom.choose(far, near)).negated().or(unknown), top.over(top.choose(far, near)).or(unknown)
	})
}

// greatestProduct passes over the products of 0 and an infinity, and is 0 if there are no others.
func greatestProduct(a1, a2, b1, b2 pack) pack {
	none := constant(math.Inf(-1))
	greatest := a1.times(b1).most(none)
	greatest = a1.times(b2).most(greatest)
	greatest = a2.times(b1).most(greatest)
	greatest = a2.times(b2).most(greatest)
	return greatest.and(greatest.compare(above, none))
}

// outward writes a kernel that sets the two ends of a result while the processor rounds upwards.
func outward(name string, ends func(aLow, aHigh, bLow, bHigh pack) (low, high pack)) {
	const usual, upwards = 0x1f80, 0x5f80 // the control words: all exceptions masked, and the rounding mode
	declare(name+"Outward", "func(low, high, aLow, aHigh, bLow, bHigh []float64)")
	control := build.AllocLocal(8)
	round := func(mode uint32) {
		build.MOVL(operand.U32(mode), control)
		build.VLDMXCSR(control)
	}
	round(upwards)
	c := newCursor("low", "high", "aLow", "aHigh", "bLow", "bHigh")
	c.repeat("register", lanes, func(at []pack) {
		lower, upper := ends(at[2].loaded(), at[3].loaded(), at[4].loaded(), at[5].loaded())
		lower.store(at[0])
		upper.store(at[1])
	})
	c.repeat("number", 1, func(at []pack) {
		lower, upper := ends(spread(at[2][0]), spread(at[3][0]), spread(at[4][0]), spread(at[5][0]))
		build.VMOVSD(low(lower[0]), at[0][0])
		build.VMOVSD(low(upper[0]), at[1][0])
	})
	round(usual)
	finish()
}
