package bound

import (
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/estimate"
)

// Curve is the probability along one parameter, with the others at their
// centres. Samples without a value count as failed.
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

// curves estimates every point of the curves, and returns those points too.
// crisp is the answer if there is nothing to vary.
func (s *study) curves(m *budget.Meter, crisp Bound, hints estimate.Modes) ([]Curve, []site) {
	plan := s.planCurves()
	if len(s.free) == 0 || plan.curves == nil {
		return plan.filled(func(int) estimate.Estimate { return crisp.Estimate }), nil
	}
	estimateAll := s.separately
	if s.Ration > 0 {
		estimateAll = s.outwards
	}
	sites := estimateAll(m, plan, hints)
	return plan.filled(func(point int) estimate.Estimate { return sites[point].estimate }), sites
}

// separately estimates every point of the curves on its own.
func (s *study) separately(m *budget.Meter, plan curvePlan, hints estimate.Modes) []site {
	// A curve is for the eye, and has many points: it is not taken to a very
	// tight goal, and stops short of a very large fixed count.
	goal := estimate.Goal{Cov: max(0.02, s.Goal.Cov), Samples: s.Goal.Samples, Rough: true}
	g := gauge{s.view(highest), s.Estimator, goal, s.Seed.For("curves")}
	return eachSite(m, sitesAt(plan.points, hints), func(m *budget.Meter, at site) site {
		return site{x: at.x, estimate: g.measure(m, at).estimate} // a plan is too large to keep for each
	})
}

// outwards estimates the points of the curves from the centre, each on the lines
// of its neighbour. The lines are those of the bounds.
func (s *study) outwards(m *budget.Meter, plan curvePlan, hints estimate.Modes) []site {
	g := gauge{s.view(highest), s.Estimator, estimate.Goal{Cov: 2 * s.Goal.Cov, Samples: s.Goal.Samples, Rough: true}, s.Seed.For("confirm")}
	sites, left := sitesAt(plan.points, hints), len(plan.points)
	visit := func(point int, from site) {
		parts := 1.2 // few points need more than their part, but for one that has no lines to follow
		if _, lines := from.plan.(estimate.Sampled); !lines || m.Left() > int64(100*left) {
			parts = 4
		}
		part, at := m.Share(min(1, parts/float64(left))), &sites[point]
		if at.plan = estimate.Follow(from.plan, g.event(at.x), part, g.seed.For("probes").At(point), hints); at.plan != nil {
			at.modes, at.estimate = at.plan.Modes(), at.plan.Estimate(part, g.seed.For("estimate"), g.goal)
		} else {
			*at = g.measure(part, site{x: at.x, modes: from.modes.Joined(hints).Wary(hints)})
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
