package bound

import (
	"slices"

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

func (s *study) planCurves() curvePlan {
	plan := curvePlan{points: [][]float64{s.centre()}}
	if s.CurvePoints == 0 {
		return curvePlan{}
	}
	for j, parameter := range s.Parameters {
		var curve Curve
		indices := make([]int, s.CurvePoints)
		for k := range indices {
			share := 0.5
			if s.CurvePoints > 1 {
				share = float64(k) / float64(s.CurvePoints-1)
			}
			curve.Values = append(curve.Values, parameter.At(share))
			if axis := slices.Index(s.free, j); axis >= 0 && share != 0.5 {
				x := s.centre()
				x[axis], indices[k] = share, len(plan.points)
				plan.points = append(plan.points, x)
			}
		}
		plan.curves, plan.indices = append(plan.curves, curve), append(plan.indices, indices)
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
func (s *study) addCurves(m *budget.Meter, r *Result, hints designpoint.Set) map[sense][]site {
	samples := map[sense][]site{}
	upper := s.with(r.Upper.At[len(s.Parameters):]).view(highest)
	if len(s.Boxes) == 0 && s.LowerModel == nil {
		r.Curves, samples[highest] = upper.curves(m, r.Upper, hints)
		samples[lowest] = samples[highest]
		return samples
	}
	lower := s.with(r.Lower.At[len(s.Parameters):]).view(lowest)
	r.Curves, samples[highest] = upper.curves(m.Share(0.5).Within(m, 0, 0.5), r.Upper, hints)
	r.LowerCurves, samples[lowest] = lower.curves(m.Share(1).Within(m, 0.5, 1), r.Lower, hints)
	return samples
}

// curves estimates every point of the curves of a bound, and returns those points too.
func (v view) curves(m *budget.Meter, bound Bound, hints designpoint.Set) ([]Curve, []site) {
	plan := v.planCurves()
	if !bound.Estimated() && (len(v.free) == 0 || len(v.Boxes) > 0) { // its value or its CDFs are not known
		return plan.filled(func(int) estimate.Estimate { return estimate.Unmeasured() }), nil
	}
	if len(v.free) == 0 || plan.curves == nil {
		return plan.filled(func(int) estimate.Estimate { return bound.Estimate }), nil
	}
	estimateAll := v.separately
	if v.Policy.Search.Linearised {
		estimateAll = v.outwards
	}
	sites := estimateAll(m, plan, hints)
	return plan.filled(func(point int) estimate.Estimate { return sites[point].estimate }), sites
}

// separately estimates every point of the curves on its own.
func (v view) separately(m *budget.Meter, plan curvePlan, hints designpoint.Set) []site {
	// A curve is for the eye, and has many points: it is not taken to a very
	// tight goal, and stops short of a very large fixed count.
	goal := estimate.Goal{Cov: max(0.02, v.Goal.Cov), Samples: v.Goal.Samples, Rough: true}
	g := gauge{v, v.Estimator, goal, v.Seed.For("curves")}
	return eachSite(m, sitesAt(plan.points, hints), func(m *budget.Meter, at site) site {
		return site{x: at.x, estimate: g.measure(m, at).estimate} // a plan is too large to keep for each
	})
}

// outwards estimates the points of the curves from the centre, each on the lines
// of its neighbour. The lines are those of the bounds.
func (v view) outwards(m *budget.Meter, plan curvePlan, hints designpoint.Set) []site {
	g := gauge{v, v.Estimator, estimate.Goal{Cov: 2 * v.Goal.Cov, Samples: v.Goal.Samples, Rough: true}, v.Seed.For("confirm")}
	sites, left := sitesAt(plan.points, hints), len(plan.points)
	visit := func(point int, from site) {
		parts := 1.2 // few points need more than their part, but for one that has no lines to follow
		if _, lines := from.plan.(estimate.Sampled); !lines || m.Left() > int64(100*left) {
			parts = 4
		}
		part, at := m.Share(min(1, parts/float64(left))), &sites[point]
		if at.plan = estimate.Follow(from.plan, g.event(at.x), part, g.seed.For("probes").At(point), hints); at.plan != nil {
			at.modes, at.estimate = at.plan.DesignPoints(), at.plan.Estimate(part, g.seed.For("estimate"), g.goal)
		} else {
			*at = g.measure(part, site{x: at.x, modes: from.modes.Joined(hints).Watching(hints)})
		}
		left--
		m.Advance(1 - float64(left)/float64(len(sites)))
	}
	visit(0, site{})
	for _, indices := range plan.indices {
		half := len(indices) / 2
		inwards := slices.Clone(indices[:half])
		slices.Reverse(inwards)
		for _, side := range [][]int{inwards, indices[half:]} {
			from := 0
			for _, point := range side {
				if point > 0 {
					visit(point, sites[from])
					from = point
				}
			}
		}
	}
	return sites
}
