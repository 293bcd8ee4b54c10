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

// Compile returns the program for outputs that do not depend on time.
func Compile(outputs ...*Node) *Program {
	p, slots := compileScalars(outputs)
	for _, output := range outputs {
		p.routines = append(p.routines, assemble(output, isRandom, slots, &p.registers))
	}
	return p
}

// CompileTogether is Compile for outputs that are always wanted at once, by a Loop.
// What they share is then worked out only once.
func CompileTogether(outputs ...*Node) *Program {
	p, slots := compileScalars(outputs)
	a := assembler{scalars: slots, places: map[*Node]operand{}, uses: map[*Node]int{}}
	a.assemble(isRandom, outputs...)
	for _, output := range outputs {
		p.routines = append(p.routines, routine{result: a.place(output)})
	}
	p.routines[0].code, p.registers = a.code, a.registers
	return p
}

func compileScalars(outputs []*Node) (*Program, map[*Node]operand) {
	p := &Program{}
	slots := map[*Node]operand{}
	for _, n := range walk(outputs...) {
		if isRandom(n) {
			continue
		}
		slot := len(p.scalars)
		slots[n] = operand{bankScalar, slot}
		p.scalars = append(p.scalars, n.Constant())
		switch {
		case n.IsParameter():
			p.parameters = append(p.parameters, binding{slot, int(n.value)})
		case n.dependence == OnParameters:
			p.prelude = append(p.prelude, scalarStep(n, slots))
		}
	}
	return p, slots
}

func isRandom(n *Node) bool { return n.dependence == OnVariables }

// Size returns the number of values that Bind holds.
func (p *Program) Size() int { return len(p.scalars) }

// Steps returns the number of operations on blocks, for all outputs.
func (p *Program) Steps() (steps int) {
	for _, r := range p.routines {
		steps += len(r.code)
	}
	return steps
}

// Registers returns the columns of a Scratch.
func (p *Program) Registers() int { return p.registers }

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
	for i := range p.prelude {
		p.prelude[i].onScalars(scalars)
	}
	return Bound{p, scalars}
}

// Scalar returns an output that depends on no variable.
func (b Bound) Scalar(output int) float64 {
	return b.scalars[b.program.routines[output].result.index]
}

// Eval writes one output for each point of variables to dst. It does not allocate.
func (b Bound) Eval(output int, dst []float64, variables, scratch vec.Block) {
	n, data := variables.Len, variables.Data
	b.program.routines[output].run(dst[:n], b.scalars, scratch.Data, func(j int) []float64 { return data[j*n:][:n] })
}

// Loop is a Bound that is tied to its blocks, for work that repeats on the same ones.
type Loop []func()

// Tie returns the loop that writes each output to its column of dst.
func (b Bound) Tie(dst, variables, scratch vec.Block) (loop Loop) {
	n, banks := variables.Len, [...][]float64{bankRegister: scratch.Data, bankInput: variables.Data}
	column := func(o operand) []float64 { return banks[o.bank][o.index*n:][:n] }
	for output, r := range b.program.routines {
		for _, step := range r.code {
			result, x := column(operand{bankRegister, step.dst}), column(step.args[0])
			if step.withScalar != nil {
				scalar := b.scalars[step.args[1].index]
				loop = append(loop, func() { step.withScalar(result, x, scalar) })
			} else {
				y, z := column(step.args[1]), column(step.args[2])
				loop = append(loop, func() { step.kernel(result, x, y, z) })
			}
		}
		if to := dst.Column(output); r.result.bank == bankScalar {
			loop = append(loop, func() { vec.Fill(to, b.scalars[r.result.index]) })
		} else {
			from := column(r.result)
			loop = append(loop, func() { copy(to, from) })
		}
	}
	return loop
}

// Run works out the outputs from what the blocks hold now.
func (l Loop) Run() {
	for _, step := range l {
		step()
	}
}
