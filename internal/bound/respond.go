package bound

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/pbox"
	"github.com/pfbound/pfbound/internal/problem"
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
	worth   map[float64]float64 // log h, signed so that more is better
}

// never stands for the log of a probability of 0.
const never = -1000

func (s *shaper) respond(m *budget.Meter, at site, box problem.Box, edges pbox.Box, towards sense) pbox.Shape {
	r := responder{gauge: s.gauge, at: at, box: box, towards: towards, worth: map[float64]float64{}}
	// A value at which the model does not exist is a sample without one, and no fault.
	r.study = s.with(nil)
	r.Abort, r.sawUndefined = func(error) {}, nil

	count := min(max(12, 96/len(s.Boxes)), max(9, s.affordable(m, at, extraSeconds/float64(len(s.Boxes)))/2))
	turns := r.turns(m.Share(0.5), pbox.Ladder(edges, 8*count, at.reach()))
	r.learn(m.Share(0.6), append(pbox.Ladder(edges, count, at.reach()), turns...))
	for range min(10, count/3) {
		r.learn(m.Optional(0.3), r.doubts(count))
	}
	if len(r.worth) == 0 {
		return box.At(s.theta(at.x)).Shape
	}
	return r.merit().Best(edges, r.goal.Cov)
}

func (r *responder) pinned(x float64) []float64 {
	return r.reshaped(r.at.x, r.box, pbox.Shape{Levels: []float64{x}, Pinned: true})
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

// turns returns the values at and beside those where the margin turns, with the other
// variables at their medians or at the nearest design point. A narrow band of failure or
// of safety lies there, and a ladder would step over it.
func (r *responder) turns(m *budget.Meter, ladder []float64) (values []float64) {
	const most = 16
	points := [][]float64{nil}
	if len(r.at.modes.Points) > 0 {
		points = append(points, r.at.modes.Points[0].U)
	}
	for _, u := range points {
		margins := make([]float64, len(ladder))
		for i, x := range ladder {
			margins[i] = r.event(r.pinned(x)).Margin(m, u)
		}
		for _, sign := range []float64{1, -1} {
			var dips []int
			for i := 1; i < len(ladder)-1; i++ {
				if sign*margins[i] < sign*margins[i-1] && sign*margins[i] <= sign*margins[i+1] {
					dips = append(dips, i)
				}
			}
			slices.SortStableFunc(dips, func(a, b int) int { return cmp.Compare(sign*margins[a], sign*margins[b]) })
			loss := func(x float64) float64 { return sign * r.event(r.pinned(x)).Margin(m, u) }
			for _, i := range dips[:min(most, len(dips))] {
				values = append(values, ladder[i-1], narrow(loss, ladder[i-1], ladder[i], ladder[i+1], sign*margins[i]), ladder[i+1])
			}
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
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
