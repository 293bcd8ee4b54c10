package problem

import (
	"cmp"
	"context"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/reduce"
)

// Reduce returns the basis of a sound problem's Matrices, fitted to the factors that
// its parameters and variables give. The error is a *reduce.Defect, or that of ctx.
func (p *Problem) Reduce(ctx context.Context) (*reduce.Basis, error) {
	m := p.Model.Matrices
	admitted := func(trials [][]float64) [][]float64 {
		return slices.DeleteFunc(trials, func(factors []float64) bool {
			return slices.ContainsFunc(factors, func(factor float64) bool { return !NotNegative.admits(factor) })
		})
	}
	trials := reduce.Trials{Typical: p.typicalFactors(), Likely: admitted(p.probe(m.Factors, 400, likely)), Rare: admitted(p.probe(m.Factors, 2000, rare))}
	for t, factor := range m.Factors {
		// A factor that no probe has moved may still change somewhere.
		moved := func(factors []float64) bool { return factors[t] != trials.Typical[t] }
		if factor.Dependence() == formula.OnNothing || slices.ContainsFunc(trials.Likely, moved) || slices.ContainsFunc(trials.Rare, moved) {
			continue
		}
		for _, value := range []float64{trials.Typical[t] / 100, cmp.Or(10*trials.Typical[t], 1)} {
			trials.Rare = append(trials.Rare, slices.Replace(slices.Clone(trials.Typical), t, t+1, value))
		}
	}
	return reduce.New(ctx, m.System, trials)
}

// typicalFactors returns the matrices' at the centre, with the variables at their medians.
func (p *Problem) typicalFactors() []float64 {
	factors, theta := p.Model.Matrices.Factors, p.Centre()
	return formula.CompileSeries(factors...).Trace(formula.Sample{Parameters: theta, Variables: p.Medians(theta)}, nil).Scalars(factors)
}

// checkMatrices reports whether small Matrices have modes or a solution. Larger ones
// are left to the job, so that checking a problem stays quick.
func (r *resolver) checkMatrices() bool {
	m := r.problem.Model.Matrices
	if m == nil || m.Stiffness[0].Size() > 2000 {
		return true
	}
	system := m.System
	system.Modes, system.Inlets = min(1, system.Modes), nil
	_, err := reduce.New(context.Background(), system, reduce.Trials{Typical: r.problem.typicalFactors()})
	if err != nil {
		r.faults.Add("/model/stiffness", "%v", err)
	}
	return err == nil
}
