package bound

import (
	"cmp"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/optimize"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
)

// linearised is the search of Probed for a model whose runs are costly.
//
// One run at the anchor of a tangent plane tells where that plane lies at another point of the box. The
// planes of the centre thus give a first-order index everywhere, for one run a plane. The search visits a
// point, which is to look for its design points anew, only where that index is extreme.
type linearised struct {
	side
	loop     search.Loop
	atCentre search.Candidate
	known    designpoint.Set    // the planes of every design point that was seen anywhere
	points   [][]float64        // of the scan
	revealed []search.Candidate // where a component that is inactive at the centre comes into play
	rotation float64            // the largest 1 − cos φ between a normal and the centre's
	bias     float64            // the largest error of the index that sampling has shown
}

// sameVisit is how near two points may be for one visit to serve both.
const sameVisit = 0.1

// newLinearised takes the first look at the box. It returns nil if the centre has no planes to go by.
func newLinearised(s side, m *budget.Meter) *linearised {
	const centreShare, scanShare, probeShare, partsForAPoint = 0.8, 0.1, 0.2, 4
	l := &linearised{side: s, loop: s.searchLoop(Automatic)}
	if !s.event(s.centre()).HasIndex() {
		return nil
	}
	l.atCentre = l.locate(m.Share(centreShare), s.centre(), pointsOf(s.firstHint()))
	l.known = pointsOf(l.atCentre.Hint)
	if !l.known.Planar() {
		return nil
	}
	even := sobol.Survey(len(s.free), m.Afford(s.Policy.Search.ScanPoints.For(len(s.free)), scanShare))
	l.points = withoutRepeats(slices.Concat(even, s.landmarks()))
	for i, x := range l.points[1:] {
		// A design point that is far at the centre may govern elsewhere, so each point has a few probes.
		part := m.Optional(min(1, partsForAPoint/float64(len(l.points)-i)))
		probes := part.Afford(s.Policy.Search.ScanProbes, probeShare)
		found, anyNew := l.known.ShiftedAndProbed(l.event(x), part, s.Seed.For("scan").At(i), probes)
		if anyNew {
			l.known = l.known.Joined(found)
		}
	}
	l.revealComponents(m)
	l.checkInertParameters(m)
	return l
}

// checkInertParameters visits both ends of the parameters that move no known plane. Whoever gave these
// parameters thought that they matter, and they may do so to a design point that the centre hides.
func (l *linearised) checkInertParameters(m *budget.Meter) {
	const inert, share = 0.005, 0.5 // a change of the index over half of the interval
	low, high := l.centre(), l.centre()
	here := l.index(m, l.known, l.atCentre.X)
	*l.spans = make([]float64, len(low))
	for j := range low {
		x := l.centre()
		x[j] = 1
		there := l.index(m, l.known, x)
		(*l.spans)[j] = 2 * math.Abs(highest.Gain(there, here))
		if math.Abs(there-here) < inert {
			low[j], high[j] = 0, 1
		}
	}
	if !slices.Equal(low, high) {
		l.visit(m.Optional(share), low, l.known)
		l.visit(m.Optional(share), high, l.known)
	}
}

// revealComponents looks for the place where each inactive component is nearest to changing sides, and
// visits that place if the component can matter there. It may do so only in a corner that no scan would try.
func (l *linearised) revealComponents(m *budget.Meter) {
	const nearlyAlways = 3 // past this index, a side of an "and" as good as always holds
	type lead struct {
		search.Candidate
		// towards is highest for a component that is safe at the centre, and lowest for a side of an "and"
		// that holds there.
		towards search.Sense
	}
	var leads []lead
	for _, component := range pointsOf(l.atCentre.Hint).Inactive() {
		towards := search.Sense(math.Copysign(1, component.Index()))
		start := search.ByIndex(l.indexed(m, component, l.points), towards)[0]
		if towards == highest {
			start = l.reanchored(m, start)
		}
		if start.Located {
			leads = append(leads, lead{start, towards})
		}
	}
	slices.SortStableFunc(leads, func(a, b lead) int { return cmp.Compare(a.towards.Signed(a.Index), b.towards.Signed(b.Index)) })
	for _, from := range leads[:min(len(leads), l.Policy.Search.Components)] {
		at := l.extremeOfPlanes(m, pointsOf(from.Hint), from.X, from.towards)
		limit := float64(nearlyAlways)
		if from.towards == highest {
			at = l.reanchored(m, at)
			limit = max(0, l.index(m, l.known, at.X)) + 1
		}
		if from.towards.Signed(at.Index) < limit && !slices.ContainsFunc(l.revealed, at.Near(sameVisit)) && !m.Starved() {
			l.revealed = append(l.revealed, l.visit(m, at.X, l.known))
		}
	}
}

