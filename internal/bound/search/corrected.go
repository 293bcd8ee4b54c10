package search

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/optimize"
	"github.com/pfbound/pfbound/internal/numeric/random"
)

// correctedSteps goes from near an extreme of a SlowBias proxy to the extreme of the objective.
//
// A pair of sampled trials along each axis gives the slope and the curvature of the bias, and the proxy with
// that correction is optimised again. Noise is taken against the step.
func (l Loop) correctedSteps(m *budget.Meter, at Candidate, towards Sense) Candidate {
	const mostSteps, firstReach, leastReach = 10, 0.3, 0.02
	if at.Plan == nil {
		at = l.Estimate(m.Share(estimateShare), at)
	}
	c := correction{Loop: l, meter: m, towards: towards, at: at, reach: firstReach}
	for step := 0; step < mostSteps && c.reach > leastReach && !c.at.Estimate.Zero(); step++ {
		if c.at.rough() {
			return l.PatternSearch(m, c.at, towards)
		}
		if !c.step(l.Seed.For("polish").At(step)) {
			break
		}
	}
	return c.at
}

type correction struct {
	Loop
	meter   *budget.Meter
	towards Sense
	at      Candidate
	reach   float64 // the most that a trial may lose by the proxy
	here    float64 // the proxy's merit at the candidate
	trials  []*trial
}

// trial is a step along an axis. All its gains are changes of the signed log of the objective.
type trial struct {
	axis         int
	length       float64
	byProxy      [4]float64 // the gain of the whole step, of half of it, and so on
	bias, stdErr float64    // what sampling adds to the gain of the whole step
}

// doubt is by how many standard errors a trial's bias is taken to be worse.
const doubt = 2

// gain returns the most that a part of the step gains, if the bias is so many standard errors better than it seems.
func (t *trial) gain(errors float64) (gain float64) {
	for i, byProxy := range t.byProxy {
		gain = max(gain, byProxy+math.Ldexp(t.bias+errors*t.stdErr, -i))
	}
	return gain
}

// merit returns the log of the objective by the proxy, signed so that more is better.
func (c *correction) merit(x []float64) float64 {
	return c.towards.Signed(gauss.LogCDF(-c.Objective.ProxyNear(c.meter, x, c.at.Hint)))
}

func (c *correction) moved(axis int, length float64) []float64 {
	x := slices.Clone(c.at.X)
	x[axis] = min(1, max(0, x[axis]+length))
	return x
}

// step moves to a better candidate or shortens the reach. It reports false if no point is surely better by
// enough to matter.
func (c *correction) step(seed random.Seed) bool {
	const fewestUnits, shortening = 128, 3
	cov, e := c.Goal.Cov/FirstLook, c.at.Estimate // the cov of the bounds
	matters := cov / 5
	units := int64(max(fewestUnits, float64(e.Units)*(e.Cov/cov)*(e.Cov/cov)))
	c.here, c.trials = c.merit(c.at.X), nil
	for axis := range c.at.X {
		c.addTrial(axis, -c.at.X[axis])
		c.addTrial(axis, 1-c.at.X[axis])
	}
	if _, sampled := c.at.Plan.(Sampled); !sampled || !c.sample(seed, units, matters) {
		return false
	}
	x, promise := c.optimum()
	if !(promise > matters) {
		return false
	}
	// The trials do not show how the axes act together.
	share := c.meter.Share(estimateShare)
	changes := c.Objective.Compare(share, c.at, seed.For("trial"), 4*units, [][]float64{x})
	if changes != nil {
		gain, noise := c.towards.Signed(math.Log1p(changes[0].Share)), changes[0].StdErr/(1+changes[0].Share)
		if gain < promise/2 {
			c.reach /= shortening
		}
		if gain+noise < 0 {
			return true
		}
	}
	next := c.Estimate(share, Candidate{X: x, Hint: c.at.Hint})
	if !share.Starved() {
		c.at = next
	}
	return !share.Starved()
}

