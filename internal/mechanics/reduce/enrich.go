package reduce

import (
	"context"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/parallel"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// enrich fits the basis to the trials, the likely ones first, and sets Error.
func (b *builder) enrich(ctx context.Context, trials Trials) {
	room := min(len(b.shapes)+maxExtra, b.size(), maxBasis/(2*b.size()))
	// fit goes through some trials until so many in a row add nothing.
	fit := func(trials iter.Seq[[]float64], enough int) {
		passed := 0
		for factors := range trials {
			known := len(b.shapes)
			if b.proportional(factors) {
				continue
			}
			b.Error = max(b.Error, b.mend(ctx, factors, room))
			if passed++; len(b.shapes) > known {
				passed = 0
			}
			if passed >= enough || passed >= usually && len(b.shapes) >= room || ctx.Err() != nil {
				return
			}
		}
	}
	extremes, others := b.outstanding(slices.Concat(trials.Likely, trials.Rare))
	fit(slices.Values(trials.Likely), usually)
	fit(slices.Values(extremes), len(extremes))
	fit(others, usually)
}

// usually so many trials in a row must need nothing new.
const usually = 16

// mend adds the shapes that some factors need, in steps as in Davidson's method, and
// returns the error that is left.
func (b *builder) mend(ctx context.Context, factors []float64, room int) (worst float64) {
	for known := -1; len(b.shapes) > known && ctx.Err() == nil; {
		var corrections [][]float64
		if corrections, worst = b.residuals(factors); worst <= Tolerance {
			if b.Modes == 0 {
				break
			}
			if corrections = [][]float64{b.intruder(factors)}; corrections[0] == nil {
				break
			}
			worst = 1
		}
		known = len(b.shapes)
		b.add(corrections[:max(0, min(len(corrections), room-known))])
	}
	return worst
}

// proportional reports whether factors only scale the typical stiffness and mass,
// which changes no shape.
func (b *builder) proportional(factors []float64) bool {
	scales := func(factors, typical []float64) bool {
		if len(factors) == 0 {
			return true
		}
		k := floats.MaxIdx(typical)
		return slices.EqualFunc(factors, typical, func(f, t float64) bool { return math.Abs(f*typical[k]-t*factors[k]) <= 1e-12*t*factors[k] })
	}
	n := len(b.Stiffness)
	return scales(factors[:n], b.typical[:n]) && scales(factors[n:], b.typical[n:])
}

// residuals returns, scaled, what the residuals that are too large would move at the
// typical factors, and the largest error.
func (b *builder) residuals(factors []float64) (corrections [][]float64, worst float64) {
	// Where a term is softer than is typical, a residual moves more than that shows.
	var ratios []float64
	for t, typical := range b.typical[:len(b.Stiffness)] {
		if typical > 0 {
			ratios = append(ratios, factors[t]/typical)
		}
	}
	softest := max(slices.Min(ratios), slices.Max(ratios)/100)
	solutions, squares := b.solutions(factors)
	corrections, errors := make([][]float64, len(solutions)), make([]float64, len(solutions))
	parallel.For(len(solutions), func(k int) {
		x, residual := b.expand(solutions[k]), make([]float64, b.size())
		for t, term := range b.Stiffness {
			term.AddProduct(residual, factors[t], x)
		}
		energy := vec.Dot(residual, x)
		if b.Modes == 0 {
			floats.Sub(residual, b.load(b.Inlets[k], factors))
		} else {
			b.addInertia(residual, -squares[k], factors, x)
		}
		if y := b.whitened(residual); energy > 0 {
			if errors[k] = vec.Dot(y, y) / softest / energy; errors[k] > Tolerance/4 {
				corrections[k] = y
			}
		}
	})
	return slices.DeleteFunc(corrections, func(y []float64) bool { return y == nil }), slices.Max(append(errors, 0))
}

// solutions returns, in terms of the basis, the modes with their squared
// frequencies, or each inlet's static solution. There are none if the factors leave
// the structure unsupported.
func (b *builder) solutions(factors []float64) (solutions [][]float64, squares []float64) {
	if b.Modes > 0 {
		return b.vibrate(factors)
	}
	return b.deflect(factors), nil
}
