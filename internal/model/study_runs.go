package model

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Spans reports whether an input and its needed outputs each lie within the range of the runs.
func (s *Study) Spans(input, outputs []float64) bool {
	for _, j := range s.varying {
		below := slices.ContainsFunc(s.inputs, func(run []float64) bool { return run[j] <= input[j] })
		if !below || !slices.ContainsFunc(s.inputs, func(run []float64) bool { return run[j] >= input[j] }) {
			return false
		}
	}
	for k, output := range outputs {
		if output < slices.Min(s.outputs[k]) || output > slices.Max(s.outputs[k]) {
			return false
		}
	}
	return true
}

// Take adds at most so many known runs, evenly spread over their table. It returns how many of all the runs it
// had to leave out: those without a value, and those whose constant inputs are not this problem's.
func (s *Study) Take(known []external.Run, most int) (undefined, foreign int) {
	const rounding = 1e-6
	var usable []external.Run
	constants := s.constants()
	for _, run := range known {
		differs := false
		for j, own := range constants {
			differs = differs || math.Abs(run.Input[j]-own) > rounding*math.Abs(own)
		}
		switch {
		case differs:
			foreign++
		case s.neededOf(run.Output) == nil:
			undefined++
		default:
			usable = append(usable, run)
		}
	}
	count := min(most, len(usable))
	for i := range count {
		run := usable[i*len(usable)/count]
		s.add(run.Input, run.Output)
	}
	return undefined, foreign
}

// constants returns the inputs that do not vary, by their numbers.
func (s *Study) constants() map[int]float64 {
	constants, feed := map[int]float64{}, s.external.feed
	bound, scratch, value := feed.Bind(s.external.problem.Centre()), feed.Scratch(), []float64{0}
	for j := range s.external.problem.External().Input {
		if !slices.Contains(s.varying, j) {
			bound.Eval(j, value, vec.Block{Len: 1}, scratch)
			constants[j] = value[0]
		}
	}
	return constants
}

// HasPlateau reports whether many runs have exactly the same output although they share no input.
func (s *Study) HasPlateau() bool {
	const fewest, oneIn = 5, 3 // the fewest suffice at the end of the outputs' range, which is where a cap lies
	for _, outputs := range s.outputs {
		least, greatest := slices.Min(outputs), slices.Max(outputs)
		groups := map[float64][][]float64{}
		for i, output := range outputs {
			shares := func(other []float64) bool {
				return slices.ContainsFunc(s.varying, func(j int) bool { return other[j] == s.inputs[i][j] })
			}
			if !slices.ContainsFunc(groups[output], shares) {
				groups[output] = append(groups[output], s.inputs[i])
			}
			if count := len(groups[output]); count >= fewest && (output == least || output == greatest || count >= s.Runs()/oneIn) {
				return true
			}
		}
	}
	return false
}

// OneAtATime reports whether nearly all runs change just one input from a common point. They then cannot show
// what two inputs do together.
func (s *Study) OneAtATime() bool {
	const nearlyAll = 0.8
	changed := make([]int, s.Runs())
	for _, j := range s.varying {
		counts, usual := map[float64]int{}, 0.0
		for _, input := range s.inputs {
			if counts[input[j]]++; counts[input[j]] > counts[usual] {
				usual = input[j]
			}
		}
		for i, input := range s.inputs {
			if input[j] != usual {
				changed[i]++
			}
		}
	}
	single := slices.DeleteFunc(changed, func(count int) bool { return count > 1 })
	return s.Inputs() > 1 && float64(len(single)) >= nearlyAll*float64(s.Runs())
}
