package ode

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// span is how many steps are taken between two visits to the samples' own histories,
// which lie far apart in memory.
const span = 16

// stepper is the working memory for some runs. In its slices the lanes of one state or
// load are next to each other.
type stepper struct {
	*System
	runs []*run

	inputs        vec.Block // of the programs
	rates         [4]formula.Loop
	slopes        [4][]float64 // what those give
	slope         []float64    // the slope at the start of a sub-step
	sum           []float64
	states, loads vec.Block // a column for each instant of a span, with both its ends
	squares       []float64 // the sum of squared errors
	swings        []float64 // and of how far a state strays within a step, which its history may not show
}

// integrate sets the runs' histories and errors.
func (s *System) integrate(ctx context.Context, parameters []float64, runs []*run, substeps int, arena *vec.Arena) {
	defer arena.Rewind(arena.Mark())
	st := s.start(parameters, runs, arena)
	for from, alive := 0, true; from < s.Count-1 && ctx.Err() == nil; from += span {
		steps := min(span, s.Count-1-from)
		st.gather(from, steps)
		for k := range steps {
			copy(st.states.Column(k+1), st.states.Column(k))
			for sub := 0; sub < substeps && alive; sub++ {
				st.step(from, k, s.share(from+k, sub, substeps), s.share(from+k, sub+1, substeps))
			}
		}
		alive = st.record(from, steps)
		copy(st.states.Column(0), st.states.Column(steps))
	}
	for i, r := range runs {
		r.excess = 0
		for j, history := range r.States {
			if squares := st.squares[j*len(runs)+i]; squares != 0 {
				r.excess = max(r.excess, math.Sqrt(squares/(variance(history)+st.swings[j*len(runs)+i]/float64(s.Count)))/tolerance)
			}
		}
		if !st.finite(i) || math.IsNaN(r.excess) {
			r.excess = math.Inf(1)
		}
	}
}

// variance returns that of a history, which a constant offset must not add to.
func variance(history []float64) float64 {
	n := float64(len(history))
	mean := floats.Sum(history) / n
	variance := vec.Dot(history, history)/n - mean*mean
	if variance < 1e-8*mean*mean { // most of its digits have cancelled
		variance = stat.PopVariance(history, nil)
	}
	return variance + rounding*rounding*mean*mean
}

// share returns how far through a step one of its sub-steps starts. The golden ratio
// moves uneven ones so that no frequency keeps time with them.
func (s *System) share(step, sub, substeps int) float64 {
	start := float64(sub)
	if s.Periodic && sub > 0 && sub < substeps {
		_, turn := math.Modf(float64((s.first+step)*substeps+sub) * math.Phi)
		start += 0.1 + 0.2*turn
	}
	return start / float64(substeps)
}

// start returns the stepper at the first instant.
func (s *System) start(parameters []float64, runs []*run, arena *vec.Arena) *stepper {
	lanes := len(runs)
	block := func(dim int) vec.Block { return vec.Block{Len: lanes, Dim: dim, Data: arena.Take(lanes * dim)} }
	instants := func(dim int) vec.Block {
		return vec.Block{Len: lanes * dim, Dim: span + 1, Data: block(dim * (span + 1)).Data}
	}
	st := &stepper{
		System: s, runs: runs, inputs: block(s.States + s.Loads + 1 + s.Constants),
		states: instants(s.States), loads: instants(s.Loads),
		slope: block(s.States).Data, sum: block(s.States).Data, squares: block(s.States).Data, swings: block(s.States).Data,
	}
	scratch, rates := block(max(1, s.Rates.Registers(), s.Initial.Registers())), s.Rates.Bind(parameters)
	for i := range st.slopes {
		slopes := block(s.States)
		st.slopes[i], st.rates[i] = slopes.Data, rates.Tie(slopes, st.inputs, scratch)
	}
	constants := st.inputs.Columns(s.States+s.Loads+1, st.inputs.Dim)
	for i, r := range runs {
		constants.SetPoint(i, r.Constants)
	}
	st.gather(0, 1)
	st.at(0, 0, 0)
	initial := vec.Block{Len: lanes, Dim: s.States, Data: st.states.Column(0)}
	s.Initial.Bind(parameters).Tie(initial, st.inputs, scratch).Run()
	for i, r := range runs {
		for j := 0; r.resumed && j < s.States; j++ {
			initial.Column(j)[i] = r.States[j][0]
		}
	}
	copy(st.inputs.Data, st.states.Column(0))
	st.rates[0].Run()
	copy(st.slope, st.slopes[0])
	return st
}

