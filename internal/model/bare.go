package model

import (
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/dynamics"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// bare is the mechanics of a problem whose failure reads fields, and no output.
type bare struct{}

func (bare) lanes() int               { return 1 }
func (bare) cost() float64            { return 0 }
func (bare) run([]sample, *vec.Arena) {}

func (bare) linearize(in *instance, combinations []*formula.Combination, _ int, _ dynamics.Detail, arena *vec.Arena) (g gaussian, ok bool) {
	sums := fieldSums{instance: in}
	for _, combination := range combinations {
		places := in.problem.Places(combination.Responses[0])
		weights := make([]float64, len(in.loads))
		variance, mean := arena.Take(places), 0.0
		for i, response := range combination.Responses {
			l := slices.IndexFunc(in.loads, func(l *load) bool { return l.index == response })
			weight, source := in.trace.Scalar(combination.Weights[i]), in.sources[l]
			weights[l] = weight * source.scale
			mean += weight * source.mean
			vec.Accumulate(variance, weights[l]*weights[l], source.Variance())
		}
		sums.weights = append(sums.weights, weights)
		sums.places = append(sums.places, places)
		g.Variance = append(g.Variance, variance)
		g.Change = append(g.Change, arena.Take(places))
		g.means = append(g.means, slices.Repeat([]float64{mean}, places))
	}
	g.Response, g.stride = sums, 1
	return g, true
}

// fieldSums is an excursion.Response whose channels are weighted sums of Gaussian fields, less their means.
type fieldSums struct {
	*instance
	weights [][]float64 // by channel and load
	places  []int       // by channel
}

func (f fieldSums) Dim() int                       { return f.problem.Noise }
func (fieldSums) Delay([]float64, int, *vec.Arena) {}

func (f fieldSums) Respond(z []float64, arena *vec.Arena) (channels [][]float64) {
	for _, places := range f.places {
		channels = append(channels, arena.Take(places))
	}
	for l, source := range f.sources {
		values := arena.Take(len(source.Variance()))
		source.Sample(values, z[:source.Dim()])
		for c, channel := range channels {
			if weight := f.weights[c][l]; weight != 0 {
				vec.Accumulate(channel, weight, values)
			}
		}
		z = z[source.Dim():]
	}
	return channels
}

func (f fieldSums) Row(row []float64, channel, place int, arena *vec.Arena) {
	clear(row)
	for l, source := range f.sources {
		if weight := f.weights[channel][l]; weight != 0 {
			weights := arena.Take(place + 1)
			weights[place] = weight
			source.Transpose(row[:source.Dim()], weights)
		}
		row = row[source.Dim():]
	}
}
