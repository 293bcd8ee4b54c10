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
	"github.com/pfbound/pfbound/internal/process"
)

const (
	// A history stands if the root of its summed squared errors is within tolerance of
	// each state's root mean square, or if a run with other sub-steps agrees with it.
	tolerance = 5e-4
	agreement = 1e-3

	// MaxSubsteps is the most for one step of the grid.
	MaxSubsteps = 4096
	// patience is how many sub-steps a blow-up must outlast to be the equations' own.
	patience = 64
)

// System is y′ = f(y, loads, time, constants). Its programs take those as their
// variables, in that order, and have an output for each state.
type System struct {
	States, Loads, Constants int
	Rates, Initial           *formula.Program // made by CompileTogether
	process.Grid
}

// Sample is one run of a System.
type Sample struct {
	Constants []float64
	Loads     [][]float64 // at each instant, and linear between

	// States are set to the history. From where it blows up, or no count of sub-steps
	// can follow it, they are NaN.
	States [][]float64
}

// Lanes returns how many samples are best run together.
func (s *System) Lanes() int { return max(1, min(64, 2_000_000/(s.Count*(2*s.States+s.Loads)))) }

// Cost returns about how many nanoseconds a sample takes without sub-steps.
func (s *System) Cost() float64 {
	return float64(s.Count) * (3*float64(s.Rates.Steps()) + 12*float64(s.States+s.Loads))
}

// run is a sample on its way.
type run struct {
	*Sample
	substeps int
	previous [][]float64 // the history with fewer sub-steps, or nil
	excess   float64     // the error over the tolerance
}

// Solve runs at most Lanes samples, with their States in memory from the arena. It
// gives up, with wrong ones, if ctx ends.
func (s *System) Solve(ctx context.Context, parameters []float64, samples []Sample, arena *vec.Arena) {
	open := make([]*run, len(samples))
	for i := range samples {
		samples[i].States, open[i] = arena.Table(s.States, s.Count), &run{Sample: &samples[i], substeps: 1}
	}
	defer arena.Rewind(arena.Mark())
	for substeps := 1; len(open) > 0 && ctx.Err() == nil; substeps *= 2 {
		due := slices.DeleteFunc(slices.Clone(open), func(r *run) bool { return r.substeps != substeps })
		if len(due) > 0 {
			s.integrate(ctx, parameters, due, substeps, arena)
		}
		open = slices.DeleteFunc(open, func(r *run) bool { return r.substeps == substeps && r.settled(arena) })
	}
}

// settled reports whether the history stands, and else plans the next run.
func (r *run) settled(arena *vec.Arena) bool {
	if r.excess <= 1 {
		return true
	}
	if r.previous != nil {
		// At a jump in the rates the estimate falls slowly, though the history has settled.
		count, end := len(r.States[0]), finitePart(r.States)
		agreed := agreedPart(r.States, r.previous, end == count)
		blowsUp := end < count && r.substeps >= patience && max(end, finitePart(r.previous))-min(end, finitePart(r.previous)) <= 1
		if agreed == count || blowsUp || r.substeps == MaxSubsteps {
			for _, state := range r.States {
				vec.Fill(state[agreed:], math.NaN())
			}
			return true
		}
	} else {
		r.previous = arena.Table(len(r.States), len(r.States[0]))
	}
	for i, state := range r.States {
		copy(r.previous[i], state)
	}
	if r.substeps *= 2; !(r.excess < 10) { // halving leaves about a tenth of the estimate
		r.substeps = min(2*r.substeps, MaxSubsteps)
	}
	return false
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
// the first is bounded, only its size so far is a measure.
func agreedPart(states, others [][]float64, bounded bool) int {
	end := min(finitePart(states), finitePart(others))
	for i, state := range states {
		size := 0.0
		for k := 0; k < end && (bounded || k < end/2); k++ {
			size = max(size, math.Abs(state[k]))
		}
		for k := 0; k < end; k++ {
			if size = max(size, math.Abs(state[k])); math.Abs(state[k]-others[i][k]) > agreement*size {
				end = k
			}
		}
	}
	return end
}
