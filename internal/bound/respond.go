package bound

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// responder finds the best CDF of one variable while all else stays as it is.
//
// If the variable is independent, the probability is the mean over it of h(x), that of
// failing given the value x. Once h is known, the best CDF follows without a search.
type responder struct {
	gauge
	at      site
	box     problem.Box
	towards sense
	score   *float64            // if it is not nil, h is that given this score of the variable too
	worth   map[float64]float64 // log h, signed so that more is better
}

// never stands for the log of a probability of 0.
const never = -1000

func (s *shaper) responder(at site, box problem.Box, towards sense) *responder {
	r := &responder{gauge: s.gauge, at: at, box: box, towards: towards, worth: map[float64]float64{}}
	// A value at which the model does not exist is a sample without one, and no fault.
	r.study = s.with(nil)
	r.Abort, r.sawUndefined = func(error) {}, nil
	return r
}

func (s *shaper) respond(m *budget.Meter, at site, box problem.Box, edges pbox.Box, towards sense) pbox.Shape {
	r := s.responder(at, box, towards)
	count := min(max(12, 96/len(s.Boxes)), max(9, s.affordable(m, at, extraSeconds/float64(len(s.Boxes)))/2))
	r.explore(m, pbox.Ladder(edges, 8*count, at.reach()), pbox.Ladder(edges, count, at.reach()), min(10, count/3))
	if len(r.worth) == 0 {
		return box.At(s.theta(at.x)).Shape
	}
	return r.merit().Best(edges, r.goal.Cov)
}

// explore learns h on a coarse ladder of values, and where a margin turns on a fine one. It then
// settles its doubts in so many rounds.
func (r *responder) explore(m *budget.Meter, fine, coarse []float64, rounds int) {
	turns := r.turns(m.Share(0.5), fine)
	r.learn(m.Share(0.6), slices.Concat(coarse, turns))
	for range rounds {
		r.learn(m.Optional(0.3), r.doubts(len(coarse)))
	}
}

func (r *responder) pinned(x float64) []float64 {
	shape := pbox.Shape{Levels: []float64{x}, Pinned: true}
	if r.score != nil {
		shape.Cuts = []float64{*r.score}
	}
	return r.reshaped(r.at.x, r.box, shape)
}

// learn measures h at some values.
func (r *responder) learn(m *budget.Meter, values []float64) {
	sites := make([]site, len(values))
	for i, x := range values {
		sites[i] = site{x: r.pinned(x), modes: r.at.modes}
	}
	for i, measured := range r.measureAll(m, sites) {
		if !measured.estimate.Unknown() {
			r.worth[values[i]] = float64(r.towards) * max(never, measured.estimate.LogP)
		}
	}
}

func (r *responder) merit() (m pbox.Merit) {
	m.Values = slices.Sorted(maps.Keys(r.worth))
	for _, x := range m.Values {
		m.Worth = append(m.Worth, r.worth[x])
	}
	return m
}

// doubts returns at most so many values that would sharpen the best CDF: those beside an
// inner peak, and, if there is a choice between peaks, those where h is steep.
func (r *responder) doubts(most int) (values []float64) {
	if len(r.worth) < 3 {
		return nil
	}
	m := r.merit()
	peaks := m.Peaks(r.goal.Cov)
	for i := 1; i < len(m.Values) && len(values) < most; i++ {
		change, top := math.Abs(m.Worth[i]-m.Worth[i-1]), max(float64(r.towards)*m.Worth[i], float64(r.towards)*m.Worth[i-1])
		beside := slices.ContainsFunc(peaks, func(peak int) bool { return peak > 0 && peak < len(m.Values)-1 && (peak == i || peak == i-1) })
		if beside && change > r.goal.Cov || len(peaks) > 1 && change > 1 && top > r.at.estimate.LogP-7 {
			values = append(values, m.Values[i-1]/2+m.Values[i]/2)
		}
	}
	return values
}

// turns returns the values at and beside those where a margin turns, with the other
// variables at their medians or at the nearest design point. A narrow band of failure or
// of safety lies there, and a ladder would step over it.
//
// Each surface is read by itself, since the whole margin shows only the condition in the smallest unit.
func (r *responder) turns(m *budget.Meter, ladder []float64) (values []float64) {
	const mostSurfaces = 32
	points := [][]float64{nil}
	if len(r.at.modes.Points) > 0 {
		points = append(points, r.at.modes.Points[0].U)
	}
	surfaces := 0
	if event := r.event(r.pinned(ladder[0])); event.Linear == nil {
		surfaces = min(mostSurfaces, event.Components)
	}
	for surface := limitstate.System; surface <= surfaces; surface++ {
		for _, u := range points {
			values = append(values, turnsOf(func(x float64) float64 { return r.event(r.pinned(x)).Alone(surface).Margin(m, u) }, ladder)...)
		}
	}
	slices.Sort(values)
	// Surfaces that share a term turn at the same value, but for the rounding of the search.
	same := 1e-6 * (ladder[len(ladder)-1] - ladder[0]) / float64(len(ladder))
	return slices.CompactFunc(values, func(a, b float64) bool { return math.Abs(a-b) <= same })
}

// turnsOf returns the deepest dips and the highest peaks of a function, each with the rungs beside it.
func turnsOf(f func(float64) float64, ladder []float64) (values []float64) {
	const most = 16
	readings := make([]float64, len(ladder))
	for i, x := range ladder {
		readings[i] = f(x)
	}
	for _, sign := range []float64{1, -1} {
		var dips []int
		for i := 1; i < len(ladder)-1; i++ {
			if sign*readings[i] < sign*readings[i-1] && sign*readings[i] <= sign*readings[i+1] {
				dips = append(dips, i)
			}
		}
		slices.SortStableFunc(dips, func(a, b int) int { return cmp.Compare(sign*readings[a], sign*readings[b]) })
		loss := func(x float64) float64 { return sign * f(x) }
		for _, i := range dips[:min(most, len(dips))] {
			values = append(values, ladder[i-1], narrow(loss, ladder[i-1], ladder[i], ladder[i+1], sign*readings[i]), ladder[i+1])
		}
	}
	return values
}

// narrow returns a least point of f between low and high, by golden sections from an
// inner one that is lower than both.
func narrow(f func(float64) float64, low, x, high, least float64) float64 {
	for range 30 {
		far, near := &high, &low
		if x-low > high-x {
			far, near = near, far
		}
		trial := x + (*far-x)*(2-math.Phi)
		if value := f(trial); value < least {
			*near, x, least = x, trial, value
		} else {
			*far = trial
		}
	}
	return x
}
