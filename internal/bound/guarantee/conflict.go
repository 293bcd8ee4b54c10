package guarantee

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/interval"
)

// pull is how strongly the open samples of a cell are drawn towards failure by a rise of something, and by a fall.
//
// The limit of a cell lets each sample have its own worst θ. It is too high only where samples, or the
// enclosures of one sample's slopes, disagree on which way that lies. So the parameter to cut is the one
// that pulls both ways.
type pull struct{ up, down float64 }

// add takes note of the range by which a margin changes when the thing rises.
func (p *pull) add(change interval.Interval, weight float64) {
	p.up += weight * max(0, -change.Low)
	p.down += weight * max(0, change.High)
}

// advice is where to cut a cell, and where in it to look for many failures.
type advice struct {
	axis  int // −1 if no cut can decide more
	theta []float64
}

// advise studies some samples that are open in a cell, which the worker has loaded.
func (w *worker) advise(c *cell) advice {
	const (
		oneSided = 0.03 // the weight of a pull that nothing opposes, whose width still blurs the other slopes
		decisive = 4    // a pull that is so many times its opposite leads to the end
	)
	ofTerms, shifts := make([]pull, len(w.terms)), w.shifts(c)
	w.judge(c, func(o openLanes) { w.addPulls(ofTerms, c, o, shifts) })
	pulls := make([]pull, len(c.theta))
	for t, p := range ofTerms {
		if p != (pull{}) {
			w.passOn(pulls, c, t, p)
		}
	}
	a, most := advice{axis: -1}, 0.0
	for j, p := range pulls {
		side := c.theta[j]
		switch {
		case p.up > decisive*p.down:
			a.theta = append(a.theta, side.High)
		case p.down > decisive*p.up:
			a.theta = append(a.theta, side.Low)
		default:
			a.theta = append(a.theta, side.Middle())
		}
		if score := math.Sqrt(p.up*p.down) + oneSided*(p.up+p.down); score > most && side.Width() > finestCell*w.box[j].Width() {
			a.axis, most = j, score
		}
	}
	return a
}

// shift is the range by which a variable changes, in each lane, when a term of its distribution rises across its range.
type shift struct {
	term   int
	change interval.Block
}

// shifts returns the shifts of each coordinate. They come from enclosures with the term at either end. What
// those lack of the whole enclosure's width is its excess, and counts both ways.
func (w *worker) shifts(c *cell) [][]shift {
	shifts, lanes := make([][]shift, w.dim), len(w.outcomes)
	for i, f := range w.factors {
		n := len(f.Variables)
		u := w.u[f.from : f.from+n]
		var blocks []interval.Block
		for _, t := range slices.Compact(slices.Sorted(slices.Values(f.terms))) {
			if c.terms[t].IsPoint() {
				continue
			}
			if blocks == nil {
				blocks = interval.NewBlocks(3*n, lanes)
				c.laws[i].Transform(blocks[:n], u, w.spare)
			}
			terms := slices.Clone(c.terms)
			for side, end := range []float64{c.terms[t].Low, c.terms[t].High} {
				terms[t] = interval.Point(end)
				law := w.enclose(f, terms, c.laws[i])
				law.Transform(blocks[(1+side)*n:][:n], u, w.spare)
				w.spent += (law.LaneWork + 10*int64(n)) * int64(lanes)
			}
			for k, change := range interval.NewBlocks(n, lanes) {
				for lane := range lanes {
					change.Set(lane, changeBetween(blocks[k].At(lane), blocks[n+k].At(lane), blocks[2*n+k].At(lane)))
				}
				shifts[f.from+k] = append(shifts[f.from+k], shift{t, change})
			}
		}
	}
	return shifts
}

func changeBetween(whole, from, to interval.Interval) interval.Interval {
	excess := max(0, whole.Width()-from.Hull(to).Width())
	change := interval.Point(to.Low-from.Low).Hull(interval.Point(to.High-from.High)).Widened(0, excess)
	if !change.Known() {
		return interval.Anything()
	}
	return change
}

