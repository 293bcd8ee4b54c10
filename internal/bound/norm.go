package bound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/estimate"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/optimize"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
)

// Normed is a Model of a linear structure that only the loads make random.
type Normed interface {
	// Norms returns each response's largest standard deviation over its limit. The
	// operator norm is the greatest.
	Norms(theta []float64) []float64
}

// OperatorNorm is the Method of Faes, Valdebenito, Moens and Beer ("Bounding the
// first excursion probability of linear structures subjected to imprecise
// stochastic loading", eqs. 44–47; "Operator norm theory as an efficient tool to
// propagate hybrid uncertainties and calculate imprecise probabilities", eqs.
// 17–22). It estimates the probability where the norm is least and greatest.
//
// The norm knows nothing of how often a response peaks, so its points are checked
// against those of the exits. The Model must be Normed.
func OperatorNorm(settings Settings) Result {
	s := newStudy(settings)
	chosen := map[sense]site{}
	result := s.searchThenConfirm(func(v view, m *budget.Meter) search {
		sites := v.surveyNorm(m)
		return func(m *budget.Meter, towards sense) site {
			chosen[towards] = v.extremeNorm(m, sites, towards)
			return chosen[towards]
		}
	}, false)
	if len(s.free) == 0 {
		return result
	}
	m := s.Meter.Optional(1).Quiet()
	exits := newScan(s.view(highest), m.Share(0.4))
	for towards, bound := range result.bounds() {
		better, found := exits.betterThan(m.Share(0.5), chosen[towards], towards)
		sameSide := func(known Bound) bool { return float64(towards)*(known.LogP-bound.LogP) > 0 }
		if found && sameSide(better) {
			result.Outliers = append(slices.DeleteFunc(result.Outliers, sameSide), better)
		}
	}
	return result
}

// inverseNorm returns the reliability index of the likeliest single excursion,
// which is the reciprocal of the norm. With a finite power the responses' norms
// are joined smoothly, and not by their maximum.
func (v view) inverseNorm(m *budget.Meter, x []float64, power float64) float64 {
	if !m.Take(1) {
		return math.NaN()
	}
	model, _ := v.Model.(Normed)
	v.event(x) // ends the study if there is no model here
	norms := model.Norms(v.theta(x))
	largest := floats.Max(norms)
	if largest == 0 || math.IsInf(largest, 1) {
		return min(1e100, 1/largest)
	}
	floats.Scale(1/largest, norms)
	return 1 / (largest * floats.Norm(norms, power))
}

func (v view) surveyNorm(m *budget.Meter) []site {
	count := min(int64(min(64+16*len(v.free), 512)), 1+m.Left()/2, max(12, v.within(scanSeconds)))
	return eachSite(m, sitesAt(sobol.Survey(len(v.free), int(count)), estimate.Modes{}), func(m *budget.Meter, at site) site {
		at.index = v.inverseNorm(m, at.x, math.Inf(1))
		at.located = !math.IsNaN(at.index)
		return at
	})
}

// extremeNorm solves eq. 44 or 45 from the hills of a survey. The least norm is
// mostly at a kink where two responses tie, which a smoothed norm leads up to.
func (v view) extremeNorm(m *budget.Meter, sites []site, towards sense) site {
	powers := []float64{math.Inf(1)}
	if towards == lowest {
		powers = []float64{100, 2000, math.Inf(1)}
	}
	hills := min(4, max(1, v.within(extraSeconds)/int64(100*len(v.free))))
	summits := eachSite(m, peaks(byIndex(sites, towards), int(hills)), func(m *budget.Meter, at site) site {
		for _, power := range powers {
			objective := func(x []float64) float64 { return float64(towards) * v.inverseNorm(m, x, power) }
			if x, value := optimize.Minimize(optimize.Objective{Func: objective}, at.x, 1e-6); !math.IsNaN(value) {
				at.x, at.index = x, float64(towards)*value
			}
		}
		return at
	})
	return byIndex(summits, towards)[0]
}

// betterThan returns the extreme of the exits, if sampling shows it to be more
// extreme than a site. It samples only where the exits promise 5% or more.
func (s *scan) betterThan(m *budget.Meter, at site, towards sense) (Bound, bool) {
	at, summit := s.probe(m, at), s.summits(m.Share(0.5), towards)[0]
	promise := float64(towards) * (gauss.LogCDF(-summit.index) - gauss.LogCDF(-at.index))
	if !at.located || !summit.located || !(promise > 0.05) {
		return Bound{}, false
	}
	g := s.gauge
	g.goal.Cov = min(0.05, max(0.01, promise/8))
	pair := g.measureAll(m, []site{summit, at})
	found := pair[0].estimate
	return Bound{Estimate: found, At: s.theta(summit.x)}, !found.Unknown() && !pair[1].estimate.Unknown() && float64(towards)*found.Excess(pair[1].estimate) > certainty
}
