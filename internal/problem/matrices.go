package problem

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/reduce"
)

// Matrices is a structure from a finite-element program, without its fixed degrees of
// freedom. Its Properties are the damping ratio, if it vibrates, and then the Factors.
type Matrices struct {
	Discrete
	reduce.System
	// Factors multiply the terms of the stiffness, and then the terms of the mass.
	Factors []*formula.Node
	// LoadOf gives, for each inlet, the place of its load in the document's list of loads.
	LoadOf []int
	// Grounds are the loads that are motions of the ground.
	Grounds []Ground
}

// Ground is a load of Matrices that is a motion of the ground.
type Ground struct {
	Inlet int
	// Still is the number of rows that have the motion's direction but are not translations.
	Still int
	// Masses has rᵀ·M·r for each term M of the mass, where r is the motion of the rows.
	Masses []float64
}

// Size implements Kind.
func (m *Matrices) Size() Size {
	rows := float64(m.Stiffness[0].Size())
	entries := 0.0
	for _, term := range slices.Concat(m.Stiffness, m.Mass) {
		entries += float64(len(term.Values))
	}
	fill := min(reduce.MaxFactor, entries*math.Cbrt(rows)/14) // the fill of a solid; a shell has less
	return Size{Modes: m.Modes, Shared: 3*entries + fill + rows*float64(40+4*m.Modes)}
}

// TypicalFactors returns the values of the Factors at the centre of p's parameters, with the
// variables at their medians.
func (m *Matrices) TypicalFactors(p *Problem) []float64 {
	theta := p.Centre()
	sample := formula.Sample{Parameters: theta, Variables: p.Medians(theta)}
	return formula.CompileSeries(m.Factors...).Trace(sample, nil).Scalars(m.Factors)
}

// MovingMass returns the mass that a motion of the ground moves, at the typical factors. The
// problem's model must be Matrices.
func (p *Problem) MovingMass(g Ground) float64 {
	m := p.Model.Kind.(*Matrices)
	return floats.Dot(g.Masses, m.TypicalFactors(p)[len(m.Stiffness):])
}

// Reduce returns a reduced basis for a sound problem whose model is Matrices. The basis is fitted
// to the factors that the parameters and the variables give. The error is a *reduce.Defect, or
// the error of ctx.
func (p *Problem) Reduce(ctx context.Context) (*reduce.Basis, error) {
	m := p.Model.Kind.(*Matrices)
	admitted := func(trials [][]float64) [][]float64 {
		return slices.DeleteFunc(trials, func(factors []float64) bool {
			return slices.ContainsFunc(factors, func(factor float64) bool { return !NotNegative.Admits(factor) })
		})
	}
	trials := reduce.Trials{
		Typical: m.TypicalFactors(p),
		Likely:  admitted(p.LikelyValues(m.Factors, 400)),
		Rare:    admitted(p.RareValues(m.Factors, 2000)),
	}
	for t, factor := range m.Factors {
		// A factor that no trial has moved may still change somewhere.
		moved := func(factors []float64) bool { return factors[t] != trials.Typical[t] }
		if factor.Dependence() == formula.OnNothing || slices.ContainsFunc(trials.Likely, moved) || slices.ContainsFunc(trials.Rare, moved) {
			continue
		}
		for _, value := range []float64{trials.Typical[t] / 100, cmp.Or(10*trials.Typical[t], 1)} {
			factors := slices.Clone(trials.Typical)
			factors[t] = value
			trials.Rare = append(trials.Rare, factors)
		}
	}
	return reduce.New(ctx, m.System, trials)
}
