package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func dense() {
	dot()
	subtractColumns()
}

// dot takes a length that is a multiple of 4.
func dot() {
	declare("dot", "func(a, b []float64) float64")
	sums, c := constant(0).copied(4), newCursor("a", "b")
	accumulate := func(at []pack) { sums[:len(at[0])].add(at[0], at[1]) }
	c.repeat("several", len(sums)*lanes, accumulate)
	c.repeat("register", lanes, accumulate)
	pairs := sums[:2].plus(sums[2:])
	sum := pairs[:1].plus(pairs[1:])
	sum = sum.plus(sum.halvesSwapped())
	build.Store(low(sum.plus(sum.neighboursSwapped())[0]), build.ReturnIndex(0))
	finish()
}

// subtractColumns keeps a run of sums in registers while all columns pass. The last
// few numbers go through a mask, which keeps it from reading past them.
func subtractColumns() {
	declare("subtractColumns", "func(dst []float64, columns, weights *float64, stride, count int, mask *int64)")
	c, columns, weights, stride := newCursor("dst"), word("columns"), word("weights"), word("stride")
	stage := func(label string, n int, read func(from pack) pack, write func(x, to pack)) {
		c.repeat(label, n, func(at []pack) {
			sums, offset, count, column := read(at[0]), build.GP64(), word("count"), build.GP64()
			build.XORQ(offset, offset)
			build.LEAQ(operand.Mem{Base: columns, Index: c.index, Scale: 8}, column)
			build.Label(label + "_column")
			weight := spread(operand.Mem{Base: weights, Index: offset, Scale: 8})
			for i, sum := range sums {
				entries := read(pack{operand.Mem{Base: column, Index: offset, Scale: 8, Disp: 8 * lanes * i}})
				build.VFNMADD231PD(entries[0], weight[0], sum)
			}
			build.ADDQ(stride, offset)
			build.DECQ(count)
			build.JNZ(operand.LabelRef(label + "_column"))
			write(sums, at[0])
		})
	}
	for i, label := range []string{"eight", "four", "two", "one"} {
		stage(label, 8*lanes>>i, pack.loaded, pack.store)
	}
	mask := pack{operand.Mem{Base: word("mask")}}.loaded()[0]
	stage("masked", 1, func(from pack) pack {
		return each(1, func(_ int, x reg.VecVirtual) { build.VMASKMOVPD(from[0], mask, x) })
	}, func(x, to pack) {
		build.VMASKMOVPD(x[0], mask, to[0])
		finish()
	})
	finish()
}
