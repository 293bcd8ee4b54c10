package formula

import (
	"cmp"
	"math"
	"slices"
)

// Quest is a question about the least or the greatest value over a box.
type Quest struct {
	Greatest bool
	// OnlySign is set for a margin, of which it is enough to know whether it is at most 0.
	OnlySign bool
}

// search is the memory of Extreme, which looks for the least of sign times the value.
type search struct {
	sign     float64
	best     float64 // at any point so far; NaN once one had no value
	wide     []int   // the leaves that have a width
	whole    []Span  // of those
	gradient []Span  // by place
	open     []box
	memory   []Span
}

// box is a part of the whole, with a bound on its least value.
type box struct {
	spans []Span
	bound float64
	split int // the one that should be halved; −1 for a point
}

// Extreme answers a Quest over the box of the leaves, none of which may vary. It returns
// NaN if it finds a point without a value. If it gives up, it returns a bound that lies
// beyond the extreme, and false.
//
// It is branch and bound. A leaf along which the slope has one sign moves to its end, so
// a value that is monotone in each takes one step.
func (s *Spans) Extreme(q Quest) (value float64, exact bool) {
	f := &s.search
	f.sign, f.best, f.wide, f.whole, f.open, f.memory = 1, math.Inf(1), f.wide[:0], f.whole[:0], f.open[:0], f.memory[:0]
	if q.Greatest {
		f.sign = -1
	}
	for _, leaf := range s.leaves {
		if span := s.values[leaf.from]; span.Low < span.High {
			f.wide, f.whole = append(f.wide, leaf.from), append(f.whole, span)
		}
	}
	if s.examine(f.clone(f.whole)) {
		s.tryCorners()
	}
	for splits, most, first := 0, min(1000, max(16, 200_000/s.size)), f.best; len(f.open) > 0 && !math.IsNaN(f.best); splits++ {
		i := 0
		for k := range f.open {
			if f.open[k].bound < f.open[i].bound {
				i = k
			}
		}
		next := f.open[i]
		if q.settled(next.bound, f.best, first, splits) {
			break
		}
		if splits == most {
			return f.sign * next.bound, false
		}
		f.open[i], f.open = f.open[len(f.open)-1], f.open[:len(f.open)-1]
		other, span := f.clone(next.spans), next.spans[next.split]
		next.spans[next.split].High, other[next.split].Low = middle(span), middle(span)
		s.examine(next.spans)
		s.examine(other)
	}
	return f.sign * f.best, true
}

// settled reports whether the least value is known well enough to lie between a bound
// and the best. Even a margin should be near, as samplers follow it.
func (q Quest) settled(bound, best, first float64, splits int) bool {
	if !q.OnlySign {
		return best-bound <= 1e-4*(first-best)+1e-7*math.Abs(best)
	}
	known := bound > 0 || best <= 0
	if q.Greatest {
		known = bound >= 0 || best < 0
	}
	return known && (splits >= 12 || best-bound <= 0.1*math.Abs(best))
}

func middle(a Span) float64 { return a.Low/2 + a.High/2 }

func (f *search) clone(spans []Span) []Span {
	f.memory = append(f.memory, spans...)
	return slices.Clip(f.memory[len(f.memory)-len(spans):])
}

// try evaluates a point, and returns sign times its value.
func (s *Spans) try(at func(leaf int) float64) float64 {
	f := &s.search
	for i, place := range f.wide {
		s.values[place] = Point(at(i))
	}
	value := f.sign * s.Run().Low
	f.best = min(f.best, value)
	return value
}

// tryCorners looks for a point without a value where one most likely is.
func (s *Spans) tryCorners() {
	whole := s.search.whole
	for corner := range 1 << min(6, len(whole)) {
		s.try(func(i int) float64 { return [2]float64{whole[i].Low, whole[i].High}[corner>>(i%6)&1] })
	}
}

// examine narrows a box to where its least value is, tries its middle, and keeps it if
// it may hold a better one. It reports whether it may have points without a value.
func (s *Spans) examine(spans []Span) (gap bool) {
	f := &s.search
	var y Span
	for narrowed := true; narrowed && slices.ContainsFunc(spans, func(a Span) bool { return !a.isPoint() }); {
		y, narrowed = s.slopesOver(spans), false
		gap = gap || y.Gap
		for i, place := range f.wide {
			if slope := f.gradient[place]; !spans[i].isPoint() && (slope.Low >= 0 || slope.High <= 0) {
				end := spans[i].High
				if slope.Low >= 0 {
					end = spans[i].Low
				}
				spans[i], narrowed = Point(end), true
			}
		}
	}
	b, reach, largest := box{spans: spans, split: -1}, 0.0, [2]float64{}
	for i, place := range f.wide {
		if width := spans[i].High - spans[i].Low; width > 0 {
			effect := [2]float64{width * f.gradient[place].abs().High, width / (f.whole[i].High - f.whole[i].Low)}
			if reach += effect[0] / 2; cmp.Or(cmp.Compare(effect[0], largest[0]), cmp.Compare(effect[1], largest[1])) > 0 {
				b.split, largest = i, effect
			}
		}
	}
	// Of the plain Span and that by the mean value theorem, the second wins on a small box.
	centre := s.try(func(i int) float64 { return middle(spans[i]) })
	if b.bound = max(min(f.sign*y.Low, f.sign*y.High), centre-reach*(1+1e-9)); b.split >= 0 && b.bound < f.best {
		f.open = append(f.open, b)
	}
	return gap
}

// slopesOver returns the Span over a box, and sets the gradient of sign times the value.
func (s *Spans) slopesOver(spans []Span) Span {
	f := &s.search
	for i, place := range f.wide {
		s.values[place] = spans[i]
	}
	f.gradient = slices.Grow(f.gradient[:0], s.size)[:s.size]
	y := s.Run()
	clear(f.gradient)
	f.gradient[s.size-1] = Point(f.sign)
	for i := len(s.steps) - 1; i >= 0; i-- {
		step := &s.steps[i]
		// What is constant over the box passes no slope on.
		if result := step.result.from; s.values[result].Low < s.values[result].High {
			for j, arg := range step.args {
				f.gradient[arg.from] = f.gradient[arg.from].plus(f.gradient[result].times(s.slopes[i][j]))
			}
		}
	}
	return y
}
