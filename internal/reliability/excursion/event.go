// Package excursion has the probability that a linear response to standard normal
// noise passes a limit at some instant: a union of many half-spaces, whose own
// probabilities are known.
//
// Rice's number of outcrossings is a cheap guess at it, and directional importance
// sampling an unbiased estimate. Both work in logarithms.
package excursion

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Response is a linear map from noise z to channels at the instants of a grid.
type Response interface {
	Dim() int
	// Respond returns each channel at every instant.
	Respond(z []float64, arena *vec.Arena) [][]float64
	// Row sets row so that row·z is a channel at an instant.
	Row(row []float64, channel, instant int, arena *vec.Arena)
	// Delay turns z, without changing its distribution, so that what it does at
	// the start it does so many instants later.
	Delay(z []float64, instants int, arena *vec.Arena)
}

// Side says which values of a channel pass a limit.
type Side int

// The sides. For Below, it is minus the channel that passes the limit.
const (
	Below  Side = -1
	Either Side = 0
	Above  Side = 1
)

// Barrier is a limit on a channel.
type Barrier struct {
	Channel   int
	Condition int // to which of the user's conditions it belongs
	Side      Side
	Limit     []float64 // at each instant, or one for all; infinite where there is none
	Strict    bool      // a response that equals the limit does not pass it
}

func (b *Barrier) limit(instant int) float64 { return b.Limit[min(instant, len(b.Limit)-1)] }

func (b *Barrier) logSides() float64 {
	if b.Side == Either {
		return math.Ln2
	}
	return 0
}

// Event is the passing of any of some barriers.
type Event struct {
	Response
	Barriers []Barrier

	// Variance is each channel's at every Stride-th instant, and Change about that
	// of its change in one step. With a Stride above 1, limits must be constant.
	Variance, Change [][]float64
	Stride           int
	// Coherence, if it is known, is given for each two channels, as LogUnion takes it.
	Coherence [][]float64
}

// Size returns how many half-spaces the event is made of, with a Stride of 1.
func (e *Event) Size() (size int) {
	for _, b := range e.Barriers {
		size += len(e.Variance[b.Channel])
	}
	return size
}

// Stride returns one that leaves enough of so many instants to count outcrossings by.
func Stride(instants int) int { return max(1, instants/256) }

// Norm returns the largest standard deviation over its limit. That is the norm of
// the map from the noise's length to the largest demand (Faes, Valdebenito, Moens
// and Beer, "Bounding the first excursion probability of linear structures
// subjected to imprecise stochastic loading", eq. 41). It is infinite if a response
// of 0 passes the limit, or as good as does.
func (e *Event) Norm(b *Barrier) (norm float64) {
	if len(b.Limit) == 1 && b.Limit[0] > 0 {
		largest := 0.0
		for _, variance := range e.Variance[b.Channel] {
			if variance > largest {
				largest = variance
			}
		}
		return math.Sqrt(largest) / b.Limit[0]
	}
	for k, variance := range e.Variance[b.Channel] {
		switch limit := b.limit(k); {
		case limit > 0:
			norm = max(norm, math.Sqrt(variance)/limit)
		case limit < 0 || variance > 0 || !b.Strict:
			return math.Inf(1)
		}
	}
	return norm
}

// LogOutcrossings returns the logarithm of the mean number of times that a barrier is
// passed from the safe side, by Rice's formula ("Mathematical analysis of random
// noise", 1945), levelled off to the probability at an instant where the steps are
// long. It is a guess: it overrates a response whose peaks come in clumps.
func (e *Event) LogOutcrossings(b *Barrier, arena *vec.Arena) float64 {
	norm := e.Norm(b)
	if math.IsInf(norm, 1) {
		return e.logOutcrossingsAtRest(b)
	}
	nearest := 1 / (norm * norm)
	if math.IsInf(nearest, 1) {
		return math.Inf(-1)
	}
	defer arena.Rewind(arena.Mark())
	variances, changes, skip := e.Variance[b.Channel], e.Change[b.Channel], 1
	if len(b.Limit) == 1 {
		skip = Stride(len(variances))
	}
	decays, rates := arena.Take(len(variances)/skip + 1)[:0], arena.Take(len(variances)/skip + 1)[:0]
	for k := len(variances) - 1; k >= 0; k -= skip {
		if squared := b.limit(k) * b.limit(k) / variances[k]; squared < nearest+50 {
			decays = append(decays, (nearest-squared)/2)
			rates = append(rates, 1/math.Sqrt(4*math.Pi*math.Pi*variances[k]/changes[k]+2*math.Pi*squared+4))
		}
	}
	vec.Exp(decays, decays)
	outcrossings := 0.0
	for i, decay := range decays {
		outcrossings += decay * rates[i]
	}
	// A limit that holds for a moment is passed as often as it is at that moment.
	return b.logSides() + max(math.Log(outcrossings*float64(skip*e.Stride))-nearest/2, gauss.LogCDF(-1/norm))
}

// logOutcrossingsAtRest is LogOutcrossings for a limit that a response of 0 passes. It grows
// with the depth, so that a search finds its way out.
func (e *Event) logOutcrossingsAtRest(b *Barrier) float64 {
	deepest := 0.0
	for _, limit := range b.Limit {
		deepest = min(deepest, limit)
	}
	return math.Log(float64(e.Stride*len(e.Variance[b.Channel])) + math.Log1p(min(-deepest, math.MaxFloat64)))
}
