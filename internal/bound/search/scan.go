package search

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
)

// Start is what is known of an objective before a Scan.
type Start struct {
	Dim       int
	Hint      Hint        // for the centre, or nil
	Landmarks [][]float64 // points at which an extreme is likely to lie
	// Likely, if it is not nil, finds further such points for an objective that has no proxy.
	Likely func(m *budget.Meter) []Candidate
	// ProxyOnly ends the search at the proxy's extreme, for an estimator that draws no samples.
	ProxyOnly bool
}

// Scan is the global search. Its first look at the cube serves both extremes.
//
// It scans the cube with the proxy, which costs little, and descends from each local optimum that the scan
// shows. Sampling then judges the optima, and moves on from the best. Where sampling shows that the proxy
// misleads, or where there is no proxy, the scan is made by sampling.
type Scan struct {
	Loop
	start Start
	kind  ProxyKind

	points    []Candidate // with a proxy: the centre first, and each with its index
	marked    []Candidate // the points among them where a component is extreme, and the landmarks
	proxyCost int64       // the evaluations that the proxy took at the centre
	thinned   bool        // the budget left out a local optimum, or most of the scan's points

	sampledCentre, sampledPoints []Candidate // filled when they are first needed
}

// fewestPoints is how many points a scan needs, however costly the model is.
const fewestPoints = 12

// ScanSize returns the number of points of a scan in so many dimensions, if evaluations are cheap.
func ScanSize(dim int) int { return min(64+16*dim, 512) }

// NewScan takes the first look at the cube.
func NewScan(l Loop, m *budget.Meter, start Start) *Scan {
	const likelyShare, componentShare, budgetForEachPoint = 0.1, 0.7, 3 // the last in units of the centre's cost
	s := &Scan{Loop: l, start: start, kind: l.Objective.ProxyKind()}
	if s.kind == NoProxy {
		s.thinned = s.sampleable(m) < s.fewestSampled()
		if start.Likely != nil {
			s.points = start.Likely(m.Optional(likelyShare))
		}
		even := sobol.Survey(start.Dim, s.sampleable(m))
		s.points = Distinct(slices.Concat(s.points, At(start.Landmarks, nil), At(even, nil)), SameStart)
		return s
	}
	centre := s.Locate(m, Candidate{X: slices.Repeat([]float64{0.5}, start.Dim), Hint: start.Hint})
	s.proxyCost = max(1, m.Used())
	wanted := min(int64(ScanSize(start.Dim)), max(fewestPoints, s.within(ScanSeconds)/s.proxyCost))
	count := min(wanted, 1+m.Left()/(budgetForEachPoint*s.proxyCost))
	s.thinned = 2*count < wanted
	points := slices.Concat(start.Landmarks, sobol.Survey(start.Dim, int(count))[1:])
	others := Each(m.Optional(1).Within(m, 0, 1), At(points, centre.Hint), s.Locate)
	ofComponents := s.componentExtremes(m.Optional(componentShare).Capped(s.within(SafetySeconds)), centre, others)
	s.points = slices.Concat([]Candidate{centre}, ofComponents, others)
	s.marked = s.points[1 : 1+len(ofComponents)+len(start.Landmarks)]
	return s
}

// sampledCost returns about the evaluations that sampling takes at a point, if it is to tell more than the proxy.
func (s *Scan) sampledCost() int64 {
	const withStudy, fewestHistories = 4, 100
	if s.kind == SlowBias {
		return withStudy * fewestHistories
	}
	return withStudy * s.Policy.Search.SampledRuns
}

func (s *Scan) fewestSampled() int { return min(fewestPoints, 1+4*s.start.Dim) }

// sampleable returns at how many points of the scan sampling can be afforded.
func (s *Scan) sampleable(m *budget.Meter) int {
	most := int64(32 + 4*s.start.Dim)
	inTime := max(int64(s.fewestSampled()), s.within(2*SafetySeconds)/s.sampledCost())
	return int(max(1, min(most, inTime, m.Left()/2/s.sampledCost())))
}

// componentExtremes returns, for each component, the point at which it comes nearest to changing sides or
// passes that furthest. A component that another hides in most of the cube gives the objective no slope to
// follow, but its own index has a slope.
func (s *Scan) componentExtremes(m *budget.Meter, centre Candidate, others []Candidate) []Candidate {
	const share = 0.5 // the rest is for probing at the points
	found := make([]Candidate, centre.Hint.Components())
	m.Share(share).Each(len(found), func(i int, part *budget.Meter) {
		number := i + 1
		towards, best := Sense(math.Copysign(1, centre.Hint.ComponentIndex(number))), centre
		for _, other := range others {
			if towards.Signed(other.Hint.ComponentIndex(number)-best.Hint.ComponentIndex(number)) < 0 {
				best = other
			}
		}
		found[i] = best
		if !m.Stopped() {
			alone := s.Loop
			alone.Objective = s.Objective.Component(number)
			found[i] = Candidate{X: alone.Descend(part, Candidate{X: best.X}, towards).X, Hint: centre.Hint}
		}
	})
	return Each(m, Distinct(slices.DeleteFunc(found, centre.Near(0)), SameStart), s.Locate)
}

