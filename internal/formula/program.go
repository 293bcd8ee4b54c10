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
	for _, output := range outputs {
		p.routines = append(p.routines, assemble(output, isRandom, slots, &p.registers))
	}
	return p
}

func isRandom(n *Node) bool { return n.dependence == OnVariables }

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
	n, banks := variables.Len, [...][]float64{bankRegister: scratch.Data, bankInput: variables.Data}
	column := func(o operand) []float64 { return banks[o.bank][o.index*n:][:n] }
	b.program.routines[output].run(dst[:n], b.scalars, column)
}
