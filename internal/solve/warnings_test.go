package solve_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
)

func TestASettingWithoutEffectIsNamed(t *testing.T) {
	t.Parallel()
	precise := object{"variables": object{"x": normal(0, 1)}, "failure": "x >= 2"}
	imprecise := object{"variables": object{"x": normal([]float64{0, 1}, 1)}, "failure": "x >= 2"}
	moments := object{"variables": imprecise["variables"], "analysis": object{"moments": []string{"x"}, "samples": 1000}}
	for _, c := range []struct {
		problem, settings object
		unused            string // the key, or "" if all have an effect
	}{
		{imprecise, object{"method": "vertex", "points": 9}, "points"},
		{imprecise, object{"method": "sobol", "points": 9}, ""},
		{precise, object{"method": "vertex"}, "method"},
		{precise, object{"curve_points": 5}, "curve_points"},
		{precise, object{"curve_points": 0}, ""},
		{imprecise, object{"alpha_levels": []float64{0.5}}, "alpha_levels"},
		{moments, object{"estimator": "subset"}, "estimator"},
		{moments, object{"plan": "frugal"}, "plan"},
		{moments, object{"method": "vertex", "moment_order": 2}, ""},
	} {
		r := run(t, prepare(t, with(c.problem, c.settings)))
		i := slices.Index(codes(r), "setting_unused")
		if i >= 0 != (c.unused != "") || i >= 0 && !strings.Contains(r.Warnings[i].Message, "/analysis/"+c.unused+" ") {
			t.Errorf("%v gives %v", c.settings, r.Warnings)
		}
	}
}

func TestCertainFailureIsSuspect(t *testing.T) {
	t.Parallel()
	for strength, suspect := range map[float64]bool{300: true, 2e8: false} {
		r := run(t, prepare(t, object{"variables": object{"stress": normal([]float64{1e8, 4e8}, 1e7), "R": normal(strength, 30)}, "failure": "stress >= R"}))
		if slices.Contains(codes(r), "input_suspect") != suspect {
			t.Errorf("a strength of %g gives %v", strength, r.Warnings)
		}
	}
}

// Student's t has the variance ν/(ν − 2), and a fourth moment only for ν above 4.
func TestHeavyTailsClaimNoError(t *testing.T) {
	t.Parallel()
	for dof, unstable := range map[float64]bool{1.5: true, 2.5: true, 3.3: true, 8: false, 30: false} {
		r := run(t, prepare(t, object{"variables": object{"x": object{"distribution": "student_t", "dof": dof}}, "analysis": object{"moments": []string{"x"}}}))
		variance, stdError := r.Moments["x"].Variance[1], r.Moments["x"].StdError.Variance[1]
		if slices.Contains(codes(r), "moment_unstable") != unstable || (stdError == nil) != unstable {
			t.Errorf("%g degrees of freedom give %s", dof, encode(t, r))
		} else if !unstable && math.Abs(*variance-dof/(dof-2)) > 4**stdError {
			t.Errorf("%g degrees of freedom give the variance %g ± %g", dof, *variance, *stdError)
		}
	}
}

func TestOnePlaneForABandIsInexact(t *testing.T) {
	t.Parallel()
	for _, estimator := range []string{"form", "sorm"} {
		for failure, inexact := range map[string]bool{"3 < x + y <= 3.05": true, "3 < x + y <= 3.8": true, "3 < x + y <= 9": false, "-9 < x + y <= 1": false} {
			problem := object{"variables": object{"x": normal(0, 1), "y": normal(0, 1)}, "failure": failure}
			if r := run(t, prepare(t, with(problem, object{"estimator": estimator}))); slices.Contains(codes(r), "form_inexact") != inexact {
				t.Errorf("%s on %s gives %v", estimator, failure, r.Warnings)
			}
		}
	}
}

func TestEachBoundOfAPBoxOrOfEvidenceHasItsCurve(t *testing.T) {
	t.Parallel()
	for _, kind := range imprecisions()[3:] {
		problem := object{"variables": object{"x": kind.load, "y": normal([]float64{-0.5, 0.5}, 1)}, "failure": "(x + y)/sqrt(2) >= 2.5"}
		curve := run(t, prepare(t, with(problem, object{"curve_points": 3}))).Curves[0]
		checkEstimate(t, kind.name+": the upper curve at the centre", *curve.PF[1], curve.Cov[1], kind.upper, 0)
		checkEstimate(t, kind.name+": the lower curve at the centre", *curve.Lower.PF[1], curve.Lower.Cov[1], kind.lower, 0)
	}
	plain := run(t, prepare(t, object{"variables": object{"x": normal([]float64{0, 1}, 1)}, "failure": "x >= 3"})).Curves[0]
	if checkEstimate(t, "the curve", *plain.PF[0], plain.Cov[0], gauss.CDF(-3), 0); plain.Lower != nil {
		t.Error("a parametric problem has two curves")
	}
}
