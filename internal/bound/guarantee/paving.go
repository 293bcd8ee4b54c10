package guarantee

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/interval"
)

// paving covers every failure at every value of the parameters in a cell. Each of its masses is rounded up.
type paving struct {
	*cell
	boxes   []box   // on which the outcome is open
	open    float64 // their mass
	sure    float64 // of the boxes that fail all over the cell
	outside float64 // beyond the outermost box, which counts as failed
	// failures are the middles of the heaviest sure boxes.
	failures []failure
}

type failure struct {
	u    []float64
	mass float64
}

// box is a part of standard normal space.
type box struct {
	sides []interval.Interval
	mass  float64
	cut   cut // how it is to be divided
}

// cut is a plane across an axis. The axis is −1 if no cut can decide more.
type cut struct {
	axis int
	at   float64
}

const (
	leastMass = 1e-305 // a smaller mass would lose its digits
	// roundUp covers the rounding of a product of two masses, and sumError that of a sum of a billion.
	roundUp, sumError = 1 + 1e-15, 1e-6
)

// massOf encloses the probability that a standard normal number lies in an interval.
func massOf(side interval.Interval) interval.Interval {
	if side.Low > 0 { // the lower tail has the digits
		side = interval.Interval{Low: -side.High, High: -side.Low}
	}
	// The relative error of Φ(z) grows with z², by the rounding of its argument.
	upper, rounding := gauss.CDF(side.High), 1e-15*(2+side.High*side.High)
	return interval.Point(upper-gauss.CDF(side.Low)).Widened(0, rounding*upper)
}

// newPaving returns the paving whose one box leaves out no more than some mass.
func (s *system) newPaving(c *cell, outside float64) *paving {
	reach := -gauss.Quantile(math.Log(max(leastMass, outside/float64(2*max(1, s.dim)))))
	whole := box{sides: slices.Repeat([]interval.Interval{{Low: -reach, High: reach}}, s.dim), mass: 1}
	p := &paving{cell: c, outside: float64(2*s.dim) * gauss.CDF(-reach)}
	s.add(p, []box{whole})
	return p
}

// within returns the paving for a cell that lies in the cell of p.
func (s *system) within(p *paving, c *cell) *paving {
	inner := &paving{cell: c, sure: p.sure, outside: p.outside, failures: slices.Clone(p.failures)}
	s.add(inner, slices.Clone(p.boxes))
	return inner
}

// add judges some boxes, and keeps those that are not safe.
func (s *system) add(p *paving, boxes []box) {
	outcomes := make([]outcome, len(boxes))
	s.each((len(boxes)+s.lanes-1)/s.lanes, func(w *worker, i int) {
		from := i * s.lanes
		copy(outcomes[from:], w.judgeBoxes(p.cell, boxes[from:min(len(boxes), from+s.lanes)]))
	})
	for i, b := range boxes {
		switch outcomes[i] {
		case open:
			p.boxes = append(p.boxes, b)
		case sure:
			p.sure += b.mass
			p.note(b)
		}
	}
	p.open = 0
	for _, b := range p.boxes {
		p.open += b.mass
	}
	s.work.Add(int64(5 * len(p.boxes)))
}

// note keeps the middle of a box that surely fails, if it is among the heaviest.
func (p *paving) note(b box) {
	const most = 32
	place := slices.IndexFunc(append(p.failures, failure{}), func(f failure) bool { return f.mass < b.mass })
	if place < 0 || place >= most {
		return
	}
	u := make([]float64, len(b.sides))
	for j, side := range b.sides {
		u[j] = inverse(side, 0.5)
	}
	p.failures = slices.Insert(p.failures, place, failure{u, b.mass})
	p.failures = p.failures[:min(most, len(p.failures))]
}

// refine cuts the boxes that are heavier than the mean, but no more than so many. It reports false if it can cut none.
func (s *system) refine(p *paving, most int) bool {
	var (
		mass  float64
		count int
		parts []box
	)
	for _, b := range p.boxes {
		if b.cut.axis >= 0 {
			mass += b.mass
			count++
		}
	}
	mean := mass / float64(count) * (1 - sumError)
	p.boxes = slices.DeleteFunc(p.boxes, func(b box) bool {
		if b.cut.axis < 0 || b.mass < mean || len(parts) >= 2*most {
			return false
		}
		parts = append(parts, b.part(true), b.part(false))
		return true
	})
	s.work.Add(int64(len(parts) * (150 + 5*s.dim)))
	s.add(p, parts)
	return len(parts) > 0
}

// part returns the part of a box below its cut, or above it.
func (b box) part(below bool) box {
	part := box{sides: slices.Clone(b.sides)}
	side := &part.sides[b.cut.axis]
	if below {
		side.High = b.cut.at
	} else {
		side.Low = b.cut.at
	}
	share := min(1, massOf(*side).High/max(0, massOf(b.sides[b.cut.axis]).Low))
	part.mass = max(leastMass, b.mass*share*roundUp)
	return part
}

// inverse returns the point of a side that has a share of its mass on the side of the tail.
func inverse(side interval.Interval, share float64) float64 {
	if side.Low > 0 {
		return -inverse(interval.Interval{Low: -side.High, High: -side.Low}, share)
	}
	below := gauss.CDF(side.Low)
	return min(side.High, max(side.Low, gauss.Inverse(below+share*(gauss.CDF(side.High)-below))))
}
