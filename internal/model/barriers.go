package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/excursion"
)

// barriers are the limits that the conditions put on the responses of one instance.
type barriers struct {
	list      []excursion.Barrier
	certain   bool // a condition holds without any response
	byTime    bool // that condition depends on time, so the static part does not cover it
	undefined bool // some barriers have no value, and are left out
}

func (in *instance) barriers(arena *vec.Arena) (all barriers) {
	for condition, plane := range in.planes() {
		offsets := in.trace.Values(plane.Offset, arena)
		if plane.Combination == nil {
			holds := slices.ContainsFunc(offsets, func(offset float64) bool { return offset < 0 || offset == 0 && !plane.Strict })
			all.certain = all.certain || holds
			all.undefined = all.undefined || floats.HasNaN(offsets)
			all.byTime = all.byTime || holds && plane.Offset.Dependence() == formula.OnTime
			continue
		}
		if !finite(floats.Sum(in.trace.Scalars(plane.Weights))) {
			all.undefined = true
			continue
		}
		gains := in.trace.Values(plane.Gain, arena)
		for _, side := range []excursion.Side{excursion.Above, excursion.Below} {
			limits := all.limits(side, gains, offsets, plane.Strict, arena)
			if limits != nil {
				all.add(excursion.Barrier{Channel: in.channel[plane.Combination], Condition: condition, Side: side, Limit: limits, Strict: plane.Strict})
			}
		}
	}
	return all
}

// limits solves gain·x + offset ≤ 0 for x on one side. It returns nil if that side
// has no limit at any instant.
func (all *barriers) limits(side excursion.Side, gains, offsets []float64, strict bool, arena *vec.Arena) []float64 {
	limits, applies := arena.Take(max(len(gains), len(offsets))), false
	for k := range limits {
		gain := -float64(side) * gains[min(k, len(gains)-1)]
		offset := offsets[min(k, len(offsets)-1)]
		limits[k] = math.Inf(1)
		switch {
		case !finite(gain) || math.IsNaN(offset):
			all.undefined = true
		case gain == 0 && (offset < 0 || offset == 0 && !strict):
			limits[k] = math.Inf(-1)
		case gain > 0:
			limits[k] = offset / gain
		}
		applies = applies || limits[k] < math.Inf(1)
	}
	if !applies {
		return nil
	}
	return limits
}

// add appends a barrier, or joins it to the last barrier if the two are mirror images.
func (all *barriers) add(b excursion.Barrier) {
	if last := len(all.list) - 1; last >= 0 {
		other := &all.list[last]
		if other.Channel == b.Channel && other.Condition == b.Condition && other.Side == -b.Side && other.Strict == b.Strict && slices.Equal(other.Limit, b.Limit) {
			other.Side = excursion.Either
			return
		}
	}
	all.list = append(all.list, b)
}
