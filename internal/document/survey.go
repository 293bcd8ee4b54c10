package document

import (
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// checkWork is about how many operations the checks over the parameters' box may take for
// a whole problem, so that they stay quick.
const checkWork = 1e8

// across yields the centre, the corners and inner points of the box of some
// parameters. The cost is the number of operations at one point, and a higher cost gives fewer
// points. It yields nothing if one of the intervals is faulty.
func (r *resolver) across(parameters []int, cost int) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		all, dim := r.problem.Parameters, len(parameters)
		if slices.ContainsFunc(parameters, func(j int) bool { return math.IsNaN(all[j].Lower) }) {
			return
		}
		theta := r.problem.Centre()
		wanted := 64 << min(dim/2, 5)
		affordable := checkWork / max(1, len(r.problem.Factors)) / cost
		for _, point := range sobol.Survey(dim, max(3, min(wanted, affordable))) {
			for i, j := range parameters {
				theta[j] = all[j].At(point[i])
			}
			if !yield(theta) {
				return
			}
		}
	}
}

// checkOverBox reports the first point that it finds where a factor has no distribution.
func (r *resolver) checkOverBox(factor *joint.Factor) {
	for theta := range r.across(factor.Parameters, factor.Cost()) {
		_, err := factor.At(theta)
		if fault, ok := errors.AsType[*joint.Error](err); ok {
			r.faults.Add(r.pointerTo(fault), "%s", fault.At(r.problem.Describe(theta, factor.Parameters)).Message)
			return
		}
	}
}

// checkSignOfMean reports a mean that passes through 0, where cov gives no
// spread. That happens on a surface, which the points of checkOverBox may all miss.
func (r *resolver) checkSignOfMean(v joint.Variable) {
	pointer := r.places[v.Name]
	if !slices.Equal(v.Form.Fields, []string{"mean", "cov"}) || r.faults.has(pointer) {
		return
	}
	mean, parameters := formula.Compile(v.Fields[0]), formula.Inputs(formula.OnParameters, v.Fields[0])
	where := map[bool]string{} // by whether the mean is positive
	for theta := range r.across(parameters, 5*mean.Size()) {
		if positive := mean.Bind(theta).Scalar(0) > 0; where[positive] == "" {
			where[positive] = r.problem.Describe(theta, parameters)
		}
	}
	if len(where) == 2 {
		r.faults.Add(pointer+"/cov", "cov gives no spread where the mean is 0, which it passes from %s to %s; give std instead", where[false], where[true])
	}
}

func (r *resolver) pointerTo(fault *joint.Error) string {
	if fault.Variable != "" {
		return r.places[fault.Variable] + "/" + fault.Field
	}
	if fault.Between != nil {
		for _, c := range r.doc.Correlations {
			if c.Rho != nil && slices.EqualFunc(c.Between, fault.Between, sameName) {
				return c.Rho.pointer
			}
		}
	}
	return "/correlations"
}

func sameName(a, b string) bool { return formula.Canonical(a) == formula.Canonical(b) }
