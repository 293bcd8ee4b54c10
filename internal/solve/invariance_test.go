package solve_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// Each comparison is written as "a >= b" or "a <= b", so a factor on both sides changes its unit alone.
func inOtherUnits(condition string, factor float64) string {
	for _, sign := range []string{">=", "<="} {
		if left, right, found := strings.Cut(condition, sign); found {
			return fmt.Sprintf("%g*(%s) %s %g*(%s)", factor, left, sign, factor, right)
		}
	}
	panic("no comparison in " + condition)
}

func TestNoAnswerDependsOnTheUnitsOrTheOrderOfTheConditions(t *testing.T) {
	long(t)
	for _, c := range [][2]string{
		{"box-resonance-hidden", "auto"},
		{"box-slope-lower", "auto"},
		{"machines-together", "thorough"},
		{"machines-together", "frugal"},
		{"steep-mode", "thorough"},
		{"steep-mode", "frugal"},
	} {
		t.Run(c[0]+"/"+c[1], func(t *testing.T) {
			t.Parallel()
			v, random := load(t, c[0]), rand.New(rand.NewPCG(1, 2))
			written, _ := v.Problem["failure"].([]any)
			for range 6 {
				var conditions []string
				for _, i := range random.Perm(len(written)) {
					conditions = append(conditions, inOtherUnits(fmt.Sprint(written[i]), math.Pow(10, float64(random.IntN(17)-8))))
				}
				problem := maps.Clone(v.Problem)
				problem["failure"] = conditions
				result := run(t, prepare(t, with(problem, object{"plan": c[1], "curve_points": 0})))
				for side, want := range v.references() {
					if got := sides(result)[side]; want.PF != nil {
						checkEstimate(t, fmt.Sprint(side, " of ", conditions), got.PF, got.Cov, *want.PF, want.SE)
					}
				}
			}
		})
	}
}
