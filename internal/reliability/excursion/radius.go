package excursion

import (
	"math"
	"sync"

	"github.com/pfbound/pfbound/internal/uncertainty/dist"
)

// Radius is the distribution of the length of standard normal noise. It is safe
// for concurrent use.
//
// A sample needs its tail at many lengths, each of which would cost as much as a
// hundred instants of the response. A cubic table is within 1e-6 of it.
type Radius struct {
	typical, start float64
	squared        dist.Distribution
	table          []knot
}

type knot struct{ logTail, rise float64 }

const (
	knotsPerUnit = 8
	// reach is how far from a length the tail falls by e⁻¹⁸ or more, since its
	// logarithm bends at least as a normal one's does.
	reach = 6
)

// NewRadius returns the distribution for noise of dim numbers.
func NewRadius(dim int) *Radius {
	r := &Radius{typical: math.Sqrt(float64(dim)), squared: dist.ChiSquared(dim), table: make([]knot, 54*knotsPerUnit)}
	r.start = max(0, r.typical-reach)
	for i := range r.table {
		length := max(1e-9, r.start+float64(i)/knotsPerUnit)
		logTail := r.squared.Tails(length * length).Above
		r.table[i] = knot{logTail, -2 * length * math.Exp(r.squared.LogPDF(length*length)-logTail) / knotsPerUnit}
	}
	return r
}

// magnitude is the Radius of one number, whose tail is 2Φ(−β).
var magnitude = sync.OnceValue(func() *Radius { return NewRadius(1) })

// logTail returns the log probability of a greater length.
func (r *Radius) logTail(length float64) float64 {
	place := max(0, length-r.start) * knotsPerUnit
	if place >= float64(len(r.table)-1) {
		return r.squared.Tails(length * length).Above
	}
	i := int(place)
	a, b, t := r.table[i], r.table[i+1], place-float64(i)
	step := b.logTail - a.logTail
	return a.logTail + t*(step+(1-t)*((1-t)*(a.rise-step)+t*(step-b.rise)))
}
