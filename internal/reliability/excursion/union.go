package excursion

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/logspace"
)

// Index returns the reliability index of outcrossings that come independently, so many
// on average. It is finite.
func Index(logOutcrossings float64) float64 {
	const largest = 1e100
	switch {
	case logOutcrossings < -30:
		return min(largest, -gauss.Quantile(logOutcrossings))
	case logOutcrossings < 0:
		return -gauss.Quantile(logspace.Complement(-math.Exp(logOutcrossings)))
	}
	return max(-largest, gauss.Quantile(-math.Exp(logOutcrossings)))
}

// LogOutcrossings is the inverse of Index.
func LogOutcrossings(index float64) float64 {
	if index > 8 {
		return gauss.LogCDF(-index)
	}
	return math.Log(-gauss.LogCDF(index))
}

// LogUnion returns the log of the outcrossings by any of some responses, given each one's
// and the coherence, from 0 to 1, of each two.
//
// The drifts of neighbouring storeys mostly pass their limits in the same swing,
// so their plain sum would favour a building whose storeys are all alike. The
// outcrossings that two have in common are taken off along the tree that has the most
// of them (Hunter, "An upper bound for the probability of a union", 1976).
func LogUnion(logOutcrossings []float64, coherence func(i, j int) float64) float64 {
	largest := slices.Max(logOutcrossings)
	if math.IsInf(largest, 0) {
		return largest
	}
	type response struct {
		number                      int
		outcrossings, level, common float64
	}
	var open []response
	for i, log := range logOutcrossings {
		if log > largest-25 {
			// A history has some tens of swings, which gives the limit in deviations.
			open = append(open, response{i, math.Exp(log - largest), math.Sqrt(2 * logspace.Add(1, 3.5-log)), 0})
		}
	}
	sum := 0.0
	for next := 0; len(open) > 0; {
		a := open[next]
		sum, open, next = sum+a.outcrossings-a.common, slices.Delete(open, next, next+1), 0
		for i := range open {
			b := &open[i]
			// Each counts where the other is further past its limit in the same swing.
			rho := coherence(a.number, b.number)
			spread := math.Sqrt(max(1e-4, 1-rho*rho))
			both := a.outcrossings*gauss.CDF((rho*a.level-b.level)/spread) + b.outcrossings*gauss.CDF((rho*b.level-a.level)/spread)
			b.common = max(b.common, min(both, a.outcrossings, b.outcrossings))
			if b.common > open[next].common {
				next = i
			}
		}
	}
	return largest + math.Log(sum)
}
