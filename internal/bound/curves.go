package bound

import (
	"slices"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// Curve is the probability along one parameter, with the others at their
// centres. Samples without a value count as failed, except on a lower bound's curve.
type Curve struct {
	Values    []float64
	Estimates []estimate.Estimate
}

// curvePlan lists the distinct points of all curves. The first is the centre.
type curvePlan struct {
	points  [][]float64
	curves  []Curve
	indices [][]int // into points, by parameter and place on its curve
}

func (o *outerLoop) planCurves() curvePlan {
	plan := curvePlan{points: [][]float64{o.centre()}}
	if o.CurvePoints == 0 {
		return curvePlan{}
	}
	for j, parameter := range o.Parameters {
		var curve Curve
		indices := make([]int, o.CurvePoints)
		for k := range indices {
			share := 0.5
			if o.CurvePoints > 1 {
				share = float64(k) / float64(o.CurvePoints-1)
			}
			curve.Values = append(curve.Values, parameter.At(share))
			if axis := slices.Index(o.free, j); axis >= 0 && share != 0.5 {
				x := o.centre()
				x[axis], indices[k] = share, len(plan.points)
				plan.points = append(plan.points, x)
			}
		}
		plan.curves = append(plan.curves, curve)
		plan.indices = append(plan.indices, indices)
	}
	return plan
}

// filled returns the curves, given the estimate at each point.
func (p curvePlan) filled(at func(point int) estimate.Estimate) []Curve {
	for j, indices := range p.indices {
		for _, point := range indices {
			p.curves[j].Estimates = append(p.curves[j].Estimates, at(point))
		}
	}
	return p.curves
}

// addCurves gives a result its curves, and returns for each bound the points that may not lie
// beyond it. With p-boxes or evidence each bound has curves of its own, for the CDFs that reach it.
func (o *outerLoop) addCurves(m *budget.Meter, r *Result, hints designpoint.Set) map[search.Sense][]search.Candidate {
	samples := map[search.Sense][]search.Candidate{}
	upper := o.withShapesOf(r.Upper).side(highest)
	if len(o.Boxes) == 0 && o.LowerModel == nil {
		r.Curves, samples[highest] = upper.curves(m, r.Upper, hints)
		samples[lowest] = samples[highest]
		return samples
	}
	lower := o.withShapesOf(r.Lower).side(lowest)
	r.Curves, samples[highest] = upper.curves(m.Share(0.5).Within(m, 0, 0.5), r.Upper, hints)
	r.LowerCurves, samples[lowest] = lower.curves(m.Share(1).Within(m, 0.5, 1), r.Lower, hints)
	return samples
}

// curves estimates every point of the curves of a bound, and returns those points too.
func (s side) curves(m *budget.Meter, bound Bound, hints designpoint.Set) ([]Curve, []search.Candidate) {
	plan := s.planCurves()
	if !bound.Estimated() && (len(s.free) == 0 || len(s.Boxes) > 0) { // its value or its CDFs are not known
		return plan.filled(func(int) estimate.Estimate { return estimate.Unmeasured() }), nil
	}
	if len(s.free) == 0 || plan.curves == nil {
		return plan.filled(func(int) estimate.Estimate { return bound.Estimate }), nil
	}
	estimateAll := s.separately
	if s.Policy.Search.Linearised {
		estimateAll = s.outwards
	}
	candidates := estimateAll(m, plan, hints)
	return plan.filled(func(point int) estimate.Estimate { return candidates[point].Estimate }), candidates
}

// separately estimates every point of the curves on its own.
func (s side) separately(m *budget.Meter, plan curvePlan, hints designpoint.Set) []search.Candidate {
	const finestCov = 0.02 // a curve is for the eye, and has many points
	loop := s.loop(s.Estimator, estimate.Goal{Cov: max(finestCov, s.Goal.Cov), Samples: s.Goal.Samples, Rough: true}, s.Seed.For("curves"))
	return search.Each(m, search.At(plan.points, hint{hints}), func(m *budget.Meter, at search.Candidate) search.Candidate {
		return search.Candidate{X: at.X, Estimate: loop.Estimate(m, at).Estimate} // a plan is too large to keep for each point
	})
}

// outwards estimates the points of the curves from the centre, each on the lines of its neighbour. The lines
// are the same as for the bounds.
func (s side) outwards(m *budget.Meter, plan curvePlan, hints designpoint.Set) []search.Candidate {
	// A point may take so many equal parts of what is left. It needs many only if it has no lines to follow,
	// and may have them if there are so many runs for each point.
	const fewParts, manyParts, ampleRuns = 1.2, 4, 100
	loop := s.loop(s.Estimator, estimate.Goal{Cov: 2 * s.Goal.Cov, Samples: s.Goal.Samples, Rough: true}, s.Seed.For("confirm"))
	points, left := search.At(plan.points, hint{hints}), len(plan.points)
	visit := func(point int, from search.Candidate) {
		parts := fewParts
		if _, sampled := from.Plan.(search.Sampled); !sampled || m.Left() > int64(ampleRuns*left) {
			parts = manyParts
		}
		part, at := m.Share(min(1, parts/float64(left))), &points[point]
		lines := estimate.Follow(planOf(from), s.event(at.X), part, loop.Seed.For("probes").At(point), hints)
		if lines != nil {
			at.Plan, at.Hint = lines, hint{lines.DesignPoints()}
			at.Estimate = lines.Estimate(part, loop.Seed.For("estimate"), loop.Goal)
		} else {
			*at = loop.Estimate(part, search.Candidate{X: at.X, Hint: hint{pointsOf(from.Hint).Joined(hints).Watching(hints)}})
		}
		left--
		m.Advance(1 - float64(left)/float64(len(points)))
	}
	visit(0, search.Candidate{})
	for _, indices := range plan.indices {
		half := len(indices) / 2
		downwards := slices.Clone(indices[:half])
		slices.Reverse(downwards)
		for _, branch := range [][]int{downwards, indices[half:]} {
			from := 0
			for _, point := range branch {
				if point > 0 {
					visit(point, points[from])
					from = point
				}
			}
		}
	}
	return points
}