// addTrial adds the longest part of a step that the proxy does not rule out.
func (c *correction) addTrial(axis int, length float64) {
	// The slope of the bias is at most a little, and a multiple of the bias itself.
	const leastSlope, slopeOfBias = 0.5, 4
	steepest := leastSlope + slopeOfBias*math.Abs(c.here-c.towards.Signed(c.at.Estimate.LogP))
	for ; math.Abs(length) > SameStart; length /= 2 {
		gain := c.merit(c.moved(axis, length)) - c.here
		if !(gain >= -c.reach) {
			continue
		}
		if x := c.at.X[axis]; 0 < x && x < 1 || -gain < steepest*math.Abs(length) {
			added := &trial{axis: axis, length: length, byProxy: [4]float64{gain}, stdErr: math.Inf(1)}
			for i := 1; i < len(added.byProxy); i++ {
				added.byProxy[i] = c.merit(c.moved(axis, math.Ldexp(length, -i))) - c.here
			}
			c.trials = append(c.trials, added)
		}
		return
	}
}

// sample measures the bias of the trials, and again more finely where noise may hide a gain that matters.
// It reports false if it measured none.
func (c *correction) sample(seed random.Seed, units int64, matters float64) (measured bool) {
	const settled = 3 // a trial is known well enough if its likely gains differ by less than this factor
	open := slices.Clone(c.trials)
	for round := 0; len(open) > 0 && round < refinements; round++ {
		if round > 0 && !c.affords(c.meter, units*int64(len(open)+1)) {
			break
		}
		points := make([][]float64, len(open))
		for i, t := range open {
			points[i] = c.moved(t.axis, t.length)
		}
		changes := c.Objective.Compare(c.meter.Share(compareShare), c.at, seed.At(round), units, points)
		if changes == nil {
			break
		}
		for i, change := range changes {
			if ratio := 1 + change.Share; ratio > 0 {
				open[i].bias = c.towards.Signed(math.Log(ratio)) - open[i].byProxy[0]
				open[i].stdErr = change.StdErr / ratio
			}
		}
		measured = true
		open = slices.DeleteFunc(open, func(t *trial) bool { return t.gain(doubt) < max(matters, settled*t.gain(-doubt)) })
		units *= 4
	}
	return measured
}

// axisBias is the bias along an axis: slope·d + curvature·d² for a step d from low to high.
type axisBias struct {
	axis                        int
	low, high, slope, curvature float64
}

func (c *correction) biases() (biases []axisBias) {
	for _, t := range c.trials {
		slope, last := (t.bias-doubt*t.stdErr)/t.length, len(biases)-1
		switch {
		case math.IsInf(slope, 0):
		case last >= 0 && biases[last].axis == t.axis:
			b := &biases[last]
			b.high, b.curvature = t.length, (slope-b.slope)/(t.length-b.low)
			b.slope -= b.curvature * b.low
		default:
			biases = append(biases, axisBias{t.axis, min(0, t.length), max(0, t.length), slope, 0})
		}
	}
	return biases
}

// optimum returns the best point between the trials, and what it gains.
func (c *correction) optimum() (x []float64, gain float64) {
	biases := c.biases()
	point := func(unit []float64) (x []float64, bias float64) {
		x = slices.Clone(c.at.X)
		for i, b := range biases {
			d := b.low + unit[i]*(b.high-b.low)
			x[b.axis] = min(1, max(0, x[b.axis]+d))
			bias += d * (b.slope + d*b.curvature)
		}
		return x, bias
	}
	start := make([]float64, len(biases))
	for i, b := range biases {
		start[i] = -b.low / (b.high - b.low)
	}
	best, loss := optimize.Minimize(optimize.Objective{Func: func(unit []float64) float64 {
		x, bias := point(unit)
		merit := c.merit(x)
		if c.meter.Starved() {
			return math.NaN()
		}
		return c.here - merit - bias
	}}, start, tie)
	x, _ = point(best)
	return x, -loss
}
