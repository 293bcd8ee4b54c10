package estimate

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// scale makes a margin fall along a line as fast as its design point says.
//
// The margin of several conditions is the least of theirs. Where it is safe, that is mostly the
// one in the smallest unit, say a deflection beside a stress, which tells nothing of how far off
// the crossing is. The surfaces of the line's own modes do.
type scale struct{ planes []DesignPoint }

// newScale returns nil unless each plane is that of a surface which falls towards failure.
func newScale(planes []DesignPoint) *scale {
	if slices.ContainsFunc(planes, func(p DesignPoint) bool { return p.surface == Whole || p.rough || !(p.slope > 0) }) {
		return nil
	}
	return &scale{planes}
}

// read returns a margin with the sign of whole, the event's at u, in the unit of the first plane.
// It takes no budget, since one run gives every surface. The conditions of a structure need no
// scale: their margins are relative already.
func (s *scale) read(e Event, u []float64, whole float64) float64 {
	const noSlope = 1e100
	if _, structure := e.LimitState.(Itemised); s == nil || structure || !hasSlope(whole) {
		return whole
	}
	nearest, g := math.Inf(1), []float64{0}
	for _, plane := range s.planes {
		e.Margins(plane.surface, g, vec.Block{Len: 1, Dim: len(u), Data: u})
		nearest = min(nearest, g[0]/plane.slope)
	}
	switch {
	case whole > 0 && nearest > 0, whole <= 0 && nearest <= 0:
		return nearest * s.planes[0].slope
	case whole > 0:
		return noSlope
	}
	return -noSlope
}
