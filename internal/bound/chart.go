package bound

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/optimize"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
)

// chart is the search of Probed for a model whose runs are dear.
//
// One run at the anchor of a tangent plane tells where that plane lies at another point of the
// box. The planes of the centre thus give a first-order index everywhere, for one run a mode,
// and design points are looked for again only where that index is extreme.
type chart struct {
	gauge
	centre site
	known  designpoint.Set // the planes of every mode that was seen anywhere
	points [][]float64     // of the scan
	masked []site          // where a surface that is dormant at the centre comes into play
	turn   float64         // the largest 1 − cos φ between a normal and the centre's
	bias   float64         // the largest error of the index that sampling has shown
}

// newChart returns nil if the centre has no planes to go by.
func newChart(v view, m *budget.Meter) *chart {
	c := &chart{gauge: v.searchGauge(Automatic)}
	if !v.event(v.centre()).HasIndex() {
		return nil
	}
	if c.centre = c.sketch(m.Share(0.8), site{x: v.centre(), modes: v.hints()}); !c.centre.modes.Planar() {
		return nil
	}
	c.known = c.centre.modes
	c.points = unlike(slices.Concat(sobol.Survey(len(v.free), m.Afford(v.Policy.Search.ScanPoints.For(len(v.free)), 0.1)), v.landmarks()))
	for i, x := range c.points[1:] {
		// A mode that is far at the centre may govern elsewhere, so each point has a few probes.
		part := m.Optional(min(1, 4/float64(len(c.points)-i)))
		if modes, anyNew := c.known.ShiftedAndProbed(c.event(x), part, v.Seed.For("scan").At(i), designpoint.Probes{Count: part.Afford(v.Policy.Search.ScanProbes, 0.2), Full: v.Policy.DesignPoints.Probes}); anyNew {
			c.known = c.known.Joined(modes)
		}
	}
	c.unmask(m)
	c.rouse(m)
	return c
}

// rouse sketches at both ends of the parameters that move no known plane. Whoever gave them
// thought that they matter, and they may do so to a mode that the centre hides.
func (c *chart) rouse(m *budget.Meter) {
	low, high, here := c.view.centre(), c.view.centre(), c.index(m, c.known, c.centre.x)
	*c.spans = make([]float64, len(low))
	for j := range low {
		x := c.view.centre()
		x[j] = 1
		there := c.index(m, c.known, x)
		if (*c.spans)[j] = 2 * math.Abs(gain(there, here, highest)); math.Abs(there-here) < 0.005 {
			low[j], high[j] = 0, 1
		}
	}
	if !slices.Equal(low, high) {
		for _, x := range [][]float64{low, high} {
			c.visit(m.Optional(0.5), site{x: x, modes: c.known})
		}
	}
}

// unmask looks for the place where each dormant surface is nearest to changing sides, and
// sketches there if it can matter. It may do so only in a corner that no scan would try.
func (c *chart) unmask(m *budget.Meter) {
	type lead struct {
		site
		// towards is highest for a surface that is safe at the centre, and lowest for a side of an and
		// that holds there.
		towards sense
	}
	var leads []lead
	for _, surface := range c.centre.modes.Inactive() {
		towards := sense(math.Copysign(1, surface.Index()))
		start := byIndex(c.scan(m, surface), towards)[0]
		if towards == highest {
			start = c.anchored(m, start)
		}
		if start.located {
			leads = append(leads, lead{start, towards})
		}
	}
	slices.SortStableFunc(leads, func(a, b lead) int { return cmp.Compare(float64(a.towards)*a.index, float64(b.towards)*b.index) })
	for _, l := range leads[:min(len(leads), c.Policy.Search.Components)] {
		at := c.aim(m, l.modes, l.x, l.towards)
		limit := 3.0 // past this a side of an and holds nearly always
		if l.towards == highest {
			at, limit = c.anchored(m, at), max(0, c.index(m, c.known, at.x))+1
		}
		if float64(l.towards)*at.index < limit && !slices.ContainsFunc(c.masked, at.near(0.1)) && !m.Starved() {
			c.masked = append(c.masked, c.visit(m, site{x: at.x, modes: c.known}))
		}
	}
}

// anchored returns a site of one dormant surface with its plane measured anew, as far out as a mode
// begins to matter. A parameter that multiplies a variable changes the slope, and the plane from
// the centre would then put the surface much too far away.
func (c *chart) anchored(m *budget.Meter, at site) site {
	at.modes = at.modes.Reanchored(c.event(at.x), m, max(0, c.centre.index)+1)
	at.index = at.modes.Index()
	at.located = !m.Starved() && !math.IsNaN(at.index)
	return at
}

// scan returns the points of the scan, with the index that some planes give them.
func (c *chart) scan(m *budget.Meter, planes designpoint.Set) []site {
	return c.at(m, planes, c.points)
}

// at returns some points with the index that some planes give them.
func (c *chart) at(m *budget.Meter, planes designpoint.Set, points [][]float64) []site {
	sites := sitesAt(points, planes)
	for i, at := range sites {
		sites[i].index = c.index(m, planes, at.x)
		sites[i].located = !math.IsNaN(sites[i].index)
	}
	return sites
}

