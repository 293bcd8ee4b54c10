package pbox

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/uncertainty/dist"
)

// Focal is an interval in which a variable lies with some probability.
type Focal struct{ Lower, Upper, Mass float64 }

// Body is the Box that takes each of some intervals with its mass. Its edges need not
// rise, and so it has no members.
type Body struct {
	*Steps
	// Parts divide it into intervals of like mass, the heaviest first. A light interval is a
	// thin slice of the whole, which samples miss, and a thick one of its part.
	Parts []Part
}

// Part is what a Body is, given that it takes one of some intervals.
type Part struct {
	*Steps
	Mass float64
}

// Evidence returns the Body of intervals whose masses sum to about 1.
func Evidence(focals []Focal) *Body {
	focals = slices.DeleteFunc(slices.Clone(focals), func(f Focal) bool { return f.Mass == 0 })
	slices.SortStableFunc(focals, func(a, b Focal) int { return cmp.Compare(a.Lower+a.Upper, b.Lower+b.Upper) })
	whole := partOf(focals)
	body := &Body{Steps: whole.Steps}
	for _, alike := range bySize(focals, 16, math.Inf(1), func(f Focal) float64 { return f.Mass }) {
		// Among many, even an equal mass is thin. What stands out from its neighbours is its width.
		const many, widths = 64, 6
		classes := [][]Focal{alike}
		if len(alike) > many {
			classes = bySize(alike, 2, widths, func(f Focal) float64 { return f.Upper - f.Lower })
		}
		for _, class := range classes {
			part := partOf(class)
			body.Parts = append(body.Parts, Part{part.Steps, part.Mass / whole.Mass})
		}
	}
	slices.SortStableFunc(body.Parts, func(a, b Part) int { return cmp.Compare(b.Mass, a.Mass) })
	return body
}

// bySize sorts intervals into at most so many classes, each a ratio smaller than the last.
func bySize(focals []Focal, ratio, most float64, size func(Focal) float64) (sorted [][]Focal) {
	largest, classes := math.SmallestNonzeroFloat64, map[int][]Focal{}
	for _, f := range focals {
		largest = max(largest, min(math.MaxFloat64, size(f)))
	}
	for _, f := range focals {
		class := int(min(most-1, max(0, (math.Log(largest)-math.Log(size(f)))/math.Log(ratio))))
		classes[class] = append(classes[class], f)
	}
	for _, class := range slices.Sorted(maps.Keys(classes)) {
		sorted = append(sorted, classes[class])
	}
	return sorted
}

func partOf(focals []Focal) Part {
	above := make([]float64, len(focals)+1) // summed from the far end, so that a tiny mass there keeps its digits
	for i, f := range slices.Backward(focals) {
		above[i] = above[i+1] + f.Mass
	}
	s, below := &Steps{}, 0.0
	for i, f := range focals {
		if s.left, s.right = append(s.left, f.Lower), append(s.right, f.Upper); i > 0 {
			s.cuts = append(s.cuts, dist.Tails{Below: math.Log(below / above[0]), Above: math.Log(above[i] / above[0])}.Score())
		}
		below += f.Mass
	}
	return Part{s, above[0]}
}

// Choose makes a Body's slots stand for one of its Parts, whatever Shape they get.
func Choose(slots []float64, part int) { slots[shapeSlots] = float64(1 + part) }

// Chosen returns the part of a Box that its slots stand for, or false if it is the whole.
func Chosen(b Box, slots []float64) (Box, bool) {
	if body, ok := b.(*Body); ok && len(slots) >= Slots && slots[shapeSlots] > 0 {
		return body.Parts[int(slots[shapeSlots])-1].Steps, true
	}
	return b, false
}
