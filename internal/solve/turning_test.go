package solve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
)

// levers is a sum of normal loads, each on an arm that is known within an interval, against
// a normal resistance. The arms turn the limit plane, whose probability has a closed form.
type levers struct {
	arms  [][2]float64
	means []float64
}

func (l levers) problem() object {
	parameters, variables := object{}, object{"r": normal(5.5, 1.1)}
	var terms []string
	for j, arm := range l.arms {
		parameters[fmt.Sprint("e", j)], variables[fmt.Sprint("w", j)] = object{"interval": arm}, normal(l.means[j], 4)
		terms = append(terms, fmt.Sprintf("e%d*w%d", j, j))
	}
	return object{"parameters": parameters, "variables": variables, "failure": strings.Join(terms, " + ") + " > r"}
}

// extremes returns the least and the greatest probability on a fine grid.
func (l levers) extremes() (lower, upper float64) {
	const steps = 60
	lower = 1
	var walk func(j int, mean, variance float64)
	walk = func(j int, mean, variance float64) {
		if j == len(l.arms) {
			p := gauss.CDF(mean / math.Sqrt(variance))
			lower, upper = min(lower, p), max(upper, p)
			return
		}
		for k := range steps + 1 {
			e := l.arms[j][0] + (l.arms[j][1]-l.arms[j][0])*float64(k)/steps
			walk(j+1, mean+e*l.means[j], variance+16*e*e)
		}
	}
	walk(0, -5.5, 1.1*1.1)
	return lower, upper
}

func TestParametersThatTurnTheLimitSurface(t *testing.T) {
	long(t)
	t.Parallel()
	all := []levers{
		{[][2]float64{{-0.17, 0.21}}, []float64{-2.9}},                     // the centre's slope points to the lesser end
		{[][2]float64{{0.01, 0.15}, {-0.02, 0.19}}, []float64{-2.6, -1.5}}, // the least is inside
	}
	random := rand.New(rand.NewPCG(1, 2))
	for i := range max(60, *seeds) {
		var l levers
		for range 1 + i%3 {
			low := 0.3*random.Float64() - 0.25
			l.arms, l.means = append(l.arms, [2]float64{low, low + 0.1 + 0.3*random.Float64()}), append(l.means, 8*random.Float64()-4)
		}
		all = append(all, l)
	}
	var runs int64
	for _, l := range all {
		lower, upper := l.extremes()
		r := run(t, blackBox(t, with(l.problem(), object{"curve_points": 0})))
		if math.Abs(math.Log(r.Lower.PF/lower)) > 0.1 || math.Abs(math.Log(r.Upper.PF/upper)) > 0.1 || len(r.Warnings) > 0 {
			t.Errorf("%.3g gives [%.3g, %.3g] in %d runs with the warnings %v, want [%.3g, %.3g]", l, r.Lower.PF, r.Upper.PF, r.Evaluations, codes(r), lower, upper)
		}
		runs += r.Evaluations
	}
	if mean := runs / int64(len(all)); mean > 2000 {
		t.Errorf("they take %d runs on average", mean)
	} else {
		t.Log(mean)
	}
}
