package solve

import (
	"cmp"
	"maps"
	"slices"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

const (
	auto           = "auto"
	augmentedSpace = "augmented_space"
	operatorNorm   = "operator_norm"
	randomSet      = "random_set"
	vertex         = "vertex"
	sobolPoints    = "sobol"
	doubleLoop     = "double_loop"

	// These bound the memory for points of the box.
	maxCurvePoints = 30_000
	maxSobolValues = 2_000_000
)

// method is a way to search the parameters, as a problem can ask for it.
type method struct {
	run bound.Method
	// check, if set, refuses a problem that the method cannot serve.
	check document.Rule
}

var methods = map[string]method{
	auto:           {run: bound.Probed},
	augmentedSpace: {run: bound.AugmentedSpace, check: checkAugmentedSpace},
	doubleLoop:     {run: bound.DoubleLoop},
	operatorNorm:   {run: bound.OperatorNorm, check: checkOperatorNorm},
	sobolPoints:    {run: bound.Sobol, check: checkSobol},
	randomSet:      {run: bound.Probed, check: checkRandomSet},
	vertex:         {run: bound.Vertex, check: checkVertex},
}

var estimators = map[string]bound.Estimator{
	auto:                     bound.Automatic,
	estimate.NameDirectional: {Study: estimate.Stratified(estimate.Directional)},
	estimate.NameFORM:        {Study: estimate.FORM, Analytic: true},
	estimate.NameImportance:  {Study: estimate.Stratified(estimate.Importance), Augmented: bound.ImportanceSamples},
	estimate.NameLines:       {Study: estimate.Stratified(estimate.Lines), Lines: true, Unguarded: true},
	estimate.NameSORM:        {Study: estimate.SORM, Analytic: true, Curved: true},
	estimate.NameMonteCarlo:  {Study: estimate.MonteCarlo, Augmented: bound.PlainSamples},
	estimate.NameSubset:      {Study: estimate.Stratified(estimate.Subset), Augmented: bound.SubsetSamples, Unguarded: true},
}

// designPointEstimators are the estimators that start from design points.
var designPointEstimators = []document.Keyword{estimate.NameFORM, estimate.NameSORM, estimate.NameImportance, estimate.NameLines}

// needs returns what the method and the estimator of an analysis require of the problem.
func needs(a document.Analysis) problem.Needs {
	return problem.Needs{
		RandomSet:        a.Method == randomSet,
		DesignPoints:     slices.Contains(designPointEstimators, a.Estimator),
		SampledVariables: a.Method == augmentedSpace,
	}
}

func (t Task) methodKey() string    { return cmp.Or(string(t.Analysis.Method), auto) }
func (t Task) estimatorKey() string { return cmp.Or(string(t.Analysis.Estimator), auto) }

// Method returns the name of the method that will run.
func (t Task) Method() string {
	switch key := t.methodKey(); {
	case t.Failure == nil:
		return "moment_search"
	case t.RandomSet():
		return randomSet
	case key != auto:
		return key
	case len(t.FreeBoxes()) > 0:
		return "cdf_search"
	case len(intervals(t.Problem)) == 0:
		return "single_point"
	}
	return "probed_search"
}

// search returns the method that will run.
func (t Task) search() bound.Method {
	if t.methodKey() == auto && !t.RandomSet() && len(t.FreeBoxes()) > 0 {
		return bound.OverCDFs
	}
	return methods[t.methodKey()].run
}

// Estimator returns the name of the estimator that will run, or "auto" if that
// is decided only once the limit state has been studied.
func (t Task) Estimator() string {
	switch {
	case t.Failure == nil:
		return estimate.NameMonteCarlo
	case t.estimatorKey() != auto:
	case t.Linear:
		return estimate.NameDirectional
	case t.methodKey() == augmentedSpace:
		return estimate.NameSubset
	}
	return t.estimatorKey()
}

// intervals returns the parameters that have a width.
func intervals(p *problem.Problem) (wide []int) {
	for j, parameter := range p.Parameters {
		if parameter.Lower < parameter.Upper {
			wide = append(wide, j)
		}
	}
	return wide
}

// checkAnalysis is the document.Rule for what the analysis asks.
func checkAnalysis(p *document.Document, faults *document.Faults) {
	t, a := Task{Document: p}, p.Analysis
	if m, known := methods[t.methodKey()]; !known {
		faults.Add("/analysis/method", "unknown method %s%s", suggest.Excerpt(t.methodKey()), hint(t.methodKey(), methods))
	} else if m.check != nil {
		m.check(p, faults)
	}
	if count := int64(len(p.Parameters)); count*or(a.CurvePoints, defaultCurvePoints) > maxCurvePoints {
		faults.Add("/analysis/curve_points", "the curves may have %d points in all; with %d parameters, use at most %d", maxCurvePoints, count, maxCurvePoints/count)
	}
	estimator, known := estimators[t.estimatorKey()]
	if !known {
		faults.Add("/analysis/estimator", "unknown estimator %s%s", suggest.Excerpt(t.estimatorKey()), hint(t.estimatorKey(), estimators))
	}
	checkEstimatorFits(p, faults)
	checkBoxes(p, faults)
	checkPlan(p, faults)
	switch {
	case estimator.Analytic && a.Samples != nil:
		faults.Add("/analysis/samples", "%s draws no samples; remove samples, or use the estimator auto", t.estimatorKey())
	case a.Samples != nil && a.TargetCov != nil:
		faults.Add("/analysis/samples", "samples fixes the count that target_cov would choose; give only one of them")
	}
	if estimator.Analytic && a.TargetCov != nil {
		faults.Add("/analysis/target_cov", "%s has no sampling error to control; remove target_cov, or use the estimator auto", t.estimatorKey())
	}
}

// hint lists every choice, since a near miss may be a method that pfbound lacks.
func hint[T any](word string, choices map[string]T) string {
	return suggest.Choice(word, slices.Sorted(maps.Keys(choices)))
}

func checkVertex(p *document.Document, faults *document.Faults) {
	const most = 16
	if count := len(intervals(p.Problem)) + len(p.Boxes); count > most {
		faults.Add("/analysis/method", "vertex would try 2^%d corners, and takes at most %d parameters and p-boxes; use the method auto", count, most)
	}
}

func checkSobol(p *document.Document, faults *document.Faults) {
	if count := int64(len(intervals(p.Problem))); count*or(p.Analysis.Points, defaultPoints) > maxSobolValues {
		faults.Add("/analysis/points", "with %d parameters, sobol takes at most %d points", count, maxSobolValues/count)
	}
}

func checkAugmentedSpace(p *document.Document, faults *document.Faults) {
	if estimator := estimators[Task{Document: p}.estimatorKey()]; estimator.Analytic || estimator.Lines {
		faults.Add("/analysis/estimator", "augmented_space reweights samples, and %s gives none; use monte_carlo, importance_sampling or subset", Task{Document: p}.estimatorKey())
	}
	if !p.Resolved() {
		return
	}
	for _, j := range formula.Inputs(formula.OnParameters, p.Roots()...) {
		if parameter := p.Parameters[j]; parameter.Lower < parameter.Upper {
			faults.Add("/analysis/method", "augmented_space reweights distributions, so it cannot serve the parameter %s, "+
				"which enters the failure condition directly, or the model; use the method auto", parameter.Name)
		}
	}
}
