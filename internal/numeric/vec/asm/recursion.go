package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A step of a recursion has to wait for the one before, so these kernels take four instants at
// once: from the state and four inputs come four outputs and the state after them.
func recursions() {
	filter()
	filterBack()
}

const filterSignature = "func(dst, in []float64, fixed, varying *[2][4][4]float64, stride int, state *[4]float64)"

// tile is a matrix M in four registers, of which number d has M[i][i xor d] in lane i. A product
// with it then needs only swaps, which are quicker than broadcasts.
type tile [lanes]pack

func tiles(at reg.Register) (first, second tile) {
	for d := range lanes {
		first[d] = pack{operand.Mem{Base: at, Disp: 8 * lanes * d}}
		second[d] = pack{operand.Mem{Base: at, Disp: 8 * lanes * (lanes + d)}}
	}
	return first, second
}

func (p pack) neighboursSwapped() pack {
	return each(1, func(_ int, result reg.VecVirtual) { build.VPERMILPD(operand.U8(0b0101), p[0], result) })
}

func (p pack) halvesSwapped() pack {
	return each(1, func(_ int, result reg.VecVirtual) { build.VPERM2F128(operand.U8(1), p[0], p[0], result) })
}

// swaps returns x with lane i xor d in lane i, for each d.
func (p pack) swaps() tile {
	far := p.halvesSwapped()
	return tile{p, p.neighboursSwapped(), far, far.neighboursSwapped()}
}

func filter() {
	declare("filter", filterSignature)
	varying, stride, place := word("varying"), word("stride"), pack{operand.Mem{Base: word("state")}}
	carry, read := tiles(word("fixed"))
	drive, pass := tiles(varying)
	state := place.loaded()
	newCursor("dst", "in").repeat("step", lanes, func(at []pack) {
		u, x := at[1].loaded().swaps(), state.swaps()
		// The state comes last in each sum, since the next step waits for that.
		product := func(ofInput, ofState tile) pack {
			near := u[0].times(ofInput[0]).add(u[1], ofInput[1]).add(x[0], ofState[0]).add(x[1], ofState[1])
			return u[2].times(ofInput[2]).add(u[3], ofInput[3]).add(x[2], ofState[2]).add(x[3], ofState[3]).plus(near)
		}
		next := product(drive, carry)
		product(pass, read).store(at[0])
		next.store(state)
		build.ADDQ(stride, varying)
	})
	state.store(place)
	finish()
}

// filterBack applies the transposes, from the last four numbers to the first.
func filterBack() {
	declare("filterBack", filterSignature)
	varying, stride, place := word("varying"), word("stride"), pack{operand.Mem{Base: word("state")}}
	carry, read := tiles(word("fixed"))
	drive, pass := tiles(varying)
	state, k, dst, in := place.loaded(), length("dst"), base("dst"), base("in")
	build.Label("step")
	build.SUBQ(operand.U8(lanes), k)
	build.JL(operand.LabelRef("end"))
	u := pack{operand.Mem{Base: in, Index: k, Scale: 8}}.loaded()
	product := func(ofInput, ofState tile) pack {
		term := func(d int) pack { return u.times(ofInput[d]).add(state, ofState[d]) }
		return term(3).neighboursSwapped().plus(term(2)).halvesSwapped().plus(term(1).neighboursSwapped().plus(term(0)))
	}
	next := product(read, carry)
	product(pass, drive).store(pack{operand.Mem{Base: dst, Index: k, Scale: 8}})
	next.store(state)
	build.SUBQ(stride, varying)
	build.JMP(operand.LabelRef("step"))
	build.Label("end")
	state.store(place)
	finish()
}
