package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

func normals() {
	xoshiro()
	boxMuller()
}

// xoshiro takes a length that is a multiple of 4.
func xoshiro() {
	declare("xoshiro", "func(dst []float64, state *[4][4]uint64)")
	var places, s [4]pack
	for i, state := 0, word("state"); i < len(s); i++ {
		places[i] = pack{operand.Mem{Base: state, Disp: 8 * lanes * i}}
		s[i] = places[i].loaded()
	}
	mix := func(to int, with pack) { build.VPXOR(with[0], s[to][0], s[to][0]) }
	newCursor("dst").repeat("step", lanes, func(at []pack) {
		s[0].sum(s[3]).rotated(23).sum(s[0]).store(at[0])
		shifted := s[1].left(17)
		mix(2, s[0])
		mix(3, s[1])
		mix(1, s[2])
		mix(0, s[3])
		mix(2, shifted)
		s[3].rotated(45).store(s[3])
	})
	for i := range s {
		s[i].store(places[i])
	}
	finish()
}

// boxMuller takes a length that is a multiple of 8. It goes over the numbers twice, since the
// steps of one pass would wait for each other too long.
func boxMuller() {
	declare("boxMuller", "func(x []float64)")
	unit := func(random pack) pack { return random.right(12).or(constant(1)) } // from 1 to 2
	pass := func(name string, width int, body func(first, second pack)) {
		c, split := newCursor("x"), func(at []pack) {
			var halves [2]pack
			for i, place := range at[0] {
				halves[i%2] = append(halves[i%2], place)
			}
			body(halves[0], halves[1])
		}
		c.repeat(name+"_several", width*2*lanes, split)
		c.repeat(name+"_pair", 2*lanes, split)
	}
	pass("radius", 3, func(first, _ pack) {
		logOfNormal(unit(first).minus(constant(1-0x1p-53)), nil).times(constant(-2)).sqrt().store(first)
	})
	pass("angle", 3, func(first, second pack) {
		half := unit(second).minus(constant(1.5 - 0x1p-53)).times(constant(math.Pi / 2))
		square := half.times(half)
		sin := half.times(square.polynomial(series(8, func(k float64) float64 { return math.Pow(-1, k) / factorial(2*k+1) })))
		cos := square.polynomial(series(9, func(k float64) float64 { return math.Pow(-1, k) / factorial(2*k) }))
		across := sin.plus(sin).times(cos).times(first)
		cos.minus(sin).times(cos.plus(sin)).times(first).xor(second.left(63)).store(first)
		across.store(second)
	})
	finish()
}
