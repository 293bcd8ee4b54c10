package ode

import (
	"context"
	"math"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// stepper is the working memory for a block. In each of its blocks a column is a
// state, and the columns of all states are next to each other.
type stepper struct {
	*System
	rates, initial formula.Bound

	inputs, scratch vec.Block // of the programs
	slopes          [5]vec.Block
	state           vec.Block
	squares, sizes  vec.Block // the sum of squared errors, and the largest square
	from, rise      vec.Block // of the loads over this step of the grid
}

func (s *System) stepper(parameters []float64, arena *vec.Arena) *stepper {
	block := func(dim int) vec.Block { return vec.Block{Len: s.Lanes(), Dim: dim, Data: arena.Take(s.Lanes() * dim)} }
	st := &stepper{
		System: s, rates: s.Rates.Bind(parameters), initial: s.Initial.Bind(parameters),
		inputs: block(s.States + s.Loads + 1 + s.Constants), scratch: block(max(s.Rates.Registers(), s.Initial.Registers())),
		state: block(s.States), squares: block(s.States), sizes: block(s.States), from: block(s.Loads), rise: block(s.Loads),
	}
	for i := range st.slopes {
		st.slopes[i] = block(s.States)
	}
	return st
}

// start sizes the blocks for some runs, and sets their constants and first states.
func (s *stepper) start(runs []*run) {
	blocks := []*vec.Block{&s.inputs, &s.state, &s.squares, &s.sizes, &s.from, &s.rise}
	for i := range s.slopes {
		blocks = append(blocks, &s.slopes[i])
	}
	for _, block := range blocks {
		*block = block.Resized(len(runs))
		clear(block.Data)
	}
	constants := s.inputs.Columns(s.States+s.Loads+1, s.inputs.Dim)
	for i, r := range runs {
		constants.SetPoint(i, r.Constants)
	}
	s.gather(runs, 0)
	s.at(0, 0)
	s.initial.EvalAll(s.state, s.inputs, s.scratch)
	copy(s.inputs.Data, s.state.Data)
	s.rates.EvalAll(s.slopes[0], s.inputs, s.scratch)
}

// gather sets the loads for the step that follows an instant.
func (s *stepper) gather(runs []*run, instant int) {
	for l := range s.Loads {
		from, rise := s.from.Column(l), s.rise.Column(l)
		for i, r := range runs {
			load := r.Loads[l][instant:]
			from[i], rise[i] = load[0], load[1]-load[0]
		}
	}
}

// at sets the loads and the time to those a share of the way through a step.
func (s *stepper) at(instant int, share float64) {
	loads := s.inputs.Columns(s.States, s.States+s.Loads).Data
	for i, from := range s.from.Data {
		loads[i] = from + share*s.rise.Data[i]
	}
	vec.Fill(s.inputs.Column(s.States+s.Loads), (float64(instant)+share)/(1/s.Step))
}

// integrate sets the runs' histories and errors.
func (s *stepper) integrate(ctx context.Context, runs []*run, substeps int) {
	s.start(runs)
	alive := s.record(runs, 0)
	for k := 1; k < s.Count; k++ {
		if (k*substeps)%256 == 0 && ctx.Err() != nil {
			return
		}
		s.gather(runs, k-1)
		for sub := 0; sub < substeps && alive; sub++ {
			s.step(k-1, float64(sub), float64(substeps))
		}
		alive = s.record(runs, k)
	}
	for i, r := range runs {
		r.excess = 0
		for j := range s.States {
			if squares := s.squares.Column(j)[i]; squares != 0 {
				r.excess = max(r.excess, math.Sqrt(squares/s.sizes.Column(j)[i])/tolerance)
			}
		}
		if finitePart(r.States) < s.Count {
			r.excess = math.Inf(1)
		}
	}
}

// record keeps the states at an instant. It reports whether any run is still finite.
func (s *stepper) record(runs []*run, instant int) (alive bool) {
	for j := range s.States {
		sizes := s.sizes.Column(j)
		for i, y := range s.state.Column(j) {
			if runs[i].States[j][instant] = y; y*y > sizes[i] {
				sizes[i] = y * y
			}
		}
	}
	for i := 0; i < len(runs) && !alive; i++ {
		alive = true
		for j := range s.States {
			alive = alive && math.Abs(s.state.Column(j)[i]) <= math.MaxFloat64
		}
	}
	return alive
}

// step takes one sub-step by Kutta's 3/8 rule. With the slope at its end, which
// starts the next, it has a third-order twin that gives the error (Hairer, Nørsett and
// Wanner, "Solving ordinary differential equations I", section II.4).
func (s *stepper) step(instant int, sub, substeps float64) {
	h, y := s.Step/substeps, s.state.Data
	trial, squares := s.inputs.Data[:len(y)], s.squares.Data[:len(y)]
	k1, k2, k3, k4, k5 := s.slopes[0].Data[:len(y)], s.slopes[1].Data[:len(y)], s.slopes[2].Data[:len(y)], s.slopes[3].Data[:len(y)], s.slopes[4].Data[:len(y)]
	third, eighth := h/3, h/8

	for i := range y {
		trial[i] = y[i] + third*k1[i]
	}
	s.at(instant, (sub+1.0/3)/substeps)
	s.rates.EvalAll(s.slopes[1], s.inputs, s.scratch)
	for i := range y {
		trial[i] = y[i] + h*k2[i] - third*k1[i]
	}
	s.at(instant, (sub+2.0/3)/substeps)
	s.rates.EvalAll(s.slopes[2], s.inputs, s.scratch)
	for i := range y {
		trial[i] = y[i] + h*(k1[i]-k2[i]+k3[i])
	}
	s.at(instant, (sub+1)/substeps)
	s.rates.EvalAll(s.slopes[3], s.inputs, s.scratch)
	for i := range y {
		y[i] += eighth * (k1[i] + 3*(k2[i]+k3[i]) + k4[i])
		trial[i] = y[i]
	}
	s.rates.EvalAll(s.slopes[4], s.inputs, s.scratch)
	for i := range y {
		miss := eighth*(k3[i]+k4[i]-k2[i]) + third*(k1[i]/8-k5[i]/2)
		squares[i] += miss * miss
	}
	s.slopes[0], s.slopes[4] = s.slopes[4], s.slopes[0]
}
