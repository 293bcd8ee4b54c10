package reduce

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// intruder returns, scaled, a shape that is lower than the highest of the basis's modes
// at some factors and is none of them, or nil. Small residuals show that modes are
// modes, but not that they are the lowest: a part that softens brings down its own.
//
// With σ just under the highest squared frequency, σ·M − K is positive only along modes
// below σ. The known ones are taken out of M, and Lanczos looks for what is left.
func (b *builder) intruder(factors []float64) []float64 {
	modes, squares := b.vibrate(factors)
	if modes == nil || len(b.shapes) == b.size() {
		return nil
	}
	sigma := 0.999 * squares[len(squares)-1]
	return positiveDirection(b.size(), func(y []float64) []float64 {
		x, inertia, force := make([]float64, len(y)), make([]float64, len(y)), make([]float64, len(y))
		b.factor.Backward(x, append([]float64{}, y...))
		b.addInertia(inertia, 1, factors, x)
		along, known := dots(inertia, b.shapes), make([]float64, len(b.shapes))
		for _, mode := range modes {
			vec.Accumulate(known, vec.Dot(mode, along), mode)
		}
		for t, term := range b.Stiffness {
			term.AddProduct(force, -factors[t], x)
		}
		floats.Sub(x, b.expand(known))
		b.addInertia(force, sigma, factors, x)
		return b.whitened(force)
	})
}

// positiveDirection returns a vector along which a symmetric operator is positive, or
// nil if some steps of Lanczos's method find none.
func positiveDirection(size int, apply func([]float64) []float64) []float64 {
	const steps = 40
	var basis [][]float64
	projected, next, stream := mat.NewSymDense(steps, nil), make([]float64, size), random.Seed(0).Stream()
	stream.Normals(next)
	for length, before := floats.Norm(next, 2), 0.0; len(basis) < min(steps, size) && length > 1e-10*before; length = floats.Norm(next, 2) {
		floats.Scale(1/length, next)
		basis, next = append(basis, next), apply(next)
		before = floats.Norm(next, 2)
		for i, entry := range dots(next, basis) {
			projected.SetSym(i, len(basis)-1, entry)
		}
		vec.Orthogonalize(next, basis)
	}
	var (
		small   mat.EigenSym
		vectors mat.Dense
	)
	last := len(basis) - 1
	if !small.Factorize(projected.SliceSym(0, last+1), true) {
		return nil
	}
	if values := small.Values(nil); !(values[last] > 1e-9*math.Abs(values[0])) {
		return nil
	}
	small.VectorsTo(&vectors)
	clear(next)
	for i, q := range basis {
		vec.Accumulate(next, vectors.At(i, last), q)
	}
	return next
}
