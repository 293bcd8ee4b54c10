package model

import (
	"math"
	"sync"

	"github.com/pfbound/pfbound/internal/numeric/kriging"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Surrogate is an External model in which a Gaussian process over the physical inputs stands for each output.
// The formulas on top of the outputs stay exact. It is safe for concurrent use.
type Surrogate struct {
	*Formulas
	study     *Study
	processes []*kriging.Process // by needed output
	// caution is the factor on their standard deviations, by how far the latest runs have surprised them.
	caution float64
	memory  sync.Pool
}

type surrogateMemory struct {
	kriging.Scratch
	inputs, registers vec.Block
	input, spare      []float64
	means, stds       vec.Block // of the warped outputs
}

func (s *Study) newSurrogate(processes []*kriging.Process, caution float64) *Surrogate {
	m := &Surrogate{Formulas: s.external.Formulas, study: s, processes: processes, caution: caution}
	m.memory.New = func() any {
		return &surrogateMemory{
			inputs: vec.NewBlock(len(s.varying)), registers: s.external.feed.Scratch(), spare: make([]float64, vec.BlockSize),
			means: vec.NewBlock(len(processes)), stds: vec.NewBlock(len(processes)),
		}
	}
	return m
}

// At returns the limit state of the processes' means at theta.
func (m *Surrogate) At(theta []float64) (limitstate.LimitState, error) {
	return m.driven(theta, m.Driven)
}

// Driven is Formulas.Driven.
func (m *Surrogate) Driven(theta []float64, dim int, transform func(x, u vec.Block)) limitstate.LimitState {
	p := Prediction{m.study.external.state(theta, dim, transform), m}
	state := p.limitState()
	state.Margins = func(component int, dst []float64, u vec.Block) { p.Shifted(component, dst, u, nil) }
	return state
}

// Prediction is a Surrogate at one value of the parameters.
type Prediction struct {
	*externalState
	surrogate *Surrogate
}

// Predict returns the surrogate at theta.
func (m *Surrogate) Predict(theta []float64) (Prediction, error) {
	transform, err := m.transform(theta)
	if err != nil {
		return Prediction{}, err
	}
	return Prediction{m.study.external.state(theta, m.dim, transform), m}, nil
}

// outputs sets the outputs among the variables x to their means, and with doubts keeps their standard deviations.
func (p Prediction) outputs(x vec.Block, w *surrogateMemory, doubts bool) {
	m := p.surrogate
	w.inputs, w.means, w.stds = w.inputs.Resized(x.Len), w.means.Resized(x.Len), w.stds.Resized(x.Len)
	for k, j := range m.study.varying {
		p.feed.Eval(j, w.inputs.Column(k), x, w.registers)
	}
	for k, process := range m.processes {
		means, stds, outputs := w.means.Column(k), w.stds.Column(k), p.column(x, k)
		for i := range x.Len {
			w.input = w.inputs.AppendPoint(w.input[:0], i)
			if doubts {
				means[i], stds[i] = process.Predict(w.input, &w.Scratch)
			} else {
				means[i] = process.Mean(w.input, &w.Scratch)
			}
			outputs[i] = process.Output(means[i])
		}
	}
}

// column returns the place of a needed output among the variables x.
func (p Prediction) column(x vec.Block, k int) []float64 {
	return x.Column(len(p.owner.problem.Variables) + p.surrogate.study.needed[k])
}

// Shifted evaluates a component with each needed output moved from its mean by an amount, unless that is nil.
func (p Prediction) Shifted(component int, dst []float64, u vec.Block, shifts []float64) {
	w, _ := p.surrogate.memory.Get().(*surrogateMemory)
	defer p.surrogate.memory.Put(w)
	x, s := p.variables(u)
	defer p.model.scratch.Put(s)
	p.outputs(x, w, false)
	for k, shift := range shifts {
		vec.Affine(p.column(x, k), p.column(x, k), 1, shift)
	}
	p.formulas.Eval(component, dst, x, s.registers)
}

// Band sets the margin of a component at each point, and how far it may fall and rise if the outputs are
// so many standard deviations from their means. If blame is not nil, it adds up each needed output's part in that.
func (p Prediction) Band(component int, margin, fall, rise []float64, u vec.Block, deviations float64, blame []float64) {
	w, _ := p.surrogate.memory.Get().(*surrogateMemory)
	defer p.surrogate.memory.Put(w)
	x, s := p.variables(u)
	defer p.model.scratch.Put(s)
	p.outputs(x, w, true)
	p.formulas.Eval(component, margin, x, s.registers)
	clear(fall[:u.Len])
	clear(rise[:u.Len])
	for k, process := range p.surrogate.processes {
		means, stds, outputs := w.means.Column(k), w.stds.Column(k), p.column(x, k)
		for _, side := range []float64{-1, 1, 0} {
			for i := range outputs {
				outputs[i] = process.Output(means[i] + side*deviations*p.surrogate.caution*stds[i])
			}
			if side == 0 {
				break
			}
			p.formulas.Eval(component, w.spare, x, s.registers)
			for i, moved := range w.spare[:u.Len] {
				change := moved - margin[i]
				if change < 0 {
					fall[i] = math.Hypot(fall[i], change)
				} else if change > 0 {
					rise[i] = math.Hypot(rise[i], change)
				}
				if blame != nil && math.Abs(change) > math.Abs(margin[i]) {
					blame[k]++
				}
			}
		}
	}
}

// Covariance returns the covariance of one needed output at some inputs, in any unit.
func (m *Surrogate) Covariance(output int, inputs [][]float64) [][]float64 {
	return m.processes[output].Covariance(m.study.reduced(inputs))
}

// Outputs returns the means of the needed outputs at an input.
func (m *Surrogate) Outputs(input []float64) (outputs []float64) {
	var scratch kriging.Scratch
	for _, process := range m.processes {
		outputs = append(outputs, process.Output(process.Mean(m.study.reduced([][]float64{input})[0], &scratch)))
	}
	return outputs
}

// Input returns the input of the real model at a point, or nil if it is not finite.
func (p Prediction) Input(u []float64) []float64 { return p.input(u) }
