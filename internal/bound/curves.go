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

// curves estimates every point of the curves on its own, and returns those
// points too. crisp is the answer if there is nothing to vary.
func (s *study) curves(m *budget.Meter, crisp Bound, hints estimate.Modes) ([]Curve, []site) {
	plan := s.planCurves()
	if len(s.free) == 0 || plan.curves == nil {
		return plan.filled(func(int) estimate.Estimate { return crisp.Estimate }), nil
	}
	// A curve is for the eye, and has many points: it is not taken to a very
	// tight goal, and stops short of a very large fixed count.
	goal := estimate.Goal{Cov: max(0.02, s.Goal.Cov), Samples: s.Goal.Samples, Rough: true}
	g := gauge{s.view(highest), s.Estimator, goal, s.Seed.For("curves")}
	sites := eachSite(m, sitesAt(plan.points, hints), func(m *budget.Meter, at site) site {
		return site{x: at.x, estimate: g.measure(m, at).estimate} // a plan is too large to keep for each
	})
	return plan.filled(func(point int) estimate.Estimate { return sites[point].estimate }), sites
}
