package bound

import (
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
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
		model, _ := v.Model.(Normed)
		norms := landscape{v, model.Norms}
		survey := norms.survey(m)
		return func(m *budget.Meter, towards sense) site {
			// The least norm is mostly at a kink where two responses tie, which a
			// smoothed norm leads up to.
			stages := []summary{powerMean(100), powerMean(2000), slices.Max[[]float64]}
			if towards == highest {
				stages = stages[2:]
			}
			chosen[towards] = norms.extreme(m, survey, towards, 4, stages...)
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
