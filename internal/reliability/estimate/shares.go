package estimate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Shares returns the share of the probability in which each of so many conditions has the least margin.
// The event must have a Cause. The shares sum to 1, and come from samples of their own. It returns nil if
// no such sample fails, or the budget ends first.
func Shares(e limitstate.Event, s Setting, conditions int) []float64 {
	const units = 1024
	arena := vec.NewArena()
	defer arena.Close()
	var plan *Sampling
	switch p := Auto(e, s).(type) {
	case *excursions:
		plan = p.sampling(arena)
	case *Sampling:
		plan = p
	default:
		return nil
	}
	observer := func() Observer[[]float64] {
		return &attributor{cause: e.Cause, meter: s.Meter, sums: make([]float64, conditions)}
	}
	count, overhead := int64(units), 1
	if e.Linear == nil {
		count, overhead = 4*units, 2
	}
	sums := make([]float64, conditions)
	if !Extend(plan.Start(s.Meter, s.Seed.For("shares")), count, overhead, observer, func(batch []float64) { floats.Add(sums, batch) }) {
		return nil
	}
	total := floats.Sum(sums)
	if total == 0 {
		return nil
	}
	for i := range sums {
		sums[i] /= total
	}
	return sums
}

// FirstOrderShares is Shares to the first order, and runs no model: each condition is replaced by
// its tangent planes. It returns nil unless each design point is that of one condition.
func FirstOrderShares(found designpoint.Set, conditions int, seed random.Seed) []float64 {
	const samples = 1024 // behind each plane
	if !found.Planar() || slices.ContainsFunc(found.Points, func(p designpoint.Point) bool { return p.Component == limitstate.System || p.Rough }) {
		return nil
	}
	shares, stream, u := make([]float64, conditions), seed.Stream(), make([]float64, len(found.Points[0].Alpha))
	byMargin := func(a, b designpoint.Point) int {
		return cmp.Compare(a.Slope*(a.Beta-floats.Dot(a.Alpha, u)), b.Slope*(b.Beta-floats.Dot(b.Alpha, u)))
	}
	for _, plane := range found.Points {
		logP := gauss.LogCDF(-plane.Beta)
		weight := math.Exp(logP - gauss.LogCDF(-found.Points[0].Beta))
		for range samples {
			stream.Normals(u)
			distance := -gauss.Quantile(logP + math.Log(stream.Uniform()))
			floats.AddScaled(u, distance-floats.Dot(plane.Alpha, u), plane.Alpha)
			if byMargin(plane, slices.MinFunc(found.Points, byMargin)) == 0 {
				shares[plane.Component-1] += weight
			}
		}
	}
	floats.Scale(1/floats.Sum(shares), shares)
	return shares
}

// attributor is the Observer that sums the failures by their cause.
type attributor struct {
	cause func(u []float64) int
	meter *budget.Meter
	sums  []float64
	point []float64
}

func (a *attributor) Observe(s Samples) {
	for i, g := range s.Margin {
		if g > 0 || limitstate.IsUndefined(g) || s.Weight[i] == 0 {
			continue
		}
		if s.Cause != nil {
			a.sums[s.Cause[i]] += s.Weight[i]
		} else if a.meter.Take(1) {
			a.point = s.U.AppendPoint(a.point[:0], i)
			a.sums[a.cause(a.point)] += s.Weight[i]
		}
	}
}

func (a *attributor) Close(int) []float64 {
	sums := a.sums
	a.sums = make([]float64, len(sums))
	return sums
}
