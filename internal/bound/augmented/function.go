package augmented

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/estimate"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Function is the failure probability as an explicit function of the parameters.
// It runs no model. It keeps each factor's densities until that factor's
// parameters change, and so is not safe for concurrent use.
type Function struct {
	pool       *Pool
	theta      []float64
	logDensity [][]float64 // by factor and sample
	weights    []float64
}

// Function returns the function that the pool's present samples give.
func (p *Pool) Function() *Function {
	f := &Function{pool: p, weights: make([]float64, len(p.samples))}
	for range p.space.imprecise {
		f.logDensity = append(f.logDensity, make([]float64, len(p.samples)))
	}
	return f
}

// At returns the sums behind eqs. 12 and 13 for Monte Carlo, 17 and 18 for
// importance sampling, and 23 for subset simulation.
func (f *Function) At(theta []float64, undefinedFails bool) (estimate.Tally, error) {
	if err := f.weigh(theta); err != nil {
		return estimate.Tally{}, err
	}
	samples, total, unit := f.pool.samples, estimate.Tally{Units: f.pool.units}, 0.0
	for i, s := range samples {
		if s.undefined {
			total.Undefined += f.weights[i]
		}
		if undefinedFails || !s.undefined {
			unit += f.weights[i]
		}
		if i+1 == len(samples) || samples[i+1].unit != s.unit {
			total.Count(unit)
			unit = 0
		}
	}
	return total, nil
}

func (f *Function) weigh(theta []float64) error {
	p, previous := f.pool, f.theta
	f.theta = nil // until every factor is up to date
	for i, s := range p.samples {
		f.weights[i] = s.logWeight
	}
	from := 0
	for k, part := range p.space.imprecise {
		to := from + len(part.Variables)
		if previous == nil || slices.ContainsFunc(part.Parameters, func(j int) bool { return theta[j] != previous[j] }) {
			law, err := p.space.model.Law(part.Factor, theta)
			if err != nil {
				return err
			}
			for i, s := range p.samples {
				f.logDensity[k][i] = law.LogPDF(p.values[s.offset+from : s.offset+to])
			}
		}
		floats.Add(f.weights, f.logDensity[k])
		from = to
	}
	vec.Exp(f.weights, f.weights)
	f.theta = slices.Clone(theta)
	return nil
}
