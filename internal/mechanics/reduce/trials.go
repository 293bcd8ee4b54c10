package reduce

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Trials are factors that the terms can have, none of them negative.
type Trials struct {
	Typical []float64
	// Likely ones are tried in their order. Of the Rare, only those that stand out are.
	Likely, Rare [][]float64
}

// departures returns for each trial how far it changes each term, as a logarithm, once
// the common scale of the stiffness and that of the mass are taken out. Those two
// change no shape.
func (b *builder) departures(trials [][]float64) [][]float64 {
	floors := slices.Clone(b.typical) // a term may be absent, typically or in a trial
	for t, typical := range b.typical {
		for i := 0; typical == 0 && i < len(trials); i++ {
			floors[t] = max(floors[t], trials[i][t])
		}
	}
	departures := make([][]float64, len(trials))
	for i, factors := range trials {
		logs := make([]float64, len(factors))
		for t, factor := range factors {
			floor := max(1e-4*floors[t], math.SmallestNonzeroFloat64)
			logs[t] = math.Log(max(factor, floor)) - math.Log(max(b.typical[t], floor))
		}
		for _, group := range [][]float64{logs[:len(b.Stiffness)], logs[len(b.Stiffness):]} {
			floats.AddConst(-floats.Sum(group)/float64(len(group)), group)
		}
		departures[i] = logs
	}
	return departures
}

// outstanding returns the trials that change some term the most, either way, and then
// the others, each time the farthest from all before it.
func (b *builder) outstanding(trials [][]float64) (extremes [][]float64, others iter.Seq[[]float64]) {
	departures, distances := b.departures(trials), make([]float64, len(trials))
	for i, departure := range departures {
		distances[i] = floats.Norm(departure, math.Inf(1))
	}
	take := func(chosen int) []float64 {
		for i, departure := range departures {
			distances[i] = min(distances[i], floats.Distance(departure, departures[chosen], math.Inf(1)))
		}
		return trials[chosen]
	}
	const alike = 1e-9
	column := make([]float64, len(trials))
	for t := 0; t < len(b.typical) && len(trials) > 0; t++ {
		for i, departure := range departures {
			column[i] = departure[t]
		}
		for _, i := range []int{floats.MinIdx(column), floats.MaxIdx(column)} {
			if distances[i] > alike {
				extremes = append(extremes, take(i))
			}
		}
	}
	return extremes, func(yield func([]float64) bool) {
		for len(trials) > 0 && floats.Max(distances) > alike {
			if !yield(take(floats.MaxIdx(distances))) {
				return
			}
		}
	}
}
