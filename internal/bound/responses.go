package bound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/optimize"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
)

// responseSizes is a scan of how large a structure's responses are, such as their standard deviations. One
// evaluation gives all sizes at a point, without sampling.
type responseSizes struct {
	side
	sizesAt       func(theta []float64) []float64
	points, sizes [][]float64
}

// summary makes one size of many.
type summary func(sizes []float64) float64

// powerMean returns a smooth stand-in for the largest size, which a high power is near.
func powerMean(power float64) summary {
	return func(sizes []float64) float64 {
		largest := slices.Max(sizes)
		if largest == 0 || math.IsInf(largest, 1) {
			return largest
		}
		return largest * floats.Norm(floats.ScaleTo(make([]float64, len(sizes)), 1/largest, sizes), power)
	}
}

func geometricMean(sizes []float64) float64 {
	product := 1.0
	for _, size := range sizes {
		product *= math.Pow(max(1e-100, size), 1/float64(len(sizes)))
	}
	return product
}

func (s side) scanSizes(m *budget.Meter, sizesAt func(theta []float64) []float64) responseSizes {
	const fewest = 12
	count := min(int64(search.ScanSize(len(s.free))), 1+m.Left()/2, max(fewest, s.within(search.ScanSeconds)))
	r := responseSizes{side: s, sizesAt: sizesAt, points: sobol.Survey(len(s.free), int(count))}
	r.sizes = make([][]float64, len(r.points))
	m.Each(len(r.points), func(i int, part *budget.Meter) {
		if i == 0 || !m.Stopped() {
			r.sizes[i] = r.at(part, r.points[i])
		}
	})
	return r
}

// at returns the sizes at a point, or nil if the budget is spent.
func (r responseSizes) at(m *budget.Meter, x []float64) []float64 {
	if !m.Take(1) {
		return nil
	}
	r.event(x) // fails the job if there is no model here
	return r.sizesAt(r.theta(x))
}

// extreme returns where the last of the summaries is most extreme, searching from so many local optima of
// the scan. The summaries before it are optimised on the way.
func (r responseSizes) extreme(m *budget.Meter, towards search.Sense, starts int64, stages ...summary) search.Candidate {
	const runsForEachDim, tolerance = 100, 1e-6
	// Like a reliability index, this falls as the size grows.
	index := func(summarise summary, sizes []float64) float64 {
		if len(sizes) == 0 {
			return math.NaN()
		}
		return -math.Log(min(1e100, max(1e-100, summarise(sizes))))
	}
	scanned := search.Scanned(r.points, nil, func(i int) float64 { return index(stages[len(stages)-1], r.sizes[i]) })
	starts = min(starts, max(1, r.within(search.SafetySeconds)/int64(runsForEachDim*len(r.free))))
	optima := search.Each(m, search.Basins(search.ByIndex(scanned, towards), int(starts)), func(m *budget.Meter, at search.Candidate) search.Candidate {
		for _, summarise := range stages {
			objective := func(x []float64) float64 { return towards.Signed(index(summarise, r.at(m, x))) }
			x, value := optimize.Minimize(optimize.Objective{Func: objective}, at.X, tolerance)
			if !math.IsNaN(value) {
				at.X, at.Index = x, towards.Signed(value)
			}
		}
		return at
	})
	return search.Candidate{X: search.ByIndex(optima, towards)[0].X}
}

// Spread is a Model that knows how large its responses are without sampling.
type Spread interface {
	// Spreads returns the largest standard deviation of each response that failure depends on, with the
	// variables at their medians.
	Spreads(theta []float64) []float64
}

// resonances returns where a model's responses are largest and smallest, together and each by itself.
// Whatever the failure condition is, a bound tends to lie near one of those points, and a scan by sampling
// is too coarse to find them.
func (s side) resonances(m *budget.Meter) (found []search.Candidate) {
	const most, starts = 6, 2 // responses that are searched by themselves; starts for each
	model, ok := s.Model.(Spread)
	if !ok {
		return nil
	}
	m = m.Capped(s.within(search.SafetySeconds))
	spreads := s.scanSizes(m, model.Spreads)
	count := len(spreads.sizes[0])
	if count == 0 {
		return nil
	}
	summaries := []summary{geometricMean}
	for i := 0; i < min(most, count) && count > 1; i++ {
		summaries = append(summaries, func(sizes []float64) float64 { return sizes[i*(count-1)/(min(most, count)-1)] })
	}
	for _, summarise := range summaries {
		for _, towards := range []search.Sense{highest, lowest} {
			left := 2*len(summaries) - len(found)
			found = append(found, spreads.extreme(m.Share(1/float64(left)), towards, starts, summarise))
		}
	}
	return found
}
