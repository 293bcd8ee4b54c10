// Package designpoint finds the design points of a limit state: the points of the limit surface that are
// locally nearest to the origin of standard normal space, and so the likeliest ways to fail.
//
// Find is a multi-start HL-RF search on the system and on each of its components, followed by probes for
// points that no slope leads to. FindCoarse does the same with few runs and at a wide tolerance. For a
// linear structure, Find is conditional FORM on the number of outcrossings.
package designpoint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Horizon is the reliability index beyond which a probability underflows.
const Horizon = 37.5

// Point is a design point, with the tangent plane there.
type Point struct {
	U     []float64
	Beta  float64   // the reliability index, which is the length of U
	Alpha []float64 // the unit normal, which points away from the origin
	Slope float64   // how fast the component's margin falls along Alpha

	Component int  // the limit state that it lies on
	Rough     bool // it lies at a kink or a jump, and is only approximate

	// Width is how far failure goes on behind the point. It is 0 until it is measured, and +∞ unless
	// the point lies in a thin band.
	Width float64

	anchor   []float64   // where Alpha and Slope were measured
	borrowed bool        // the anchor belongs to another design point, which lies close by
	walls    [][]float64 // at a corner: the normals of the planes that meet there
	bands    []Band      // at a corner: the walls behind which failure soon ends again; Width is then the first one's
	// inVariables is the normal of a thin band of a linear structure, in the variables alone.
	inVariables []float64
}

// roughPoint returns the point at u, with the direction from the origin as its normal.
func roughPoint(component int, u []float64) Point {
	beta := floats.Norm(u, 2)
	return Point{U: u, Beta: beta, Alpha: vec.Scaled(1/max(beta, 1e-300), u), Component: component, Rough: true}
}

// onNormal returns the point moved to the foot of its tangent plane.
func (p Point) onNormal() Point {
	p.U = vec.Scaled(p.Beta, p.Alpha)
	return p
}

// Approximate reports whether the point is at a kink or a jump, or was not searched for by itself.
func (p Point) Approximate() bool { return p.Rough || p.borrowed }

// Thin reports whether failure ends again close behind the point.
func (p Point) Thin() bool { return 0 < p.Width && p.Width < math.Inf(1) }

// Band is a direction in which a failure region is thin.
type Band struct {
	Normal []float64
	Width  float64
}

// Bands returns the directions in which a Thin region is thin. They are orthogonal.
func (p Point) Bands() []Band {
	if p.bands != nil {
		return p.bands
	}
	return []Band{{p.Alpha, p.Width}}
}

// Covers reports whether u is past the tangent plane, or within slack of it. For a Thin region, u must
// be near the band.
func (p Point) Covers(u []float64, slack float64) bool {
	const widths = 3 // Width is measured in coarse steps, and the band may bend
	past := floats.Dot(p.Alpha, u) - p.Beta
	switch {
	case p.bands != nil:
		outside := func(b Band) bool {
			return math.Abs(floats.Dot(b.Normal, u)-floats.Dot(b.Normal, p.U)) >= widths*b.Width
		}
		return past >= -slack && !slices.ContainsFunc(p.bands, outside)
	case p.Thin():
		return math.Abs(past) < widths*p.Width
	}
	return past >= -slack
}

// LogP returns the log of the probability behind the point, to the first order.
func (p Point) LogP() float64 {
	if !p.Thin() {
		return gauss.LogCDF(-p.Beta)
	}
	logP := gauss.LogPDF(p.Beta) + math.Log(p.Width/2)
	for _, b := range p.Bands()[1:] {
		logP += gauss.LogPDF(0) + math.Log(b.Width/2)
	}
	return logP
}

// coincides reports whether two searches have ended at the same point.
func (p Point) coincides(other Point) bool {
	const smoothScatter, roughScatter = 0.05, 0.7 // how far apart such ends are seen to lie
	if p.Rough || other.Rough {
		return floats.Distance(p.U, other.U, 2) < roughScatter
	}
	return floats.Distance(p.U, other.U, 2) < smoothScatter
}

// These are cosines between two normals.
const (
	// Above alike, two tangent planes belong to one way of failing.
	alike = 0.9
	// Above identical, they are taken for one plane. With a minus sign they are the sides of a band.
	identical = 0.999
)

func (p Point) parallel(other Point) bool { return floats.Dot(p.Alpha, other.Alpha) > alike }

// repeats reports whether a point adds nothing to a known point.
func (p Point) repeats(known Point) bool {
	const noNearer = 0.05 // half the gap that a coarse search may leave
	if known.Rough && p.Rough && known.coincides(p) {
		return true
	}
	return floats.Dot(known.Alpha, p.Alpha) > identical && known.Beta < p.Beta+noNearer
}
