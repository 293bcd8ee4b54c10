package solve

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// Warning is a reason to read a result with care. A result has each code once.
type Warning struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

type warnings []Warning

// add says one more sentence under a code.
func (w *warnings) add(code, format string, args ...any) {
	sentence := fmt.Sprintf(format, args...)
	switch i := slices.IndexFunc(*w, func(known Warning) bool { return known.Code == code }); {
	case i < 0:
		*w = append(*w, Warning{code, sentence})
	case !strings.Contains((*w)[i].Message, sentence):
		(*w)[i].Message += " " + sentence
	}
}

const (
	targetNotMet      = "target_not_met"
	noFailureFound    = "no_failure_found"
	undefinedSamples  = "undefined_samples"
	weightsDegenerate = "weights_degenerate"
	estimatesDisagree = "estimates_disagree"
	boundNotExtreme   = "bound_not_extreme"
	formInexact       = "form_inexact"
	normNotExtreme    = "norm_not_extreme"
	stepTooCoarse     = "step_too_coarse"
	modesTruncated    = "modes_truncated"
	emptyCells        = "empty_cells"
	boundEnclosed     = "bound_enclosed"
	basisInexact      = "basis_inexact"
	roughModel        = "rough_model"
	outsideRuns       = "outside_runs"
	settingUnused     = "setting_unused"
	momentUnstable    = "moment_unstable"
)

const undefinedRule = "Such samples count as safe for the lower bound and as failed for the upper; truncate the variable, or guard the formula with if."

func (t *Task) warnings(found bound.Result, goal estimate.Goal) []Warning {
	w := warnings{}
	if found.Lower.LogP == found.Upper.LogP && found.Lower.High == found.Upper.High && !found.SearchCut() {
		w.aboutBound("the probability", found.Upper, goal)
	} else {
		w.aboutBound("the lower bound", found.Lower, goal)
		w.aboutBound("the upper bound", found.Upper, goal)
	}
	for _, curve := range slices.Concat(found.Curves, found.LowerCurves) {
		for _, e := range curve.Estimates {
			if e.Short {
				w.add(targetNotMet, "The budget ran out on the curves; each point's cov says how good it is.")
			}
			if e.Degenerate {
				w.add(weightsDegenerate, "Some points of the curves rest on too few samples to be trusted.")
			}
		}
	}
	if slices.ContainsFunc(w, func(known Warning) bool { return known.Code == targetNotMet }) {
		w.add(targetNotMet, "Raise max_evaluations or max_seconds.")
	}
	if found.SearchBlind {
		w.add(boundNotExtreme, "The search had too few samples to see the failures at the point that it chose, so the true bounds may be wider.")
	}
	t.aboutOutliers(&w, found.Outliers)
	if missed := found.Missed; missed != nil {
		where := ""
		if wide := intervals(t.Problem); wide != nil {
			where = " at " + t.Describe(missed.At, wide)
		}
		if t.FreeBoxes() != nil {
			where += " with each sample at its worst within the p-boxes, so the upper bound may be"
		} else {
			where += ", so the upper bound is"
		}
		w.add(boundNotExtreme, "The samples of the guarantee show a probability of about %.3g%s too low.", missed.P(), where)
		w.add(boundNotExtreme, "With the method and the estimator auto, and enough evaluations, the search goes on from there.")
	}
	return w
}

// notExtremeCode returns the code for a point that lies outside the bounds.
func (t *Task) notExtremeCode() string {
	if t.methodKey() == operatorNorm {
		return normNotExtreme
	}
	return boundNotExtreme
}

func (t *Task) aboutOutliers(w *warnings, outliers []bound.Bound) {
	code, finding := t.notExtremeCode(), "A curve reaches"
	if code == normNotExtreme {
		finding = "The norm's points are not those of the bounds: the probability is"
	}
	for _, outlier := range outliers {
		w.add(code, "%s %.3g at %s, outside these bounds, so the true ones are wider.", finding, outlier.P(), t.Describe(outlier.At, intervals(t.Problem)))
		finding = "It also is"
	}
	if outliers != nil && t.methodKey() != auto && t.methodKey() != randomSet {
		w.add(code, "The method auto searches the whole box.")
	}
}

// aboutUnestimated says that a bound is not known, and passes on what little was learnt of it.
func (w *warnings) aboutUnestimated(what string, b bound.Bound) {
	w.add(targetNotMet, "The budget ran out before %s was estimated, so it is only known to lie between 0 and 1.", what)
	where := "Where the search for " + what + " stopped, the probability"
	if b.Search == search.Finished {
		where = "As far as the work came, " + what
	}
	switch {
	case b.Zero() && b.High < 1:
		w.add(targetNotMet, "%s seems to be below %.2g, since no failure was found.", where, b.High)
	case !b.Zero():
		w.add(targetNotMet, "%s seems to be about %.2g.", where, b.P())
	}
}

func (w *warnings) aboutBound(what string, b bound.Bound, goal estimate.Goal) {
	if !b.Estimated() {
		w.aboutUnestimated(what, b)
		return
	}
	if b.Search == search.Unchecked {
		w.add(targetNotMet, "The budget ended the search for %s early, so the true one may lie further out.", what)
	}
	switch {
	case !b.Short:
	case goal.Samples > 0:
		w.add(targetNotMet, "The budget ran out after %d of %d samples for %s.", b.Units, goal.Samples, what)
	case b.Zero():
		w.add(targetNotMet, "The budget ran out before a sample failed at %s.", what)
	default:
		w.add(targetNotMet, "The budget ran out before %s was surely within the target; its cov is %.2g.", what, b.Cov)
	}
	if b.Unprobed {
		w.add(targetNotMet, "The budget did not allow a search for other failure modes at %s, which may be far too low, whatever its cov says.", what)
	}
	switch {
	case b.Zero() && b.High < 1e-307:
		w.add(noFailureFound, "Nothing reaches a limit, so %s is 0.", what)
	case b.Unknown():
		w.add(noFailureFound, "No failure was found for %s, which is only known to lie between 0 and %.2g.", what, b.High)
	case b.Zero():
		w.add(noFailureFound, "No failure was found for %s: it is given as 0, and is only known to be below %.2g.", what, b.High)
	}
	if b.P() == 0 && !b.Zero() {
		w.add(noFailureFound, "At about 10^%.6g, %s is too small for a number and is given as 0; log10_pf and beta have it.", b.LogP/math.Ln10, what)
	}
	if b.HasUndefined() {
		w.add(undefinedSamples, "The model has no value with a probability of about %.2g at %s.", b.Undefined, what)
		w.add(undefinedSamples, undefinedRule)
	}
	if b.Misled {
		w.add(weightsDegenerate, "The samples of the guarantee show a failure region that the estimator often misses, so %s cannot be trusted.", what)
	} else if b.Degenerate {
		w.add(weightsDegenerate, "Too few samples carry the weight of %s for it or its cov to be trusted (their effective number is %.0f).", what, b.Effective)
	}
	if check := b.Dispute; check != nil {
		w.add(estimatesDisagree, "An independent check of %s with %s gives %.3g, not %.3g; ci95 is widened to cover both.", what, check.Estimator, check.P(), b.P())
		w.add(estimatesDisagree, "Leave method and estimator at auto to settle it.")
	}
	if b.Inexact && !b.Zero() {
		w.add(formInexact, "%s met a kink, a jump or a band at %s, or found no design point or too many, and may be far off; use the estimator auto.", strings.ToUpper(b.Estimator), what)
	}
}
