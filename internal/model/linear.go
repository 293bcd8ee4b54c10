package model

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/dynamics"
	"github.com/pfbound/pfbound/internal/numeric/logspace"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/excursion"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// linear is the limit state of a Structure whose conditions are planes.
type linear struct{ *structureState }

func (l linear) Variables() int            { return l.variables }
func (l linear) Channels() int             { return len(l.channels) }
func (l linear) Radius() *excursion.Radius { return l.radius() }

func (l linear) Static() (limitstate.LimitState, bool) {
	if l.static == nil {
		return limitstate.LimitState{}, false
	}
	return l.static.Driven(l.theta, l.variables, l.transform), true
}

func (l linear) Switches() (states []limitstate.LimitState) {
	for _, part := range l.switches {
		states = append(states, part.Driven(l.theta, l.variables, l.transform))
	}
	return states
}

// planes yields each plane with its condition.
func (m *Structure) planes() iter.Seq2[int, formula.Plane] {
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

func (l linear) Given(u []float64, arena *vec.Arena) limitstate.Conditional {
	in := l.instance(l.theta, l.values(u), arena)
	given := limitstate.Conditional{Margin: func(z []float64, arena *vec.Arena) (float64, int) { return l.margin(in, z, arena) }}
	if !in.sound {
		return given
	}
	b := in.barriers(arena)
	if b.certain {
		return given
	}
	given.Event = in.event(b.list, 1, dynamics.Changes, arena)
	given.Undefined = b.undefined
	given.Loose = slices.ContainsFunc(l.problem.Guards, func(guard *formula.Node) bool { return floats.Min(in.trace.Values(guard, arena)) < 0 })
	return given
}

func (l linear) Outcrossings(u []float64, coherence bool) (outcrossings limitstate.Outcrossings) {
	arena := vec.NewArena()
	defer arena.Close()
	in := l.instance(l.theta, l.values(u), arena)
	if !in.sound {
		return outcrossings
	}
	all := in.barriers(arena)
	if all.byTime {
		return limitstate.Outcrossings{Log: slices.Repeat([]float64{math.Log(float64(l.grid.Count) + 100)}, len(l.channels))}
	}
	stride, detail := excursion.Stride(l.grid.Count), dynamics.Changes
	if slices.ContainsFunc(all.list, func(b excursion.Barrier) bool { return len(b.Limit) > 1 }) || l.problem.Noise == 1 {
		stride = 1
	}
	if coherence {
		detail = dynamics.Coherences
	}
	event := in.event(all.list, stride, detail, arena)
	if event == nil {
		return outcrossings
	}
	outcrossings = limitstate.Outcrossings{Log: slices.Repeat([]float64{math.Inf(-1)}, len(l.channels)), Coherence: event.Coherence}
	if exact := event.Exact(arena); exact != nil {
		outcrossings.Log[0] = excursion.LogOutcrossings(exact.Index())
		return outcrossings
	}
	for i, b := range event.Barriers {
		outcrossings.Log[b.Channel] = logspace.Add(outcrossings.Log[b.Channel], event.LogOutcrossings(&event.Barriers[i], arena))
	}
	return outcrossings
}

// linearize returns some combinations of a sound instance as a map of the noise. It
// reports false if the combinations have no value, or if the job has ended.
func (in *instance) linearize(combinations []*formula.Combination, stride int, detail dynamics.Detail, arena *vec.Arena) (gaussian, bool) {
	mechanics, _ := in.mechanics.(linearMechanics)
	g, ok := mechanics.linearize(in, combinations, stride, detail, arena)
	return g, ok && in.ctx.Err() == nil
}

// event returns the event that a response passes one of the barriers, or nil if a response has no value.
func (in *instance) event(barriers []excursion.Barrier, stride int, detail dynamics.Detail, arena *vec.Arena) *excursion.Event {
	g, ok := in.linearize(in.channels, stride, detail, arena)
	if !ok || slices.ContainsFunc(barriers, func(b excursion.Barrier) bool { return !finite(floats.Sum(g.Variance[b.Channel])) }) {
		return nil
	}
	e := &excursion.Event{Response: g.Response, Variance: g.Variance, Change: g.Change, Stride: g.stride, Coherence: g.Coherence}
	for _, b := range barriers {
		if g.means == nil || floats.Norm(g.means[b.Channel], 1) == 0 {
			e.Barriers = append(e.Barriers, b)
			continue
		}
		for _, side := range []excursion.Side{excursion.Above, excursion.Below} {
			if b.Side == side || b.Side == excursion.Either {
				e.Barriers = append(e.Barriers, shifted(b, side, g.means[b.Channel], arena))
			}
		}
	}
	return e
}

// shifted returns one side of a barrier as it is for a response less its mean.
func shifted(b excursion.Barrier, side excursion.Side, mean []float64, arena *vec.Arena) excursion.Barrier {
	limits := arena.Take(len(mean))
	for k := range limits {
		limits[k] = b.Limit[min(k, len(b.Limit)-1)] - float64(side)*mean[k]
	}
	b.Side, b.Limit = side, limits
	return b
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
