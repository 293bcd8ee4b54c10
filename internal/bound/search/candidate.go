package search

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// Candidate is a point of the cube with what is known there.
type Candidate struct {
	X    []float64
	Hint Hint // nil if there is none
	// Located is set if the Hint is of this very point, and complete. Index is then the proxy there.
	Located bool
	Index   float64

	// These are set once the objective has been estimated at the point.
	Plan     Plan
	Estimate estimate.Estimate
	Cost     int64 // the evaluations that the estimate took

	// Progress is how far the search came that ended here.
	Progress Progress
}

// Two points are the same optimum if no coordinate differs by more than SameOptimum, and the same start
// if none differs by more than SameStart.
const (
	SameOptimum = 0.01
	SameStart   = 1e-3
)

// At returns a candidate for each point, all with one hint.
func At(points [][]float64, hint Hint) []Candidate {
	candidates := make([]Candidate, len(points))
	for i, x := range points {
		candidates[i] = Candidate{X: x, Hint: hint}
	}
	return candidates
}

func (c Candidate) rough() bool { return c.Hint == nil || c.Hint.Rough() }

// Merit is larger the more extreme the estimate is. It is NaN, which sorts lowest, if there is no estimate.
func (c Candidate) Merit(towards Sense) float64 {
	if c.Plan == nil {
		return math.NaN()
	}
	return towards.Signed(c.Estimate.LogP)
}

// Near returns a test for whether another candidate is within a radius of c in every coordinate.
func (c Candidate) Near(radius float64) func(Candidate) bool {
	return func(other Candidate) bool {
		return slices.EqualFunc(c.X, other.X, func(a, b float64) bool { return math.Abs(a-b) <= radius })
	}
}

// ByEstimate returns the candidates with the most extreme estimate first. Ties keep their order.
func ByEstimate(candidates []Candidate, towards Sense) []Candidate {
	candidates = slices.Clone(candidates)
	slices.SortStableFunc(candidates, func(a, b Candidate) int { return cmp.Compare(b.Merit(towards), a.Merit(towards)) })
	return candidates
}

// ByIndex returns the Located candidates with the most extreme proxy first. If none is Located, it returns
// the first candidate.
func ByIndex(candidates []Candidate, towards Sense) []Candidate {
	sorted := slices.DeleteFunc(slices.Clone(candidates), func(c Candidate) bool { return !c.Located })
	if len(sorted) == 0 {
		return candidates[:1]
	}
	slices.SortStableFunc(sorted, func(a, b Candidate) int { return cmp.Compare(towards.Signed(a.Index), towards.Signed(b.Index)) })
	return sorted
}

// Known returns the candidates of which the budget let something be learnt.
func Known(candidates []Candidate) []Candidate {
	return slices.DeleteFunc(slices.Clone(candidates), func(c Candidate) bool { return c.Plan == nil || c.Estimate.Unknown() })
}

// Distinct drops the candidates that are within a radius of an earlier candidate.
func Distinct(candidates []Candidate, radius float64) (kept []Candidate) {
	for _, c := range candidates {
		if !slices.ContainsFunc(kept, c.Near(radius)) {
			kept = append(kept, c)
		}
	}
	return kept
}

// Basins returns at most n of the candidates that no earlier candidate is near. With the points of a scan
// in order of merit, that is a start for each local optimum that they show.
func Basins(candidates []Candidate, n int) (kept []Candidate) {
	const widest = 0.3 // in many dimensions, twice the spacing of a scan would span the cube
	spacing := math.Pow(float64(len(candidates)), -1/float64(len(candidates[0].X)))
	for i, c := range candidates {
		if len(kept) < n && !slices.ContainsFunc(candidates[:i], c.Near(min(widest, 2*spacing))) {
			kept = append(kept, c)
		}
	}
	return kept
}

// Scanned returns a candidate for each point, with the index that a function gives it. A candidate is
// Located unless that index is NaN.
func Scanned(points [][]float64, hint Hint, index func(i int) float64) []Candidate {
	candidates := At(points, hint)
	for i := range candidates {
		candidates[i].Index = index(i)
		candidates[i].Located = !math.IsNaN(candidates[i].Index)
	}
	return candidates
}

// Each does some work on the candidates side by side, each on an equal part of the budget.
func Each(m *budget.Meter, candidates []Candidate, work func(*budget.Meter, Candidate) Candidate) []Candidate {
	var finished atomic.Int64
	results := slices.Clone(candidates)
	m.Each(len(candidates), func(i int, part *budget.Meter) {
		if i > 0 && m.Stopped() {
			m.Starve()
			results[i].Estimate = estimate.Unmeasured()
			return
		}
		results[i] = work(part, candidates[i])
		m.Advance(float64(finished.Add(1)) / float64(len(candidates)))
	})
	return results
}
