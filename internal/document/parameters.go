package document

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/problem"
)

// parameter reads an interval or a fuzzy number. A faulty parameter has NaN ends.
func (r *resolver) parameter(name string, given parameter) problem.Parameter {
	p := problem.Parameter{Name: name, Unit: given.Unit, Lower: math.NaN(), Upper: math.NaN()}
	switch pointer := child("/parameters", name); {
	case given.Interval != nil && given.Fuzzy != nil:
		r.faults.Add(given.Fuzzy.pointer, "%s is either an interval or fuzzy; give only one of them", name)
	case given.Interval != nil:
		if ends := r.interval(name, given.Interval); ends != nil {
			p.Lower, p.Upper = ends[0], ends[1]
		}
	case given.Fuzzy != nil:
		if x := r.fuzzy(name, given.Fuzzy); x != nil {
			p.Lower, p.Upper = x[0], x[len(x)-1]
			p.Core = &[2]float64{x[1], x[len(x)-2]}
		}
	case !r.faults.has(pointer):
		r.faults.Add(child(pointer, "interval"), `interval is missing; add it, as in "interval": %s, or give "fuzzy": [0.9, 1, 1.1]`, examples["interval"])
	}
	return p
}

// constants returns the values of numbers or formulas, or nil if any of them is faulty.
func (r *resolver) constants(items list) (values []float64) {
	for _, item := range items {
		if node := r.number(item, formula.OnNothing); node != nil {
			values = append(values, node.Constant())
		}
	}
	if len(values) < len(items) {
		return nil
	}
	return values
}

// interval returns the two ends of an interval, or nil if the interval is faulty.
func (r *resolver) interval(name string, v *value) []float64 {
	items, _ := v.content.(list)
	if len(items) != 2 {
		r.faults.Add(v.pointer, "the interval of %s must be two numbers, [lower, upper], not %s", name, v.describe())
		return nil
	}
	ends := r.constants(items)
	switch {
	case ends == nil:
	case !(math.Abs(ends[1]-ends[0]) <= math.MaxFloat64):
		r.faults.Add(v.pointer, "the interval of %s must be finite, but is [%g, %g]", name, ends[0], ends[1])
	case ends[0] > ends[1]:
		r.faults.Add(v.pointer, "the interval of %s is reversed; write [%g, %g]", name, ends[1], ends[0])
	default:
		return ends
	}
	return nil
}

// fuzzy returns the three or four corners of a fuzzy number, or nil if it is faulty.
func (r *resolver) fuzzy(name string, v *value) []float64 {
	items, _ := v.content.(list)
	if len(items) != 3 && len(items) != 4 {
		r.faults.Add(v.pointer, "fuzzy must be three numbers, [lower, peak, upper], or four for a trapezoid, not %s", v.describe())
		return nil
	}
	corners := r.constants(items)
	switch {
	case corners == nil:
	case !(slices.Max(corners)-slices.Min(corners) <= math.MaxFloat64):
		r.faults.Add(v.pointer, "the numbers of %s must be finite, but are %g", name, corners)
	case !slices.IsSorted(corners):
		r.faults.Add(v.pointer, "the numbers of %s are out of order: they must not fall, but are %g", name, corners)
	default:
		return corners
	}
	return nil
}
