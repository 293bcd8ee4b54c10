package formula

import (
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Program computes a list of outputs. It is safe for concurrent use.
type Program struct {
	scalars    []float64 // the constants, and room for what Bind works out
	parameters []binding
	prelude    []instruction // on scalars, once for each Bind
	routines   []routine     // on blocks, one for each output
	registers  int
}

type binding struct{ slot, parameter int }

type routine struct {
	code   []instruction
	result operand
}

// operand is a place that holds a value.
type operand struct {
	bank  bank
	index int
}

type bank int

const (
	bankRegister bank = iota // so an argument that a kernel ignores is a harmless place
	bankVariable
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

// Compile returns the program for the given outputs.
func Compile(outputs ...*Node) *Program {
	p := &Program{}
	slots := map[*Node]operand{}
	for _, n := range walk(outputs...) {
		if n.dependence == OnVariables {
			continue
		}
		slot := len(p.scalars)
		slots[n] = operand{bankScalar, slot}
		p.scalars = append(p.scalars, n.Constant())
		switch {
		case n.IsParameter():
			p.parameters = append(p.parameters, binding{slot, int(n.value)})
		case n.dependence == OnParameters:
			step := instruction{kernel: n.op.kernel, dst: slot}
			for i, arg := range n.operands() {
				step.args[i] = slots[arg]
			}
			p.prelude = append(p.prelude, step)
		}
	}
	for _, output := range outputs {
		a := assembler{scalars: slots, places: map[*Node]operand{}, uses: map[*Node]int{}}
		p.routines = append(p.routines, a.assemble(output))
		p.registers = max(p.registers, a.registers)
	}
	return p
}

// assembler writes one routine, and reuses a register once its last reader has run.
type assembler struct {
	scalars, places map[*Node]operand
	uses            map[*Node]int
	code            []instruction
	free            []int
	registers       int
}

func (a *assembler) assemble(output *Node) routine {
	nodes := slices.DeleteFunc(walk(output), func(n *Node) bool { return n.dependence < OnVariables })
	for _, n := range nodes {
		for _, arg := range n.operands() {
			a.uses[arg]++
		}
	}
	for _, n := range nodes {
		if n.op == nil {
			a.places[n] = operand{bankVariable, int(n.value)}
		} else {
			a.places[n] = operand{bankRegister, a.emit(n)}
		}
	}
	return routine{a.code, a.place(output)}
}

func (a *assembler) place(n *Node) operand {
	if n.dependence < OnVariables {
		return a.scalars[n]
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

// Size returns the number of values that Bind holds.
func (p *Program) Size() int { return len(p.scalars) }

// Scratch returns the working memory that one goroutine needs for Eval.
func (p *Program) Scratch() vec.Block { return vec.NewBlock(p.registers) }

// Bound is a Program with its parameters set. It is safe for concurrent use.
type Bound struct {
	program *Program
	scalars []float64
}

// Bind sets the parameters, and works out everything that depends on them alone.
func (p *Program) Bind(parameters []float64) Bound {
	scalars := slices.Clone(p.scalars)
	for _, b := range p.parameters {
		scalars[b.slot] = parameters[b.parameter]
	}
	one := func(slot int) []float64 { return scalars[slot : slot+1] }
	for _, step := range p.prelude {
		step.kernel(one(step.dst), one(step.args[0].index), one(step.args[1].index), one(step.args[2].index))
	}
	return Bound{p, scalars}
}

// Scalar returns an output that depends on no variable.
func (b Bound) Scalar(output int) float64 {
	return b.scalars[b.program.routines[output].result.index]
}

// Eval writes one output for each point of variables to dst. It does not allocate.
func (b Bound) Eval(output int, dst []float64, variables, scratch vec.Block) {
	n, banks := variables.Len, [...][]float64{bankRegister: scratch.Data, bankVariable: variables.Data}
	column := func(o operand) []float64 { return banks[o.bank][o.index*n:][:n] }
	r := &b.program.routines[output]
	for i := range r.code {
		step := &r.code[i]
		if result := column(operand{bankRegister, step.dst}); step.withScalar != nil {
			step.withScalar(result, column(step.args[0]), b.scalars[step.args[1].index])
		} else {
			step.kernel(result, column(step.args[0]), column(step.args[1]), column(step.args[2]))
		}
	}
	if r.result.bank == bankScalar {
		vec.Fill(dst[:variables.Len], b.Scalar(output))
	} else {
		copy(dst, column(r.result))
	}
}
