// Command asm writes the AVX2 kernels of package vec. It is a module of its own, so
// that pfbound does not depend on avo.
//
// Unless it has a mask, a kernel takes a length that is a multiple of 4. None fuses a product with a
// sum, so all but the dot product round exactly as their loops in Go do.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	lanes  = 4
	unroll = 4
)

type instruction func(...operand.Op)

func main() {
	build.ConstraintExpr("!purego")
	pairwise("addAVX2", build.VADDPD)
	pairwise("subAVX2", build.VSUBPD)
	pairwise("mulAVX2", build.VMULPD)
	pairwise("divAVX2", build.VDIVPD)

	declare("fillAVX2", "func(dst []float64, c float64)")
	c := broadcast("c")
	elementwise(nil, func([]operand.Mem) reg.VecVirtual { return c })

	declare("scaleAVX2", "func(dst, a []float64, c float64)")
	c = broadcast("c")
	elementwise([]string{"a"}, func(in []operand.Mem) reg.VecVirtual { return apply(build.VMULPD, c, in[0]) })

	declare("affineAVX2", "func(dst, a []float64, scale, shift float64)")
	scale, shift := broadcast("scale"), broadcast("shift")
	elementwise([]string{"a"}, func(in []operand.Mem) reg.VecVirtual {
		return apply(build.VADDPD, apply(build.VMULPD, scale, in[0]), shift)
	})

	declare("addScaledAVX2", "func(dst, a []float64, c float64, b []float64)")
	c = broadcast("c")
	elementwise([]string{"a", "b"}, func(in []operand.Mem) reg.VecVirtual {
		return apply(build.VADDPD, apply(build.VMULPD, c, in[1]), in[0])
	})

	dot()
	subtractColumns()
	build.Generate()
}

func declare(name, signature string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Pragma("noescape")
}

func broadcast(parameter string) reg.VecVirtual {
	all := build.YMM()
	build.VBROADCASTSD(build.Load(build.Param(parameter), build.XMM()), all)
	return all
}

func load(from operand.Mem) reg.VecVirtual {
	x := build.YMM()
	build.VMOVUPD(from, x)
	return x
}

// apply returns left op right.
func apply(op instruction, left reg.VecVirtual, right operand.Op) reg.VecVirtual {
	result := build.YMM()
	op(right, left, result)
	return result
}

func pairwise(name string, op instruction) {
	declare(name, "func(dst, a, b []float64)")
	elementwise([]string{"a", "b"}, func(in []operand.Mem) reg.VecVirtual { return apply(op, load(in[0]), in[1]) })
}

// elementwise writes the body of a kernel that sets dst from some inputs.
func elementwise(inputs []string, value func(in []operand.Mem) reg.VecVirtual) {
	loop(append([]string{"dst"}, inputs...), func(_ int, at []operand.Mem) { build.VMOVUPD(value(at[1:]), at[0]) })
	build.VZEROUPPER()
	build.RET()
}

func dot() {
	declare("dotAVX2", "func(a, b []float64) float64")
	var sums [unroll]reg.VecVirtual
	for i := range sums {
		sums[i] = build.YMM()
		build.VXORPD(sums[i], sums[i], sums[i])
	}
	loop([]string{"a", "b"}, func(turn int, at []operand.Mem) {
		build.VADDPD(apply(build.VMULPD, load(at[0]), at[1]), sums[turn], sums[turn])
	})
	sum, half := apply(build.VADDPD, apply(build.VADDPD, sums[0], sums[1]), apply(build.VADDPD, sums[2], sums[3])), build.XMM()
	build.VEXTRACTF128(operand.U8(1), sum, half)
	build.VADDPD(sum.AsX(), half, half)
	build.VHADDPD(half, half, half)
	build.VZEROUPPER()
	build.Store(half, build.ReturnIndex(0))
	build.RET()
}

// subtractColumns keeps a run of sums in registers while all columns pass. The last
// few numbers go through a mask, which keeps it from reading past them.
func subtractColumns() {
	declare("subtractColumnsAVX2", "func(dst []float64, columns, weights *float64, stride, count int, mask *int64)")
	word := func(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }
	dst, left := build.Load(build.Param("dst").Base(), build.GP64()), build.Load(build.Param("dst").Len(), build.GP64())
	columns, weights, stride, mask := word("columns"), word("weights"), word("stride"), load(operand.Mem{Base: word("mask")})
	stage := func(name, next string, length int) {
		read, write := load, func(x reg.VecVirtual, to operand.Mem) { build.VMOVUPD(x, to) }
		if length < lanes {
			read = func(from operand.Mem) reg.VecVirtual {
				x := build.YMM()
				build.VMASKMOVPD(from, mask, x)
				return x
			}
			write = func(x reg.VecVirtual, to operand.Mem) { build.VMASKMOVPD(x, mask, to) }
		}
		build.Label(name)
		build.CMPQ(left, operand.U8(length))
		build.JL(operand.LabelRef(next))
		sums := make([]reg.VecVirtual, max(1, length/lanes))
		for i := range sums {
			sums[i] = read(operand.Mem{Base: dst, Disp: 8 * lanes * i})
		}
		offset, count, weight := build.GP64(), word("count"), build.YMM()
		build.XORQ(offset, offset)
		build.Label(name + "_column")
		build.VBROADCASTSD(operand.Mem{Base: weights, Index: offset, Scale: 8}, weight)
		for i, sum := range sums {
			build.VSUBPD(apply(build.VMULPD, weight, read(operand.Mem{Base: columns, Index: offset, Scale: 8, Disp: 8 * lanes * i})), sum, sum)
		}
		build.ADDQ(stride, offset)
		build.DECQ(count)
		build.JNZ(operand.LabelRef(name + "_column"))
		for i, sum := range sums {
			write(sum, operand.Mem{Base: dst, Disp: 8 * lanes * i})
		}
		build.ADDQ(operand.U32(8*lanes*len(sums)), dst)
		build.ADDQ(operand.U32(8*lanes*len(sums)), columns)
		build.SUBQ(operand.U8(lanes*len(sums)), left)
		build.JMP(operand.LabelRef(name))
	}
	stage("eight", "four", 8*lanes)
	stage("four", "two", 4*lanes)
	stage("two", "one", 2*lanes)
	stage("one", "masked", lanes)
	stage("masked", "done", 1)
	build.Label("done")
	build.VZEROUPPER()
	build.RET()
}

// loop runs body for each register's worth of some slices, of which the first gives
// the length. While enough is left, it does several turns between two jumps.
func loop(slices []string, body func(turn int, at []operand.Mem)) {
	index, left := build.GP64(), build.Load(build.Param(slices[0]).Len(), build.GP64())
	build.XORQ(index, index)
	var bases []reg.Register
	for _, name := range slices {
		bases = append(bases, build.Load(build.Param(name).Base(), build.GP64()))
	}
	stage := func(name, next string, turns int) {
		build.Label(name)
		build.CMPQ(left, operand.U8(turns*lanes))
		build.JL(operand.LabelRef(next))
		for turn := range turns {
			var at []operand.Mem
			for _, base := range bases {
				at = append(at, operand.Mem{Base: base, Index: index, Scale: 8, Disp: 8 * lanes * turn})
			}
			body(turn, at)
		}
		build.ADDQ(operand.U8(turns*lanes), index)
		build.SUBQ(operand.U8(turns*lanes), left)
		build.JMP(operand.LabelRef(name))
	}
	stage("several", "single", unroll)
	stage("single", "done", 1)
	build.Label("done")
}