// reanchored returns a candidate of one inactive component with its plane measured anew, as far out as a
// design point begins to matter. A parameter that multiplies a variable changes the slope, and the plane from
// the centre would then put the component much too far away.
func (l *linearised) reanchored(m *budget.Meter, at search.Candidate) search.Candidate {
	plane := pointsOf(at.Hint).Reanchored(l.event(at.X), m, max(0, l.atCentre.Index)+1)
	at.Hint, at.Index = hint{plane}, plane.Index()
	at.Located = !m.Starved() && !math.IsNaN(at.Index)
	return at
}

// index returns the first-order index at a point, from planes that were found elsewhere. It is NaN if the
// budget is spent.
func (l *linearised) index(m *budget.Meter, planes designpoint.Set, x []float64) float64 {
	shifted := planes.Shifted(l.event(x), m)
	if m.Starved() {
		return math.NaN()
	}
	return shifted.Index()
}

// indexed returns some points with the index that some planes give them.
func (l *linearised) indexed(m *budget.Meter, planes designpoint.Set, points [][]float64) []search.Candidate {
	return search.Scanned(points, hint{planes}, func(i int) float64 { return l.index(m, planes, points[i]) })
}

// locate finds the design points at a point of the cube.
func (l *linearised) locate(m *budget.Meter, x []float64, hints designpoint.Set) search.Candidate {
	const cells = 1024 // points that are nearly the same have the same probes, and so share their runs
	seed := l.Seed.For("sketch")
	for _, coordinate := range x {
		seed = seed.At(int(cells * coordinate))
	}
	points := designpoint.FindCoarse(l.event(x), m, seed, hints, l.Policy.DesignPoints.Probes)
	return search.Candidate{X: x, Hint: hint{points}, Index: points.Index(), Located: !math.IsNaN(points.Index())}
}

// visit is locate, and takes note of the planes.
func (l *linearised) visit(m *budget.Meter, x []float64, hints designpoint.Set) search.Candidate {
	at := l.locate(m, x, hints)
	points := pointsOf(at.Hint)
	l.known = l.known.Joined(points)
	if points.Planar() {
		l.rotation = max(l.rotation, 1-points.Alignment(pointsOf(l.atCentre.Hint)))
	}
	return at
}

// extremeOfPlanes returns the extreme that some planes show near a point.
func (l *linearised) extremeOfPlanes(m *budget.Meter, planes designpoint.Set, from []float64, towards search.Sense) search.Candidate {
	const step, tolerance = 0.01, 1e-3 // as coarse as printed margins need
	index := func(x []float64) float64 { return towards.Signed(l.index(m, planes, x)) }
	x, value := optimize.Minimize(optimize.Objective{Step: step, Func: index}, from, tolerance)
	return search.Candidate{X: x, Hint: hint{planes}, Index: towards.Signed(value), Located: !math.IsNaN(value)}
}

// optima returns the local optima that the known planes show all over the box, the best first.
func (l *linearised) optima(m *budget.Meter, towards search.Sense) []search.Candidate {
	var optima []search.Candidate
	scanned := search.ByIndex(slices.Concat(l.indexed(m, l.known, l.points), l.revealed), towards)
	for _, start := range search.Basins(scanned, l.Policy.Search.Optima) {
		// A start has an optimum of its own if the way to each better optimum leads through worse points.
		leadsTo := func(optimum search.Candidate) bool {
			midway := make([]float64, len(start.X))
			for j := range midway {
				midway[j] = (start.X[j] + optimum.X[j]) / 2
			}
			return !(towards.Signed(l.index(m, l.known, midway)-start.Index) > 0)
		}
		if !slices.ContainsFunc(optima, leadsTo) {
			optima = append(optima, l.extremeOfPlanes(m, l.known, start.X, towards))
		}
	}
	return search.Distinct(search.ByIndex(optima, towards), sameVisit/2)
}

