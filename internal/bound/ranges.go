package bound

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// momentsOf returns the least and the greatest variance, mean and further raw moments of
// samples that may each lie anywhere from low to high.
func momentsOf(low, high []float64, order int) (moments []Moment) {
	terms := make([]float64, len(low))
	average := func(about float64, power int, greatest bool) Moment {
		for i := range terms {
			terms[i] = extremePower(low[i]-about, high[i]-about, power, greatest)
		}
		mean, std := stat.MeanStdDev(terms, nil)
		moment := Moment{mean, std / math.Sqrt(float64(len(terms))), math.Abs(mean)}
		if power%2 == 1 { // it may be 0 however large its terms are
			moment.Scale = floats.Norm(terms, 1) / float64(len(terms))
		}
		return moment
	}
	// A variance is the least mean square about any centre, and that lies between the means.
	from, to := stat.Mean(low, nil), stat.Mean(high, nil)
	for _, greatest := range []bool{false, true} {
		centre := from
		if square := func(about float64) float64 { return average(about, 2, greatest).Value }; from < to {
			centre = narrow(square, from, from/2+to/2, to, square(from/2+to/2))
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
