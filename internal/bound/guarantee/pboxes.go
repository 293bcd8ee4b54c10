package guarantee

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/interval"
)

// slice is a part of the values that the p-boxes allow one sample.
type slice struct {
	lane   int                 // of the worker
	leaves []interval.Interval // by leaf of the condition
}

// dividePBoxes judges again the samples that a condition's Tighten has just left open, with the ranges of their
// p-boxes divided. No cut of the parameters can narrow those ranges, nor the excess of their enclosures.
// It returns the lanes that are still open.
func (w *worker) dividePBoxes(c *condition, blocks *formula.SpanBlocks, lanes []int, least interval.Block) (open []int) {
	const mostSlices = 128 // of one sample
	made, batch := make([]int, len(w.outcomes)), make([]slice, len(lanes))
	for k, lane := range lanes {
		batch[k].lane = lane
	}
	var waiting []slice
	for {
		for k, s := range batch {
			if least.Low[k] > 0 || made[s.lane] > mostSlices {
				continue
			}
			leaves, axis := widestBox(c, blocks, k)
			made[s.lane] += 2
			if axis < 0 || least.High[k] <= 0 || made[s.lane] > mostSlices { // it cannot be decided, or does fail
				made[s.lane], open = mostSlices+1, append(open, s.lane)
				continue
			}
			cut := halves(leaves, axis)
			waiting = append(waiting, slice{s.lane, cut[0]}, slice{s.lane, cut[1]})
		}
		w.spent += int64(len(batch) * (100 + 20*len(c.leaves)))
		waiting = slices.DeleteFunc(waiting, func(s slice) bool { return made[s.lane] > mostSlices })
		if len(waiting) == 0 {
			return open
		}
		rest := max(0, len(waiting)-w.lanes)
		batch, waiting = append(batch[:0], waiting[rest:]...), waiting[:rest]
		blocks.Resize(len(batch))
		for k, s := range batch {
			for i, l := range c.leaves {
				blocks.Leaf(l.index).Set(k, s.leaves[i])
			}
		}
		least = blocks.Tighten(false)
	}
}

// widestBox returns what Tighten has left of a lane's leaves, with the p-box among them that moves the margin
// most. That is −1 if the other leaves move it far more.
func widestBox(c *condition, blocks *formula.SpanBlocks, lane int) (leaves []interval.Interval, axis int) {
	const minor = 0.1
	axis, leaves = -1, make([]interval.Interval, len(c.leaves))
	var ofBox, ofOther float64
	for i, l := range c.leaves {
		leaves[i] = blocks.Leaf(l.index).At(lane)
		width := leaves[i].Width()
		effect := min(blocks.Slope(l.index).At(lane).Size(), math.MaxFloat32) * width
		switch {
		case !(width > 0 && width < math.Inf(1)):
		case !l.boxed && effect < math.MaxFloat32*width:
			ofOther = max(ofOther, effect)
		case l.boxed && effect > ofBox:
			axis, ofBox = i, effect
		}
	}
	if ofBox < minor*ofOther {
		return leaves, -1
	}
	return leaves, axis
}
