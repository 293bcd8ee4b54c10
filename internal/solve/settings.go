package solve

import (
	"slices"

	"github.com/pfbound/pfbound/internal/bound"
)

// aboutSettings warns of each key of the analysis that has no effect on this problem.
func (t *Task) aboutSettings(w *warnings) {
	a, method := t.Analysis, t.methodKey()
	onlyMoments := t.Failure == nil
	precise := len(intervals(t.Problem)) == 0 && len(t.Boxes) == 0
	servesMoments := slices.Contains([]string{auto, vertex, randomSet}, method)
	onlySearches := slices.Contains([]string{vertex, sobolPoints, doubleLoop}, method)
	for _, setting := range []struct {
		key    string
		unused bool
		reason string
	}{
		{"points", a.Points != nil && (method != sobolPoints || onlyMoments), "it serves only the method sobol, in its search for the failure probability"},
		{"method", onlyMoments && !servesMoments, "moments have a search of their own"},
		{"method", !onlyMoments && precise && onlySearches, "there is no interval to search"},
		{"estimator", onlyMoments && t.estimatorKey() != auto, "moments are found from plain samples"},
		{"plan", t.whyPlanUnused() != "", t.whyPlanUnused()},
		{"curve_points", or(a.CurvePoints, 0) > 0 && onlyMoments, "curves are those of the failure probability, and there is no failure condition"},
		{"curve_points", or(a.CurvePoints, 0) > 0 && !onlyMoments && len(t.Parameters) == 0, "there is no parameter to draw a curve along"},
		{"alpha_levels", len(a.AlphaLevels) > 0 && t.alphaLevels() == nil, "no parameter is fuzzy"},
		{"alpha_levels", len(a.AlphaLevels) > 0 && t.alphaLevels() != nil && onlyMoments, "moments are found for the widest cut alone"},
	} {
		if setting.unused {
			w.aboutUnused(setting.key, setting.reason)
		}
	}
	if t.proving() == nil {
		t.aboutNoGuarantee(w)
	}
}

func (t *Task) whyPlanUnused() string {
	switch plan := t.Analysis.Plan; {
	case plan == surrogate && t.Plan() != surrogate:
		return "only the failure probability of an external model is found on a surrogate"
	case plan == frugal && t.Failure == nil:
		return "moments have no frugal plan"
	case plan == frugal && t.Linear:
		return "a linear structure has a sampler of its own, which needs few runs anyway"
	}
	return ""
}

// aboutNoGuarantee warns of the settings that need a guarantee, in a task that has none.
func (t *Task) aboutNoGuarantee(w *warnings) {
	if or(t.Analysis.Guarantee, false) {
		w.aboutUnused("guarantee", "only the failure probability of a model of formulas has a guarantee")
	}
	if t.Analysis.Confidence != nil && t.Target == 0 {
		w.aboutUnused("confidence", "there is neither a guarantee nor a target")
	}
}

func (w *warnings) aboutUnused(key, reason string) {
	w.add(settingUnused, "/analysis/%s has no effect here: %s.", key, reason)
}

// aboutCertainFailure doubts a structure that fails in every sample, whatever the parameters are.
func (w *warnings) aboutCertainFailure(lower bound.Bound) {
	const certain = 1 - 1e-6
	if lower.Estimated() && lower.P() > certain {
		w.add(inputSuspect, "Every sample fails. Check that the failure condition says when the structure fails, not when it is safe, "+
			"and that all inputs are in matching units: a unit is only a label, and converts nothing.")
	}
}