// gather fetches the loads of a span.
func (s *stepper) gather(from, steps int) {
	all, stride := s.loads.Data, s.loads.Len
	for i, r := range s.runs {
		for l, load := range r.Loads {
			at := l*len(s.runs) + i
			for k, value := range load[from:][:steps+1] {
				all[at+k*stride] = value
			}
		}
	}
}

// record keeps the states of a span. It reports whether any run is still finite.
func (s *stepper) record(from, steps int) (alive bool) {
	all, stride := s.states.Data, s.states.Len
	for i, r := range s.runs {
		for j, history := range r.States {
			at, kept := j*len(s.runs)+i, history[from:][:steps+1]
			for k := range kept {
				kept[k] = all[at+k*stride]
			}
		}
		alive = alive || s.finite(i)
	}
	return alive
}

// finite reports whether a lane's states have been so until now. One that is not
// stays so, since a step only adds to it.
func (s *stepper) finite(lane int) bool {
	for at := lane; at < len(s.slope); at += len(s.runs) {
		if !(math.Abs(s.inputs.Data[at]) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// at sets the loads and the time to those a share of the way through step k of a span.
func (s *stepper) at(from, k int, share float64) {
	loads := s.inputs.Columns(s.States, s.States+s.Loads).Data
	vec.Sub(loads, s.loads.Column(k+1), s.loads.Column(k))
	vec.AddScaled(loads, s.loads.Column(k), share, loads)
	vec.Fill(s.inputs.Column(s.States+s.Loads), (float64(s.first+from+k)+share)/(1/s.Step))
}

// step goes from one share of step k to another by Kutta's 3/8 rule. With the slope at its end, which
// starts the next, it has a third-order twin that gives the error (Hairer, Nørsett and
// Wanner, "Solving ordinary differential equations I", section II.4).
func (s *stepper) step(from, k int, start, end float64) {
	h, y := s.Step*(end-start), s.states.Column(k+1)
	trial, sum := s.inputs.Data[:len(y)], s.sum
	k1, k2, k3, k4, k5 := s.slope, s.slopes[0], s.slopes[1], s.slopes[2], s.slopes[3]

	vec.AddScaled(trial, y, h/3, k1)
	s.at(from, k, (2*start+end)/3)
	s.rates[0].Run()

	vec.AddScaled(sum, k2, -1.0/3, k1)
	vec.AddScaled(trial, y, h, sum)
	s.at(from, k, (start+2*end)/3)
	s.rates[1].Run()

	vec.Sub(sum, k3, k2)
	vec.Add(sum, sum, k1)
	vec.AddScaled(trial, y, h, sum)
	s.at(from, k, end)
	s.rates[2].Run()

	vec.Add(sum, sum, k4)
	vec.Add(trial, k2, k3)
	vec.AddScaled(trial, k1, 3, trial)
	vec.Add(trial, trial, k4)
	vec.Accumulate(y, h/8, trial)
	copy(trial, y)
	s.rates[3].Run()

	// The twin differs by h/24 times 3·(k3 + k4 − k2) + k1 − 4·k5, which is 3·sum − 2·k1 − 4·k5.
	vec.Accumulate(sum, -2.0/3, k1)
	vec.Accumulate(sum, -4.0/3, k5)
	vec.Mul(sum, sum, sum)
	vec.Accumulate(s.squares, h*h/64, sum)
	copy(k1, k5)
	if end < 1 {
		vec.Sub(sum, y, s.states.Column(k))
		vec.Mul(sum, sum, sum)
		vec.Accumulate(s.swings, end-start, sum)
	}
}
