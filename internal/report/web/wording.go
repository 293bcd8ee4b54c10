package web

import (
	"cmp"
	"slices"
	"strings"
)

// The sources are those that docs/methods.md, docs/excursions.md, docs/imprecision.md and the estimators cite.
const (
	augmentedSpace = "Yuan, Faes, Liu, Valdebenito and Beer, “Efficient imprecise reliability analysis using the Augmented Space Integral”."
	impreciseLoads = "Faes, Valdebenito, Moens and Beer, “Bounding the first excursion probability of linear structures subjected to imprecise stochastic loading”."
	hybridNorm     = "Faes, Valdebenito, Moens and Beer, “Operator norm theory as an efficient tool to propagate hybrid uncertainties and calculate imprecise probabilities”."
	boxProcesses   = "Faes, Broggi, Chen, Phoon and Beer, “Distribution-free P-box processes based on translation theory: definition and simulation”."
	designPoints   = "Zhang and Der Kiureghian, “Two improved algorithms for reliability analysis”, 1995."
	mixtures       = "Hesterberg, “Weighted average importance sampling and defensive mixture distributions”, 1995."
	subsets        = "Au and Beck, “Estimation of small failure probabilities in high dimensions by subset simulation”, 2001."
	excursions     = "Au and Beck, “First excursion probabilities for linear systems by very efficient importance sampling”, 2001."
	lines          = "Koutsourelakis, Pradlwarter and Schuëller, “Reliability of structures in high dimensions, part I”, 2004."
	quadraticForms = "Tvedt, “Distribution of quadratic forms in normal space: application to structural reliability”, 1990."
)

// procedure is a method or an estimator, for a reader who has not the manual at hand.
type procedure struct {
	Role, Key, About string
	Sources          []string
}

func cited(about string, sources ...string) procedure {
	return procedure{About: about, Sources: sources}
}

var procedures = map[string]procedure{
	"probed_search": cited("The search is pfbound's own. It scans the parameters with a first-order probability, descends to its extremes, "+
		"checks them by sampling, and estimates each bound from fresh samples. Its design points are found after this source:", designPoints),
	"single_point":    cited("No parameter has an interval, so one probability is estimated."),
	"augmented_space": cited("The parameters are drawn along with the variables, and one run gives the probability as a function of them. The bounds are its extremes.", augmentedSpace),
	"operator_norm":   cited("The parameters are searched for the least and the greatest operator norm, and the probability is estimated at those two points.", impreciseLoads, hybridNorm),
	"double_loop":     cited("A local search from the centre, with a whole analysis at each step. It is right if the probability has one hill and one valley."),
	"vertex":          cited("Every corner of the intervals, and each edge of a p-box, is tried. It is right if the probability is monotone in each."),
	"sobol":           cited("Sobol points in the intervals are tried, with the direction numbers of Joe and Kuo. They stop short of the corners."),
	"cdf_search":      cited("Rising staircases between the edges of each p-box are searched for the CDFs with the least and the greatest probability.", boxProcesses),
	"random_set":      cited("Each sample is a box of intervals. It fails for the lower bound if all of the box fails, and for the upper if any of it does."),
	"moment_search":   cited("The parameters and the CDFs are searched for the extremes of each moment."),

	"monte_carlo":         cited("Plain samples, with the confidence interval of Clopper and Pearson."),
	"importance_sampling": cited("Samples from a mixture of densities at the design points, with a wide one that bounds the weights.", mixtures),
	"line_sampling":       cited("Random lines parallel to a design point's normal, along each of which the probability is exact.", lines),
	"subset":              cited("Subset simulation: a chain of ever rarer events, each sampled from the one before.", subsets),
	"form":                cited("The probability beyond the tangent planes at the design points. It has no error estimate.", designPoints),
	"sorm":                cited("The probability beyond paraboloids with the curvatures at the design points. It has no error estimate.", quadraticForms),
	"closed_form":         cited("The probability is computed exactly, without sampling."),
	"directional_importance_sampling": cited("Each sample is a load that passes a limit at some instant, weighted by how many other limits its direction meets.",
		impreciseLoads, excursions),
}

// Procedures lists the method, and the estimator of each bound. One of a newer version has only its key.
func (v *view) Procedures() (all []procedure) {
	role := "Method"
	for _, key := range slices.Concat([]string{v.Method}, strings.Split(v.Estimator, "+")) {
		p := procedures[key]
		p.Role, p.Key, role = role, key, "Estimator"
		all = append(all, p)
	}
	if len(all) == 3 {
		all[1].Role, all[2].Role = "Estimator, lower bound", "Estimator, upper bound"
	}
	return all
}

var headings = map[string]string{
	"target_not_met":     "The budget ran out first",
	"no_failure_found":   "No failure was found",
	"undefined_samples":  "The model has no value for some samples",
	"weights_degenerate": "Too few samples carry the estimate",
	"estimates_disagree": "An independent check disagrees",
	"bound_not_extreme":  "The true range may be wider",
	"rough_model":        "The model is too rough to search well",
	"outside_runs":       "The surrogate goes beyond its runs",
	"form_inexact":       "The approximation may be poor",
	"norm_not_extreme":   "The operator norm missed an extreme",
	"step_too_coarse":    "The time step is too long",
	"modes_truncated":    "Too few modes are kept",
	"ground_inexact":     "The load from the ground may be wrong",
	"name_unused":        "A name is never used",
	"input_suspect":      "An input looks like a slip",
	"setting_unused":     "A setting has no effect",
	"moment_unstable":    "A moment cannot be trusted",
	"basis_inexact":      "The reduced model is inexact",
	"bound_enclosed":     "The bounds may be too wide",
	"empty_cells":        "Empty cells were skipped",
}

// Heading says in plain words what a warning's code means.
func (*view) Heading(code string) string { return cmp.Or(headings[code], "Read this result with care") }

// Scope says what the bounds range over.
func (v *view) Scope() string {
	switch v.BoundKind {
	case "one_cdf":
		return "Over every CDF within each p-box."
	case "edges":
		return "Over the two edges of each p-box alone; the true range may be wider."
	case "random_set":
		return "With each sample free within its intervals."
	}
	if len(v.Sliders.First) > 0 {
		return "Over all values of the parameters within their intervals."
	}
	return ""
}

// RankedBy says how the ranking was estimated.
func (v *view) RankedBy() string {
	return cmp.Or(map[string]string{
		"reweighting":   "Estimated by reweighting the samples that were kept.",
		"exact":         "Nothing else keeps the bounds apart.",
		"sampling":      "Estimated by rough sampling at the points of the bounds.",
		"curves":        "Estimated from the curves, as if their logarithms added up.",
		"design_points": "Estimated from the design points, to the first order.",
	}[v.SensitivityMethod], "Estimated by "+v.SensitivityMethod+".")
}
