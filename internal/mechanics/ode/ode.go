// Package ode integrates equations of motion for a block of samples at once.
//
// Each step of the grid is cut into sub-steps of a fourth-order Runge–Kutta rule.
// A sample whose error is too large is run again with more of them, so what a sample
// gives does not depend on which others share its block.
package ode

import (
	"context"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

const (
	// A history stands if the root of its summed squared errors is within tolerance of
	// each state's deviation from its mean, or if a run with other sub-steps agrees with it.
	tolerance = 2e-4
	agreement = 1e-3
	// A state that moves by less than this share of itself is taken to move by that.
	rounding = 1e-8

	// MaxSubsteps is the most for one step of the grid.
	MaxSubsteps = 4096
)

// System is y′ = f(y, loads, time, constants). Its programs take those as their
// variables, in that order, and have an output for each state.
type System struct {
	States, Loads, Constants int
	Rates, Initial           *formula.Program // made by CompileTogether
	process.Grid
	// Periodic rates could show the same phase to every stage of even sub-steps, and
	// seem constant. They get uneven ones.
	Periodic bool
	// Start is how many sub-steps a sample is first tried with: 0, or a power of two.
	Start int

	first int // the instant at which the Grid starts
}

// Sample is one run of a System.
type Sample struct {
	Constants []float64
	Loads     [][]float64 // at each instant, and linear between

	// States are set to the history. From where it blows up, or no count of sub-steps
	// can follow it, they are NaN.
	States [][]float64
	// Substeps is set to how many it took.
	Substeps int
}

// Lanes returns how many samples are best run together.
func (s *System) Lanes() int { return max(1, min(64, 2_000_000/(s.Count*(2*s.States+s.Loads)))) }

// fewest returns how many sub-steps a sample starts with.
func (s *System) fewest() int {
	if s.Periodic {
		return max(2, s.Start)
	}
	return max(1, s.Start)
}

// Cost returns about how many nanoseconds a sample takes with the fewest sub-steps.
func (s *System) Cost() float64 {
	return float64(s.fewest()*s.Count) * (3*float64(s.Rates.Steps()) + 12*float64(s.States+s.Loads))
}

// run is a sample on its way.
type run struct {
	*Sample
	previous [][]float64 // the history with fewer sub-steps, or nil
	excess   float64     // the error over the tolerance
	resumed  bool        // it starts from its States, and not from Initial
}

// Solve runs at most Lanes samples, with their States in memory from the arena. It
// gives up, with wrong ones, if ctx ends.
func (s *System) Solve(ctx context.Context, parameters []float64, samples []Sample, arena *vec.Arena) {
	open := make([]*run, len(samples))
	for i := range samples {
		samples[i].States, open[i] = arena.Table(s.States, s.Count), &run{Sample: &samples[i]}
		samples[i].Substeps = s.fewest()
	}
	defer arena.Rewind(arena.Mark())
	for substeps := 1; len(open) > 0 && ctx.Err() == nil; substeps *= 2 {
		due := slices.DeleteFunc(slices.Clone(open), func(r *run) bool { return r.Substeps != substeps })
		if len(due) > 0 {
			s.integrate(ctx, parameters, due, substeps, arena)
		}
		open = slices.DeleteFunc(open, func(r *run) bool { return r.Substeps == substeps && s.settled(ctx, parameters, r, arena) })
	}
}

// settled reports whether the history stands, and else plans the next run.
func (s *System) settled(ctx context.Context, parameters []float64, r *run, arena *vec.Arena) bool {
	if r.excess <= 1 {
		return true
	}
	if r.previous != nil {
		// At a jump in the rates the estimate falls slowly, though the history has settled.
		end := finitePart(r.States)
		agreed := agreedPart(r.States, r.previous, end == s.Count)
		if agreed == s.Count || r.Substeps == MaxSubsteps || end == 0 {
			r.cut(agreed)
			return true
		}
		if s.blowsUp(ctx, parameters, r, agreed, end, arena) {
			return true
		}
	} else {
		r.previous = arena.Table(len(r.States), len(r.States[0]))
	}
	for i, state := range r.States {
		copy(r.previous[i], state)
	}
	if r.Substeps *= 2; !(r.excess < 10) { // halving leaves about a tenth of the estimate
		r.Substeps = min(2*r.Substeps, MaxSubsteps)
	}
	return false
}

// blowsUp reports whether a history that is sound for some instants, and has no value
// soon after, has none with the most sub-steps either. It then completes the history.
// If it has one, the equations are only stiff.
func (s *System) blowsUp(ctx context.Context, parameters []float64, r *run, sound, end int, arena *vec.Arena) bool {
	if sound == 0 || end == s.Count || end-sound > 2 {
		return false
	}
	defer arena.Rewind(arena.Mark())
	part := *s
	part.first, part.Count = sound-1, end-sound+2
	resume := func(substeps int) [][]float64 {
		trial := &run{Sample: &Sample{Constants: r.Constants, States: arena.Table(s.States, part.Count)}, resumed: true}
		for _, load := range r.Loads {
			trial.Loads = append(trial.Loads, load[part.first:])
		}
		for j, state := range r.States {
			trial.States[j][0] = state[part.first]
		}
		part.integrate(ctx, parameters, []*run{trial}, substeps, arena)
		return trial.States
	}
	finest := resume(MaxSubsteps)
	if finitePart(finest) == part.Count {
		return false
	}
	for j, state := range r.States {
		copy(state[part.first:], finest[j])
	}
	r.cut(part.first + agreedPart(finest, resume(MaxSubsteps/4), false))
	return true
}

// cut leaves the history without a value from an instant on.
func (r *run) cut(instant int) {
	for _, state := range r.States {
		vec.Fill(state[instant:], math.NaN())
	}
}

// finitePart returns at how many instants from the start all states are finite.
func finitePart(states [][]float64) int {
	end := len(states[0])
	for _, state := range states {
		if k := slices.IndexFunc(state[:end], func(y float64) bool { return !(math.Abs(y) <= math.MaxFloat64) }); k >= 0 {
			end = k
		}
	}
	return end
}

// agreedPart returns at how many instants from the start two histories agree. Unless
// the first is bounded, only its range so far is a measure.
func agreedPart(states, others [][]float64, bounded bool) int {
	end := min(finitePart(states), finitePart(others))
	for i, state := range states {
		low, high := state[0], state[0]
		for k := 0; k < end && (bounded || k < end/2); k++ {
			low, high = min(low, state[k]), max(high, state[k])
		}
		for k := 0; k < end; k++ {
			low, high = min(low, state[k]), max(high, state[k])
			if size := min(high-low, max(high, -low)); math.Abs(state[k]-others[i][k]) > agreement*(size+rounding*math.Abs(state[k])) {
				end = k
			}
		}
	}
	return end
}
