package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// lanes is the numbers in a register.
const lanes = 4

// pack is the same value for several registers' worth of numbers. Each operation is written for
// all of them in turn, so that the processor always has independent work. A pack of one stands
// beside any other.
type pack []operand.Op

type instruction func(...operand.Op)

func (p pack) at(i int) operand.Op { return p[i%len(p)] }

// constants has the place of each number, four times over.
var constants = map[uint64]operand.Mem{}

func bits(pattern uint64) pack {
	if _, known := constants[pattern]; !known {
		constants[pattern] = operand.NewDataAddr(operand.NewStaticSymbol("constants"), 8*lanes*len(constants))
	}
	return pack{constants[pattern]}
}

func constant(x float64) pack { return bits(math.Float64bits(x)) }

// writeConstants ends the file.
func writeConstants() {
	build.GLOBL("constants", build.RODATA|build.NOPTR)
	patterns := make([]uint64, len(constants))
	for pattern, place := range constants {
		patterns[place.Disp/(8*lanes)] = pattern
	}
	for i := range lanes * len(patterns) {
		build.DATA(8*i, operand.U64(patterns[i/lanes]))
	}
}

const signBit = 1 << 63

// each returns n new registers, after write has set them.
func each(n int, write func(i int, result reg.VecVirtual)) (results pack) {
	for i := range n {
		result := build.YMM()
		write(i, result)
		results = append(results, result)
	}
	return results
}

// loaded returns p in registers.
func (p pack) loaded() pack {
	if operand.IsRegister(p[0]) {
		return p
	}
	return p.copied(len(p))
}

func (p pack) copied(n int) pack {
	return each(n, func(i int, result reg.VecVirtual) { build.VMOVUPD(p.at(i), result) })
}

// apply returns p op q.
func (p pack) apply(op instruction, q pack) pack {
	p = p.loaded()
	return each(max(len(p), len(q)), func(i int, result reg.VecVirtual) { op(q.at(i), p.at(i), result) })
}

func (p pack) plus(q pack) pack  { return p.apply(build.VADDPD, q) }
func (p pack) minus(q pack) pack { return p.apply(build.VSUBPD, q) }
func (p pack) times(q pack) pack { return p.apply(build.VMULPD, q) }
func (p pack) over(q pack) pack  { return p.apply(build.VDIVPD, q) }
func (p pack) and(q pack) pack   { return p.apply(build.VANDPD, q) }
func (p pack) or(q pack) pack    { return p.apply(build.VORPD, q) }
func (p pack) xor(q pack) pack   { return p.apply(build.VXORPD, q) }
func (p pack) negated() pack     { return p.xor(bits(signBit)) }
func (p pack) abs() pack         { return p.and(bits(signBit - 1)) }

// least and most return q where either is NaN.
func (p pack) least(q pack) pack { return p.apply(build.VMINPD, q) }
func (p pack) most(q pack) pack  { return p.apply(build.VMAXPD, q) }

func (p pack) sqrt() pack {
	return each(len(p), func(i int, result reg.VecVirtual) { build.VSQRTPD(p[i], result) })
}

// These take the numbers' bits for integers.
func (p pack) sum(q pack) pack        { return p.apply(build.VPADDQ, q) }
func (p pack) difference(q pack) pack { return p.apply(build.VPSUBQ, q) }
func (p pack) left(n int) pack        { return p.shift(build.VPSLLQ, n) }
func (p pack) right(n int) pack       { return p.shift(build.VPSRLQ, n) }
func (p pack) rotated(n int) pack     { return p.left(n).or(p.right(64 - n)) }

func (p pack) shift(op instruction, n int) pack {
	p = p.loaded()
	return each(len(p), func(i int, result reg.VecVirtual) { op(operand.U8(n), p[i], result) })
}

// The predicates of compare. Only unordered holds for NaN.
const (
	equal     = 0x00
	unordered = 0x03
	below     = 0x11
	atMost    = 0x12
	above     = 0x1e
)

func (p pack) compare(predicate int, q pack) pack {
	return p.apply(func(ops ...operand.Op) { build.VCMPPD(operand.U8(predicate), ops[0], ops[1], ops[2]) }, q)
}

// choose returns then where the sign bit of p is set, and otherwise the other.
func (p pack) choose(then, otherwise pack) pack {
	otherwise = otherwise.loaded()
	return each(len(p), func(i int, result reg.VecVirtual) { build.VBLENDVPD(p[i], then.at(i), otherwise.at(i), result) })
}

// add adds a·b to the registers of p, with one rounding. It returns p.
func (p pack) add(a, b pack) pack {
	a = a.loaded()
	for i := range p {
		build.VFMADD231PD(b.at(i), a.at(i), p[i])
	}
	return p
}

// polynomial returns c[0] + c[1]·p + c[2]·p² + …, by Horner's rule.
func (p pack) polynomial(c []float64) pack {
	value := constant(c[len(c)-1]).copied(len(p))
	for k := len(c) - 2; k >= 0; k-- {
		for i := range p {
			build.VFMADD213PD(constant(c[k])[0], p[i], value[i])
		}
	}
	return value
}

// store copies p to memory or to registers.
func (p pack) store(to pack) {
	p = p.loaded()
	for i := range to {
		build.VMOVUPD(p.at(i), to[i])
	}
}
