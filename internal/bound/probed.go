package bound

import (
	"cmp"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
)

// Probed is the Method that needs no choice from the user.
//
// It scans the box with the first-order probability, which costs little, and
// runs a local search from each hill that the scan shows. Sampling then judges
// the summits, and climbs on from the best. Where sampling shows that the first
// order misleads, the scan is repeated by sampling. For a linear structure the
// first order is that of its exits; a model without design points is scanned by
// sampling alone.
func Probed(settings Settings) Result {
	s := newStudy(settings)
	return s.searchThenConfirm(probedSearch, !s.Estimator.Analytic)
}

func probedSearch(v view, m *budget.Meter) search {
	if v.Policy.Search.Linearised {
		if c := newChart(v, m); c != nil {
			return v.refined(c.extreme)
		}
	}
	return v.refined(newScan(v, m).extreme)
}

const (
	scanProbes = 128 // widened samples at each point of the scan
	// fewestMeasured is how many points a scan by sampling needs, however costly the model is.
	fewestMeasured = 12

	// These are about the seconds that a costly model's scan may take, and each
	// further part of the search that is there for safety.
	scanSeconds  = 3
	extraSeconds = 6
)

// scan is the first look at the box.
type scan struct {
	gauge
	sites    []site // if there are design points: the centre first, and each with its own
	marked   []site // those of them where a surface or a term is extreme
	unitCost int64  // evaluations that the design points of the centre took

	thinned bool // the budget left out a hill, or most of the scan's points
	indexed bool // the model has design points
	linear  bool // they are those of its exits
	// measureCost is about the fewest evaluations with which sampling tells more
	// than the first order.
	measureCost int64
	// The first order misleads if it is off by a larger factor than mostBias, or by
	// factors whose ratio passes mostSpread.
	mostBias, mostSpread float64

	measuredCentre, measuredSites []site // filled when first needed
}

func newScan(v view, m *budget.Meter) *scan {
	event, dim := v.event(v.centre()), len(v.free)
	s := &scan{gauge: v.searchGauge(Automatic), indexed: event.HasIndex(), linear: event.Linear != nil && event.HasIndex(), measureCost: v.Policy.Search.SampledRuns, mostBias: 3, mostSpread: 1.5}
	if s.linear { // exits overrate by the size of a clump, which polish allows for
		s.measureCost, s.mostBias, s.mostSpread = 100, math.Inf(1), 2.5
	}
	if !s.indexed {
		s.thinned = s.measurable(m) < min(fewestMeasured, 1+4*dim)
		s.sites = slices.Concat(v.resonances(m.Optional(0.1)), sitesAt(slices.Concat(v.landmarks(), sobol.Survey(dim, s.measurable(m))), designpoint.Set{}))
		s.sites = distinct(s.sites, 1e-3)
		return s
	}
	centre := v.probe(m, site{x: v.centre(), modes: v.hints()})
	s.unitCost = max(1, m.Used())
	wanted := min(int64(min(64+16*dim, 512)), max(12, v.within(scanSeconds)/s.unitCost))
	count := min(wanted, 1+m.Left()/(3*s.unitCost))
	s.thinned = 2*count < wanted
	points := slices.Concat(v.landmarks(), sobol.Survey(dim, int(count))[1:])
	others := eachSite(m.Optional(1).Within(m, 0, 1), sitesAt(points, centre.modes), v.probe)
	masked := s.unmask(m.Optional(0.7).Capped(v.within(extraSeconds)), centre, others)
	s.sites = slices.Concat([]site{centre}, masked, others)
	s.marked = s.sites[1 : 1+len(masked)+len(v.landmarks())]
	return s
}

// measurable returns at how many sites of a scan sampling can be afforded.
func (s *scan) measurable(m *budget.Meter) int {
	each := 4 * s.measureCost
	return int(max(1, min(int64(32+4*len(s.free)), m.Left()/2/each, max(min(fewestMeasured, 1+4*int64(len(s.free))), s.within(2*extraSeconds)/each))))
}

// unmask returns, for each surface of the model, the point at which it comes
// nearest to the origin or passes it furthest. A mode that another hides in most
// of the box gives the probability no slope to follow, but its own index has one.
func (s *scan) unmask(m *budget.Meter, centre site, others []site) []site {
	found := make([]site, centre.modes.Components())
	m.Share(0.5).Each(len(found), func(i int, part *budget.Meter) {
		surface := i + 1
		alone, towards, best := s.view, sense(math.Copysign(1, centre.modes.ComponentIndex(surface))), centre
		for _, other := range others {
			if float64(towards)*(other.modes.ComponentIndex(surface)-best.modes.ComponentIndex(surface)) < 0 {
				best = other
			}
		}
		alone.surface = surface
		if found[i] = best; !m.Stopped() {
			found[i] = site{x: alone.descend(part, site{x: best.x}, towards).x, modes: centre.modes}
		}
	})
	return eachSite(m, distinct(slices.DeleteFunc(found, centre.near(0)), 1e-3), s.probe)
}

// probe finds the design points at a site, looking for new ones too.
func (v view) probe(m *budget.Meter, at site) site {
	at.modes = designpoint.Find(v.event(at.x), m, v.Seed.For("probe"), at.modes, m.Afford(scanProbes, 0.25))
	at.index = at.modes.Index()
	at.located = !m.Starved() && !math.IsNaN(at.index)
	return at
}

