// Package reduce turns large matrices, each a sum of terms whose factors vary, into
// small ones, so that a sample costs no factorisation.
//
// The matrices are factored once, at typical factors. The lowest modes there, or the
// static solutions, are the first basis. It is tried at other factors, and what each
// residual would move is added, until the error is small at points that it has not
// been fitted to.
package reduce

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/eigen"
	"github.com/pfbound/pfbound/internal/numeric/parallel"
	"github.com/pfbound/pfbound/internal/numeric/sparse"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Limits on the work.
const (
	MaxFactor = 600_000_000 // numbers in the Cholesky factor
	maxBasis  = 400_000_000 // numbers in the basis
	maxExtra  = 200         // vectors beside the first basis

	// Tolerance is the error in energy, relative to a mode's or a solution's own, at
	// which the basis is good enough. The residual understates that of a mode which has
	// a close neighbour, hence so small a number.
	Tolerance = 1e-7
)

// System is a structure whose stiffness and mass are sums of terms. The factors of
// the stiffness's come first wherever they are listed.
type System struct {
	Stiffness, Mass []*sparse.Symmetric
	Inlets          []Inlet
	Points          []Vector // weights of the unknowns
	Modes           int      // that are kept; 0 for a static system

	// Name returns that of an unknown, for messages.
	Name func(unknown int) string
}

// Vector is mostly 0.
type Vector map[int]float64

// Inlet is a pattern of forces: the sum of Force, and of each of Inertia times the
// factor of that term of the mass.
type Inlet struct {
	Force   Vector
	Inertia [][]float64
	// Motion is the motion of the ground that the Inertia resists.
	Motion []float64
	// Lacking is the share by which the force on some unknowns may be too small.
	Lacking Vector
}

// Basis is a System in a few shapes. It is safe for concurrent use.
type Basis struct {
	// Error is the largest that the last trials showed, in the terms of Tolerance.
	Error float64
	// Truncations are by inlet, if the system vibrates.
	Truncations []Truncation
	// LackingWork is, by inlet, the share of its static work that the Lacking forces would add.
	LackingWork []float64

	modes           int
	stiffness, mass []triangle // by term
	inlets          []reducedInlet
	points          [][]float64
}

// triangle is the lower one of a symmetric matrix, by rows.
type triangle [][]float64

type reducedInlet struct {
	force   []float64
	inertia [][]float64
}

// Defect is the error for a system that has no modes or no solution.
type Defect struct{ Message string }

func (d *Defect) Error() string { return d.Message }

// Unsupported returns the Defect of a factored stiffness, or nil if it has none.
func Unsupported(c *sparse.Cholesky, name func(unknown int) string) error {
	free, row, indefinite := c.Defects()
	switch {
	case indefinite:
		return &Defect{fmt.Sprintf("the stiffness is not positive definite, which shows at %s; the structure would buckle or has a negative spring", name(row))}
	case free == 1:
		return &Defect{fmt.Sprintf("the structure has 1 rigid-body mode or mechanism, which moves %s; add supports", name(row))}
	case free > 1:
		return &Defect{fmt.Sprintf("the structure has %d rigid-body modes or mechanisms, of which one moves %s; add supports", free, name(row))}
	}
	return nil
}

// builder holds what is large.
type builder struct {
	System
	*Basis
	typical []float64
	factor  *sparse.Cholesky
	// The shapes are orthonormal in the typical stiffness L·Lᵀ, and scaled are Lᵀ times them.
	shapes, scaled [][]float64
}

// New returns the basis of a system. The error is a *Defect, or that of ctx.
func New(ctx context.Context, s System, trials Trials) (*Basis, error) {
	b := &builder{System: s, typical: trials.Typical, Basis: &Basis{
		modes: s.Modes, stiffness: make([]triangle, len(s.Stiffness)), mass: make([]triangle, len(s.Mass)),
		inlets: make([]reducedInlet, len(s.Inlets)), points: make([][]float64, len(s.Points)),
	}}
	stiffness := sparse.Sum(s.Stiffness, b.typical)
	plan, err := sparse.NewPlan(ctx, stiffness)
	if err != nil {
		return nil, err
	}
	if plan.Entries > MaxFactor || stiffness.Size()*(4*s.Modes+len(s.Inlets)) > maxBasis {
		return nil, &Defect{fmt.Sprintf("the model is too large: its factor would have %d numbers, where the limit is %d, and its basis may have %d", plan.Entries, MaxFactor, maxBasis)}
	}
	if b.factor, err = plan.Factor(ctx, stiffness.Values, nil); err != nil {
		return nil, err
	}
	if err := Unsupported(b.factor, s.Name); err != nil {
		return nil, err
	}
	if err := b.start(ctx); err != nil {
		return nil, err
	}
	for _, inlet := range s.Inlets {
		b.LackingWork = append(b.LackingWork, b.lackingWork(inlet))
	}
	b.enrich(ctx, trials)
	return b.Basis, ctx.Err()
}

