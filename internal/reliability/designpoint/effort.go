package designpoint

import "math"

// effort is what a Search spends on the steps that it takes for every model.
type effort struct {
	negligible float64 // a design point with less than this share of the nearest point's probability does not matter

	rounds        int     // the most rounds of probes
	shareOfARound float64 // the most of the budget that one round takes
	// The way to a lead is read in so many equal steps, and each last step again, until a step is no longer
	// than closeEnough plus closeShare of the way.
	steps                   int
	closeEnough, closeShare float64
	// cuts are the shares of a coordinate that shrink tries to take away, in each of its passes.
	cuts [][]float64
}

var (
	// fine is for a cheap model, which evaluates a block of points about as fast as one point.
	fine = effort{
		negligible: shareToFind, rounds: 8, shareOfARound: 0.3, steps: 12, closeShare: 0.01,
		cuts: [][]float64{{1, 0.5}, {1, 0.5, 0.3, 0.15, 0.07, 0.03}},
	}
	// coarse is for a costly model. It bisects the way to a lead, and only tries to do without each variable.
	coarse = effort{negligible: ShareToRun, rounds: 5, shareOfARound: 0.6, steps: 2, closeEnough: 0.25, cuts: [][]float64{{1}}}
)

// radiusBeside returns how near a design point must be to matter, if the event has the given index.
func (e effort) radiusBeside(index float64) float64 {
	index = max(0, index)
	return math.Sqrt(index*index - 2*math.Log(e.negligible))
}

// persistence says when to stop following leads.
type persistence struct {
	fruitless int // leads in a row that give no new design point
	tries     int
}

var (
	quick    = persistence{2, 12}          // for a step of a search over the parameters
	thorough = persistence{5, math.MaxInt} // for an estimate
)
