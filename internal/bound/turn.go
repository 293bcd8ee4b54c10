package bound

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/optimize"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
)

// A chart's planes move with the parameters, but do not turn. Where the surface does, it is nearer
// to the origin than they say, by about β(1 − cos φ). They then promise too much to a search that
// leads away from the origin, and hide an extreme from one that leads towards it.

// doubt returns by how much the planes of a site may misjudge the index across the box. The other
// side is twice as far as the centre, so the error is four times as large; the rest is margin.
func (c *chart) doubt(at site) float64 { return 6 * math.Abs(at.index) * c.turn }

// follow returns the extreme near a site, by planes that are retraced at every step.
func (c *chart) follow(m *budget.Meter, from site, towards sense) site {
	best := from
	best.index = math.Inf(int(towards))
	optimize.Minimize(optimize.Objective{
		Step: 0.005,
		Func: func(x []float64) float64 {
			at := c.retrace(m, best.modes, x)
			if float64(towards)*(at.index-best.index) < 0 {
				best = at
			}
			return float64(towards) * at.index
		},
		Near: func(x []float64) float64 { return float64(towards) * c.index(m, best.modes, x) },
	}, from.x, 1e-3)
	return best
}

// retrace returns the site to which some planes lead at a point. Its index is NaN if the budget ends.
func (c *chart) retrace(m *budget.Meter, planes designpoint.Set, x []float64) site {
	at := site{x: slices.Clone(x), modes: planes.Rotated(c.event(x), m)}
	if at.index = at.modes.Index(); m.Starved() {
		at.index = math.NaN()
	}
	return at
}

// otherEnds tries each parameter at its ends, where the turn from the centre to a site shows that
// the planes may misjudge them. It returns the best of those points, if one gains.
func (c *chart) otherEnds(m *budget.Meter, at site, towards sense) (better site, found bool) {
	if float64(towards)*at.index <= 0 {
		return at, false
	}
	doubt := c.doubt(at)
	for j := range at.x {
		for _, end := range []float64{0, 1} {
			x := slices.Clone(at.x)
			if x[j] = end; math.Abs(end-at.x[j]) < 0.25 || !(float64(towards)*(c.index(m, at.modes, x)-at.index) < doubt) {
				continue
			}
			if there := c.retrace(m, at.modes, x); gain(there.index, at.index, towards) > c.matters() {
				at, found = there, true
			}
		}
	}
	return at, found
}