func (b *builder) size() int { return b.Stiffness[0].Size() }

func (b *builder) massFactors(factors []float64) []float64 { return factors[len(b.Stiffness):] }

// load returns an inlet's forces at some factors.
func (b *builder) load(inlet Inlet, factors []float64) []float64 {
	force := make([]float64, b.size())
	for unknown, value := range inlet.Force {
		force[unknown] = value
	}
	for t, inertia := range inlet.Inertia {
		vec.Accumulate(force, b.massFactors(factors)[t], inertia)
	}
	return force
}

// whitened returns L⁻¹·force.
func (b *builder) whitened(force []float64) []float64 {
	y := make([]float64, len(force))
	b.factor.Forward(y, force)
	return y
}

// start makes the first basis.
func (b *builder) start(ctx context.Context) error {
	var first [][]float64
	if b.Modes == 0 {
		for _, inlet := range b.Inlets {
			first = append(first, b.whitened(b.load(inlet, b.typical)))
		}
		b.add(first)
		return nil
	}
	// The modes are the largest eigenvalues of L⁻¹·M·L⁻ᵀ, the inverse iteration with
	// the shift 0. An unknown without mass only adds an eigenvalue of 0.
	mass := sparse.Sum(b.Mass, b.massFactors(b.typical))
	values, first, err := eigen.Largest(ctx, eigen.Problem{Size: b.size(), Most: b.Modes, Apply: func(y, x []float64) {
		shape, force := make([]float64, len(x)), make([]float64, len(x))
		copy(y, x)
		b.factor.Backward(shape, y)
		mass.AddProduct(force, 1, shape)
		b.factor.Forward(y, force)
	}})
	if errors.Is(err, eigen.ErrNoConvergence) {
		return &Defect{"the modes cannot be found: " + err.Error()}
	} else if err != nil {
		return err
	}
	for len(values) > 0 && !(values[len(values)-1] > 1e-12*math.Abs(values[0])) {
		values = values[:len(values)-1]
	}
	if b.modes = len(values); b.modes == 0 {
		return &Defect{"the structure has no mass that can move"}
	}
	b.add(first[:b.modes])
	for _, inlet := range b.Inlets {
		b.Truncations = append(b.Truncations, b.truncation(inlet, mass, values))
	}
	return nil
}

// expand returns the shape that has the given part of each of the basis's.
func (b *builder) expand(parts []float64) []float64 {
	x := make([]float64, b.size())
	for i, shape := range b.shapes {
		vec.Accumulate(x, parts[i], shape)
	}
	return x
}

// addInertia adds scale times the mass at some factors times x to force.
func (b *builder) addInertia(force []float64, scale float64, factors, x []float64) {
	for t, term := range b.Mass {
		term.AddProduct(force, scale*b.massFactors(factors)[t], x)
	}
}

// add takes scaled shapes into the basis, without what it has of them already.
func (b *builder) add(scaled [][]float64) {
	known := len(b.scaled)
	for _, y := range scaled {
		size := floats.Norm(y, 2)
		vec.Orthogonalize(y, b.scaled)
		if rest := floats.Norm(y, 2); rest > 1e-8*size {
			floats.Scale(1/rest, y)
			b.scaled, b.shapes = append(b.scaled, y), append(b.shapes, make([]float64, len(y)))
		}
	}
	added := len(b.scaled) - known
	parallel.For(added, func(i int) { b.factor.Backward(b.shapes[known+i], append([]float64{}, b.scaled[known+i]...)) })
	b.project(b.stiffness, b.Stiffness, known)
	b.project(b.mass, b.Mass, known)
	for _, shape := range b.shapes[known:] {
		for i, point := range b.Points {
			b.points[i] = append(b.points[i], point.dot(shape))
		}
		for i, inlet := range b.Inlets {
			reduced := &b.inlets[i]
			reduced.force = append(reduced.force, inlet.Force.dot(shape))
			reduced.inertia = append(reduced.inertia, make([][]float64, len(inlet.Inertia)-len(reduced.inertia))...)
			for t, inertia := range inlet.Inertia {
				reduced.inertia[t] = append(reduced.inertia[t], vec.Dot(inertia, shape))
			}
		}
	}
}

// project gives the reduced terms a row for each shape from the given one on.
func (b *builder) project(reduced []triangle, terms []*sparse.Symmetric, from int) {
	for t, term := range terms {
		reduced[t] = append(reduced[t], make([][]float64, len(b.shapes)-from)...)
		parallel.For(len(b.shapes)-from, func(i int) {
			force, row := make([]float64, b.size()), make([]float64, from+i+1)
			term.AddProduct(force, 1, b.shapes[from+i])
			for j := range row {
				row[j] = vec.Dot(force, b.shapes[j])
			}
			reduced[t][from+i] = row
		})
	}
}
