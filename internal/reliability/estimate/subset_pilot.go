package estimate

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

const (
	mostLevels = 310 // beyond that a probability underflows
	levelShare = 0.1 // the probability of each step
	acceptance = 0.4 // the share of moves that the chains are tuned to accept
)

// subsetPilot is what an adaptive run of subset simulation found.
type subsetPilot struct {
	levels levels
	logP   float64
	// failures are samples that are roughly distributed as the failures are. There are none if the run did
	// not reach failure.
	failures population
}

// runSubsetPilot runs subset simulation with n samples a level, choosing the thresholds as it goes, for at
// most so many levels.
func runSubsetPilot(e limitstate.Event, m *budget.Meter, seed random.Seed, n, most int) subsetPilot {
	const fewestSamples, firstReach, mostStalls = 100, 0.6, 3
	c := adaptiveRun{workspace: newWorkspace(e, m), size: n, reach: firstReach}
	defer c.release()
	c.stream, c.samples = seed.Stream(), c.emptyLevel(0)
	nothing, found := subsetPilot{logP: math.Inf(-1)}, subsetPilot{}
	if n < fewestSamples || !c.firstLevel(n, c.keep) {
		return nothing
	}
	for stalls := 0; len(found.levels) <= most && stalls < mostStalls; {
		threshold, ok := nextThreshold(c.samples.margin)
		if !ok {
			break
		}
		step, share, ok := c.nextLevel(threshold)
		if !ok {
			break
		}
		found.logP += math.Log(share)
		if threshold == 0 {
			found.failures = population{e.Dim, slices.Clone(c.samples.points), slices.Clone(c.samples.margin), slices.Clone(c.samples.unit)}
			return found
		}
		// Thresholds that close in on a positive limit will never reach 0.
		if last := len(found.levels) - 1; last >= 0 && (found.levels[last].threshold-threshold)*mostLevels < threshold {
			stalls++
		} else {
			stalls = 0
		}
		found.levels = append(found.levels, step)
	}
	return nothing
}

// nextThreshold returns the margin that the best tenth is within, or 0 if that
// is less. Where most samples tie with it, it takes the next lower value, and
// reports false if there is none.
func nextThreshold(margins []float64) (float64, bool) {
	// Sorting is most of a level's cost, so first drop what is surely too large.
	rank := int(levelShare * float64(len(margins)))
	sparse := make([]float64, 0, 64)
	for i := 0; i < len(margins); i += len(margins)/64 + 1 {
		sparse = append(sparse, margins[i])
	}
	slices.Sort(sparse)
	best := slices.DeleteFunc(slices.Clone(margins), func(g float64) bool { return g > sparse[len(sparse)/5] })
	if len(best) <= rank {
		best = slices.Clone(margins)
	}
	slices.Sort(best)
	threshold := best[rank]
	if most := len(margins) * 2 / 3; threshold > 0 && most < len(best) && best[most] == threshold {
		first := slices.Index(best, threshold)
		if first == 0 {
			return 0, false
		}
		threshold = best[first-1]
	}
	return max(0, threshold), true
}

type adaptiveRun struct {
	*workspace
	size    int
	samples *population // of the present level
	reach   float64     // the proposal's spread over the seeds' spread
}

func (c *adaptiveRun) keep(s Samples) {
	for i := range s.Margin {
		c.samples.add(s, i)
	}
}

// nextLevel replaces the samples by the samples of the next level, and returns that level
// with its conditional probability.
func (c *adaptiveRun) nextLevel(threshold float64) (step level, share float64, ok bool) {
	const fewestSeeds, mostReach, mostGain, movesForFullGain = 10, 10, 0.5, 100
	dim := c.samples.dim
	seeds, sum, squares := c.emptyLevel(1), make([]float64, dim), make([]float64, dim)
	for i, g := range c.samples.margin {
		if g <= threshold {
			seeds.append(c.samples.point(i), g, 0)
			for j, x := range c.samples.point(i) {
				sum[j] += x
				squares[j] += x * x
			}
		}
	}
	count := float64(seeds.len())
	share = count / float64(c.samples.len())
	step = level{threshold, max(1, int(math.Round(float64(c.size)/count))), make([]float64, dim)}
	tune := func() {
		for j := range step.spread {
			deviation := math.Sqrt(max(0, squares[j]/count-(sum[j]/count)*(sum[j]/count)))
			if count < fewestSeeds || deviation < 1e-7 {
				deviation = 1
			}
			step.spread[j] = min(1, c.reach*deviation)
		}
	}
	tune()
	c.samples = c.emptyLevel(0)
	ok = c.chains(seeds, step, func(s Samples, accepted float64) {
		c.keep(s)
		c.reach = min(mostReach, c.reach*math.Exp((accepted-acceptance)*min(mostGain, float64(s.U.Len)/movesForFullGain)))
		tune()
	})
	step.length = max(1, int(math.Round(1/share)))
	return step, share, ok
}
