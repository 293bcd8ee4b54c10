package guarantee

import (
	"math"
	"slices"
)

// part is a part of the box of the parameters, with a paving and samples of its own.
type part struct {
	*paving
	paved int64 // the work on its paving
	// These are from a pilot run: the share of the samples that may fail somewhere in the part, and the work for each.
	kept, sampleWork float64
	axis             int  // along which to divide the part, or −1
	stalled          bool // the last work on its paving gained little
	final            bool // its paving cannot be improved

	drawn    int64     // the number of samples, which is fixed before any is drawn
	samples  []float64 // the open samples, one after another
	failed   int64     // the other samples that are not safe
	mostFail int64     // no more samples fail at any one θ
}

// These bound the memory of a guarantee, in numbers: for the sides of the boxes, and for the open samples.
const mostSides, mostKept = 3 << 20, 4 << 20

// pave divides the parameters and paves each part, for as long as that saves more work on samples than it takes.
func (p *prover) pave() []*part {
	const (
		termPieces = 16384 // for the whole box, where a term's excess would widen every later step
		// The mass outside the paving is a share of the expected bound, or so small that no one will mind it.
		outsideShare, outsideIfNone = 1e-3, 1e-30
		workOfAPlace                = 100 // for both ends of a term, in one piece
		mostParts                   = 1024
		payback                     = 2 // paving goes on while the samples would take so many times its work
	)
	var root *cell
	pieces := int(min(termPieces, p.Effort.Most/8/(workOfAPlace*int64(1+p.termPlaces))))
	p.alone(func(w *worker) { root = w.newCell(p.box, nil, pieces) })
	outside := outsideShare * p.Expected
	if outside == 0 {
		outside = outsideIfNone
	}
	parts := []*part{{paving: p.newPaving(root, outside)}}
	p.Expected = max(p.Expected, parts[0].outside)
	p.improve(parts[0], p.Effort.Easy/32, mostSides)
	for p.goesOn() {
		costliest, total, sides := -1, 0.0, mostSides
		for i, part := range parts {
			total += p.samplingWork(part, p.failures(part))
			sides -= len(part.boxes) * (2 + p.dim)
			if !part.final && (costliest < 0 || p.samplingWork(part, p.Effort.Failures) > p.samplingWork(parts[costliest], p.Effort.Failures)) {
				costliest = i
			}
		}
		room := p.Effort.Most/3 - p.work.Load()
		if costliest < 0 || room <= 0 || total < payback*float64(p.work.Load()) {
			break
		}
		part := parts[costliest]
		if p.gainsByDividing(part) && len(parts) < mostParts && sides > len(part.boxes)*(2+p.dim) {
			halves := p.divide(part)
			parts = slices.Replace(parts, costliest, costliest+1, halves[:]...)
		} else {
			p.improve(part, min(room, part.paved), sides)
		}
	}
	return parts
}

// gainsByDividing reports whether the region that may fail somewhere in a part is so much larger than at any
// one θ, and fills so much of the paving, that further cuts of its boxes would gain little.
func (p *prover) gainsByDividing(pt *part) bool {
	const moves, fills = 16, 0.2
	return pt.axis >= 0 && pt.kept*pt.open > moves*p.Expected && (pt.kept > fills || pt.stalled)
}

// improve refines the paving of a part for about so much work, with room for so many more sides.
func (p *prover) improve(pt *part, work int64, sides int) {
	const mostInARound, negligible, leastGain = 8192, 2e-3, 0.9
	begun, mass, most := p.work.Load(), pt.open, len(pt.boxes)+sides/(2+p.dim)
	exhausted := false
	for p.work.Load()-begun < work && !exhausted && p.goesOn() {
		count := min(mostInARound*p.lanes/256, most-len(pt.boxes))
		exhausted = pt.open < negligible*max(p.Expected, pt.sure) || !p.refine(pt.paving, count)
	}
	pt.paved += p.work.Load() - begun
	pt.stalled = exhausted || pt.open > leastGain*mass && pt.kept > 0
	p.pilot(pt)
	pt.final = exhausted && !p.gainsByDividing(pt)
}

// divide halves a part along its axis.
func (p *prover) divide(whole *part) (parts [2]*part) {
	const termPieces = 64
	for i, theta := range halves(whole.theta, whole.axis) {
		var c *cell
		begun := p.work.Load()
		p.alone(func(w *worker) { c = w.newCell(theta, whole.cell, termPieces) })
		parts[i] = &part{paving: p.within(whole.paving, c)}
		p.improve(parts[i], (p.work.Load()-begun)/2, len(whole.boxes)*(2+p.dim)+64*p.dim)
		parts[i].final, parts[i].stalled = false, false
	}
	return parts
}

// pilot draws a block of samples that serve no proof. They show what samples cost, how many of them would be
// kept, and whether more fail than the search has found.
func (p *prover) pilot(pt *part) {
	p.Expected = max(p.Expected, pt.sure)
	pt.axis, pt.kept = -1, 0
	if len(pt.boxes) == 0 {
		return
	}
	p.pilots++
	p.alone(func(w *worker) {
		stream := p.Seed.For("pilot").At(p.pilots).Stream()
		w.draw(pt.paving, pt.cumulative(), &stream, w.lanes)
		kept := w.lanes - count(w.judge(pt.cell, nil), safe)
		pt.kept, pt.sampleWork = float64(kept)/float64(w.lanes), float64(w.spent)/float64(w.lanes)
		if kept == 0 {
			return
		}
		a := w.advise(pt.cell)
		failed := float64(w.lanes - count(w.judge(w.pointCell(a.theta, pt.cell), nil), safe))
		atLeast := max(0, failed-3*math.Sqrt(failed)) / float64(w.lanes)
		pt.axis, p.Expected = a.axis, max(p.Expected, pt.sure+pt.open*atLeast)
	})
}

func count(outcomes []outcome, which outcome) (n int) {
	for _, each := range outcomes {
		if each == which {
			n++
		}
	}
	return n
}

// wanted returns the samples that give a part the relative error of so many failures.
func (p *prover) wanted(pt *part, failures float64) float64 {
	const fewest, leastOpenShare = 256, 0.2
	if pt.sure+pt.open <= p.Expected || len(pt.boxes) == 0 {
		return 0
	}
	// Only the part of the probability that is not sure has an error.
	uncertain := min(pt.open, max(p.Expected-pt.sure, leastOpenShare*p.Expected))
	return max(fewest, failures*(pt.open/p.Expected)*(uncertain/p.Expected))
}

// samplingWork returns about the work of those samples, with the branching on the samples that are kept.
func (p *prover) samplingWork(pt *part, failures float64) float64 {
	const visits = 8 // of a kept sample, by the cells of a typical branching
	return p.wanted(pt, failures) * pt.sampleWork * (1 + visits*pt.kept)
}

// failures returns the number of failures to aim for: all that are wanted if that is easy, and otherwise fewer.
func (p *prover) failures(pt *part) float64 {
	all := p.Effort.Failures
	return max(p.Effort.FewestFailures, all*min(1, float64(p.Effort.Easy)/p.samplingWork(pt, all)))
}
