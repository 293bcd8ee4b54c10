package bound

import (
	"math"
	"slices"
	"sync"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/optimize"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
)

// This file has the local steps of the linearised search.
//
// Its planes shift with the parameters, but do not rotate. Where the limit surface does, it is nearer to the
// origin than the planes say, by about β(1 − cos φ). The planes then promise too much to a search that leads
// away from the origin, and hide an extreme from a search that leads towards it.

// longStep is the shortest step across which the planes may misjudge a parameter.
const longStep = 0.25

// ascend visits a start, and goes on for as long as that gains.
func (l *linearised) ascend(m *budget.Meter, start search.Candidate, towards search.Sense) search.Candidate {
	const mostSteps = 6
	at := l.atCentre
	if !start.Near(0)(at) {
		at = l.visit(m, start.X, pointsOf(start.Hint))
	}
	for range mostSteps {
		if !pointsOf(at.Hint).Planar() {
			return at
		}
		next := l.step(m, at, towards)
		gain := towards.Gain(next.Index, at.Index)
		if m.Starved() || !(gain > 0) {
			return at
		}
		if gain < l.matters() {
			return next
		}
		at = next
	}
	m.Starve() // it was still gaining
	return at
}

// step visits the extreme that the planes of a candidate show, unless that is the candidate itself.
func (l *linearised) step(m *budget.Meter, at search.Candidate, towards search.Sense) search.Candidate {
	const slight = 0.1 // an error of the index that is not worth new slopes
	planes := pointsOf(at.Hint).Joined(l.known)
	aim := l.extremeOfPlanes(m, planes, at.X, towards)
	promise := towards.Gain(aim.Index, l.index(m, planes, at.X))
	if promise > l.matters() {
		next := l.visit(m, aim.X, planes)
		if towards.Gain(next.Index, at.Index) > max(l.matters(), promise/2) || m.Starved() {
			return next
		}
		// The planes promised too much.
		at = search.ByIndex([]search.Candidate{at, next}, towards)[0]
		planes = pointsOf(next.Hint).Joined(planes)
	} else {
		better, found := l.otherEnds(m, at, towards)
		if found {
			return l.visit(m, better.X, pointsOf(better.Hint))
		}
		if towards.Signed(at.Index) > 0 || l.errorOfPlanes(at) < slight {
			return at
		}
	}
	next := l.extremeOfRotatingPlanes(m, pointsOf(at.Hint).Joined(planes), at.X, towards)
	if m.Starved() || next.Near(search.SameOptimum)(at) {
		return at
	}
	return search.ByIndex([]search.Candidate{l.visit(m, next.X, pointsOf(next.Hint)), at}, towards)[0]
}

// errorOfPlanes returns by how much the planes of a candidate may misjudge the index across the box.
func (l *linearised) errorOfPlanes(at search.Candidate) float64 {
	const times = 6 // the other side is twice as far as the centre, which gives four times the error; the rest is margin
	return times * math.Abs(at.Index) * l.rotation
}

// extremeOfRotatingPlanes returns the extreme near a point, by planes that take new slopes at every step.
func (l *linearised) extremeOfRotatingPlanes(m *budget.Meter, planes designpoint.Set, from []float64, towards search.Sense) search.Candidate {
	const step, tolerance = 0.005, 1e-3
	best := search.Candidate{X: from, Hint: hint{planes}, Index: math.Inf(int(towards))}
	optimize.Minimize(optimize.Objective{
		Step: step,
		Func: func(x []float64) float64 {
			at := l.rotated(m, best.Hint, x)
			if towards.Signed(at.Index-best.Index) < 0 {
				best = at
			}
			return towards.Signed(at.Index)
		},
		Near: func(x []float64) float64 { return towards.Signed(l.index(m, pointsOf(best.Hint), x)) },
	}, from, tolerance)
	return best
}

// rotated returns the candidate to which some planes lead at a point. Its index is NaN if the budget ends.
func (l *linearised) rotated(m *budget.Meter, planes search.Hint, x []float64) search.Candidate {
	points := pointsOf(planes).Rotated(l.event(x), m)
	at := search.Candidate{X: slices.Clone(x), Hint: hint{points}, Index: points.Index()}
	if m.Starved() {
		at.Index = math.NaN()
	}
	return at
}

