package guarantee

import (
	"cmp"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/interval"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// cell is a box of the parameters, with enclosures of everything that depends on them alone.
type cell struct {
	theta []interval.Interval
	terms []interval.Interval
	laws  []*joint.Enclosure // by factor
}

// newCell returns the cell of a box that lies within a parent, which may be nil. It may divide the box into
// so many pieces for each end of a term's range.
func (w *worker) newCell(theta []interval.Interval, parent *cell, pieces int) *cell {
	c := &cell{theta: theta, terms: make([]interval.Interval, len(w.terms)), laws: make([]*joint.Enclosure, len(w.factors))}
	w.spent += int64(10 * (len(theta) + len(c.terms) + len(c.laws)))
	for i, t := range w.terms {
		moved := func(j int) bool { return j >= 0 && theta[j] != parent.theta[j] }
		switch {
		case parent == nil:
			c.terms[i] = w.rangeOf(i, theta, pieces)
		case slices.ContainsFunc(t.parameters, moved):
			c.terms[i] = w.rangeOf(i, theta, pieces).Within(parent.terms[i])
		default:
			c.terms[i] = parent.terms[i]
		}
	}
	for i, f := range w.factors {
		switch {
		case parent == nil:
			c.laws[i] = w.enclose(f, c.terms, nil)
		case slices.ContainsFunc(f.terms, func(t int) bool { return c.terms[t] != parent.terms[t] }):
			c.laws[i] = w.enclose(f, c.terms, parent.laws[i])
		default:
			c.laws[i] = parent.laws[i]
		}
	}
	return c
}

func (w *worker) enclose(f factor, terms []interval.Interval, like *joint.Enclosure) *joint.Enclosure {
	ranges := make([]interval.Interval, len(f.terms))
	for k, t := range f.terms {
		ranges[k] = terms[t]
	}
	law := f.Enclose(ranges, like, w.envelopeWork)
	w.spent += law.Work
	return law
}

// pointCell returns the cell of one value of the parameters within a parent.
func (w *worker) pointCell(theta []float64, parent *cell) *cell {
	box := make([]interval.Interval, len(parent.theta))
	for j := range box {
		box[j] = interval.Point(theta[j])
	}
	return w.newCell(box, parent, 1)
}

// holds reports whether a value of the parameters lies in the cell.
func (c *cell) holds(theta []float64) bool {
	return len(theta) >= len(c.theta) && slices.EqualFunc(c.theta, theta[:len(c.theta)], interval.Interval.Holds)
}

// halves cuts a box in two along an axis.
func halves(box []interval.Interval, axis int) [2][]interval.Interval {
	lower, upper := slices.Clone(box), slices.Clone(box)
	lower[axis].High, upper[axis].Low = box[axis].Middle(), box[axis].Middle()
	return [2][]interval.Interval{lower, upper}
}

// loadTerm returns the blocks of a term, with a box of the parameters in each lane.
func (w *worker) loadTerm(number int, boxes ...[]interval.Interval) *formula.SpanBlocks {
	if w.ofTerms[number] == nil {
		w.ofTerms[number] = w.terms[number].Blocks(w.termLanes)
	}
	blocks := w.ofTerms[number]
	blocks.Resize(len(boxes))
	for i, j := range w.terms[number].parameters {
		for lane := 0; j >= 0 && lane < len(boxes); lane++ {
			blocks.Leaf(i).Set(lane, boxes[lane][j])
		}
	}
	return blocks
}

// rangeOf encloses a term over a box.
func (w *worker) rangeOf(number int, theta []interval.Interval, pieces int) interval.Interval {
	t := w.terms[number]
	blocks := w.loadTerm(number, theta)
	defer w.collect(blocks)
	plain := blocks.Run().At(0)
	if !t.repeats || !slices.ContainsFunc(t.parameters, func(j int) bool { return j >= 0 && !theta[j].IsPoint() }) {
		return plain
	}
	least, greatest := w.extremeOf(number, theta, pieces, -1), w.extremeOf(number, theta, pieces, 1)
	if math.IsNaN(least) || math.IsNaN(greatest) {
		return interval.Unknown()
	}
	return interval.Interval{Low: -least, High: greatest}
}

// piece is a box on which the signed value of a term is at most bound.
type piece struct {
	theta []interval.Interval
	bound float64 // NaN if the term may have no value
	axis  int     // along which to cut it, or −1
}

// extremeOf returns a number that sign times a term does not pass on a box, or NaN. It is branch and bound
// with at most about so many pieces.
func (w *worker) extremeOf(number int, theta []interval.Interval, pieces int, sign float64) float64 {
	const tolerance = 2e-4 // of the value; a probability changes by some tens of times as much
	var left []piece
	attained, boxes := math.Inf(-1), [][]interval.Interval{theta}
	for ; ; pieces -= len(boxes) {
		blocks := w.loadTerm(number, boxes...)
		extremes := blocks.Tighten(sign > 0)
		for lane := range boxes {
			ends := extremes.At(lane)
			if ends.Known() {
				attained = max(attained, min(sign*ends.Low, sign*ends.High))
			}
			left = append(left, w.pieceOf(number, blocks, lane, max(sign*ends.Low, sign*ends.High)))
		}
		// NaN sorts first, so the pieces that may have no value are cut first.
		left = slices.DeleteFunc(left, func(p piece) bool { return p.bound < attained })
		slices.SortStableFunc(left, func(a, b piece) int { return cmp.Compare(-a.bound, -b.bound) })
		w.spent += int64(20 * len(left))
		boxes = nil
		for len(left) > 0 && left[0].axis >= 0 && !(left[0].bound <= attained+tolerance*math.Abs(attained)) && len(boxes)+2 <= min(pieces, w.termLanes) {
			cut := halves(left[0].theta, left[0].axis)
			boxes, left = append(boxes, cut[:]...), left[1:]
		}
		if boxes == nil {
			return left[0].bound
		}
	}
}

// pieceOf returns what Tighten has left of the box in a lane, to be cut where the slope times the width is largest.
func (w *worker) pieceOf(number int, blocks *formula.SpanBlocks, lane int, bound float64) piece {
	p, largest := piece{theta: make([]interval.Interval, len(w.box)), bound: bound, axis: -1}, [2]float64{}
	for i, j := range w.terms[number].parameters {
		if j < 0 {
			continue
		}
		side := blocks.Leaf(i).At(lane)
		p.theta[j] = side
		effect := [2]float64{side.Width() * blocks.Slope(i).At(lane).Size(), side.Width() / w.box[j].Width()}
		if math.IsNaN(bound) {
			effect[0] = 0
		}
		if effect[1] > finestCell && slices.Compare(effect[:], largest[:]) > 0 {
			p.axis, largest = j, effect
		}
	}
	return p
}

// finestCell is the share of a parameter's interval below which it is not cut.
const finestCell = 1e-12
