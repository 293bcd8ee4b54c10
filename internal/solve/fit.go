package solve

import (
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// maxNoise bounds the normal numbers of one sample for the estimators that keep
// hundreds of whole samples.
const maxNoise = 25_000

// notLinear says what the estimators and methods for linear structures need.
const notLinear = "needs a model that is linear, under Gaussian loads, whose failure conditions are limits on its outputs or on weighted sums of them"

// checkEstimatorFits refuses an estimator that cannot serve the kind of model.
func checkEstimatorFits(p *document.Document, faults *document.Faults) {
	const pointer = "/analysis/estimator"
	name := (Task{Document: p}).estimatorKey()
	fewPoints := name == estimate.NameFORM || name == estimate.NameSORM || name == estimate.NameLines
	switch {
	case fewPoints && p.Structural() && p.Model.Grid.Count > 0 && len(p.Processes) > 0 && (p.Noise > 0 || !p.Resolved()):
		faults.Add(pointer, "%s needs a few design points, and a history has one at every instant; use the estimator auto", name)
	case !p.Resolved():
	case name == estimate.NameDirectional && !p.Linear:
		faults.Add(pointer, "%s %s; use the estimator auto", name, notLinear)
	case !p.Structural():
	case name == estimate.NameImportance && !p.Linear && !p.HasDesignPoints():
		faults.Add(pointer, "over time, %s %s; use subset, monte_carlo or auto", name, notLinear)
	case p.Linear && name != estimate.NameMonteCarlo && name != estimate.NameSubset:
	case p.Noise <= maxNoise:
	case p.Linear:
		faults.Add(pointer, "a sample of the loads takes %d random numbers, and the limit for %s is %d; use the estimator auto", p.Noise, name, maxNoise)
	default:
		faults.Add(document.SizePointer(p.Model), "a sample of the loads takes %d random numbers, and the limit for a problem that is not linear is %d; "+
			"use a longer step or a shorter duration", p.Noise, maxNoise)
	}
}

func checkOperatorNorm(p *document.Document, faults *document.Faults) {
	const pointer = "/analysis/method"
	if !p.Resolved() {
		return
	}
	if !p.Linear {
		faults.Add(pointer, "operator_norm %s; use the method auto", notLinear)
	} else if random := p.Random(); len(random) > 0 {
		faults.Add(pointer, "operator_norm needs a response that is Gaussian, and the variable %s makes the structure, its loads or a limit random; use the method auto",
			p.Variables[random[0].Variables[0]])
	}
}
