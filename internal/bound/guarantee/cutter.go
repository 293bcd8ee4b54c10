package guarantee

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/interval"
)

// cutter chooses where to cut the boxes that a worker leaves open. No choice can make a guarantee wrong.
type cutter struct {
	*worker
	cell  *cell
	boxes []box
	// atMiddle encloses the variables at the middle of each box, so that its width is what no cut can narrow.
	middles, atMiddle []interval.Block
	deficits          []float64 // by lane: that of the condition which chose the cut
	effects, rises    []float64 // by axis: how far it can move the margin, and the same with a sign
}

// judgeBoxes returns the outcomes of some boxes, and sets their cuts.
func (w *worker) judgeBoxes(c *cell, boxes []box) []outcome {
	if w.cutter == nil {
		w.cutter = &cutter{worker: w, middles: interval.NewBlocks(w.dim, w.lanes), atMiddle: interval.NewBlocks(w.dim, w.lanes)}
		w.cutter.deficits, w.cutter.effects, w.cutter.rises = make([]float64, w.lanes), make([]float64, w.dim), make([]float64, w.dim)
	}
	k := w.cutter
	k.cell, k.boxes = c, boxes
	w.resize(len(boxes))
	interval.Resize(k.middles, len(boxes))
	interval.Resize(k.atMiddle, len(boxes))
	for lane := range boxes {
		boxes[lane].cut.axis, k.deficits[lane] = -1, -1
		for j, side := range boxes[lane].sides {
			w.u[j].Set(lane, side)
			k.middles[j].Set(lane, interval.Point((side.Low+side.High)/2))
		}
	}
	w.transform(c, k.atMiddle, k.middles)
	return w.judge(c, k.study)
}

// study lets the condition that fails on most of a box choose its cut.
func (k *cutter) study(o openLanes) {
	const (
		thinnest = 1e-9 // a thinner side has a mass of few digits
		useless  = 1e-3 // the share of the margin's range below which an axis is not worth a cut
	)
	k.spent += int64(len(o.lanes) * (100 + 12*len(o.leaves) + k.dim))
	for i, lane := range o.lanes {
		shortfall := -o.least.Low[i]
		if shortfall < 0 {
			continue
		}
		whole, smooth := k.weigh(o, i)
		axis, sides := -1, k.boxes[lane].sides
		for j, effect := range k.effects {
			if effect > useless*whole && sides[j].Width() > thinnest && (axis < 0 || effect > k.effects[axis]) {
				axis = j
			}
		}
		deficit := 0.5
		if smooth {
			deficit = shortfall / whole
		}
		if axis >= 0 && deficit > k.deficits[lane] {
			trim := 1.0
			if smooth {
				trim = shortfall / k.effects[axis]
			}
			at := cutPlace(sides[axis], trim, k.rises[axis]/k.effects[axis])
			k.deficits[lane], k.boxes[lane].cut = deficit, cut{axis, k.cell.laws[k.factorOf[axis]].BesideStep(sides[axis], at)}
		}
	}
}

// weigh sets the effects of the axes on the margin of one lane, and returns the sum of the effects of all leaves.
// It reports false if the margin has a jump or may have no value, and the effects are then only guesses.
func (k *cutter) weigh(o openLanes, i int) (whole float64, smooth bool) {
	const usualSide = 10 // standard deviations
	clear(k.effects)
	clear(k.rises)
	lane, width := o.lanes[i], o.widths[i]
	known := width < math.Inf(1)
	if smooth = known; !known {
		width = 1
	}
	for _, l := range o.leaves {
		slope := o.blocks.Slope(l.index).At(i)
		if l.isTerm() {
			if effect := slope.Size() * k.cell.terms[l.term].Width(); effect < width {
				whole += effect
			}
			continue
		}
		all := k.x[l.coordinate].At(lane).Width()
		share := 1 - k.atMiddle[l.coordinate].At(lane).Width()/all
		if math.IsNaN(share) { // the variable is one value, or has no bound
			share = min(1, all)
		}
		effect := slope.Size() * all
		if !known || !(effect < math.Inf(1)) {
			effect, smooth = width*k.u[l.coordinate].At(lane).Width()/usualSide, false
		}
		whole += effect
		k.spread(l, lane, share*effect, slope)
	}
	return whole, smooth
}

// spread shares the effect of a variable among the axes that its score is made of.
func (k *cutter) spread(l leaf, lane int, effect float64, slope interval.Interval) {
	from, law := k.factors[k.factorOf[l.coordinate]].from, k.cell.laws[k.factorOf[l.coordinate]]
	rise := 0.0
	if size := slope.Size(); 0 < size && size < math.Inf(1) {
		rise = slope.Middle() / size
	}
	total := 0.0
	for j := from; j <= l.coordinate; j++ {
		total += math.Abs(law.Weight(l.coordinate-from, j-from)) * k.u[j].At(lane).Width()
	}
	for j := from; j <= l.coordinate && total > 0; j++ {
		part := effect * law.Weight(l.coordinate-from, j-from) * k.u[j].At(lane).Width() / total
		k.effects[j] += math.Abs(part)
		k.rises[j] += rise * part
	}
}

// cutPlace returns where to cut a side, of which the share trim would have to go for the rest to be safe.
// The sign of rise says at which end the margin is greater.
//
// To trim leaves one heavy box where to halve would leave two. A series system of fifty members would
// otherwise need 2⁵⁰ boxes.
func cutPlace(side interval.Interval, trim, rise float64) float64 {
	const (
		mostTrim, overshoot, leastTrim = 0.6, 1.02, 0.004
		clearRise                      = 0.2
	)
	if trim = overshoot*trim + leastTrim; trim < mostTrim {
		if rise > clearRise || rise >= -clearRise && side.Low+side.High < 0 {
			return side.Low + trim*side.Width()
		}
		return side.High - trim*side.Width()
	}
	// The median of a wider normal law goes by mass near the origin, and yet reaches a far tail in a few cuts.
	const wider, leastShare = 2.5, 0.2
	at := wider * inverse(interval.Interval{Low: side.Low / wider, High: side.High / wider}, 0.5)
	return min(side.High-leastShare*side.Width(), max(side.Low+leastShare*side.Width(), at))
}