// sketch finds the design points at a site.
func (c *chart) sketch(m *budget.Meter, at site) site {
	seed := c.Seed.For("sketch")
	for _, x := range at.x {
		seed = seed.At(int(1024 * x))
	}
	at.modes = designpoint.FindCoarse(c.event(at.x), m, seed, at.modes, designpoint.Probes{Count: c.Policy.DesignPoints.Probes, Full: c.Policy.DesignPoints.Probes})
	at.index = at.modes.Index()
	at.located = !math.IsNaN(at.index)
	return at
}

// index returns the first-order one at a point, from planes that were found elsewhere.
func (c *chart) index(m *budget.Meter, planes designpoint.Set, x []float64) float64 {
	if moved := planes.Shifted(c.event(x), m); !m.Starved() {
		return moved.Index()
	}
	return math.NaN()
}

// aim returns the extreme that some planes show near a point.
func (c *chart) aim(m *budget.Meter, planes designpoint.Set, from []float64, towards sense) site {
	x, value := optimize.Minimize(optimize.Objective{Step: 0.01, Func: func(x []float64) float64 {
		return float64(towards) * c.index(m, planes, x)
	}}, from, 1e-3)
	return site{x: x, modes: planes, index: float64(towards) * value, located: !math.IsNaN(value)}
}

// hills returns the extremes that the known planes show all over the box, the best first.
func (c *chart) hills(m *budget.Meter, towards sense) []site {
	sites := byIndex(slices.Concat(c.scan(m, c.known), c.masked), towards)
	// A point is on a hill of its own if the way to each better summit leads through a valley.
	var summits []site
	for _, start := range peaks(sites, c.Policy.Search.Optima) {
		if !slices.ContainsFunc(summits, func(summit site) bool {
			return !(float64(towards)*(c.index(m, c.known, midway(start.x, summit.x))-start.index) > 0)
		}) {
			summits = append(summits, c.aim(m, c.known, start.x, towards))
		}
	}
	return distinct(byIndex(summits, towards), 0.05)
}

func midway(a, b []float64) []float64 {
	x := make([]float64, len(a))
	for j := range x {
		x[j] = (a[j] + b[j]) / 2
	}
	return x
}

// gain returns by how much the log of the probability is more extreme at one index than at another.
func gain(index, other float64, towards sense) float64 {
	return float64(towards) * (gauss.LogCDF(-index) - gauss.LogCDF(-other))
}

// matters returns the least gain that is worth a visit.
func (c *chart) matters() float64 { return c.goal.Cov / firstLook / 4 }

// visit is sketch, and takes note of the modes.
func (c *chart) visit(m *budget.Meter, at site) site {
	at = c.sketch(m, at)
	if c.known = c.known.Joined(at.modes); at.modes.Planar() {
		c.turn = max(c.turn, 1-at.modes.Alignment(c.centre.modes))
	}
	return at
}

// ascend sketches a site, and goes on for as long as that gains.
func (c *chart) ascend(m *budget.Meter, start site, towards sense) site {
	at := c.centre
	if !start.near(0)(at) {
		at = c.visit(m, start)
	}
	for range 6 {
		if !at.modes.Planar() {
			return at
		}
		next := c.onward(m, at, towards)
		if m.Starved() || !(gain(next.index, at.index, towards) > 0) {
			return at
		}
		if gain(next.index, at.index, towards) < c.matters() {
			return next
		}
		at = next
	}
	m.Starve() // it was still gaining
	return at
}

// onward visits the extreme that the planes of a site show, unless it is that site.
func (c *chart) onward(m *budget.Meter, at site, towards sense) site {
	planes := at.modes.Joined(c.known)
	aim := c.aim(m, planes, at.x, towards)
	if promise := gain(aim.index, c.index(m, planes, at.x), towards); promise > c.matters() {
		next := c.visit(m, aim)
		if gain(next.index, at.index, towards) > max(c.matters(), promise/2) || m.Starved() {
			return next
		}
		// The planes promised too much.
		at, planes = byIndex([]site{at, next}, towards)[0], next.modes.Joined(planes)
	} else if better, found := c.otherEnds(m, at, towards); found {
		return c.visit(m, better)
	} else if float64(towards)*at.index > 0 || c.doubt(at) < 0.1 {
		return at
	}
	if next := c.follow(m, site{x: at.x, modes: at.modes.Joined(planes)}, towards); !m.Starved() && !next.near(0.01)(at) {
		return byIndex([]site{c.visit(m, next), at}, towards)[0]
	}
	return at
}

func (c *chart) extreme(m *budget.Meter, towards sense) site {
	// Once the planes have shown an extreme, the search has a point to report, however it goes on.
	shown, onward := c.hills(m, towards)[0], m.Optional(1)
	if m.Starved() {
		return shown
	}
	visited := c.explore(onward, towards)
	best := visited[0]
	switch {
	case onward.Starved():
		best = byIndex([]site{best, shown}, towards)[0]
		best.search = Unchecked
	case !c.Estimator.Analytic:
		best = c.doublecheck(m, visited, towards)
	}
	best.modes = best.modes.Watching(c.known)
	return best
}