// byIndex returns the sites whose design points are known, the most extreme first.
func byIndex(sites []site, towards sense) []site {
	sorted := slices.DeleteFunc(slices.Clone(sites), func(at site) bool { return !at.located })
	if len(sorted) == 0 {
		return sites[:1]
	}
	slices.SortStableFunc(sorted, func(a, b site) int {
		return cmp.Compare(float64(towards)*a.index, float64(towards)*b.index)
	})
	return sorted
}

// summits returns the extremes of the first order, the best first.
func (s *scan) summits(m *budget.Meter, towards sense) []site {
	each := 100 * int64(len(s.free)) * s.unitCost // the most that a descent is likely to take
	starts := peaks(byIndex(s.sites, towards), int(min(6, max(2, 128/int64(len(s.free))), max(2, 4*s.within(extraSeconds)/each))))
	descend := func(m *budget.Meter, start site) site { return s.descend(m, start, towards) }
	sure := min(len(starts), int(max(1, m.Left()/each)))
	summits := eachSite(m, starts[:sure], descend)
	spare := m.Optional(0.7)
	for _, start := range starts[sure:] {
		summits = append(summits, descend(spare, start))
	}
	s.thinned = s.thinned || spare.Starved()
	summits = distinct(byIndex(summits, towards), 0.01)
	return distinct(byIndex(append(summits, s.cross(m.Optional(0.5), summits, towards)), towards), 0.01)
}

// cross returns the best summit, or a better one that joins it with the others and the marked sites.
func (s *scan) cross(m *budget.Meter, summits []site, towards sense) site {
	m = m.Capped(s.within(extraSeconds))
	donors := distinct(byIndex(slices.Concat(summits, s.marked), towards), 0.01)
	joined := crossed(summits[0], donors, towards, func(at site) float64 {
		if index := designpoint.Find(s.event(at.x), m, 0, at.modes, 0).Index(); !m.Starved() {
			return index
		}
		return math.NaN()
	})
	if joined.near(0)(summits[0]) {
		return summits[0]
	}
	return s.descend(m.Capped(m.Left()), s.probe(m, joined), towards)
}

func (s *scan) extreme(m *budget.Meter, towards sense) site {
	best := s.bestSummit(m, towards)
	if s.thinned {
		best.search = Unchecked
	}
	return best
}

func (s *scan) bestSummit(m *budget.Meter, towards sense) site {
	if !s.indexed {
		return s.bySampling(m, nil, towards)
	}
	summits := s.summits(m, towards)
	if s.Estimator.Analytic {
		return summits[0]
	}
	if m.Left() < 4*s.measureCost*int64(len(summits)+1) {
		if summits[0].modes.Rough() {
			summits[0].search = Unchecked // only sampling could have told
		}
		return summits[0]
	}

	spare := m.Optional(1)
	if s.measuredCentre == nil {
		s.measuredCentre = s.measureAll(spare.Share(0.2), s.sites[:1])
	}
	measured := s.measureAll(spare.Share(0.4), summits)
	if s.misleads(slices.Concat(s.sites[:1], summits), slices.Concat(s.measuredCentre, measured)) {
		return s.bySampling(m, measured, towards)
	}
	return s.improve(spare, s.best(spare, measured, towards), towards)
}

// bySampling repeats the scan by sampling, and climbs from the best of its sites
// and of those that are measured already.
func (s *scan) bySampling(m *budget.Meter, measured []site, towards sense) site {
	if s.measuredSites == nil {
		others := s.sites
		if s.indexed {
			others = s.sites[1:min(len(s.sites), s.measurable(m))]
		}
		look := m.Optional(0.5)
		s.measuredSites = append(s.measureAll(look, others), s.measuredCentre...)
		s.thinned = s.thinned || look.Starved()
	}
	// The search has something to go by if it has estimates all over the box, however rough they are.
	estimated := len(known(slices.Clone(s.measuredSites)))
	if s.thinned && estimated < max(min(fewestMeasured, 1+4*len(s.free)), len(s.measuredSites)/2) {
		m.Starve()
	}
	onward := m.Optional(1)
	best := s.climbFrom(onward, measured, towards)
	if onward.Starved() {
		best.search = Unchecked
	}
	return best
}

// climbFrom returns the best end of the climbs from the hills among the scan's and some other measured sites.
func (s *scan) climbFrom(m *budget.Meter, measured []site, towards sense) site {
	hills := 3
	if !s.indexed {
		hills = 2
	}
	starts := peaks(ranked(slices.Concat(measured, s.measuredSites), towards), hills)
	if s.linear && !starts[0].modes.Rough() { // no bias hides a hill that begins far lower
		starts = slices.DeleteFunc(slices.Clone(starts), func(at site) bool { return at.merit(towards) < starts[0].merit(towards)-2 })
	}
	climbed := eachSite(m.Share(0.8), starts, func(m *budget.Meter, start site) site { return s.improve(m, start, towards) })
	return s.best(m, distinct(ranked(climbed, towards), 0.01), towards)
}

// misleads reports whether the first-order probabilities of sites are unfit to
// steer a search, given the same sites measured. A constant factor does no
// harm, but a large one is unlikely to be constant.
func (s *scan) misleads(sites, measured []site) bool {
	least, most := math.Inf(1), math.Inf(-1)
	for i, at := range sites {
		if at.modes.Rough() || measured[i].estimate.Zero() {
			return true
		}
		bias := measured[i].estimate.LogP - gauss.LogCDF(-at.index)
		least, most = min(least, bias), max(most, bias)
	}
	return most-least > math.Log(s.mostSpread) || max(-least, most) > math.Log(s.mostBias)
}
