package bound

import (
	"cmp"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// Shaped is the Method that searches one CDF from each of the Boxes, together with the
// parameters (Faes, Broggi, Chen, Phoon and Beer, "Distribution-free P-box processes based
// on translation theory: definition and simulation", eqs. 22 and 23).
//
// It takes the unknowns in turn. A field's CDF comes from a scan of jumps and plateaus, a
// variable's from what each of its values does, at each score if it is correlated, and the
// parameters from Probed. Small changes at many knots then refine all CDFs on common samples.
func Shaped(settings Settings) Result {
	return newStudy(settings).searchThenConfirm(func(v view, m *budget.Meter) search { return newShaper(v, m).extreme }, true)
}

const (
	scanCount = 15 // jumps, and as many plateaus
	glanced   = 512
	// These are about the most that one refinement may take.
	refineSeconds, refineCost = 4, 4_000_000
)

// A point of a study with Boxes is one of the cube, and then the slots of their shapes.

// reshaped returns a point with another shape for one box.
func (s *study) reshaped(x []float64, box problem.Box, shape pbox.Shape) []float64 {
	return slices.Concat(x[:len(s.free)], box.Shaped(s.theta(x), shape)[len(s.Parameters):])
}

// shapedAlike returns a point with the same kind of shape for every box.
func (s *study) shapedAlike(x []float64, shape func(k int) pbox.Shape) []float64 {
	for k, box := range s.Boxes {
		x = s.reshaped(x, box, shape(k))
	}
	return x
}

// corners returns those of the cube and the boxes together. That of a box is an edge.
func (s *study) corners(points [][]float64) [][]float64 {
	for i, corner := range points {
		points[i] = s.shapedAlike(corner[:len(s.free)], func(k int) pbox.Shape {
			return [2]pbox.Shape{pbox.Left(), pbox.Right()}[int(corner[len(s.free)+k])]
		})
	}
	return points
}

// shaper is a search over CDFs.
type shaper struct {
	gauge
	starts []site // measured
}

func newShaper(v view, m *budget.Meter) *shaper {
	s := &shaper{gauge: v.searchGauge(Automatic)}
	corners := sobol.Corners(min(len(v.Boxes), 4))
	if v.Model.Cost() > 0 {
		corners = sobol.Corners(min(len(v.Boxes), 2))
	}
	var points [][]float64
	for _, corner := range corners {
		points = append(points, v.shapedAlike(v.centre(), func(k int) pbox.Shape {
			return [2]pbox.Shape{pbox.Left(), pbox.Right()}[int(corner[k%len(corner)])]
		}))
	}
	if len(v.Boxes) > 1 || len(v.free) > 0 { // an unknown may act only through the others' spread
		points = append(points, v.shapedAlike(v.centre(), func(int) pbox.Shape { return pbox.Jump(0) }), v.shapedAlike(v.centre(), func(int) pbox.Shape { return pbox.Shape{} }))
	}
	if v.Wider != nil {
		for _, bound := range v.Wider.bounds() {
			points = append(points, slices.Concat(v.centre(), bound.At[len(v.Parameters):]))
		}
	}
	s.starts = s.measureAll(m, sitesAt(unlike(points), designpoint.Set{}))
	return s
}

func unlike(points [][]float64) (kept [][]float64) {
	for _, x := range points {
		if !slices.ContainsFunc(kept, func(known []float64) bool { return slices.Equal(known, x) }) {
			kept = append(kept, x)
		}
	}
	return kept
}

// affordable returns how many sites like one can be measured in about so many seconds.
func (s *shaper) affordable(m *budget.Meter, like site, seconds float64) int {
	return int(min(1000, min(m.Left()/2, s.within(seconds))/max(1, like.cost)))
}

func (s *shaper) extreme(m *budget.Meter, towards sense) site {
	starts, climbs := known(ranked(s.starts, towards)), 1
	if len(starts) == 0 {
		m.Starve()
		return site{x: s.starts[0].x}
	}
	if s.Model.Cost() == 0 && (len(s.Boxes) > 1 || len(s.free) > 0) {
		climbs = 3
	}
	if len(s.free) > 0 { // the edge that is best at the centre need not be so elsewhere
		starts = starts[:min(len(starts), max(3, s.affordable(m, starts[0], extraSeconds)/30))]
		starts = ranked(eachSite(m.Share(0.3), starts, func(m *budget.Meter, at site) site { return s.overParameters(m, at, towards) }), towards)
	}
	ends := eachSite(m.Share(0.9), starts[:min(climbs, len(starts))], func(m *budget.Meter, at site) site { return s.ascend(m, at, towards) })
	return s.better(m, ends[0], ends[1:], towards)
}

// known drops the sites of which the budget let nothing be learnt.
func known(sites []site) []site {
	return slices.DeleteFunc(sites, func(at site) bool { return at.plan == nil || at.estimate.Unknown() })
}

// better returns the most extreme of some measured sites, of which the first wins a tie.
func (s *shaper) better(m *budget.Meter, at site, others []site, towards sense) site {
	others = slices.DeleteFunc(known(others), func(other site) bool { return slices.Equal(other.x, at.x) })
	return s.best(m.Optional(0.3).Capped(max(3*at.cost, s.within(extraSeconds/2))), append([]site{at}, others...), towards)
}

// ascend improves each unknown in turn, until a whole round gains nothing.
func (s *shaper) ascend(m *budget.Meter, at site, towards sense) site {
	const rounds = 4
	alone := len(s.Boxes) == 1 && len(s.free) == 0
	for range rounds {
		before := at
		for k, box := range s.Boxes {
			if towards == lowest && at.estimate.Zero() || m.Cancelled() {
				return at
			}
			part := m.Share(0.5 / float64(len(s.Boxes)-k))
			at = s.better(m, at, s.measureAll(part, sitesAt(s.proposals(part.Share(0.7), at, box, towards), at.modes)), towards)
		}
		at = s.refine(m.Optional(0.5).Capped(max(3*at.cost, min(refineCost, s.within(refineSeconds)))), at, towards)
		if len(s.free) > 0 && !slices.Equal(at.x, before.x) {
			at = s.overParameters(m.Share(0.5), at, towards)
		}
		if alone || !(float64(towards)*at.estimate.Excess(before.estimate) > 0.5) {
			break
		}
	}
	return at
}

// overParameters returns the better of a site and the extreme with the same CDFs.
func (s *shaper) overParameters(m *budget.Meter, at site, towards sense) site {
	fixed := s.view
	fixed.study = s.with(at.x[len(s.free):])
	found := probedSearch(fixed, m.Share(0.5))(m.Share(0.7), towards)
	return s.better(m, at, []site{s.measure(m.Share(0.7), site{x: slices.Concat(found.x, fixed.shapes), modes: found.modes})}, towards)
}

// reach returns the score out to which a CDF matters at a site.
func (s site) reach() float64 {
	if s.estimate.Zero() {
		return 8
	}
	return min(pbox.Reach-1, max(3.5, 1.5+math.Abs(gauss.Quantile(min(s.estimate.LogP, -1e-9)))))
}

// proposals returns the points worth measuring that differ from a site in one box.
func (s *shaper) proposals(m *budget.Meter, at site, box problem.Box, towards sense) (points [][]float64) {
	edges := box.At(s.theta(at.x)).Box
	if edges == nil {
		return nil
	}
	if box.Process < 0 && !box.Independent() {
		if shape, found := s.slope(m.Share(0.5), at, box, edges, towards); found {
			points = append(points, s.reshaped(at.x, box, shape))
		}
	}
	if box.Process < 0 {
		points = append(points, s.reshaped(at.x, box, s.respond(m, at, box, edges, towards)))
	}
	if box.Independent() {
		return points
	}
	var scanned [][]float64
	for _, shape := range pbox.Scan(edges, scanCount, min(at.reach(), 4)) {
		scanned = append(scanned, s.reshaped(at.x, box, shape))
	}
	scanned = slices.DeleteFunc(scanned, func(x []float64) bool {
		return slices.Equal(x, at.x) || slices.ContainsFunc(s.starts, func(start site) bool { return slices.Equal(x, start.x) })
	})
	return append(points, s.shortlist(m, scanned, max(2, s.affordable(m, at, scanSeconds)), towards)...)
}

// shortlist returns so many of some points: those that look most extreme at a glance.
func (s *shaper) shortlist(m *budget.Meter, points [][]float64, count int, towards sense) [][]float64 {
	if len(points) <= count {
		return points
	}
	guesses, order := make([]float64, len(points)), make([]int, len(points))
	m.Each(len(points), func(i int, part *budget.Meter) {
		order[i], guesses[i] = i, float64(towards)*estimate.ExtrapolateTail(s.event(points[i]), part, s.seed.For("glance"), glanced)
	})
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(guesses[b], guesses[a]) })
	kept := make([][]float64, count)
	for i := range kept {
		kept[i] = points[order[i]]
	}
	return kept
}

