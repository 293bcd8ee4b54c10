package bound

import (
	"cmp"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// OverCDFs is the Method that searches one CDF from each of the Boxes, together with the parameters (Faes,
// Broggi, Chen, Phoon and Beer, "Distribution-free P-box processes based on translation theory: definition
// and simulation", eqs. 22 and 23).
//
// It takes the unknowns in turn. A field's CDF comes from a scan of jumps and plateaus, a variable's from the
// conditional failure probability, and the parameters from Probed. Small changes at many knots then refine
// all CDFs on common samples.
func OverCDFs(settings Settings) Result {
	look := func(s side, m *budget.Meter) finder { return newCDFSearch(s, m).extreme }
	return newOuterLoop(settings).searchThenConfirm(look, true)
}

// scannedShapes is the number of jumps in a scan of CDFs, and of plateaus.
const scannedShapes = 15

// reshaped returns a point with another shape for one box.
func (o *outerLoop) reshaped(x []float64, box problem.Box, shape pbox.Shape) []float64 {
	return slices.Concat(x[:len(o.free)], box.Shaped(o.theta(x), shape)[len(o.Parameters):])
}

// allShaped returns a point with one shape for every box.
func (o *outerLoop) allShaped(x []float64, shape pbox.Shape) []float64 {
	for _, box := range o.Boxes {
		x = o.reshaped(x, box, shape)
	}
	return x
}

// atEdges returns a point with each box at its left edge for a 0, or its right edge for a 1. If there are
// more boxes than sides, the sides repeat.
func (o *outerLoop) atEdges(x, sides []float64) []float64 {
	edges := [2]pbox.Shape{pbox.Left(), pbox.Right()}
	for k, box := range o.Boxes {
		x = o.reshaped(x, box, edges[int(sides[k%len(sides)])])
	}
	return x
}

// corners turns corners of a cube that has an axis for each box too into points of the search.
func (o *outerLoop) corners(points [][]float64) [][]float64 {
	for i, corner := range points {
		points[i] = o.atEdges(corner[:len(o.free)], corner[len(o.free):])
	}
	return points
}

// cdfSearch is a search over the CDFs of free p-boxes.
type cdfSearch struct {
	side
	loop   search.Loop
	starts []search.Candidate // estimated
}

func newCDFSearch(s side, m *budget.Meter) *cdfSearch {
	c := &cdfSearch{side: s, loop: s.searchLoop(Automatic)}
	independent := 4 // boxes whose edges are tried in every combination
	if s.Model.Cost() > 0 {
		independent = 2
	}
	var points [][]float64
	for _, sides := range sobol.Corners(min(len(s.Boxes), independent)) {
		points = append(points, s.atEdges(s.centre(), sides))
	}
	if c.severalUnknowns() { // an unknown may act only through the others' spread
		points = append(points, s.allShaped(s.centre(), pbox.Jump(0)), s.allShaped(s.centre(), pbox.Shape{}))
	}
	if s.wider != nil {
		for _, bound := range s.wider.bounds() {
			points = append(points, slices.Concat(s.centre(), bound.At[len(s.Parameters):]))
		}
	}
	c.starts = c.loop.EstimateAll(m, search.At(withoutRepeats(points), nil))
	return c
}

func (c *cdfSearch) severalUnknowns() bool { return len(c.Boxes) > 1 || len(c.free) > 0 }

// affordable returns how many estimates like that of a candidate can be made in about so many seconds.
func (c *cdfSearch) affordable(m *budget.Meter, like search.Candidate, seconds float64) int {
	const plenty = 1000
	return int(min(plenty, min(m.Left()/2, c.within(seconds))/max(1, like.Cost)))
}

// fewEstimates returns the evaluations of a few estimates like that of a candidate, which even a costly model may take.
func fewEstimates(like search.Candidate) int64 { return 3 * like.Cost }

func (c *cdfSearch) extreme(m *budget.Meter, towards search.Sense) search.Candidate {
	starts := search.Known(search.ByEstimate(c.starts, towards))
	if len(starts) == 0 {
		m.Starve()
		return search.Candidate{X: c.starts[0].X}
	}
	// The edges are estimated, so the search has a point to report, unless that leaves the parameters at their centres.
	onward := m.Optional(1)
	best := c.from(onward, starts, towards)
	if onward.Starved() {
		best.Progress = search.Unchecked
		if len(c.free) > 0 && slices.Equal(best.X[:len(c.free)], c.centre()) {
			m.Starve()
		}
	}
	return best
}

// from returns the best end of the ascents from some estimated starts, of which the best is first.
func (c *cdfSearch) from(m *budget.Meter, starts []search.Candidate, towards search.Sense) search.Candidate {
	const several, estimatesOfASearch, parameterShare, ascentShare = 3, 30, 0.3, 0.9
	if len(c.free) > 0 { // the edge that is best at the centre need not be so elsewhere
		count := max(several, c.affordable(m, starts[0], search.SafetySeconds)/estimatesOfASearch)
		starts = search.Each(m.Share(parameterShare), starts[:min(len(starts), count)], func(m *budget.Meter, at search.Candidate) search.Candidate {
			return c.overParameters(m, at, towards)
		})
		starts = search.ByEstimate(starts, towards)
	}
	ascents := 1
	if c.Model.Cost() == 0 && c.severalUnknowns() {
		ascents = min(several, len(starts))
	}
	ends := search.Each(m.Share(ascentShare), starts[:ascents], func(m *budget.Meter, at search.Candidate) search.Candidate {
		return c.ascend(m, at, towards)
	})
	return c.better(m, ends[0], ends[1:], towards)
}

// better returns the most extreme of some estimated candidates. The first wins a tie.
func (c *cdfSearch) better(m *budget.Meter, at search.Candidate, others []search.Candidate, towards search.Sense) search.Candidate {
	const share = 0.3
	others = slices.DeleteFunc(search.Known(others), func(other search.Candidate) bool { return slices.Equal(other.X, at.X) })
	m = m.Optional(share).Capped(max(fewEstimates(at), c.within(search.SafetySeconds/2)))
	return c.loop.Best(m, slices.Insert(others, 0, at), towards)
}

// ascend improves each unknown in turn, until a whole round gains nothing.
func (c *cdfSearch) ascend(m *budget.Meter, at search.Candidate, towards search.Sense) search.Candidate {
	const (
		rounds, leastGain             = 4, 0.5       // the gain is in standard errors
		stepShare, proposalShare      = 0.5, 0.7     // for the boxes, the refinement and the parameters; within a box's share
		refineSeconds, mostRefineRuns = 4, 4_000_000 // about the most that one refinement may take
	)
	for range rounds {
		before := at
		for k, box := range c.Boxes {
			if towards == lowest && at.Estimate.Zero() || m.Cancelled() {
				return at
			}
			part := m.Share(stepShare / float64(len(c.Boxes)-k))
			proposals := c.proposals(part.Share(proposalShare), at, box, towards)
			at = c.better(m, at, c.loop.EstimateAll(part, search.At(proposals, at.Hint)), towards)
		}
		at = c.refine(m.Optional(stepShare).Capped(max(fewEstimates(at), min(mostRefineRuns, c.within(refineSeconds)))), at, towards)
		if len(c.free) > 0 && !slices.Equal(at.X, before.X) {
			at = c.overParameters(m.Share(stepShare), at, towards)
		}
		if !c.severalUnknowns() || !(towards.Signed(at.Estimate.Excess(before.Estimate)) > leastGain) {
			break
		}
	}
	return at
}

// overParameters returns the better of a candidate and the extreme with the same CDFs.
func (c *cdfSearch) overParameters(m *budget.Meter, at search.Candidate, towards search.Sense) search.Candidate {
	const lookShare, share = 0.5, 0.7
	fixed := side{c.withShapes(at.X[len(c.free):]), c.towards}
	find := probedSearch(fixed, m.Share(lookShare))
	found := find(m.Share(share), towards)
	there := c.loop.Estimate(m.Share(share), search.Candidate{X: slices.Concat(found.X, fixed.shapes), Hint: found.Hint})
	return c.better(m, at, []search.Candidate{there}, towards)
}

// reach returns the normal score out to which a CDF matters at a candidate.
func reach(at search.Candidate) float64 {
	const withoutFailure, least, pastIndex = 8, 3.5, 1.5
	if at.Estimate.Zero() {
		return withoutFailure
	}
	return min(pbox.Reach-1, max(least, pastIndex+math.Abs(gauss.Quantile(min(at.Estimate.LogP, -1e-9)))))
}

// proposals returns the points worth estimating that differ from a candidate in one box.
func (c *cdfSearch) proposals(m *budget.Meter, at search.Candidate, box problem.Box, towards search.Sense) (points [][]float64) {
	const slopeShare, scannedReach, fewestScanned = 0.5, 4, 2
	edges := box.At(c.theta(at.X)).Box
	if edges == nil {
		return nil
	}
	if box.Process < 0 && !box.Independent() {
		shape, found := c.bestSlope(m.Share(slopeShare), at, box, edges, towards)
		if found {
			points = append(points, c.reshaped(at.X, box, shape))
		}
	}
	if box.Process < 0 {
		points = append(points, c.reshaped(at.X, box, c.bestStaircase(m, at, box, edges, towards)))
	}
	if box.Independent() {
		return points
	}
	var scanned [][]float64
	for _, shape := range pbox.Scan(edges, scannedShapes, min(reach(at), scannedReach)) {
		x := c.reshaped(at.X, box, shape)
		if !slices.Equal(x, at.X) && !slices.ContainsFunc(c.starts, func(start search.Candidate) bool { return slices.Equal(x, start.X) }) {
			scanned = append(scanned, x)
		}
	}
	return append(points, c.shortlist(m, scanned, max(fewestScanned, c.affordable(m, at, search.ScanSeconds)), towards)...)
}

// shortlist returns so many of some points: the points that a few plain samples make look most extreme.
func (c *cdfSearch) shortlist(m *budget.Meter, points [][]float64, count int, towards search.Sense) [][]float64 {
	const samples = 512
	if len(points) <= count {
		return points
	}
	guessed := search.At(points, nil)
	m.Each(len(points), func(i int, part *budget.Meter) {
		guessed[i].Index = towards.Signed(estimate.ExtrapolateTail(c.event(points[i]), part, c.loop.Seed.For("glance"), samples))
	})
	slices.SortStableFunc(guessed, func(a, b search.Candidate) int { return cmp.Compare(b.Index, a.Index) })
	for i, at := range guessed {
		points[i] = at.X
	}
	return points[:count]
}

// refine is a pattern search over the CDFs. It tries many changes on one set of samples, and estimates the
// most promising change afresh before it takes it.
func (c *cdfSearch) refine(m *budget.Meter, at search.Candidate, towards search.Sense) search.Candidate {
	const mostSteps, shortening, share, costlySamples = 30, 4, 0.5, 400
	costly := c.Model.Cost() > 0
	knots, finest := 13, 1.0/64
	if costly {
		knots, finest = 7, 1.0/4
	}
	comparison := search.Comparison{Loop: c.loop, Meter: m, Towards: towards, Unknowns: len(c.Boxes)}
	for step, length := 0, 1.0; step < mostSteps && length >= finest && !m.Starved(); step++ {
		comparison.Seed = c.loop.Seed.For("refine").At(step)
		compared := at
		if costly {
			compared.Plan = estimate.Smoothed(planOf(at), at.Estimate.Units, costlySamples)
		}
		winners := comparison.Gaining(compared, c.changes(at, knots, length))
		joint := comparison.Gaining(compared, c.combined(at.X, winners))
		if len(joint) > 0 && joint[0].Gain >= winners[0].SureGain {
			winners = joint
		}
		if len(winners) > 0 {
			next := c.loop.Estimate(m.Share(share), search.Candidate{X: winners[0].X, Hint: at.Hint})
			if !next.Estimate.Short && comparison.Holds(next, at) {
				at = next
				continue
			}
		}
		length /= shortening
	}
	return at
}

// changes returns the steps to each box's neighbouring shapes, at so many knots. A step's axis is its box.
func (c *cdfSearch) changes(at search.Candidate, count int, length float64) (steps []search.Step) {
	theta, knots := c.theta(at.X), make([]float64, count)
	for i := range knots {
		knots[i] = (reach(at) - 1) * (float64(2*i)/float64(count-1) - 1)
	}
	for k, box := range c.Boxes {
		member := box.At(theta)
		if member.Box == nil {
			return nil
		}
		for _, shape := range member.Shape.Neighbours(member.Box, knots, length) {
			steps = append(steps, search.Step{X: c.reshaped(at.X, box, shape), Axis: k})
		}
	}
	return steps
}

// combined returns the step that makes the best change of every box at once, if several boxes have one.
func (c *cdfSearch) combined(x []float64, winners []search.Step) []search.Step {
	changed := map[int]bool{}
	for _, winner := range winners {
		if box := c.Boxes[winner.Axis]; !changed[winner.Axis] {
			x = c.reshaped(x, box, box.At(c.theta(winner.X)).Shape)
			changed[winner.Axis] = true
		}
	}
	if len(changed) < 2 {
		return nil
	}
	return []search.Step{{X: x}}
}
