package dynamics

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/process"
)

// Response is the linear map from the noise of independent loads, one after the
// other, to a system's channels at every instant. It is safe for concurrent use.
type Response struct {
	System
	process.Grid

	loads    []process.Load
	steppers []stepper
}

// Under returns the response to loads on a grid.
func (s System) Under(loads []process.Load, grid process.Grid, rule Rule) *Response {
	r := &Response{System: s, Grid: grid, loads: loads, steppers: make([]stepper, len(s.Modes))}
	for v, mode := range s.Modes {
		r.steppers[v] = newStepper(mode, grid.Step, rule)
	}
	return r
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
	work := arena.Table(3, r.Count)
	for l, load := range loads {
		for i, c := range r.Channels {
			addScaled(channels[i], c.Direct[l], load)
		}
	}
	if len(loads) == 0 {
		return channels
	}
	for v := range r.steppers {
		force, scale := loads[0], r.Participation[0][v]
		if len(loads) > 1 {
			vec.Scale(work[2], force, scale)
			force, scale = work[2], 1
			for l := 1; l < len(loads); l++ {
				addScaled(force, r.Participation[l][v], loads[l])
			}
		}
		r.steppers[v].respond(work[0], work[1], force)
		for i, c := range r.Channels {
			addScaled(channels[i], scale*c.State[0][v], work[0])
			addScaled(channels[i], scale*c.State[1][v], work[1])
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

// respond sets the two states at the instants after the first.
func (s *stepper) respond(first, second, force []float64) {
	a, b, now := s.A, s.B, s.now
	x, y := s.First[0]*force[0], s.First[1]*force[0]
	first, second = first[:len(force)], second[:len(force)]
	for k := 1; k < len(force); k++ {
		f := force[k]
		first[k], second[k] = x+now[0]*f, y+now[1]*f
		x, y = b[0]*f+a[0][0]*x+a[0][1]*y, b[1]*f+a[1][0]*x+a[1][1]*y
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

// weigh adds the effect of the force at each instant on (x, y) times the state at
// the last one.
func (s *stepper) weigh(weights []float64, x, y float64) {
	a, b, last := s.A, s.B, len(weights)-1
	weights[last] += x*s.now[0] + y*s.now[1]
	// Numbers that decay until they are subnormal make some processors crawl.
	negligible := 1e-40 * (math.Abs(x) + math.Abs(y))
	for k := last - 1; k > 0; k-- {
		weights[k] += x*b[0] + y*b[1]
		if x, y = x*a[0][0]+y*a[1][0], x*a[0][1]+y*a[1][1]; k%64 == 0 && math.Abs(x)+math.Abs(y) <= negligible {
			return
		}
	}
	weights[0] += x*s.First[0] + y*s.First[1]
}
