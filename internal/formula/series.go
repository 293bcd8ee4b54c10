package formula

import "github.com/pfbound/pfbound/internal/numeric/vec"

// Series computes some values for one sample, along their axes. It is
// safe for concurrent use.
type Series struct {
	scalars   []float64 // the constants, and room for all else that does not vary
	slots     map[*Node]operand
	inputs    []*Node // those that do not vary
	stages    []stage
	routines  map[*Node]*routine // of the outputs that vary
	registers int
}

// stage works out one scalar: from other scalars, or with fold from a routine.
type stage struct {
	instruction
	fold func([]float64) float64
	over routine
}

// CompileSeries returns the program for outputs of any dependence.
func CompileSeries(outputs ...*Node) *Series {
	slots := map[*Node]operand{}
	s := &Series{slots: slots, routines: map[*Node]*routine{}}
	for _, n := range walk(outputs...) {
		if n.Varies() {
			continue
		}
		slot := len(s.scalars)
		slots[n], s.scalars = operand{bankScalar, slot}, append(s.scalars, n.Constant())
		switch {
		case n.dependence == OnNothing:
		case n.op == nil:
			s.inputs = append(s.inputs, n)
		case n.op.fold != nil:
			s.stages = append(s.stages, stage{instruction{dst: slot}, n.op.fold, assemble(n.args[0], (*Node).Varies, slots, &s.registers)})
		default:
			s.stages = append(s.stages, stage{instruction: scalarStep(n, slots)})
		}
	}
	for _, output := range outputs {
		if output.Varies() && s.routines[output] == nil {
			s.routines[output] = new(assemble(output, (*Node).Varies, slots, &s.registers))
		}
	}
	return s
}

// Size returns about how many operations a Trace takes, with every output.
func (s *Series) Size() int {
	size := len(s.scalars)
	for _, step := range s.stages {
		size += len(step.over.code) * step.over.places
	}
	for _, r := range s.routines {
		size += len(r.code) * r.places
	}
	return size
}

// Sample is what a Series is run on. What its outputs do not use may be nil.
type Sample struct {
	Parameters, Variables []float64
	Clock                 []float64
	Responses             [][]float64 // each as long as its axis, or one value
}

// Trace is a Series with its sample set. It is not safe for concurrent use.
type Trace struct {
	series             *Series
	sample             Sample
	scalars, registers []float64
}

// Trace works out everything that does not vary, in memory from the arena.
func (s *Series) Trace(sample Sample, arena *vec.Arena) *Trace {
	t := &Trace{s, sample, arena.Take(len(s.scalars)), arena.Take(s.registers * vec.BlockSize)}
	copy(t.scalars, s.scalars)
	for _, input := range s.inputs {
		switch slot := s.slots[input].index; input.leaf {
		case OnParameters:
			t.scalars[slot] = sample.Parameters[input.value]
		case OnVariables:
			t.scalars[slot] = sample.Variables[input.value]
		default:
			t.scalars[slot] = sample.Responses[input.value][0]
		}
	}
	for i := range s.stages {
		step := &s.stages[i]
		if step.fold == nil {
			step.onScalars(t.scalars)
			continue
		}
		mark := arena.Mark()
		t.scalars[step.dst] = step.fold(t.run(&step.over, arena))
		arena.Rewind(mark)
	}
	return t
}

// Scalar returns an output that does not vary.
func (t *Trace) Scalar(output *Node) float64 { return t.scalars[t.series.slots[output].index] }

// Scalars is Scalar for each of some outputs.
func (t *Trace) Scalars(outputs []*Node) []float64 {
	values := make([]float64, len(outputs))
	for i, output := range outputs {
		values[i] = t.Scalar(output)
	}
	return values
}

// Values returns an output at each place of its axis, or its one value if it does not vary.
func (t *Trace) Values(output *Node, arena *vec.Arena) []float64 {
	if !output.Varies() {
		return t.scalars[t.series.slots[output].index:][:1]
	}
	return t.run(t.series.routines[output], arena)
}

func (t *Trace) input(column int) []float64 {
	if column == 0 {
		return t.sample.Clock
	}
	return t.sample.Responses[column-1]
}

func (t *Trace) run(r *routine, arena *vec.Arena) []float64 {
	dst := arena.Take(len(t.input(r.column)))
	for from := 0; from < len(dst); from += vec.BlockSize {
		n := min(vec.BlockSize, len(dst)-from)
		r.run(dst[from:from+n], t.scalars, t.registers, func(j int) []float64 { return t.input(j)[from:][:n] })
	}
	return dst
}
