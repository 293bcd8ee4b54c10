package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// wish is an input at which the surrogate's doubt matters.
type wish struct {
	input  []float64
	weight float64
	output int // the needed output that is most in doubt there
}

// weighted gives some wishes a total weight by the need that they serve. A need far above what is allowed counts
// little more than a smaller one, so that a wild doubt at one site does not starve the other.
func weighted(wishes []wish, need float64) []wish {
	const negligible = 0.3
	wishes = slices.DeleteFunc(wishes, func(w wish) bool { return w.input == nil || need < negligible })
	total := 0.0
	for _, w := range wishes {
		total += w.weight
	}
	for i := range wishes {
		wishes[i].weight *= math.Log1p(min(need, 100)) / total
	}
	return wishes
}

// choose returns the inputs of so many wishes. Each is the one whose run would remove the most of the variance
// at all wishes, given the runs that are chosen before it.
func (l *Learner) choose(wishes []wish, count int) (inputs [][]float64) {
	all, blame := make([][]float64, len(wishes)), make([]float64, len(l.Study.Needed()))
	for i, w := range wishes {
		all[i] = w.input
		blame[w.output] += w.weight
	}
	covariance := l.Surrogate.Covariance(floats.MaxIdx(blame), all)
	shares := make([]float64, len(wishes)) // the weight of a unit of variance at each
	for i, w := range wishes {
		shares[i] = w.weight / max(covariance[i][i], 1e-300)
	}
	for range min(count, len(wishes)) {
		best, most := -1, 0.0
		for j, row := range covariance {
			gain := 0.0
			for i, c := range row {
				gain += shares[i] * c * c / row[j]
			}
			if row[j] > 0 && gain > most {
				best, most = j, gain
			}
		}
		if best < 0 {
			break
		}
		inputs = append(inputs, all[best])
		chosen := slices.Clone(covariance[best])
		for i, row := range covariance {
			floats.AddScaled(row, -chosen[i]/chosen[best], chosen)
		}
		clear(covariance[best])
	}
	return inputs
}
