package problem

import (
	"context"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reduce"
)

// Reduce returns the basis of a sound problem's Matrices, fitted to the factors that
// its parameters and variables give. The error is a *reduce.Defect, or that of ctx.
func (p *Problem) Reduce(ctx context.Context) (*reduce.Basis, error) {
	return reduce.New(ctx, p.Model.Matrices.System, p.trials(400))
}

// trials returns the matrices' factors at the centre, and at up to n points that
// reach the corners of the box and four deviations of the variables.
func (p *Problem) trials(n int) (trials [][]float64) {
	factors := p.Model.Matrices.Factors
	program, stream, sampled := formula.CompileSeries(factors...), random.Seed(0).Stream(), p.FactorsOf(factors...)
	for i := range n + 1 {
		theta, x := p.Centre(), vec.Block{Len: 1, Dim: len(p.Variables), Data: make([]float64, len(p.Variables))}
		for j, parameter := range p.Parameters {
			if share := stream.Uniform(); i > 0 {
				theta[j] = parameter.At([]float64{share, math.Round(share)}[i%2])
			}
		}
		for _, factor := range sampled {
			u := vec.Block{Len: 1, Dim: len(factor.Variables), Data: make([]float64, len(factor.Variables))}
			for k := 0; k < u.Dim && i > 0; k++ {
				u.Data[k] = 8*stream.Uniform() - 4
			}
			if law, err := factor.At(theta); err == nil {
				law.Transform(x, u)
			}
		}
		values := program.Trace(formula.Sample{Parameters: theta, Variables: x.Data}, nil).Scalars(factors)
		if i == 0 || !slices.ContainsFunc(values, func(value float64) bool { return !NotNegative.admits(value) }) {
			trials = append(trials, values)
		}
	}
	return trials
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
	_, err := reduce.New(context.Background(), system, r.problem.trials(0))
	if err != nil {
		r.faults.Add("/model/stiffness", "%v", err)
	}
	return err == nil
}
