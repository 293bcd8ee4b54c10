package dynamics

import (
	"slices"
	"sync"

	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

// Response is the linear map from the noise of independent loads, one after the
// other, to a system's channels at every instant. It is safe for concurrent use.
type Response struct {
	System
	process.Grid

	loads    []process.Load
	steppers []stepper
	readings func() [][]reading // by mode; variances need none
}

// reading is a series that a mode gives under its force, with its weight in each channel.
type reading struct {
	*vec.Filter
	weights []float64
}

// Under returns the response to loads on a grid.
func (s System) Under(loads []process.Load, grid process.Grid, rule Rule) *Response {
	r := &Response{System: s, Grid: grid, loads: loads, steppers: make([]stepper, len(s.Modes))}
	for v, mode := range s.Modes {
		r.steppers[v] = newStepper(mode, grid.Step, rule)
	}
	r.readings = sync.OnceValue(r.planReadings)
	return r
}

// planReadings reads each mode's share of a single channel at once, and else those of its two
// states that any channel has.
func (r *Response) planReadings() [][]reading {
	readings := make([][]reading, len(r.steppers))
	for v := range r.steppers {
		if len(r.Channels) == 1 {
			c := r.Channels[0].State
			readings[v] = []reading{{r.steppers[v].filter(c[0][v], c[1][v]), []float64{1}}}
			continue
		}
		for state := range 2 {
			weights := make([]float64, len(r.Channels))
			for i, c := range r.Channels {
				weights[i] = c.State[state][v]
			}
			if slices.ContainsFunc(weights, func(w float64) bool { return w != 0 }) {
				readings[v] = append(readings[v], reading{r.steppers[v].filter(float64(1-state), float64(state)), weights})
			}
		}
	}
	return readings
}

// Dim returns the length of the noise.
func (r *Response) Dim() (dim int) {
	for _, load := range r.loads {
		dim += load.Dim()
	}
	return dim
}

// eachLoad visits the loads with their parts of z.
func (r *Response) eachLoad(z []float64, visit func(l int, load process.Load, z []float64)) {
	for l, load := range r.loads {
		visit(l, load, z[:load.Dim()])
		z = z[load.Dim():]
	}
}

// Delay is process.Load's, for all loads.
func (r *Response) Delay(z []float64, instants int, arena *vec.Arena) {
	r.eachLoad(z, func(_ int, load process.Load, z []float64) { load.Delay(z, instants, arena) })
}

// Respond returns each channel at every instant.
func (r *Response) Respond(z []float64, arena *vec.Arena) [][]float64 {
	loads := arena.Table(len(r.loads), r.Count)
	r.eachLoad(z, func(l int, load process.Load, z []float64) { load.Sample(loads[l], z) })
	return r.Drive(loads, arena)
}

// Drive is Respond for loads whose samples are given, and need not be Gaussian.
func (r *Response) Drive(loads [][]float64, arena *vec.Arena) [][]float64 {
	channels := arena.Table(len(r.Channels), r.Count)
	defer arena.Rewind(arena.Mark())
	series := arena.Take(r.Count)
	for l, load := range loads {
		for i, c := range r.Channels {
			addScaled(channels[i], c.Direct[l], load)
		}
	}
	if len(loads) == 0 {
		return channels
	}
	var combined []float64
	if len(loads) > 1 {
		combined = arena.Take(r.Count)
	}
	for v, readings := range r.readings() {
		force, scale := loads[0], r.Participation[0][v]
		if combined != nil {
			vec.Scale(combined, force, scale)
			force, scale = combined, 1
			for l := 1; l < len(loads); l++ {
				addScaled(force, r.Participation[l][v], loads[l])
			}
		}
		for _, read := range readings {
			first := r.steppers[v].First
			read.Run(series[1:], force[1:], vec.Vector{first[0] * force[0], first[1] * force[0]})
			for i, weight := range read.weights {
				addScaled(channels[i], scale*weight, series)
			}
		}
	}
	return channels
}

// addScaled spares the work where the weight is 0, as half of a channel's are.
func addScaled(dst []float64, weight float64, x []float64) {
	if weight != 0 {
		vec.Accumulate(dst, weight, x)
	}
}

// Row sets row so that row·z is a channel at an instant.
func (r *Response) Row(row []float64, channel, instant int, arena *vec.Arena) {
	defer arena.Rewind(arena.Mark())
	c, weights := r.Channels[channel], arena.Take(instant+1)
	r.eachLoad(row, func(l int, load process.Load, row []float64) {
		clear(weights)
		weights[instant] = c.Direct[l]
		for v := range r.steppers {
			if force := r.Participation[l][v]; instant > 0 && force != 0 {
				r.steppers[v].weigh(weights, force*c.State[0][v], force*c.State[1][v])
			}
		}
		load.Transpose(row, weights)
	})
}
