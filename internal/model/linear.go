package model

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/dynamics"
	"github.com/pfbound/pfbound/internal/estimate"
	"github.com/pfbound/pfbound/internal/excursion"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/logspace"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// linear is the limit state of a Dynamic model whose conditions are planes.
type linear struct{ *paths }

func (l linear) Variables() int            { return l.variables }
func (l linear) Channels() int             { return len(l.channels) }
func (l linear) Radius() *excursion.Radius { return l.radius() }

func (l linear) Static() estimate.LimitState {
	if l.static == nil {
		return nil
	}
	return l.static.Driven(l.theta, l.variables, l.transform)
}

func (l linear) Switches() (states []estimate.LimitState) {
	for _, part := range l.switches {
		states = append(states, part.Driven(l.theta, l.variables, l.transform))
	}
	return states
}

// planes yields each plane with its condition.
func (m *Dynamic) planes() iter.Seq2[int, formula.Plane] {
	return func(yield func(int, formula.Plane) bool) {
		for i, condition := range m.problem.Conditions {
			for _, plane := range condition.Planes {
				if !yield(i, plane) {
					return
				}
			}
		}
	}
}

func (l linear) Given(u []float64, arena *vec.Arena) estimate.Conditional {
	in := l.instance(l.theta, l.values(u), arena)
	given := estimate.Conditional{Margin: l.runner(in)}
	if !in.sound {
		return given
	}
	b := in.barriers(arena)
	if b.certain {
		return given
	}
	given.Event, given.Undefined = in.event(b.list, 1, dynamics.Changes, arena), b.undefined
	given.Loose = slices.ContainsFunc(l.problem.Guards, func(guard *formula.Node) bool { return floats.Min(in.trace.Values(guard, arena)) < 0 })
	return given
}

func (l linear) Exits(u []float64, coherence bool) (exits estimate.Exits) {
	arena := vec.NewArena()
	defer arena.Close()
	in := l.instance(l.theta, l.values(u), arena)
	if !in.sound {
		return exits
	}
	all := in.barriers(arena)
	if all.byTime {
		return estimate.Exits{Log: slices.Repeat([]float64{math.Log(float64(l.grid.Count) + 100)}, len(l.channels))}
	}
	barriers, stride := all.list, excursion.Stride(l.grid.Count)
	if slices.ContainsFunc(barriers, func(b excursion.Barrier) bool { return len(b.Limit) > 1 }) {
		stride = 1
	}
	detail := dynamics.Changes
	if coherence {
		detail = dynamics.Coherences
	}
	event := in.event(barriers, stride, detail, arena)
	if event == nil {
		return exits
	}
	logExits := slices.Repeat([]float64{math.Inf(-1)}, len(l.channels))
	for i, b := range barriers {
		logExits[b.Channel] = logspace.Add(logExits[b.Channel], event.LogExits(&barriers[i], arena))
	}
	return estimate.Exits{Log: logExits, Coherence: event.Coherence}
}

// Norms returns each channel's largest standard deviation over its limit, for a
// Linear problem that no variable enters.
func (m *Dynamic) Norms(theta []float64) []float64 {
	arena := vec.NewArena()
	defer arena.Close()
	norms := slices.Repeat([]float64{math.NaN()}, len(m.channels))
	if in := m.instance(theta, nil, arena); in.sound {
		if event := in.event(in.barriers(arena).list, 1, dynamics.Variances, arena); event != nil {
			clear(norms)
			for i, b := range event.Barriers {
				norms[b.Channel] = max(norms[b.Channel], event.Norm(&event.Barriers[i]))
			}
		}
	}
	return norms
}

// event returns the passing of barriers, or nil if a variance overflows or was given up.
func (in *instance) event(barriers []excursion.Barrier, stride int, detail dynamics.Detail, arena *vec.Arena) *excursion.Event {
	response := in.response(in.channels)
	moments := response.Moments(in.ctx, stride, detail, arena)
	for _, b := range barriers {
		if !finite(floats.Sum(moments.Variance[b.Channel])) || in.ctx.Err() != nil {
			return nil
		}
	}
	return &excursion.Event{
		Response: response, Barriers: barriers,
		Variance: moments.Variance, Change: moments.Change, Stride: stride, Coherence: moments.Coherence,
	}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// barriers are the planes of an instance in numbers.
type barriers struct {
	list      []excursion.Barrier
	certain   bool // a condition holds without any response
	byTime    bool // and that is one on time, of which Static knows nothing
	undefined bool // some have no value, and are left out
}

func (in *instance) barriers(arena *vec.Arena) (all barriers) {
	for condition, plane := range in.planes() {
		offsets := in.trace.Values(plane.Offset, arena)
		if plane.Combination == nil {
			holds := slices.ContainsFunc(offsets, func(offset float64) bool { return offset < 0 || offset == 0 && !plane.Strict })
			all.certain, all.undefined = all.certain || holds, all.undefined || floats.HasNaN(offsets)
			all.byTime = all.byTime || holds && plane.Offset.Dependence() == formula.OnTime
			continue
		}
		if !finite(floats.Sum(in.trace.Scalars(plane.Weights))) {
			all.undefined = true
			continue
		}
		gains := in.trace.Values(plane.Gain, arena)
		for _, side := range []excursion.Side{excursion.Above, excursion.Below} {
			if limits := all.limits(side, gains, offsets, plane.Strict, arena); limits != nil {
				all.add(excursion.Barrier{Channel: in.channel[plane.Combination], Condition: condition, Side: side, Limit: limits, Strict: plane.Strict})
			}
		}
	}
	return all
}

// limits solves gain·x + offset ≤ 0 for x on one side. It returns nil if that side
// has no limit at any instant.
func (all *barriers) limits(side excursion.Side, gains, offsets []float64, strict bool, arena *vec.Arena) []float64 {
	limits, applies := arena.Take(max(len(gains), len(offsets))), false
	for k := range limits {
		gain, offset := -float64(side)*gains[min(k, len(gains)-1)], offsets[min(k, len(offsets)-1)]
		limits[k] = math.Inf(1)
		switch {
		case !finite(gain) || math.IsNaN(offset):
			all.undefined = true
		case gain == 0 && (offset < 0 || offset == 0 && !strict):
			limits[k] = math.Inf(-1)
		case gain > 0:
			limits[k] = offset / gain
		}
		applies = applies || limits[k] < math.Inf(1)
	}
	if !applies {
		return nil
	}
	return limits
}

// add appends a barrier, or joins it to the last if that is its mirror image.
func (all *barriers) add(b excursion.Barrier) {
	if last := len(all.list) - 1; last >= 0 {
		other := &all.list[last]
		if other.Channel == b.Channel && other.Condition == b.Condition && other.Side == -b.Side && other.Strict == b.Strict && slices.Equal(other.Limit, b.Limit) {
			other.Side = excursion.Either
			return
		}
	}
	all.list = append(all.list, b)
}
