package reduce

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/parallel"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// enrich goes through the trials until so many in a row need nothing new, and sets
// Error. A trial is mended in steps, as in Davidson's method.
func (b *builder) enrich(ctx context.Context, trials [][]float64) {
	const enough = 16
	room := min(len(b.shapes)+maxExtra, b.size(), maxBasis/(2*b.size()))
	for passed := 0; len(trials) > 0 && passed < enough && ctx.Err() == nil; trials = trials[1:] {
		if b.proportional(trials[0]) {
			continue
		}
		corrections, worst := b.residuals(trials[0])
		for passed++; worst > Tolerance && len(b.shapes) < room && ctx.Err() == nil; {
			known := len(b.shapes)
			if b.add(corrections[:min(len(corrections), room-known)]); len(b.shapes) == known {
				break
			}
			corrections, worst = b.residuals(trials[0])
			passed, b.Error = 0, 0
		}
		b.Error = max(b.Error, worst)
	}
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
		x, residual := make([]float64, b.size()), make([]float64, b.size())
		for i, shape := range b.shapes {
			vec.Accumulate(x, solutions[k][i], shape)
		}
		for t, term := range b.Stiffness {
			term.AddProduct(residual, factors[t], x)
		}
		energy := vec.Dot(residual, x)
		if b.Modes == 0 {
			floats.Sub(residual, b.load(b.Inlets[k], factors))
		}
		for t := 0; b.Modes > 0 && t < len(b.Mass); t++ {
			b.Mass[t].AddProduct(residual, -squares[k]*b.massFactors(factors)[t], x)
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