// addPulls adds the pulls of one condition's open lanes to their terms. Each lane has a weight of 1.
func (w *worker) addPulls(pulls []pull, c *cell, o openLanes, shifts [][]shift) {
	var (
		terms   []int
		changes []interval.Interval
	)
	for i, lane := range o.lanes {
		if o.least.Low[i] > 0 {
			continue
		}
		terms, changes = terms[:0], changes[:0]
		for _, l := range o.leaves {
			slope := o.blocks.Slope(l.index).At(i)
			if math.IsNaN(o.widths[i]) {
				slope = interval.Anything()
			}
			if l.isTerm() {
				terms, changes = append(terms, l.term), append(changes, product(slope, interval.Point(c.terms[l.term].Width())))
				continue
			}
			for _, s := range shifts[l.coordinate] {
				terms, changes = append(terms, s.term), append(changes, product(slope, s.change.At(lane)))
			}
		}
		weight := bounded(changes, func(k int) float64 { return w.shareOf(c, terms[k]) })
		for k, change := range changes {
			pulls[terms[k]].add(change, weight)
		}
		w.spent += int64(10*len(o.leaves) + 30*len(changes))
	}
}

// passOn adds the pull of a term to its parameters.
func (w *worker) passOn(pulls []pull, c *cell, number int, p pull) {
	t, blocks := w.terms[number], w.loadTerm(number, c.theta)
	defer w.collect(blocks)
	known := blocks.Run().At(0).Known()
	blocks.Differentiate()
	changes := make([]interval.Interval, len(t.parameters))
	for i, j := range t.parameters {
		switch {
		case j < 0:
		case known:
			changes[i] = product(blocks.Slope(i).At(0), interval.Point(c.theta[j].Width()))
		default:
			changes[i] = product(interval.Anything(), interval.Point(c.theta[j].Width()))
		}
	}
	weight := bounded(changes, func(i int) float64 { return c.theta[t.parameters[i]].Width() / w.box[t.parameters[i]].Width() })
	for i, j := range t.parameters {
		if j >= 0 {
			pulls[j].add(product(changes[i], interval.Interval{Low: -p.up, High: -p.up}), weight)
			pulls[j].add(product(changes[i], interval.Point(p.down)), weight)
		}
	}
}

// shareOf returns the largest share of a parameter's interval that a term has in a cell.
func (w *worker) shareOf(c *cell, number int) (share float64) {
	for _, j := range w.terms[number].parameters {
		if j >= 0 && !c.theta[j].IsPoint() {
			share = max(share, c.theta[j].Width()/w.box[j].Width())
		}
	}
	return share
}

// bounded makes some changes finite, and returns the weight that makes their sizes sum to 1. An infinite change
// comes of a jump, and counts by the share of the box that may cause it.
func bounded(changes []interval.Interval, share func(int) float64) (weight float64) {
	finite, total := 0.0, 0.0
	for _, change := range changes {
		if size := change.Size(); size < math.MaxFloat32 {
			finite += size
		}
	}
	if finite == 0 {
		finite = 1
	}
	for k, change := range changes {
		if !(change.Size() < math.MaxFloat32) {
			size := finite * math.Sqrt(share(k))
			changes[k] = interval.Interval{Low: max(-size, min(0, change.Low)), High: min(size, max(0, change.High))}
		}
		total += changes[k].Size()
	}
	return 1 / max(total, 1e-300)
}

// product is a quick product that is not rounded. It is 0 if a factor is, and anything if a factor is not known.
func product(a, b interval.Interval) interval.Interval {
	if a == (interval.Interval{}) || b == (interval.Interval{}) {
		return interval.Interval{}
	}
	if !a.Known() || !b.Known() {
		return interval.Anything()
	}
	y := interval.Interval{Low: math.Inf(1), High: math.Inf(-1)}
	for _, x := range [4]float64{a.Low * b.Low, a.Low * b.High, a.High * b.Low, a.High * b.High} {
		if math.IsNaN(x) {
			x = 0
		}
		y = y.Hull(interval.Point(x))
	}
	return y
}
