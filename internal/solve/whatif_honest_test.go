package solve_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/bound/reweight"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/solve"
)

// overloaded fails with the probability Φ((S − R)/√2), which is near 1 for a large load.
func overloaded(load ...float64) object {
	return object{"variables": object{"R": gaussian([]float64{5, 6}, 1), "S": gaussian(load, 1)}, "failure": "R <= S"}
}

func TestWhatIfNearOneGivesTheDistanceFromOne(t *testing.T) {
	t.Parallel()
	const runs = 20
	for _, load := range [][]float64{{10, 13}, {2, 13}} {
		held := 0
		for seed := range runs {
			job := solveFor(t, overloaded(load...), object{"seed": seed + 1, "curve_points": 0})
			got, want := job.ask(t, object{"S.mean": []float64{12, 13}}), gauss.CDF(6/math.Sqrt2)
			// A job whose own samples all failed has the bound 1, which an answer may not pass.
			if ratio := (1 - got.Lower.PF) / (1 - want); job.result.Lower.PF < 1 && (ratio < 0.6 || ratio > 1.6) || got.Upper.PF < got.Lower.PF {
				t.Errorf("the load %v and the seed %d give %s, want %g", load, seed+1, encode(t, got), want)
			}
			if got.Lower.CI95[0] <= want && want <= got.Lower.CI95[1] {
				held++
			}
		}
		if t.Log(held); held < runs-3 {
			t.Errorf("with the load %v, %d of %d intervals hold the truth", load, held, runs)
		}
	}
}

// Earlier versions kept no survivals, so only the job's own bounds limit the noise of their samples.
func TestWhatIfNeverWidensTheRange(t *testing.T) {
	t.Parallel()
	narrow := object{"variables": object{"R": gaussian([]float64{5, 5.01}, 1), "S": gaussian([]float64{1, 1.01}, 1)}, "failure": "R <= S"}
	for _, problem := range []object{overloaded(10, 13), narrow} {
		for seed := range 20 {
			job := solveFor(t, problem, object{"seed": seed + 1, "curve_points": 0})
			pool, err := reweight.Decode(job.result.Kept, job.Problem)
			if err != nil {
				t.Fatal(err)
			}
			pool.Survivals = nil
			job.result.Kept = pool.Encode(job.Problem)
			load := job.Parameters[1]
			got := job.ask(t, object{load.Name: []float64{load.At(0.66), load.At(0.99)}})
			const rounding = 1e-12
			widened := got.Lower.PF < job.result.Lower.PF*(1-rounding) || got.Upper.PF > job.result.Upper.PF*(1+rounding)
			if widened {
				t.Errorf("seed %d: [%g, %g] is narrowed to %s", seed+1, job.result.Lower.PF, job.result.Upper.PF, encode(t, got))
			}
		}
	}
}

func TestWhatIfRepeatsOnlyTheWarningsThatStillHold(t *testing.T) {
	job := solveFor(t, beam, object{"curve_points": 0})
	job.result.Warnings = []solve.Warning{
		{Code: "target_not_met", Message: "The budget ran out before the lower bound was surely within the target; its cov is 0.06. " +
			"The budget ran out before the upper bound was surely within the target; its cov is 0.07. " +
			"The budget ran out on the curves; each point's cov says how good it is. Raise max_evaluations or max_seconds."},
		{Code: "no_failure_found", Message: "No failure was found for the lower bound: it is given as 0, and is only known to be below 3.5e-06."},
		{Code: "weights_degenerate", Message: "Some points of the curves rest on too few samples to be trusted."},
		{Code: "empty_cells", Message: "Cells were skipped."},
	}
	model := job.result.Warnings[3]
	for _, c := range []struct {
		resistance []float64
		want       []solve.Warning
	}{
		{[]float64{6, 7}, []solve.Warning{{
			Code: "target_not_met", Message: "The budget ran out before the upper bound was surely within the target; its cov is 0.07. Raise max_evaluations or max_seconds.",
		}, model}},
		{[]float64{6.5, 7}, []solve.Warning{model}},
	} {
		if got := job.ask(t, object{"r.mean": c.resistance}).Warnings; !slices.Equal(got, c.want) {
			t.Errorf("for %v: got %v, want %v", c.resistance, got, c.want)
		}
	}
}

func TestWhatIfLeavesAnUnsettledBoundUnsettled(t *testing.T) {
	questions := []object{{}, {"r.mean": []float64{6.5, 7.5}}, {"r.mean": 7, "s.mean": 2, "idle.mean": 0}}
	for name, c := range map[string]struct {
		spoil        func(r *solve.Result)
		lower, upper solve.Standing
	}{
		"older upper": {func(r *solve.Result) { r.Upper = solve.Bound{CI95: &[2]float64{0, 1}, At: r.Upper.At} }, solve.Settled, solve.NotKnown},
		"lower": {
			func(r *solve.Result) {
				r.Lower = solve.Bound{CI95: &[2]float64{0, 1}, At: r.Lower.At, Estimated: new(false)}
			}, solve.NotKnown, solve.Settled,
		},
		"both open": {func(r *solve.Result) { r.Lower.CI95[0], r.Upper.CI95[1] = 0, 1 }, solve.Open, solve.Open},
	} {
		job := solveFor(t, beam, object{"curve_points": 0})
		c.spoil(job.result)
		for _, question := range questions {
			got := job.ask(t, question)
			lower, upper := solve.Read(got.Lower, false), solve.Read(got.Upper, true)
			if lower.Standing != c.lower || upper.Standing != c.upper || lower.PF != got.Lower.PF || upper.PF != got.Upper.PF ||
				len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0].Message, "The job did not") {
				t.Errorf("%s, asked %v: %s", name, question, encode(t, got))
			}
		}
	}
}

func TestAJobWithAnUnknownBoundKeepsNoSamplesAndRanksNothing(t *testing.T) {
	r := solveFor(t, beam, object{"max_evaluations": 1}).result
	if r.Kept != nil || r.Sensitivity != nil || !strings.Contains(r.WhatIf.Reason, "budget ended") {
		t.Error(string(encode(t, r)))
	}
}
