package formula_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pfbound/pfbound/internal/formula"
)

// A guarded branch lies wholly within the failure, and each failure lies in one.
func TestGuardedBranchesMakeUpTheCondition(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, source := range []string{
		"if(x < 0, 1, if(x < 1, 5, 2)) >= y",
		"if(x < y, 1, 0) + if(x > 1, 1, 0) + if(y < -1, 1, 0) >= 2",
		"sign(x - 1)*y >= 1 or if(y > 0, x, -x) >= 2",
		"if(x > 0, y, 0) - if(x > 0, 1, y) >= 0.5",
	} {
		graph, node, err := build(source, [2]formula.Dependence{formula.OnVariables, formula.OnVariables}, nil)
		if err != nil {
			t.Fatal(err)
		}
		surfaces, _ := graph.Surfaces(node)
		var safe, failed [][]float64
		for range 2000 {
			if at := []float64{2 * random.NormFloat64(), 2 * random.NormFloat64()}; run(node, at) <= 0 {
				failed = append(failed, at)
			} else {
				safe = append(safe, at)
			}
		}
		within := slices.DeleteFunc(surfaces, func(surface *formula.Node) bool {
			return slices.ContainsFunc(safe, func(at []float64) bool { return run(surface, at) <= 0 })
		})
		for _, at := range failed {
			if !slices.ContainsFunc(within, func(surface *formula.Node) bool { return run(surface, at) <= 0 }) {
				t.Fatalf("%s: no branch holds the failure at %v", source, at)
			}
		}
	}
}

func TestTerms(t *testing.T) {
	// x is the variable, and y the parameter. The values are those at y = 3; a chosen term has a minus.
	for source, want := range map[string][]float64{
		"x*y >= 1":                  nil,
		"x*sqrt(y + 1) >= 1":        {2},
		"x*max(2*y, y + 1) >= 1":    {-6, -4, 6},
		"max(x, 2*y) >= 1":          {6},
		"x*(y + 3)/(y - 1) >= 1":    {2, 3, 6},
		"if(2*y <= 1, x, 2*x) >= 1": {-5},
	} {
		graph, node, err := build(source, [2]formula.Dependence{formula.OnVariables, formula.OnParameters}, nil)
		if err != nil {
			t.Fatal(err)
		}
		var got []float64
		for _, term := range graph.Terms(node) {
			value := run(term.Node, []float64{0, 3})
			if term.Chosen {
				value = -value
			}
			got = append(got, value)
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("%s: the terms have the values %v, want %v", source, got, want)
		}
	}
}
