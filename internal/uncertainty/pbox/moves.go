package pbox

import (
	"math"
	"slices"
)

// Scan returns the shapes that most often attain a bound: the edges, and so many jumps
// and plateaus, out to some score.
func Scan(b Box, count int, reach float64) []Shape {
	shapes := []Shape{Left(), Right()}
	for i := range count {
		// They lie closer in the middle, where most of the probability is.
		t := float64(2*i+1)/float64(count) - 1
		z := t * (1.5 + (reach-1.5)*t*t)
		shapes = append(shapes, Jump(z), Plateau(Member{Box: b}.At(z)))
	}
	return distinct(b, shapes)
}

func distinct(b Box, shapes []Shape) (kept []Shape) {
	for _, s := range shapes {
		if s = s.tidy(b); !slices.ContainsFunc(kept, s.Equal) {
			kept = append(kept, s)
		}
	}
	return kept
}

// Neighbours returns shapes near s. Its cuts and its plateaus move by about a step of
// the score. At each of some knots it is also raised from there on, or lowered up to
// there, by that share of the box's width, or all the way.
func (s Shape) Neighbours(b Box, knots []float64, step float64) []Shape {
	if s.Levels == nil {
		return Scan(b, len(knots), slices.Max(knots))
	}
	if s.Sloped {
		return s.slopeNeighbours(b, step)
	}
	here, shapes := Member{b, s}, []Shape{s, Left(), Right()}
	for i, cut := range s.Cuts {
		shapes = append(shapes, s.raised(cut-step, s.Levels[i+1]), s.lowered(cut+step, s.Levels[i]))
	}
	bounds := slices.Concat([]float64{-Reach}, s.Cuts, []float64{Reach})
	for i, level := range s.Levels {
		if !math.IsInf(level, 0) {
			left, right := b.Edges(min(bounds[i+1], max(bounds[i], Member{Box: b}.score(level))))
			shapes = append(shapes, s.raised(bounds[i], level+step*(right-left)/2), s.lowered(bounds[i+1], level-step*(right-left)/2))
		}
	}
	for _, z := range knots {
		left, right := b.Edges(z)
		x, change := here.At(z), min(1, step)*(right-left)
		// A tail goes to either edge, or flattens out.
		shapes = append(shapes, s.raised(z, math.Inf(1)), s.lowered(z, math.Inf(-1)))
		if z < 0 {
			shapes = append(shapes, s.raised(-Reach, x))
		} else {
			shapes = append(shapes, s.lowered(Reach, x))
		}
		if x < right {
			shapes = append(shapes, s.raised(z, x+change))
		}
		if x > left {
			shapes = append(shapes, s.lowered(z, x-change))
		}
	}
	return distinct(b, shapes)[1:]
}

// raised returns s with no level under the given one past a score.
func (s Shape) raised(z, level float64) Shape {
	return s.changed(z, func(old float64, past bool) float64 {
		if past {
			return max(old, level)
		}
		return old
	})
}

// lowered returns s with no level over the given one up to a score.
func (s Shape) lowered(z, level float64) Shape {
	return s.changed(z, func(old float64, past bool) float64 {
		if past {
			return old
		}
		return min(old, level)
	})
}

func (s Shape) changed(z float64, change func(level float64, past bool) float64) (t Shape) {
	t.Cuts = append(slices.Clone(s.Cuts), min(Reach, max(-Reach, z)))
	slices.Sort(t.Cuts)
	for _, to := range append(slices.Clip(t.Cuts), math.Inf(1)) {
		t.Levels = append(t.Levels, change(s.level(to), to > z))
	}
	return t
}

// Ladder returns about so many values, in ascending order, that span a box out to some score.
func Ladder(b Box, count int, reach float64) (values []float64) {
	each := max(2, count/3)
	least, _ := b.Edges(-2)
	_, most := b.Edges(2)
	for i := range each + 1 {
		share := float64(i) / float64(each)
		left, right := b.Edges(reach * (2*share - 1))
		values = append(values, left, right, least+share*(most-least))
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// Merit is what each value of a variable is worth, known at some values and linear between.
type Merit struct{ Values, Worth []float64 }

func (m Merit) at(x float64) float64 {
	i, _ := slices.BinarySearch(m.Values, x)
	if i == 0 || i == len(m.Values) {
		return m.Worth[min(i, len(m.Values)-1)]
	}
	return m.Worth[i] + (m.Values[i]-x)/(m.Values[i]-m.Values[i-1])*(m.Worth[i-1]-m.Worth[i])
}

// Peaks returns the places of the merit's hills. Two count as one if the dip between
// them is no more than noise.
func (m Merit) Peaks(noise float64) (peaks []int) {
	top, dip, rising := 0, 0, true
	for i, worth := range m.Worth {
		switch {
		case rising && worth > m.Worth[top]:
			top = i
		case rising && worth < m.Worth[top]-noise:
			peaks, dip, rising = append(peaks, top), i, false
		case !rising && worth < m.Worth[dip]:
			dip = i
		case !rising && worth > m.Worth[dip]+noise:
			top, rising = i, true
		}
	}
	if rising {
		peaks = append(peaks, top)
	}
	return peaks
}

// Best returns the member of a box with the greatest mean merit. At each score it takes
// the best value that the edges allow, which is a peak or the nearest value to one. As
// both edges rise with the score, so does that choice.
func (m Merit) Best(b Box, noise float64) Shape {
	var levels []float64
	last := len(m.Values) - 1
	for _, peak := range m.Peaks(noise) {
		// A peak that is as good as flat out to an end is that edge.
		switch flat := m.Worth[peak] - noise; {
		case slices.Min(m.Worth[peak:]) >= flat && !(slices.Min(m.Worth[:peak+1]) >= flat && m.Worth[0] > m.Worth[last]):
			levels = append(levels, math.Inf(1))
		case slices.Min(m.Worth[:peak+1]) >= flat:
			levels = append(levels, math.Inf(-1))
		default:
			levels = append(levels, m.Values[peak])
		}
	}
	choice := func(z float64, from int) int {
		left, right := b.Edges(z)
		worth := func(i int) float64 { return m.at(min(right, max(left, levels[i]))) }
		for i := from + 1; i < len(levels); i++ {
			if worth(i) > worth(from) {
				from = i
			}
		}
		return from
	}
	// The choice can change only where an edge passes a value whose worth is known.
	scores := []float64{-Reach, Reach}
	for i := 0; i < len(m.Values) && len(levels) > 1; i++ {
		scores = append(scores, Member{b, Left()}.score(m.Values[i]), Member{b, Right()}.score(m.Values[i]))
	}
	slices.Sort(scores)
	s, chosen := Shape{Levels: levels[:1:1]}, 0
	for i := 1; i < len(scores); i++ {
		next, low, high := choice(scores[i], chosen), scores[i-1], scores[i]
		if next == chosen {
			continue
		}
		for range 50 {
			if middle := (low + high) / 2; choice(middle, chosen) == chosen {
				low = middle
			} else {
				high = middle
			}
		}
		s.Levels, s.Cuts, chosen = append(s.Levels, levels[next]), append(s.Cuts, low), next
	}
	return s.tidy(b)
}
