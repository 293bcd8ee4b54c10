package pbox

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
)

// onSlope returns the level of a Sloped shape at a score. Past its ends it goes on as it came.
func (s *Shape) onSlope(z float64) float64 {
	i, _ := slices.BinarySearch(s.Cuts, z)
	i = min(len(s.Cuts)-1, max(1, i))
	return s.Levels[i-1] + (z-s.Cuts[i-1])/(s.Cuts[i]-s.Cuts[i-1])*(s.Levels[i]-s.Levels[i-1])
}

// slopeNeighbours returns shapes near a Sloped one. The levels move by a share of the box's width:
// all of them, those from a knot on, or those up to it.
func (s Shape) slopeNeighbours(b Box, step float64) (shapes []Shape) {
	const ofWidth = 1.0 / 8
	moved := func(from, to int, sign float64) Shape {
		t := Shape{Levels: slices.Clone(s.Levels), Cuts: s.Cuts, Sloped: true}
		for i := from; i < to; i++ {
			left, right := b.Edges(s.Cuts[i])
			t.Levels[i] += sign * step * ofWidth * (right - left)
		}
		slices.Sort(t.Levels)
		return t
	}
	for knot := 0; knot < len(s.Cuts); knot += 2 {
		for _, sign := range []float64{-1, 1} {
			shapes = append(shapes, moved(knot, len(s.Cuts), sign), moved(0, knot+1, sign))
		}
	}
	return shapes
}

// BestSlope returns the member of a box with the greatest mean worth, where what a value is worth
// depends on the score. Merits has that at each of fewer than 32 evenly spaced scores, as sign·log h for a
// probability h that is to be greatest (sign 1) or least (sign −1). It reports false if the merits
// leave no choice of values that rises.
func BestSlope(b Box, scores []float64, merits []Merit, sign float64) (Shape, bool) {
	chosen := risingChoice(b, scores, merits, sign)
	if chosen == nil {
		return Shape{}, false
	}
	s := Shape{Cuts: scores, Sloped: true}
	for k, i := range chosen {
		s.Levels = append(s.Levels, merits[k].Values[i])
	}
	// A level on an edge goes on to the top of its hill outside the box. The member then meets that
	// edge where the best value does, and not only at the next knot.
	for k := range slices.Backward(scores) {
		if _, right := b.Edges(scores[k]); s.Levels[k] == right {
			s.Levels[k] = slices.Min(append([]float64{merits[k].uphill(chosen[k], 1)}, s.Levels[k+1:]...))
		}
	}
	for k := range scores {
		if left, _ := b.Edges(scores[k]); s.Levels[k] == left {
			s.Levels[k] = slices.Max(append([]float64{merits[k].uphill(chosen[k], -1)}, s.Levels[:k]...))
		}
	}
	return s, true
}

// uphill returns the value at which the merit stops rising, from a place in one direction.
func (m Merit) uphill(i, direction int) float64 {
	for next := i + direction; 0 <= next && next < len(m.Values) && m.Worth[next] >= m.Worth[i]; next += direction {
		i = next
	}
	return m.Values[i]
}

// risingChoice returns the place of one value in each merit, by dynamic programming. The values lie
// within the box and do not fall, and the mean of h over the scores is the best that such values give.
func risingChoice(b Box, scores []float64, merits []Merit, sign float64) []int {
	type path struct {
		places []int
		last   float64 // value
		logSum float64 // of the density times h
		worth  float64 // the sum of those of the values, which decides where h is too small to count
	}
	better := func(p, q path) bool {
		if math.Abs(p.logSum-q.logSum) > 1e-9 {
			return sign*p.logSum > sign*q.logSum
		}
		return p.worth > q.worth
	}
	paths := []path{{last: math.Inf(-1), logSum: math.Inf(-1)}}
	for k, merit := range merits {
		var longer []path
		left, right := b.Edges(scores[k])
		for i, x := range merit.Values {
			var best *path
			for j, p := range paths {
				if p.last <= x && (best == nil || better(p, *best)) {
					best = &paths[j]
				}
			}
			if best != nil && left <= x && x <= right {
				logSum := floats.LogSumExp([]float64{best.logSum, gauss.LogPDF(scores[k]) + sign*merit.Worth[i]})
				longer = append(longer, path{append(slices.Clone(best.places), i), x, logSum, best.worth + merit.Worth[i]})
			}
		}
		if paths = longer; paths == nil {
			return nil
		}
	}
	best := paths[0]
	for _, p := range paths[1:] {
		if better(p, best) {
			best = p
		}
	}
	return best.places
}
