package bound

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/pfbound/pfbound/internal/bound/search"
)

// ranges are the samples of one stratum, which may each lie anywhere from low to high.
type ranges struct {
	mass      float64
	low, high []float64
}

// momentsOf returns the least and the greatest variance, mean and further raw moments.
func momentsOf(strata []ranges, order int) (moments []Moment) {
	var terms []float64
	average := func(about float64, power int, greatest bool) (moment Moment) {
		for _, r := range strata {
			terms = terms[:0]
			for i, low := range r.low {
				terms = append(terms, extremePower(low-about, r.high[i]-about, power, greatest))
			}
			// An odd moment may be 0 however large its terms are, so their sizes are its scale.
			mean, std := stat.MeanStdDev(terms, nil)
			n := float64(len(terms))
			moment.Value += r.mass * mean
			moment.StdErr = math.Hypot(moment.StdErr, r.mass*std/math.Sqrt(n))
			moment.Scale += r.mass * floats.Norm(terms, 1) / n
			moment.Unstable = moment.Unstable || tailIndex(terms, mean) > heaviestTail
		}
		return moment
	}
	// A variance is the least mean square about any centre, and that lies between the means.
	from, to := average(0, 1, false).Value, average(0, 1, true).Value
	for _, greatest := range []bool{false, true} {
		centre := from
		if square := func(about float64) float64 { return average(about, 2, greatest).Value }; from < to {
			centre = search.GoldenSection(square, from, from/2+to/2, to, square(from/2+to/2))
		}
		moments = append(moments, average(centre, 2, greatest))
	}
	for power := 1; power <= order; power++ {
		moments = append(moments, average(0, power, false), average(0, power, true))
	}
	return moments
}

// extremePower returns the least or the greatest power of a number from a to b.
func extremePower(a, b float64, power int, greatest bool) float64 {
	x, y := a, b
	for range power - 1 {
		x, y = x*a, y*b
	}
	switch {
	case greatest:
		return max(x, y)
	case power%2 == 0 && a < 0 && b > 0:
		return 0
	}
	return min(x, y)
}
