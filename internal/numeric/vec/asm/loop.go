package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func declare(name, signature string) {
	build.TEXT(name+"AVX2", build.NOSPLIT, signature)
	build.Pragma("noescape")
}

func finish() {
	build.VZEROUPPER()
	build.RET()
}

func word(parameter string) reg.Register { return build.Load(build.Param(parameter), build.GP64()) }
func base(slice string) reg.Register     { return build.Load(build.Param(slice).Base(), build.GP64()) }

func length(slice string) reg.Register { return build.Load(build.Param(slice).Len(), build.GP64()) }

// spread returns a number, from memory or from the low lane of a register, in every lane.
func spread(from operand.Op) pack {
	return each(1, func(_ int, all reg.VecVirtual) { build.VBROADCASTSD(from, all) })
}

func scalar(parameter string) pack { return spread(build.Load(build.Param(parameter), build.XMM())) }

func low(x operand.Op) reg.Register {
	register, _ := x.(reg.VecVirtual)
	return register.AsX()
}

// cursor walks along some slices, of which the first gives the length.
type cursor struct {
	bases       []reg.Register
	index, left reg.Register
}

func newCursor(slices ...string) cursor {
	c := cursor{index: build.GP64(), left: length(slices[0])}
	build.XORQ(c.index, c.index)
	for _, name := range slices {
		c.bases = append(c.bases, base(name))
	}
	return c
}

// repeat runs body on the next n numbers of each slice, for as long as there are so many.
func (c cursor) repeat(label string, n int, body func(at []pack)) {
	build.Label(label)
	build.CMPQ(c.left, operand.U8(n))
	build.JL(operand.LabelRef(label + "_end"))
	at := make([]pack, len(c.bases))
	for j, base := range c.bases {
		for i := 0; i < n; i += lanes {
			at[j] = append(at[j], operand.Mem{Base: base, Index: c.index, Scale: 8, Disp: 8 * i})
		}
	}
	body(at)
	build.ADDQ(operand.U8(n), c.index)
	build.SUBQ(operand.U8(n), c.left)
	build.JMP(operand.LabelRef(label))
	build.Label(label + "_end")
}

// elementwise writes the body of a kernel that sets dst from some inputs, so many registers at a
// time. The last few numbers go through the same instructions one by one, so that a result does
// not depend on its place.
func elementwise(width int, inputs []string, value func(in []pack) pack) {
	c := newCursor(append([]string{"dst"}, inputs...)...)
	whole := func(at []pack) { value(at[1:]).store(at[0]) }
	c.repeat("several", width*lanes, whole)
	c.repeat("register", lanes, whole)
	c.repeat("number", 1, func(at []pack) {
		var in []pack
		for _, from := range at[1:] {
			in = append(in, spread(from[0]))
		}
		build.VMOVSD(low(value(in)[0]), at[0][0])
	})
	finish()
}

func unary(name string, width int, value func(a pack) pack) {
	declare(name, "func(dst, a []float64)")
	elementwise(width, []string{"a"}, func(in []pack) pack { return value(in[0].loaded()) })
}

func binary(name string, width int, value func(a, b pack) pack) {
	declare(name, "func(dst, a, b []float64)")
	elementwise(width, []string{"a", "b"}, func(in []pack) pack { return value(in[0].loaded(), in[1]) })
}
