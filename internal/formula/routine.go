package formula

import "github.com/pfbound/pfbound/internal/numeric/vec"

// routine computes one value along a block.
type routine struct {
	code   []instruction
	result operand

	// In a Series, column is one of its inputs, and places the length of their axis.
	column, places int
}

// operand is a place that holds a value.
type operand struct {
	bank  bank
	index int
}

type bank int

const (
	bankRegister bank = iota // so an argument that a kernel ignores is a harmless place
	bankInput                // a variable, or in a Series the clock or a response
	bankScalar
)

// instruction runs kernel on its arguments, or else withScalar on args[0] and
// the scalar args[1].
type instruction struct {
	kernel     func(dst, a, b, c []float64)
	withScalar func(dst, a []float64, scalar float64)
	dst        int
	args       [3]operand
}

// scalarStep returns the instruction that works out n from other scalars.
func scalarStep(n *Node, slots map[*Node]operand) instruction {
	step := instruction{kernel: n.op.kernel, dst: slots[n].index}
	for i, arg := range n.operands() {
		step.args[i] = slots[arg]
	}
	return step
}

func (step *instruction) onScalars(scalars []float64) {
	one := func(slot int) []float64 { return scalars[slot : slot+1] }
	step.kernel(one(step.dst), one(step.args[0].index), one(step.args[1].index), one(step.args[2].index))
}

// run writes the result to dst. The registers and the inputs are as long as dst.
func (r *routine) run(dst, scalars, registers []float64, input func(int) []float64) {
	n := len(dst)
	column := func(o operand) []float64 {
		if o.bank == bankRegister {
			return registers[o.index*n:][:n]
		}
		return input(o.index)
	}
	for i := range r.code {
		step := &r.code[i]
		if result := registers[step.dst*n:][:n]; step.withScalar != nil {
			step.withScalar(result, column(step.args[0]), scalars[step.args[1].index])
		} else {
			step.kernel(result, column(step.args[0]), column(step.args[1]), column(step.args[2]))
		}
	}
	if r.result.bank == bankScalar {
		vec.Fill(dst, scalars[r.result.index])
	} else {
		copy(dst, column(r.result))
	}
}

// assembler writes one routine, and reuses a register once its last reader has run.
type assembler struct {
	scalars, places   map[*Node]operand
	uses              map[*Node]int
	code              []instruction
	free              []int
	registers, column int
}

// assemble returns the routine for output, and raises registers to what it needs.
// Every node that is not in a block has a slot among the scalars.
func assemble(output *Node, inBlock func(*Node) bool, scalars map[*Node]operand, registers *int) routine {
	a := assembler{scalars: scalars, places: map[*Node]operand{}, uses: map[*Node]int{}}
	a.assemble(inBlock, output)
	*registers = max(*registers, a.registers)
	r := routine{code: a.code, result: a.place(output), column: a.column}
	if output.Varies() {
		r.places = output.axis.Len
	}
	return r
}

// assemble writes the code for outputs, each of which keeps its place to the end.
func (a *assembler) assemble(inBlock func(*Node) bool, outputs ...*Node) {
	nodes := walkWithin(inBlock, outputs...)
	for _, output := range outputs {
		a.uses[output]++
	}
	for _, n := range nodes {
		for _, arg := range n.operands() {
			a.uses[arg]++
		}
	}
	for _, n := range nodes {
		if n.op != nil {
			a.places[n] = operand{bankRegister, a.emit(n)}
			continue
		}
		if a.column = int(n.value); n.leaf == OnResponses { // they follow the clock
			a.column++
		}
		a.places[n] = operand{bankInput, a.column}
	}
}

func (a *assembler) place(n *Node) operand {
	if slot, isScalar := a.scalars[n]; isScalar {
		return slot
	}
	return a.places[n]
}

func (a *assembler) register() int {
	if last := len(a.free) - 1; last >= 0 {
		r := a.free[last]
		a.free = a.free[:last]
		return r
	}
	a.registers++
	return a.registers - 1
}

func fill(dst, _ []float64, scalar float64) { vec.Fill(dst, scalar) }

// emit writes the code for n, and returns the register of its result.
func (a *assembler) emit(n *Node) int {
	var step instruction
	for i, arg := range n.operands() {
		step.args[i] = a.place(arg)
	}
	var spent []int
	switch {
	case step.args[1].bank == bankScalar && n.op.scalarRight != nil:
		step.withScalar = n.op.scalarRight
	case step.args[0].bank == bankScalar && n.op.scalarLeft != nil:
		step.withScalar, step.args[0], step.args[1] = n.op.scalarLeft, step.args[1], step.args[0]
	default:
		step.kernel = n.op.kernel
		for i, arg := range step.args {
			if arg.bank == bankScalar {
				r := a.register()
				a.code = append(a.code, instruction{withScalar: fill, dst: r, args: [3]operand{1: arg}})
				step.args[i], spent = operand{bankRegister, r}, append(spent, r)
			}
		}
	}
	for _, arg := range n.operands() {
		if a.uses[arg]--; a.uses[arg] == 0 && a.place(arg).bank == bankRegister {
			spent = append(spent, a.place(arg).index)
		}
	}
	a.free = append(a.free, spent...)
	step.dst = a.register()
	a.code = append(a.code, step)
	return step.dst
}
