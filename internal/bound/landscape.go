package bound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/optimize"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
)

// landscape is some sizes over the box, such as the deviations of responses. One
// evaluation gives them all, without sampling.
type landscape struct {
	view
	sizes func(theta []float64) []float64
}

// summary makes one size of them all.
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

// at returns the sizes at a point, or nil if the budget is spent.
func (l landscape) at(m *budget.Meter, x []float64) []float64 {
	if !m.Take(1) {
		return nil
	}
	l.event(x) // ends the study if there is no model here
	return l.sizes(l.theta(x))
}

// surveyed is a landscape at points all over the box.
type surveyed struct{ points, sizes [][]float64 }

func (l landscape) survey(m *budget.Meter) surveyed {
	count := min(int64(min(64+16*len(l.free), 512)), 1+m.Left()/2, max(12, l.within(scanSeconds)))
	s := surveyed{points: sobol.Survey(len(l.free), int(count))}
	s.sizes = make([][]float64, len(s.points))
	m.Each(len(s.points), func(i int, part *budget.Meter) {
		if i == 0 || !m.Stopped() {
			s.sizes[i] = l.at(part, s.points[i])
		}
	})
	return s
}

// extreme returns where the last of the summaries is most extreme, searching from
// so many hills of the survey. The summaries before it are optimised on the way.
func (l landscape) extreme(m *budget.Meter, s surveyed, towards sense, hills int64, stages ...summary) site {
	// Like a reliability index, this falls as the size grows.
	index := func(summarise summary, sizes []float64) float64 {
		if len(sizes) == 0 {
			return math.NaN()
		}
		return -math.Log(min(1e100, max(1e-100, summarise(sizes))))
	}
	sites := sitesAt(s.points, designpoint.Set{})
	for i := range sites {
		sites[i].index = index(stages[len(stages)-1], s.sizes[i])
		sites[i].located = !math.IsNaN(sites[i].index)
	}
	hills = min(hills, max(1, l.within(extraSeconds)/int64(100*len(l.free))))
	summits := eachSite(m, peaks(byIndex(sites, towards), int(hills)), func(m *budget.Meter, at site) site {
		for _, summarise := range stages {
			objective := func(x []float64) float64 { return float64(towards) * index(summarise, l.at(m, x)) }
			if x, value := optimize.Minimize(optimize.Objective{Func: objective}, at.x, 1e-6); !math.IsNaN(value) {
				at.x, at.index = x, float64(towards)*value
			}
		}
		return at
	})
	return site{x: byIndex(summits, towards)[0].x}
}

// Spread is a Model that knows how large its responses are without sampling.
type Spread interface {
	// Spreads returns the largest standard deviation of each response that failure
	// depends on, with the variables at their medians.
	Spreads(theta []float64) []float64
}

// resonances returns where a model's responses are largest and smallest, together
// and each by itself. Whatever the failure condition is, a bound tends to lie near
// one of those points, and a scan by sampling is too coarse to find them.
func (v view) resonances(m *budget.Meter) (sites []site) {
	const most = 6 // responses that are searched by themselves
	model, ok := v.Model.(Spread)
	if !ok {
		return nil
	}
	m = m.Capped(v.within(extraSeconds))
	spreads := landscape{v, model.Spreads}
	survey := spreads.survey(m)
	count := len(survey.sizes[0])
	if count == 0 {
		return nil
	}
	summaries := []summary{func(sizes []float64) (product float64) {
		product = 1
		for _, size := range sizes {
			product *= math.Pow(max(1e-100, size), 1/float64(count))
		}
		return product
	}}
	for i := 0; i < min(most, count) && count > 1; i++ {
		summaries = append(summaries, func(sizes []float64) float64 { return sizes[i*(count-1)/(min(most, count)-1)] })
	}
	for i, summarise := range summaries {
		for k, towards := range []sense{highest, lowest} {
			sites = append(sites, spreads.extreme(m.Share(1/float64(2*(len(summaries)-i)-k)), survey, towards, 2, summarise))
		}
	}
	return sites
}