// explore visits the hills that the planes show, and returns their summits, the best first.
func (c *chart) explore(m *budget.Meter, towards sense) []site {
	var visited []site
	if len(c.masked) > 0 { // planes from elsewhere may not hold there
		if at := byIndex(c.masked, towards)[0]; gain(at.index, c.index(m, c.centre.modes, at.x), towards) > 0.1 {
			visited = append(visited, c.ascend(m, at, towards))
		}
	}
	for round, known := 0, 0; len(c.known.Points) > known && round < 3; round++ {
		known = len(c.known.Points)
		for _, hill := range c.hills(m, towards) {
			// The planes may misjudge a distant hill, so a rival is visited even if it seems worse.
			if len(visited) > 0 && (slices.ContainsFunc(visited, hill.near(0.1)) || !(gain(hill.index, visited[0].index, towards) > -1)) {
				continue
			}
			visited = byIndex(append(visited, c.ascend(m, hill, towards)), towards)
		}
	}
	if donors := distinct(byIndex(slices.Concat(visited, c.masked, c.worstOfEach(m, towards), c.at(m, c.known, c.landmarks())), towards), 0.1); len(donors) > 1 {
		joined := crossed(visited[0], donors, towards, func(at site) float64 { return c.index(m, c.known, at.x) })
		if !joined.near(0.01)(visited[0]) {
			visited = byIndex(append(visited, c.ascend(m, site{x: joined.x, modes: c.known}, towards)), towards)
		}
	}
	return visited
}

// worstOfEach returns, for the upper bound of several modes, the point where each is likeliest. In the
// scan one mode may outweigh another everywhere but near that point.
func (c *chart) worstOfEach(m *budget.Meter, towards sense) (sites []site) {
	const most = 4
	modes := c.known.Active()
	if towards == lowest || len(modes) < 2 {
		return nil
	}
	for _, mode := range modes[:min(most, len(modes))] {
		sites = append(sites, c.aim(m, mode, byIndex(c.scan(m, mode), towards)[0].x, towards))
	}
	return sites
}

// doublecheck samples at the best of the visited sites, and climbs on by sampling in those
// parameters whose effect to the first order is no larger than that order's error.
func (c *chart) doublecheck(m *budget.Meter, visited []site, towards sense) site {
	spare := m.Optional(1)
	best := c.measure(spare.Share(0.6), visited[0])
	if best.estimate.Unknown() {
		visited[0].search = Unchecked // nothing has confirmed the first order
		return visited[0]
	}
	if c.centre.plan == nil {
		c.centre = c.measure(spare.Share(0.3), c.centre)
	}
	for _, at := range []site{best, c.centre} {
		if e := at.estimate; !e.Zero() && e.LogP < 0 {
			c.bias = max(c.bias, math.Abs(at.index+gauss.Quantile(e.LogP)))
		}
	}
	bias := c.bias
	rivals := slices.DeleteFunc(distinct(visited, 0.1)[1:], func(at site) bool { return math.Abs(at.index-best.index) > 0.1+bias })
	if rivals = c.measureAll(spare.Share(0.5), rivals); float64(towards)*c.centre.estimate.Excess(best.estimate) > certainty && !c.centre.estimate.Unknown() {
		rivals = append(rivals, c.centre)
	}
	best = c.best(spare, append(rivals, best), towards)
	if !best.modes.Planar() {
		if best = c.climb(spare, best, towards); spare.Starved() && best.estimate.P() < 0.5 {
			best.search = Unchecked
		}
		return best
	}
	low, high := c.leeway(spare, best, towards)
	if slices.Equal(low, high) {
		return best
	}
	if best = c.climbWithin(spare, best, towards, low, high); spare.Starved() && bias > 0.15 {
		best.search = Unchecked
	}
	return best
}

// leeway returns how far sampling may move each parameter: as far as the first order does not object.
func (c *chart) leeway(m *budget.Meter, at site, towards sense) (low, high []float64) {
	low, high = slices.Clone(at.x), slices.Clone(at.x)
	moved, retraced := c.index(m, at.modes, at.x), sync.OnceValue(func() site { return c.retrace(m, at.modes, at.x) })
	for j := range at.x {
		for end, limits := range [][]float64{low, high} {
			for step := float64(end) - at.x[j]; math.Abs(step) > 0.05 && limits[j] == at.x[j]; step /= 2 {
				x, slack := slices.Clone(at.x), (0.01+2*c.bias)*math.Abs(step)
				if gain(at.index-slack, at.index, highest) < c.matters() && math.Abs(step) < 0.25 {
					break
				}
				if x[j] += step; !(float64(towards)*(c.index(m, at.modes, x)-moved) < slack) {
					if at.x[j] == float64(1-end) {
						break
					}
				} else if float64(towards)*(c.retrace(m, retraced().modes, x).index-retraced().index) < slack {
					limits[j] = x[j]
				}
			}
		}
	}
	return low, high
}
