package bound

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

const (
	// A sloped CDF is found at so many scores. Its best value is mostly linear in the score.
	fewestKnots, mostKnots = 5, 21
	// measuresPerKnot is about how many estimates the best value at one score takes.
	measuresPerKnot = 30
)

// bestSlope returns the best CDF of a correlated variable while all else stays as it is.
//
// The other variables' law depends on its score z. So the best value is found at each z by itself,
// and the CDF that joins those values is sloped: it may follow the mean of another variable.
func (c *cdfSearch) bestSlope(m *budget.Meter, at search.Candidate, box problem.Box, edges pbox.Box, towards search.Sense) (pbox.Shape, bool) {
	const fineParts, coarseParts, rounds = 48, 4, 4
	knots := min(mostKnots, max(fewestKnots, c.affordable(m, at, search.SafetySeconds)/measuresPerKnot))
	scores := floats.Span(make([]float64, knots), 1-reach(at), reach(at)-1)
	merits := make([]pbox.Merit, knots)
	for k, z := range scores {
		h := c.conditional(at, box, towards)
		h.score = &z
		left, right := edges.Edges(z)
		part := m.Optional(1 / float64(knots-k)) // a value far from the best may stay rough
		h.explore(part, spanning(left, right, fineParts), spanning(left, right, coarseParts), rounds)
		if knots == mostKnots {
			h.sharpen(part, left, right)
		}
		merits[k] = h.merit()
	}
	shape, found := pbox.BestSlope(edges, scores, merits, float64(towards))
	if !found { // the edges always rise, so some of them were not measured
		m.Starve()
	}
	return shape, found
}

// sharpen replaces the top of the best hill within a range by the vertex of a parabola, which is fitted
// to finer estimates. The top is flat, so the best of the noisy values may be well off it.
func (h *conditionalProbability) sharpen(m *budget.Meter, left, right float64) {
	const points, drop = 7, 1 // the fit reaches as far as log h has fallen by drop
	merit, top := h.merit(), -1
	for i, x := range merit.Values {
		if left <= x && x <= right && (top < 0 || merit.Worth[i] > merit.Worth[top]) {
			top = i
		}
	}
	if top < 0 || merit.Values[top] == left || merit.Values[top] == right {
		return
	}
	from, to := top, top
	for from > 0 && merit.Worth[from] > merit.Worth[top]-drop {
		from--
	}
	for to < len(merit.Values)-1 && merit.Worth[to] > merit.Worth[top]-drop {
		to++
	}
	fine := *h
	fine.worth, fine.loop.Goal.Cov = map[float64]float64{}, h.loop.Goal.Cov/search.FirstLook
	fine.learn(m, floats.Span(make([]float64, points+2), merit.Values[from], merit.Values[to])[1:points+1])
	if x, found := vertex(fine.merit()); found {
		h.worth[x] = merit.Worth[top] + 1e-3 // just better than the top that it replaces
	}
}

// vertex returns the top of the parabola that fits a merit best, if that lies among its values.
func vertex(m pbox.Merit) (float64, bool) {
	n := len(m.Values)
	if n < 3 {
		return 0, false
	}
	centre, half := (m.Values[0]+m.Values[n-1])/2, (m.Values[n-1]-m.Values[0])/2
	powers := mat.NewDense(n, 3, nil)
	for i, x := range m.Values {
		t := (x - centre) / half
		powers.SetRow(i, []float64{1, t, t * t})
	}
	var c mat.VecDense
	if err := c.SolveVec(powers, mat.NewVecDense(n, m.Worth)); err != nil {
		return 0, false
	}
	t := -c.AtVec(1) / (2 * c.AtVec(2))
	return centre + t*half, c.AtVec(2) < 0 && math.Abs(t) < 1
}

// spanning returns the values that divide a range into so many parts, and as many again outside it.
func spanning(left, right float64, parts int) (values []float64) {
	for i := -parts / 2; i <= parts+parts/2; i++ {
		share := float64(i) / float64(parts)
		values = append(values, (1-share)*left+share*right)
	}
	return values
}
