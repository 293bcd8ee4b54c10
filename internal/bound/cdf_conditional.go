package bound

import (
	"maps"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// conditionalProbability learns h(x), the probability of failure given that one variable has the value x,
// while all else stays as it is.
//
// If the variable is independent, the failure probability is the mean of h. Once h is known, the best CDF
// follows without a search.
type conditionalProbability struct {
	side
	loop    search.Loop
	at      search.Candidate
	box     problem.Box
	towards search.Sense
	score   *float64            // if it is not nil, h is also given this normal score of the variable
	worth   map[float64]float64 // log h by x, signed so that more is better
}

func (c *cdfSearch) conditional(at search.Candidate, box problem.Box, towards search.Sense) *conditionalProbability {
	pinned := side{c.withShapes(nil), c.towards}
	pinned.tolerant, pinned.sawUndefined = true, nil // a pinned value need not belong to any member of the box
	return &conditionalProbability{side: pinned, loop: pinned.searchLoop(Automatic), at: at, box: box, towards: towards, worth: map[float64]float64{}}
}

// bestStaircase returns the best CDF of a variable if it is independent of the others.
func (c *cdfSearch) bestStaircase(m *budget.Meter, at search.Candidate, box problem.Box, edges pbox.Box, towards search.Sense) pbox.Shape {
	const (
		ofAllBoxes, fewestCheap, fewestCostly = 96, 12, 9 // values at which h is estimated
		finer, mostRounds, valuesForARound    = 8, 10, 3
	)
	h := c.conditional(at, box, towards)
	affordable := c.affordable(m, at, search.SafetySeconds/float64(len(c.Boxes))) / 2
	count := min(max(fewestCheap, ofAllBoxes/len(c.Boxes)), max(fewestCostly, affordable))
	h.explore(m, pbox.Ladder(edges, finer*count, reach(at)), pbox.Ladder(edges, count, reach(at)), min(mostRounds, count/valuesForARound))
	if len(h.worth) == 0 {
		return box.At(c.theta(at.X)).Shape
	}
	return h.merit().Best(edges, h.loop.Goal.Cov)
}

// explore learns h on a coarse grid of values, and where a margin turns on a fine grid. It then settles its
// doubts in so many rounds.
func (h *conditionalProbability) explore(m *budget.Meter, fine, coarse []float64, rounds int) {
	const turnShare, gridShare, roundShare = 0.5, 0.6, 0.3
	turns := h.turningPoints(m.Share(turnShare), fine)
	h.learn(m.Share(gridShare), slices.Concat(coarse, turns))
	for range rounds {
		h.learn(m.Optional(roundShare), h.doubts(len(coarse)))
	}
}

// pinned returns the point of the search at which the variable has a value.
func (h *conditionalProbability) pinned(x float64) []float64 {
	shape := pbox.Shape{Levels: []float64{x}, Pinned: true}
	if h.score != nil {
		shape.Cuts = []float64{*h.score}
	}
	return h.reshaped(h.at.X, h.box, shape)
}

// learn estimates h at some values.
func (h *conditionalProbability) learn(m *budget.Meter, values []float64) {
	const never = -1000 // stands for the log of a probability of 0
	candidates := make([]search.Candidate, len(values))
	for i, x := range values {
		candidates[i] = search.Candidate{X: h.pinned(x), Hint: h.at.Hint}
	}
	for i, estimated := range h.loop.EstimateAll(m, candidates) {
		if !estimated.Estimate.Unknown() {
			h.worth[values[i]] = h.towards.Signed(max(never, estimated.Estimate.LogP))
		}
	}
}

func (h *conditionalProbability) merit() (m pbox.Merit) {
	m.Values = slices.Sorted(maps.Keys(h.worth))
	for _, x := range m.Values {
		m.Worth = append(m.Worth, h.worth[x])
	}
	return m
}

// doubts returns at most so many values that would sharpen the best CDF. They lie beside an inner peak and,
// if there is a choice between peaks, where h is steep.
func (h *conditionalProbability) doubts(most int) (values []float64) {
	const steep, logNegligible = 1, -7 // a change of log h between two values; h beside the probability
	if len(h.worth) < 3 {
		return nil
	}
	m := h.merit()
	peaks := m.Peaks(h.loop.Goal.Cov)
	for i := 1; i < len(m.Values) && len(values) < most; i++ {
		change := math.Abs(m.Worth[i] - m.Worth[i-1])
		matters := max(h.towards.Signed(m.Worth[i]), h.towards.Signed(m.Worth[i-1])) > h.at.Estimate.LogP+logNegligible
		beside := slices.ContainsFunc(peaks, func(peak int) bool { return peak > 0 && peak < len(m.Values)-1 && (peak == i || peak == i-1) })
		if beside && change > h.loop.Goal.Cov || len(peaks) > 1 && change > steep && matters {
			values = append(values, m.Values[i-1]/2+m.Values[i]/2)
		}
	}
	return values
}

// turningPoints returns the values at and beside the places where a margin turns, with the other variables at
// their medians or at the nearest design point. A narrow band of failure or of safety lies there, and a coarse
// grid would step over it.
//
// Each component is read by itself, since the system's margin shows only the condition in the smallest unit.
func (h *conditionalProbability) turningPoints(m *budget.Meter, grid []float64) (values []float64) {
	const mostComponents, rounding = 32, 1e-6
	others := [][]float64{nil}
	if points := pointsOf(h.at.Hint).Points; len(points) > 0 {
		others = append(others, points[0].U)
	}
	components := 0
	if event := h.event(h.pinned(grid[0])); event.Linear == nil {
		components = min(mostComponents, event.Components)
	}
	for component := limitstate.System; component <= components; component++ {
		for _, u := range others {
			margin := func(x float64) float64 { return h.event(h.pinned(x)).Alone(component).Margin(m, u) }
			values = append(values, search.TurningPoints(margin, grid)...)
		}
	}
	slices.Sort(values)
	// Components that share a term turn at the same value, but for the rounding of the search.
	same := rounding * (grid[len(grid)-1] - grid[0]) / float64(len(grid))
	return slices.CompactFunc(values, func(a, b float64) bool { return math.Abs(a-b) <= same })
}
