package pbox

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/uncertainty/dist"
)

// Shape picks a member of a Box. It is a staircase or a slope that rises with z, clipped
// between the edges, so every one is a CDF within the box. The zero Shape runs halfway between them.
type Shape struct {
	Levels []float64 // ascending; −∞ follows the left edge, and +∞ the right one
	Cuts   []float64 // ascending: the scores up to which each level but the last holds

	// Sloped makes it the broken line through each level at its cut. It then has as many cuts
	// as levels, at least two, and all are finite.
	Sloped bool

	// Pinned, with one level, is that value for sure, whatever the box says. It is no
	// member, and serves to study a model. If it has a cut, correlated variables
	// have the law that they have at that score.
	Pinned bool
}

// Left returns the Shape of the left edge.
func Left() Shape { return Plateau(math.Inf(-1)) }

// Right returns the Shape of the right edge.
func Right() Shape { return Plateau(math.Inf(1)) }

// Plateau returns the Shape that stays as near to a value as it may, and so has little spread.
func Plateau(level float64) Shape { return Shape{Levels: []float64{level}} }

// Jump returns the Shape that changes from the left edge to the right one at a score,
// and so has much spread.
func Jump(z float64) Shape {
	return Shape{Levels: []float64{math.Inf(-1), math.Inf(1)}, Cuts: []float64{z}}
}

// Equal reports whether two shapes are written alike.
func (s Shape) Equal(other Shape) bool {
	return slices.Equal(s.Levels, other.Levels) && slices.Equal(s.Cuts, other.Cuts) && s.Pinned == other.Pinned && s.Sloped == other.Sloped
}

func (s *Shape) level(z float64) float64 {
	if s.Sloped {
		return s.onSlope(z)
	}
	for i, cut := range s.Cuts {
		if z <= cut {
			return s.Levels[i]
		}
	}
	return s.Levels[len(s.Cuts)]
}

const (
	maxLevels  = 32
	shapeSlots = 1 + 2*maxLevels

	// Slots is how many numbers a Box takes in a list: its Shape, and then the part that is
	// Chosen. Zeros are the zero Shape of the whole.
	Slots = shapeSlots + 1
)

// The kinds of Shape, as its second slot has them.
const (
	kindStairs = iota
	kindPinned
	kindPinnedAtScore
	kindSloped
)

// Write puts the shape into its slots.
func (s Shape) Write(slots []float64) {
	clear(slots[:shapeSlots])
	slots[0] = float64(len(s.Levels))
	switch {
	case s.Sloped:
		slots[1] = kindSloped
	case s.Pinned && len(s.Cuts) > 0:
		slots[1] = kindPinnedAtScore
	case s.Pinned:
		slots[1] = kindPinned
	}
	copy(slots[2:], slices.Concat(s.Levels, s.Cuts))
}

// Read returns the shape with some number from a list of slots, whose memory it shares.
// Past the end of the list all are the zero Shape.
func Read(slots []float64, number int) Shape {
	if len(slots) <= number*Slots || slots[number*Slots] == 0 {
		return Shape{}
	}
	slots = slots[number*Slots:]
	n, kind := int(slots[0]), slots[1]
	end := 2 + 2*n
	if kind == kindStairs || kind == kindPinned { // the last level has no cut
		end--
	}
	return Shape{
		Levels: slots[2 : 2+n : 2+n], Cuts: slots[2+n : end : end],
		Sloped: kind == kindSloped, Pinned: kind == kindPinned || kind == kindPinnedAtScore,
	}
}

// tidy returns the same member with each level once, and as an edge if it is one. Past
// the most that fit, the levels with the least probability give way to their neighbours.
func (s Shape) tidy(b Box) Shape {
	var t Shape
	from := -Reach
	for i, to := range append(slices.Clip(s.Cuts), Reach) {
		if to <= from {
			continue
		}
		level := s.Levels[i]
		least, _ := b.Edges(from)
		if _, most := b.Edges(to); i == 0 && level <= least {
			level = math.Inf(-1)
		} else if i == len(s.Cuts) && level >= most {
			level = math.Inf(1)
		}
		if last := len(t.Levels) - 1; last < 0 {
			t.Levels = []float64{level}
		} else if level > t.Levels[last] {
			t.Levels, t.Cuts = append(t.Levels, level), append(t.Cuts, from)
		}
		from = to
	}
	for len(t.Levels) > maxLevels {
		masses := make([]float64, len(t.Cuts)-1)
		for i := range masses {
			masses[i] = dist.Between(dist.NormalTails(t.Cuts[i]), dist.NormalTails(t.Cuts[i+1]))
		}
		i := 1 + slices.Index(masses, slices.Min(masses))
		t.Levels, t.Cuts = slices.Delete(t.Levels, i, i+1), slices.Delete(t.Cuts, i, i+1)
	}
	return t
}

// Member is the distribution that a Shape picks from a Box.
type Member struct {
	Box   Box
	Shape Shape
}

// At returns its quantile at a score.
func (m Member) At(z float64) float64 {
	x := [1]float64{z}
	m.FromNormal(x[:], x[:])
	return x[0]
}

// FromNormal sets x to At of each z.
func (m Member) FromNormal(x, z []float64) {
	if m.Shape.Pinned {
		vec.Fill(x[:len(z)], m.Shape.Levels[0])
		return
	}
	for i, score := range z {
		left, right := m.Box.Edges(score)
		if m.Shape.Levels == nil {
			x[i] = left/2 + right/2
		} else if x[i] = m.Shape.level(score); !(x[i] > left) {
			x[i] = left
		} else if x[i] > right {
			x[i] = right
		}
	}
}

// Quantile implements dist.Distribution.
func (m Member) Quantile(t dist.Tails) float64 { return m.At(t.Score()) }

// Tails implements dist.Distribution.
func (m Member) Tails(x float64) dist.Tails { return dist.NormalTails(m.score(x)) }

// score returns the greatest at which the quantile is at most x.
func (m Member) score(x float64) float64 {
	low, high := -Reach, Reach
	for range 60 {
		if middle := (low + high) / 2; m.At(middle) <= x {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// LogPDF returns NaN: a member may have atoms, and then has no density.
func (Member) LogPDF(float64) float64 { return math.NaN() }

// Support returns that of the whole box, which holds the member's.
func (m Member) Support() (lower, upper float64) {
	if body, ok := m.Box.(*Body); ok {
		return slices.Min(body.left), slices.Max(body.right)
	}
	lower, _ = m.Box.Edges(-Reach)
	_, upper = m.Box.Edges(Reach)
	return lower, upper
}

// Trace returns points of the member's CDF out to some score, with the box's edges at the
// same probabilities. Both sides of each of its jumps are among them.
func (m Member) Trace(reach float64) (p, x, left, right []float64) {
	const points = 100
	var scores []float64
	for i := range points + 1 {
		scores = append(scores, reach*(2*float64(i)/points-1), score((float64(i)+0.5)/(points+1)))
	}
	for _, cut := range m.Shape.Cuts {
		scores = append(scores, cut, math.Nextafter(cut, Reach))
	}
	slices.Sort(scores)
	for _, z := range slices.Compact(scores) {
		low, high := m.Box.Edges(z)
		p, x, left, right = append(p, gauss.CDF(z)), append(x, m.At(z)), append(left, low), append(right, high)
	}
	return p, x, left, right
}
