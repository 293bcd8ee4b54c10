package excursion

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/logspace"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Sampler draws noise that fails: it picks a barrier and an instant, and then
// noise that passes that one (Au and Beck, "First excursion probabilities for
// linear systems by very efficient importance sampling", 2001). It is safe for
// concurrent use.
//
// The papers pick by the elementary probabilities alone. A slow response stays
// past its limit for many instants, and would take nearly all samples from a fast
// one that fails as often. Here barriers are picked by their outcrossings, and only the
// instants of one barrier by their probabilities. With one barrier that is the same.
type Sampler struct {
	// LogScale is the unit of a Draw's Value: the logarithm of all outcrossings. It is −∞
	// if nothing can fail.
	LogScale float64

	event      *Event
	targets    []target
	cumulative []float64
}

type target struct {
	*Barrier
	cumulative []float64 // of the instants' probabilities
	weight     float64   // the outcrossings for each instant that is past the limit
}

// Sampler returns the sampler of an event whose Stride is 1, or nil if a norm is
// infinite. It lives in the arena.
func (e *Event) Sampler(arena *vec.Arena) *Sampler {
	s := &Sampler{LogScale: math.Inf(-1), event: e}
	norms, largest := make([]float64, len(e.Barriers)), 0.0
	for i := range e.Barriers {
		norms[i] = e.Norm(&e.Barriers[i])
		largest = max(largest, norms[i])
	}
	if math.IsInf(largest, 1) {
		return nil
	}
	if largest < 1e-100 {
		return s
	}
	// All that lies further out holds less than a millionth of the probability.
	furthest := 1/(largest*largest)*(1+1e-12) + 2*(14+math.Log(float64(e.Size())))
	for i, norm := range norms {
		if 1/(norm*norm) > furthest {
			continue
		}
		b := &e.Barriers[i]
		t, logSum := e.target(b, 1/norm, furthest, arena)
		logOutcrossings := min(logSum, e.LogOutcrossings(b, arena))
		t.weight = max(math.Exp(logOutcrossings-logSum), 1/float64(len(t.cumulative)))
		s.targets, s.cumulative, s.LogScale = append(s.targets, t), append(s.cumulative, logOutcrossings), logspace.Add(s.LogScale, logOutcrossings)
	}
	floats.AddConst(-s.LogScale, s.cumulative)
	vec.Exp(s.cumulative, s.cumulative)
	floats.CumSum(s.cumulative, s.cumulative)
	return s
}

// target returns a barrier's instants, and the log of the sum of their
// probabilities, given its least index and the square of the greatest that counts.
func (e *Event) target(b *Barrier, nearest, furthest float64, arena *vec.Arena) (target, float64) {
	tails := magnitude()
	shares, logLargest := arena.Take(len(e.Variance[b.Channel])), tails.logTail(nearest)
	for k, variance := range e.Variance[b.Channel] {
		if squared := b.limit(k) * b.limit(k) / variance; squared <= furthest {
			shares[k] = min(0, tails.logTail(math.Sqrt(squared))-logLargest)
		} else {
			shares[k] = -600
		}
	}
	vec.Exp(shares, shares)
	floats.CumSum(shares, shares)
	return target{Barrier: b, cumulative: shares}, logLargest - math.Ln2 + b.logSides() + math.Log(shares[len(shares)-1])
}

func pick(cumulative []float64, uniform float64) int {
	i, _ := slices.BinarySearch(cumulative, uniform*cumulative[len(cumulative)-1])
	return i
}

// Draw is one sample of the probability.
type Draw struct {
	Value     float64 // in units of exp(LogScale)
	Condition int     // the one that is passed by the largest factor
}

// Draw sets z to noise that fails, and returns its weight.
//
// Given the noise's Radius, the weight stands for all noise in the direction of z,
// which varies less (Faes, Valdebenito, Moens and Beer, "Bounding the first
// excursion probability of linear structures subjected to imprecise stochastic
// loading", eqs. 31–33). Given nil, it stands for z alone.
//
// The noise is tied to the instant that was picked, so the same stream gives
// nearly the same weight for a similar event.
func (s *Sampler) Draw(z []float64, radius *Radius, stream *random.Stream, arena *vec.Arena) Draw {
	if s.targets == nil {
		return Draw{}
	}
	defer arena.Rewind(arena.Mark())
	e, t := s.event, &s.targets[pick(s.cumulative, stream.Uniform())]
	instant, logBeyond, mirrored := pick(t.cumulative, stream.Uniform()), math.Log(stream.Uniform()), stream.Uniform() < 0.5
	level := -gauss.Quantile(logBeyond + gauss.LogCDF(-t.limit(instant)/math.Sqrt(e.Variance[t.Channel][instant])))

	row := arena.Take(len(z))
	e.Row(row, t.Channel, instant, arena)
	size := math.Sqrt(vec.Dot(row, row))
	if !(size > 0) {
		return Draw{} // the variance was nothing but rounding
	}
	stream.Normals(z)
	e.Delay(z, instant, arena)
	vec.Accumulate(z, (level-vec.Dot(row, z)/size)/size, row)
	if t.Side == Below || t.Side == Either && mirrored {
		vec.Scale(z, z, -1)
	}
	return s.weigh(e.Respond(z, arena), math.Sqrt(vec.Dot(z, z)), radius, arena)
}

func (s *Sampler) weigh(channels [][]float64, length float64, radius *Radius, arena *vec.Arena) (d Draw) {
	// A demand is a response over its limit. The picked one is 1 or more but for
	// rounding. Along the direction, a lesser one fails at a greater length.
	least := 1 - 1e-9
	if radius != nil {
		least = length / (max(length, radius.typical) + reach)
	}
	demands, largest := make([][]float64, len(s.targets)), 0.0
	for i, t := range s.targets {
		demands[i] = t.demands(arena.Take(len(t.cumulative))[:0], channels[t.Channel], least)
		if len(demands[i]) > 0 && floats.Max(demands[i]) > largest {
			largest, d.Condition = floats.Max(demands[i]), t.Condition
		}
	}
	if largest == 0 {
		return d
	}
	outcrossings := 0.0
	for i, t := range s.targets {
		instants := float64(len(demands[i]))
		if radius != nil {
			instants = radius.shares(demands[i], length, largest)
		}
		outcrossings += t.weight * instants
	}
	d.Value = 1 / outcrossings
	return d
}

// demands appends the demands of a response that are at least so large.
func (b *Barrier) demands(dst, response []float64, least float64) []float64 {
	lowest := least * slices.Min(b.Limit)
	for k, x := range vec.Outside(response, -lowest, lowest) {
		if b.Side == Either {
			x = math.Abs(x)
		} else {
			x *= float64(b.Side)
		}
		if limit := b.limit(k); x >= least*limit && limit > 0 {
			dst = append(dst, x/limit)
		}
	}
	return dst
}

// shares returns the sum of the probabilities that noise in this direction is long
// enough for each demand to fail, over that for the largest. It overwrites demands.
func (r *Radius) shares(demands []float64, length, largest float64) float64 {
	logFirst := r.logTail(length / largest)
	for i, demand := range demands {
		demands[i] = min(0, r.logTail(length/demand)-logFirst)
	}
	vec.Exp(demands, demands)
	return floats.Sum(demands)
}
