package formula

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

// x lies from 1 to 3, and y from −2 to 2.
func trendInX(root *Node) Trend {
	return TrendOf(root, OnVariables, 0, func(_ Dependence, index int) Span { return []Span{{Low: 1, High: 3}, {Low: -2, High: 2}}[index] })
}

func TestTrendsOfUsualLimits(t *testing.T) {
	for source, want := range map[string]Trend{
		"abs(y) >= x": Rises, "abs(y) > 0.9*x/1.5": Rises, "abs(y)/x >= 1": Rises, "x*(y + 2) >= 5 or y < -1": Falls,
		"y >= 1": 0, "y/x >= 1": Turns, "y >= x and y <= 2*x": Turns, "1/(x - 2) >= y": Turns, "sqrt(x - 2) >= y": Turns,
	} {
		if got := trendInX(onPlane(t, source)); got != want {
			t.Errorf("%s has the trend %d, want %d", source, got, want)
		}
	}
}

func TestNoFormulaMovesAgainstItsTrend(t *testing.T) {
	random, monotone := rand.New(rand.NewPCG(5, 6)), 0
	var grow func(depth int) string
	grow = func(depth int) string {
		if depth == 0 {
			return []string{"x", "x", "y", "abs(y)", "2", "(-3)"}[random.IntN(6)]
		}
		forms := []string{"(%s + %s)", "(%s - %s)", "(%s*%s)", "(%s/%s)", "min(%s, %s)", "max(%s, %s)"}
		return fmt.Sprintf(forms[random.IntN(len(forms))], grow(depth-1), grow(random.IntN(depth)))
	}
	for range 2000 {
		source := "y + " + grow(3)
		expr, _ := Parse(source)
		names := plane{NewGraph()}
		node, _ := names.Build(expr, names)
		if node == nil || trendInX(node) == Turns {
			continue
		}
		monotone++
		for range 20 {
			x, y := 1+random.Float64(), Point(4*random.Float64()-2)
			change := over(node, [2]Span{Point(x + random.Float64()), y}).Run().Low - over(node, [2]Span{Point(x), y}).Run().Low
			if trend := trendInX(node); change > 1e-9 && trend != Rises || change < -1e-9 && trend != Falls {
				t.Fatalf("%s has the trend %d, but changes by %g", source, trend, change)
			}
		}
	}
	if monotone < 500 {
		t.Errorf("only %d formulas have a trend", monotone)
	}
}
