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
	"github.com/pfbound/pfbound/internal/problem"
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

// staticPart returns the model of what fails, or has no value, without any load.
// It returns nil if nothing can.
func (m *Dynamic) staticPart() *Formulas {
	p := m.problem
	var conditions []*formula.Node
	nonNegative := m.signs()
	doubt := func(n *formula.Node, mustNotBeNegative bool) {
		if n.Dependence() >= formula.OnTime {
			return
		}
		if undefined := p.Graph.Undefined(n, mustNotBeNegative, nonNegative); undefined != nil && !slices.Contains(conditions, undefined) {
			conditions = append(conditions, undefined)
		}
	}
	for _, field := range m.fields {
		if field.Node.Dependence() == formula.OnVariables {
			doubt(field.Node, field.Sign != problem.AnySign)
		}
	}
	for _, plane := range m.planes() {
		if plane.Combination == nil {
			conditions = append(conditions, p.Graph.AtMostZero(plane.Offset))
			continue
		}
		for _, n := range append([]*formula.Node{plane.Gain, plane.Offset}, plane.Weights...) {
			doubt(n, false)
		}
	}
	if conditions == nil {
		return nil
	}
	return NewFormulas(p, p.Graph.Any(conditions...))
}

// signs returns the test of whether an input is never negative.
func (m *Dynamic) signs() func(formula.Dependence, int) bool {
	p := m.problem
	variables := make([]bool, len(p.Variables))
	for _, factor := range m.factors {
		// A support may move with the parameters, so both ends of the box must agree.
		ends := [2][]float64{}
		for _, parameter := range p.Parameters {
			ends[0], ends[1] = append(ends[0], parameter.Lower), append(ends[1], parameter.Upper)
		}
		for i, variable := range factor.Variables {
			variables[variable] = !slices.ContainsFunc(ends[:], func(theta []float64) bool {
				law, err := factor.At(theta)
				if err != nil {
					return true
				}
				lower, _ := law.Marginals[i].Support()
				return lower < 0
			})
		}
	}
	return func(kind formula.Dependence, index int) bool {
		if kind == formula.OnParameters {
			return p.Parameters[index].Lower >= 0
		}
		return variables[index]
	}
}

func (l linear) Given(u []float64, arena *vec.Arena) estimate.Conditional {
	in := l.instance(l.theta, l.values(u), arena)
	given := estimate.Conditional{Margin: l.runner(in)}
	if !in.sound {
		return given
	}
	b := in.barriers(arena)
	if b.failsAtRest {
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
	barriers, stride := in.barriers(arena).list, excursion.Stride(l.grid.Count)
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

// HasNorm reports whether Norms can serve the model.
func (m *Dynamic) HasNorm() bool { return m.problem.Linear && m.dim == 0 }

// Norms returns each channel's largest standard deviation over its limit.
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

// event returns the passing of barriers, or nil if a variance overflows.
func (in *instance) event(barriers []excursion.Barrier, stride int, detail dynamics.Detail, arena *vec.Arena) *excursion.Event {
	response := in.response(in.channels)
	moments := response.Moments(in.ctx, stride, detail, arena)
	for _, b := range barriers {
		if !finite(floats.Sum(moments.Variance[b.Channel])) {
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
	list        []excursion.Barrier
	failsAtRest bool
	undefined   bool // some have no value, and are left out
}

func (in *instance) barriers(arena *vec.Arena) (all barriers) {
	for condition, plane := range in.planes() {
		offsets := in.trace.Values(plane.Offset, arena)
		if plane.Combination == nil {
			all.failsAtRest, all.undefined = all.failsAtRest || offsets[0] <= 0, all.undefined || math.IsNaN(offsets[0])
			continue
		}
		if !finite(floats.Sum(in.trace.Scalars(plane.Weights))) {
			all.undefined = true
			continue
		}
		gains := in.trace.Values(plane.Gain, arena)
		for _, side := range []excursion.Side{excursion.Above, excursion.Below} {
			if limits := all.limits(side, gains, offsets, arena); limits != nil {
				all.add(excursion.Barrier{Channel: in.channel[plane.Combination], Condition: condition, Side: side, Limit: limits})
			}
		}
	}
	return all
}

// limits solves gain·x + offset ≤ 0 for x on one side. It returns nil if that side
// has no limit at any instant.
func (all *barriers) limits(side excursion.Side, gains, offsets []float64, arena *vec.Arena) []float64 {
	limits, applies := arena.Take(max(len(gains), len(offsets))), false
	for k := range limits {
		gain, offset := -float64(side)*gains[min(k, len(gains)-1)], offsets[min(k, len(offsets)-1)]
		limits[k] = math.Inf(1)
		switch {
		case !finite(gain) || math.IsNaN(offset):
			all.undefined = true
		case gain == 0 && offset <= 0:
			limits[k] = math.Inf(-1)
		case gain > 0:
			limits[k] = offset / gain
		}
		all.failsAtRest, applies = all.failsAtRest || limits[k] <= 0, applies || limits[k] < math.Inf(1)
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
		if other.Channel == b.Channel && other.Condition == b.Condition && other.Side == -b.Side && slices.Equal(other.Limit, b.Limit) {
			other.Side = excursion.Either
			return
		}
	}
	all.list = append(all.list, b)
}
