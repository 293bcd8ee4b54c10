package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// arithmetic fuses no product with a sum, so a formula rounds exactly as it does in Go.
func arithmetic() {
	binary("add", 4, pack.plus)
	binary("sub", 4, pack.minus)
	binary("mul", 4, pack.times)
	binary("div", 4, pack.over)
	unary("sqrt", 4, pack.sqrt)
	unary("abs", 4, pack.abs)

	declare("fill", "func(dst []float64, c float64)")
	c := scalar("c")
	elementwise(4, nil, func([]pack) pack { return c })

	declare("scale", "func(dst, a []float64, c float64)")
	c = scalar("c")
	elementwise(4, []string{"a"}, func(in []pack) pack { return c.times(in[0]) })

	declare("affine", "func(dst, a []float64, scale, shift float64)")
	scale, shift := scalar("scale"), scalar("shift")
	elementwise(4, []string{"a"}, func(in []pack) pack { return scale.times(in[0]).plus(shift) })

	declare("addScaled", "func(dst, a []float64, c float64, b []float64)")
	c = scalar("c")
	elementwise(4, []string{"a", "b"}, func(in []pack) pack { return c.times(in[1]).plus(in[0]) })
}

func selections() {
	// Taken both ways round, the least keeps a NaN and a negative zero.
	least := func(a, b pack) pack { return a.least(b).or(b.least(a)) }
	binary("min", 2, least)
	binary("max", 2, func(a, b pack) pack { return least(a.negated(), b.negated()).negated() })

	known := func(x pack) pack { return x.least(constant(math.Inf(1))) }
	binary("either", 2, func(a, b pack) pack {
		surely := least(known(a), known(b))
		return surely.compare(atMost, constant(0)).choose(surely, least(a, b))
	})
	binary("both", 2, func(a, b pack) pack {
		a, b = a.negated(), b.negated()
		surely := least(known(a), known(b))
		return surely.compare(below, constant(0)).choose(surely, least(a, b)).negated()
	})
	within()
}

// within takes at most 64 numbers, in whole registers.
func within() {
	declare("within", "func(a []float64, low, high float64) uint64")
	from, to, mask, c := scalar("low"), scalar("high"), build.GP64(), newCursor("a")
	build.XORQ(mask, mask)
	mark := func(at []pack) {
		x, found := at[0].loaded(), build.GP64()
		for i, inside := range x.compare(above, from).and(x.compare(below, to)) {
			some := build.GP64()
			if i == 0 {
				build.VMOVMSKPD(inside, found.As32())
				continue
			}
			build.VMOVMSKPD(inside, some.As32())
			build.SHLQ(operand.U8(lanes*i), some)
			build.ORQ(some, found)
		}
		build.SHLXQ(c.index, found, found)
		build.ORQ(found, mask)
	}
	c.repeat("several", 4*lanes, mark)
	c.repeat("register", lanes, mark)
	build.Store(mask, build.ReturnIndex(0))
	finish()
}