// Optima returns the local optima of the proxy, the best first.
func (s *Scan) Optima(m *budget.Meter, towards Sense) []Candidate {
	const (
		fewest, most, mostTimesDim = 2, 6, 128 // starts
		proxiesForEachDim          = 100       // the most that a descent is likely to take
		unsureShare, crossShare    = 0.7, 0.5
	)
	dim := int64(s.start.Dim)
	each := proxiesForEachDim * dim * s.proxyCost
	count := min(most, max(fewest, mostTimesDim/dim), max(fewest, 4*s.within(SafetySeconds)/each))
	starts := Basins(ByIndex(s.points, towards), int(count))
	descend := func(m *budget.Meter, start Candidate) Candidate { return s.Descend(m, start, towards) }
	sure := min(len(starts), int(max(1, m.Left()/each)))
	optima := Each(m, starts[:sure], descend)
	spare := m.Optional(unsureShare)
	for _, start := range starts[sure:] {
		optima = append(optima, descend(spare, start))
	}
	s.thinned = s.thinned || spare.Starved()
	optima = Distinct(ByIndex(optima, towards), SameOptimum)
	optima = append(optima, s.cross(m.Optional(crossShare).Capped(s.within(SafetySeconds)), optima, towards))
	return Distinct(ByIndex(optima, towards), SameOptimum)
}

// cross returns the best optimum, or a better point that joins it with the other optima and the marked points.
func (s *Scan) cross(m *budget.Meter, optima []Candidate, towards Sense) Candidate {
	donors := Distinct(ByIndex(slices.Concat(optima, s.marked), towards), SameOptimum)
	joined := Cross(optima[0], donors, towards, func(at Candidate) float64 {
		index, _ := s.Objective.Proxy(m, at.X, at.Hint, false)
		if m.Starved() {
			return math.NaN()
		}
		return index
	})
	if joined.Near(0)(optima[0]) {
		return optima[0]
	}
	return s.Descend(m.Capped(m.Left()), s.Locate(m, joined), towards)
}

// Extreme returns the point where the objective is most extreme.
func (s *Scan) Extreme(m *budget.Meter, towards Sense) Candidate {
	var best Candidate
	if s.kind == NoProxy {
		best = s.bySampling(m, nil, towards)
	} else {
		best = s.judge(m, s.Optima(m, towards), towards)
	}
	if s.thinned {
		best.Progress = Unchecked
	}
	return best
}

// judge samples at the proxy's optima and at the centre, and moves on from the best optimum.
func (s *Scan) judge(m *budget.Meter, optima []Candidate, towards Sense) Candidate {
	const centreShare, optimaShare = 0.2, 0.4
	if s.start.ProxyOnly {
		return optima[0]
	}
	if m.Left() < s.sampledCost()*int64(len(optima)+1) {
		if optima[0].rough() {
			optima[0].Progress = Unchecked // only sampling could have told
		}
		return optima[0]
	}
	spare := m.Optional(1)
	if s.sampledCentre == nil {
		s.sampledCentre = s.EstimateAll(spare.Share(centreShare), s.points[:1])
	}
	sampled := s.EstimateAll(spare.Share(optimaShare), optima)
	if s.misleads(slices.Concat(s.points[:1], optima), slices.Concat(s.sampledCentre, sampled)) {
		return s.bySampling(m, sampled, towards)
	}
	return s.Improve(spare, s.Best(spare, sampled, towards), towards)
}

// misleads reports whether the proxy is unfit to steer the search, given some candidates with and without
// their estimates. A constant factor does no harm, but a large factor of a FirstOrder proxy is unlikely to be constant.
func (s *Scan) misleads(located, sampled []Candidate) bool {
	mostFactor, mostRatio := 3.0, 1.5
	if s.kind == SlowBias { // corrected steps allow for the factor
		mostFactor, mostRatio = math.Inf(1), 2.5
	}
	least, most := math.Inf(1), math.Inf(-1)
	for i, at := range located {
		if at.rough() || sampled[i].Estimate.Zero() {
			return true
		}
		bias := sampled[i].Estimate.LogP - gauss.LogCDF(-at.Index)
		least, most = min(least, bias), max(most, bias)
	}
	return most-least > math.Log(mostRatio) || max(-least, most) > math.Log(mostFactor)
}

// bySampling makes the scan by sampling, and moves on from the best of its points and of some candidates
// that are sampled already.
func (s *Scan) bySampling(m *budget.Meter, sampled []Candidate, towards Sense) Candidate {
	const lookShare, improveShare = 0.5, 0.8
	if s.sampledPoints == nil {
		points := s.points
		if s.kind != NoProxy {
			points = s.points[1:min(len(s.points), s.sampleable(m))]
		}
		look := m.Optional(lookShare)
		s.sampledPoints = append(s.EstimateAll(look, points), s.sampledCentre...)
		s.thinned = s.thinned || look.Starved()
	}
	// The search has something to go by if it has estimates all over the cube, however rough they are.
	if s.thinned && len(Known(s.sampledPoints)) < max(s.fewestSampled(), len(s.sampledPoints)/2) {
		m.Starve()
	}
	onward := m.Optional(1)
	starts := s.sampledStarts(ByEstimate(slices.Concat(sampled, s.sampledPoints), towards), towards)
	ends := Each(onward.Share(improveShare), starts, func(m *budget.Meter, start Candidate) Candidate { return s.Improve(m, start, towards) })
	best := s.Best(onward, Distinct(ByEstimate(ends, towards), SameOptimum), towards)
	if onward.Starved() {
		best.Progress = Unchecked
	}
	return best
}

// sampledStarts returns the candidates from which a local search by sampling is worth its cost.
func (s *Scan) sampledStarts(ranked []Candidate, towards Sense) []Candidate {
	const withProxy, withoutProxy, farBehind = 3, 2, 2 // a model without a proxy is the costlier; the last is in logs
	if s.kind == NoProxy {
		return Basins(ranked, withoutProxy)
	}
	starts := Basins(ranked, withProxy)
	if s.kind == SlowBias && !starts[0].rough() { // no slow bias hides an optimum that begins far behind
		least := starts[0].Merit(towards) - farBehind
		starts = slices.DeleteFunc(starts, func(at Candidate) bool { return at.Merit(towards) < least })
	}
	return starts
}
