package bound

import (
	"math"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/optimize"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
)

// descend optimises the first-order index from a site. Following design points
// cannot discover a mode, so it probes where it arrives, and goes on if that
// changes the index.
func (v view) descend(m *budget.Meter, at site, towards sense) site {
	for range 5 {
		f := follower{view: v, meter: m.Share(0.8), towards: towards, modes: at.modes, least: math.Inf(1)}
		x, value := optimize.Minimize(optimize.Objective{Func: f.value, Near: f.near}, at.x, 1e-5)
		arrived := v.probe(m.Optional(1), site{x: x, modes: f.modes.WithHints(at.modes)})
		if !arrived.located {
			return site{x: x, modes: f.modes, located: at.located && !math.IsNaN(value), index: float64(towards) * value}
		}
		if at = arrived; !(math.Abs(float64(towards)*at.index-value) > 1e-3) {
			break
		}
	}
	return at
}

// refined returns a search of the first order that goes on to the extreme of a Curved estimator.
func (v view) refined(firstOrder search) search {
	if !v.Estimator.Curved {
		return firstOrder
	}
	return func(m *budget.Meter, towards sense) site {
		g, at := v.searchGauge(v.Estimator), firstOrder(m.Share(0.5), towards)
		x, _ := optimize.Minimize(optimize.Objective{Step: 0.01, Func: func(x []float64) float64 {
			if there := g.measure(m, site{x: x, modes: at.modes}); !m.Starved() {
				return -there.merit(towards)
			}
			return math.NaN()
		}}, at.x, 1e-3)
		return site{x: x, modes: at.modes}
	}
}

// follower is the objective of descend. It keeps the design points of the best
// point so far, as the start for the next.
type follower struct {
	view
	meter   *budget.Meter
	towards sense
	modes   designpoint.Set
	least   float64
}

func (f *follower) value(x []float64) float64 {
	if f.meter.Starved() {
		return math.NaN()
	}
	modes := designpoint.Find(f.event(x), f.meter, 0, f.modes, 0)
	if f.meter.Starved() {
		return math.NaN()
	}
	value := float64(f.towards) * modes.Index()
	if value < f.least {
		f.modes, f.least = modes, value
	}
	return value
}

func (f *follower) near(x []float64) float64 {
	if f.meter.Starved() {
		return math.NaN()
	}
	if f.modes.Rough() {
		return float64(f.towards) * designpoint.Find(f.event(x), f.meter, 0, f.modes, 0).Index()
	}
	return float64(f.towards) * f.modes.IndexNear(f.event(x), f.meter)
}