// matters returns the least gain that is worth a visit, which is a quarter of the bounds' cov.
func (l *linearised) matters() float64 { return l.loop.Goal.Cov / search.FirstLook / 4 }

func (l *linearised) extreme(m *budget.Meter, towards search.Sense) search.Candidate {
	// Once the planes have shown an extreme, the search has a point to report, however it goes on.
	shown := l.optima(m, towards)[0]
	if m.Starved() {
		return shown
	}
	onward := m.Optional(1)
	visited := l.crossed(onward, l.explore(onward, towards), towards)
	best := visited[0]
	switch {
	case onward.Starved():
		best = search.ByIndex([]search.Candidate{best, shown}, towards)[0]
		best.Progress = search.Unchecked
	case !l.Estimator.Analytic:
		best = l.checkBySampling(m, visited, towards)
	}
	best.Hint = hint{pointsOf(best.Hint).Watching(l.known)}
	return best
}

// explore visits the optima that the planes show, again and again while visits find new planes. It returns
// the points that it came to, the best first.
func (l *linearised) explore(m *budget.Meter, towards search.Sense) (visited []search.Candidate) {
	// These are gains: above which the centre's planes do not hold at a revealed point, and below which a
	// rival is given up. The planes may misjudge a distant optimum, so a rival is visited even if it seems worse.
	const rounds, surprising, hopeless = 3, 0.1, -1
	if len(l.revealed) > 0 {
		at := search.ByIndex(l.revealed, towards)[0]
		if towards.Gain(at.Index, l.index(m, pointsOf(l.atCentre.Hint), at.X)) > surprising {
			visited = append(visited, l.ascend(m, at, towards))
		}
	}
	for round, known := 0, 0; len(l.known.Points) > known && round < rounds; round++ {
		known = len(l.known.Points)
		for _, optimum := range l.optima(m, towards) {
			if len(visited) == 0 || !slices.ContainsFunc(visited, optimum.Near(sameVisit)) && towards.Gain(optimum.Index, visited[0].Index) > hopeless {
				visited = search.ByIndex(append(visited, l.ascend(m, optimum, towards)), towards)
			}
		}
	}
	return visited
}

// crossed adds to the visited points a better point that joins the best of them with the others, with each
// component's own worst point, and with the landmarks.
func (l *linearised) crossed(m *budget.Meter, visited []search.Candidate, towards search.Sense) []search.Candidate {
	donors := slices.Concat(visited, l.revealed, l.worstOfEach(m, towards), l.indexed(m, l.known, l.landmarks()))
	donors = search.Distinct(search.ByIndex(donors, towards), sameVisit)
	if len(donors) < 2 {
		return visited
	}
	joined := search.Cross(visited[0], donors, towards, func(at search.Candidate) float64 { return l.index(m, l.known, at.X) })
	if joined.Near(search.SameOptimum)(visited[0]) {
		return visited
	}
	joined.Hint = hint{l.known}
	return search.ByIndex(append(visited, l.ascend(m, joined, towards)), towards)
}

// worstOfEach returns, for the upper bound of several components, the point where each is likeliest to fail.
// In the scan one component may outweigh another everywhere but near that point.
func (l *linearised) worstOfEach(m *budget.Meter, towards search.Sense) (worst []search.Candidate) {
	const most = 4
	components := l.known.Active()
	if towards == lowest || len(components) < 2 {
		return nil
	}
	for _, component := range components[:min(most, len(components))] {
		start := search.ByIndex(l.indexed(m, component, l.points), towards)[0]
		worst = append(worst, l.extremeOfPlanes(m, component, start.X, towards))
	}
	return worst
}