// otherEnds tries each parameter at its ends, where the rotation from the centre to a candidate shows that
// the planes may misjudge those ends. It returns the best such point, if any gains.
func (l *linearised) otherEnds(m *budget.Meter, at search.Candidate, towards search.Sense) (better search.Candidate, found bool) {
	if towards.Signed(at.Index) <= 0 {
		return at, false
	}
	mostError := l.errorOfPlanes(at)
	for j := range at.X {
		for _, end := range []float64{0, 1} {
			x := slices.Clone(at.X)
			x[j] = end
			if math.Abs(end-at.X[j]) < longStep || !(towards.Signed(l.index(m, pointsOf(at.Hint), x)-at.Index) < mostError) {
				continue
			}
			there := l.rotated(m, at.Hint, x)
			if towards.Gain(there.Index, at.Index) > l.matters() {
				at, found = there, true
			}
		}
	}
	return at, found
}

// checkBySampling samples at the best of the visited points. It goes on by a pattern search in the parameters
// whose effect to the first order is no larger than that order's error.
func (l *linearised) checkBySampling(m *budget.Meter, visited []search.Candidate, towards search.Sense) search.Candidate {
	const (
		bestShare, centreShare, rivalShare = 0.6, 0.3, 0.5
		closeIndex, largeBias, likely      = 0.1, 0.15, 0.5
	)
	spare := m.Optional(1)
	best := l.loop.Estimate(spare.Share(bestShare), visited[0])
	if best.Estimate.Unknown() {
		visited[0].Progress = search.Unchecked // nothing has confirmed the first order
		return visited[0]
	}
	if l.atCentre.Plan == nil {
		l.atCentre = l.loop.Estimate(spare.Share(centreShare), l.atCentre)
	}
	for _, at := range []search.Candidate{best, l.atCentre} {
		if !at.Estimate.Zero() && at.Estimate.LogP < 0 {
			l.bias = max(l.bias, math.Abs(at.Index+gauss.Quantile(at.Estimate.LogP)))
		}
	}
	beaten := func(at search.Candidate) bool { return math.Abs(at.Index-best.Index) > closeIndex+l.bias }
	rivals := l.loop.EstimateAll(spare.Share(rivalShare), slices.DeleteFunc(search.Distinct(visited, sameVisit)[1:], beaten))
	if centre := l.atCentre.Estimate; towards.Signed(centre.Excess(best.Estimate)) > search.Certainty && !centre.Unknown() {
		rivals = append(rivals, l.atCentre)
	}
	best = l.loop.Best(spare, append(rivals, best), towards)

	var inDoubt bool // unless the pattern search comes to its end
	if pointsOf(best.Hint).Planar() {
		low, high := l.trustRegion(spare, best, towards)
		if slices.Equal(low, high) {
			return best
		}
		best, inDoubt = l.loop.PatternSearchWithin(spare, best, towards, low, high), l.bias > largeBias
	} else {
		best = l.loop.PatternSearch(spare, best, towards)
		inDoubt = best.Estimate.P() < likely
	}
	if inDoubt && spare.Starved() {
		best.Progress = search.Unchecked
	}
	return best
}

// trustRegion returns how far sampling may move each parameter: as far as the first order does not object.
func (l *linearised) trustRegion(m *budget.Meter, at search.Candidate, towards search.Sense) (low, high []float64) {
	const shortest, leastSlack = 0.05, 0.01 // the slack is in the index, for a step across the box
	low, high = slices.Clone(at.X), slices.Clone(at.X)
	planes := pointsOf(at.Hint)
	shifted := l.index(m, planes, at.X)
	rotated := sync.OnceValue(func() search.Candidate { return l.rotated(m, at.Hint, at.X) })
	for j := range at.X {
		for end, limits := range [][]float64{low, high} {
			for step := float64(end) - at.X[j]; math.Abs(step) > shortest; step /= 2 {
				slack := (leastSlack + 2*l.bias) * math.Abs(step)
				if highest.Gain(at.Index-slack, at.Index) < l.matters() && math.Abs(step) < longStep {
					break
				}
				x := slices.Clone(at.X)
				x[j] += step
				allowed := towards.Signed(l.index(m, planes, x)-shifted) < slack
				if !allowed && at.X[j] == float64(1-end) { // the first order holds it at the other end
					break
				}
				if allowed && towards.Signed(l.rotated(m, rotated().Hint, x).Index-rotated().Index) < slack {
					limits[j] = x[j]
					break
				}
			}
		}
	}
	return low, high
}
