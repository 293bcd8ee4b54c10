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
)

// Shares returns the share of the probability of an Itemised event in which each of so many
// conditions has the least margin. They sum to 1, and come from samples of their
// own. It returns nil if those show no failure, or the budget ends first.
func Shares(e Event, s Setting, conditions int) []float64 {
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
	itemised, _ := e.LimitState.(Itemised)
	observer := func() Observer[[]float64] {
		return &attributor{itemised: itemised, meter: s.Meter, sums: make([]float64, conditions)}
	}
	count, overhead := int64(units), 1
	if !e.IsLinear() {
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

// Shares is the function Shares to the first order, and runs no model: each condition is replaced by
// its tangent planes. It returns nil unless each design point is that of one condition.
func (m Modes) Shares(conditions int, seed random.Seed) []float64 {
	const samples = 1024 // behind each plane
	if !m.Planar() || slices.ContainsFunc(m.Points, func(p DesignPoint) bool { return p.surface == Whole || p.rough }) {
		return nil
	}
	shares, stream, u := make([]float64, conditions), seed.Stream(), make([]float64, len(m.Points[0].alpha))
	byMargin := func(a, b DesignPoint) int {
		return cmp.Compare(a.slope*(a.Beta-floats.Dot(a.alpha, u)), b.slope*(b.Beta-floats.Dot(b.alpha, u)))
	}
	for _, plane := range m.Points {
		logP := gauss.LogCDF(-plane.Beta)
		weight := math.Exp(logP - gauss.LogCDF(-m.Points[0].Beta))
		for range samples {
			stream.Normals(u)
			distance := -gauss.Quantile(logP + math.Log(stream.Uniform()))
			floats.AddScaled(u, distance-floats.Dot(plane.alpha, u), plane.alpha)
			if byMargin(plane, slices.MinFunc(m.Points, byMargin)) == 0 {
				shares[plane.surface-1] += weight
			}
		}
	}
	floats.Scale(1/floats.Sum(shares), shares)
	return shares
}

// attributor is the Observer that sums the failures by their cause.
type attributor struct {
	itemised Itemised
	meter    *budget.Meter
	sums     []float64
	point    []float64
}

func (a *attributor) Observe(s Samples) {
	for i, g := range s.Margin {
		if g > 0 || IsUndefined(g) || s.Weight[i] == 0 {
			continue
		}
		if s.Cause != nil {
			a.sums[s.Cause[i]] += s.Weight[i]
		} else if a.meter.Take(1) {
			a.point = s.U.AppendPoint(a.point[:0], i)
			a.sums[a.itemised.Cause(a.point)] += s.Weight[i]
		}
	}
}

func (a *attributor) Close(int) []float64 {
	sums := a.sums
	a.sums = make([]float64, len(sums))
	return sums
}