// refine is a pattern search over the CDFs. Like climb, it tries many changes on one set
// of samples, and measures the most promising afresh before it takes it.
func (s *shaper) refine(m *budget.Meter, at site, towards sense) site {
	const (
		mostSteps = 30
		kept      = 400 // samples on which a costly model's changes are tried
	)
	c, knots, finest := climber{gauge: s.gauge, meter: m, towards: towards, low: make([]float64, len(s.Boxes))}, 13, 1.0/64
	if s.Model.Cost() > 0 {
		knots, finest = 7, 1.0/4
	}
	for step, length := 0, 1.0; step < mostSteps && length >= finest && !m.Starved(); step++ {
		c.seed = s.seed.For("refine").At(step)
		racing := at
		if s.Model.Cost() > 0 {
			racing.plan = estimate.Smoothed(at.plan, at.estimate.Units, kept)
		}
		winners := c.race(racing, s.changes(at, knots, length))
		if len(winners) > 1 {
			if joint := c.race(racing, s.combined(at.x, winners)); len(joint) > 0 && joint[0].gain >= winners[0].sureGain {
				winners = joint
			}
		}
		if len(winners) > 0 {
			if next := s.measure(m.Share(0.5), site{x: winners[0].x, modes: at.modes}); !next.estimate.Short && c.holds(next, at) {
				at = next
				continue
			}
		}
		length /= 4
	}
	return at
}

// changes returns the moves to each box's neighbouring shapes. Their axis is the box.
func (s *shaper) changes(at site, count int, length float64) (moves []move) {
	theta, knots := s.theta(at.x), make([]float64, count)
	for i := range knots {
		knots[i] = (at.reach() - 1) * (float64(2*i)/float64(count-1) - 1)
	}
	for k, box := range s.Boxes {
		member := box.At(theta)
		if member.Box == nil {
			return nil
		}
		for _, shape := range member.Shape.Neighbours(member.Box, knots, length) {
			moves = append(moves, move{x: s.reshaped(at.x, box, shape), axis: k})
		}
	}
	return moves
}

// combined returns the move that makes the best change of every box at once, if more than
// one has any.
func (s *shaper) combined(x []float64, winners []move) []move {
	changed := map[int]bool{}
	for _, winner := range winners {
		if box := s.Boxes[winner.axis]; !changed[winner.axis] {
			x, changed[winner.axis] = s.reshaped(x, box, box.At(s.theta(winner.x)).Shape), true
		}
	}
	if len(changed) < 2 {
		return nil
	}
	return []move{{x: x}}
}
