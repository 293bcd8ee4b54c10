package problem

import (
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
)

// Equations is a model that is a system of ordinary differential equations. Its states are the
// model's Outputs, in the same order.
type Equations struct{ Rates, Initial []*formula.Node }

// Formulas implements Kind.
func (e *Equations) Formulas() []*formula.Node { return slices.Concat(e.Rates, e.Initial) }

// LinearForm implements Kind. Equations are never taken to be linear.
func (*Equations) LinearForm() (LinearForm, bool) { return LinearForm{}, false }

// OutputDegree implements Kind. Once a box enters the equations, the states depend on it too.
func (e *Equations) OutputDegree(p *Problem) formula.Degree {
	if formula.Highest(p.InputDegrees(formula.Random), e.Formulas()...) < formula.Linear {
		return formula.Random
	}
	return formula.Highest(p.InputDegrees(formula.Linear), e.Formulas()...)
}

// Size implements Kind.
func (e *Equations) Size() Size { return Size{States: len(e.Rates), Lanes: 64} }
