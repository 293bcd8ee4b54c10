package problem

import (
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// Box is a p-box or a body of evidence: a variable or a random field whose distribution is
// known only within bounds.
//
// A value of the parameters, theta, may go on with a pbox.Shape for each Box. It then
// picks one CDF from each Box, and the problem is precise.
type Box struct {
	Name     string
	Evidence bool
	// Variable is the index of the variable, and Process is the index of the random field. The
	// index that does not apply is negative.
	Variable, Process int

	factor *joint.Factor
	place  int // of the variable in the factor
	slots  int // where the shape starts in theta
}

// VariableBox returns the Box of the variable v, which has the given place in a factor.
func VariableBox(v joint.Variable, factor *joint.Factor, place int, evidence bool) Box {
	return Box{Name: v.Name, Evidence: evidence, Variable: factor.Variables[place], Process: -1, factor: factor, place: place, slots: v.Slots}
}

// ProcessBox returns the Box of a random field. Its marginal v is the only variable of a factor.
func ProcessBox(v joint.Variable, factor *joint.Factor, process int) Box {
	return Box{Name: v.Name, Variable: -1, Process: process, factor: factor, slots: v.Slots}
}

// At returns the p-box at theta, with the CDF that theta picks from it. The result is the zero
// Member if the p-box does not exist at theta.
func (b Box) At(theta []float64) pbox.Member {
	law, err := b.factor.At(theta)
	if err != nil {
		return pbox.Member{}
	}
	return law.Member(b.place)
}

// Independent reports whether the box is a variable that is correlated with no other variable.
func (b Box) Independent() bool { return b.Process < 0 && len(b.factor.Variables) == 1 }

// Shaped returns a copy of theta with a shape for the box.
func (b Box) Shaped(theta []float64, shape pbox.Shape) []float64 {
	theta = b.withSlots(theta)
	shape.Write(theta[b.slots:])
	return theta
}

// withSlots returns a copy of theta that is long enough for the box.
func (b Box) withSlots(theta []float64) []float64 {
	missing := max(0, b.slots+pbox.Slots-len(theta))
	return append(slices.Clone(theta), make([]float64, missing)...)
}

// FreeBoxes returns the boxes on which failure depends.
func (p *Problem) FreeBoxes() []Box {
	if p.Failure == nil || len(p.Boxes) == 0 {
		return nil
	}
	variables := formula.Inputs(formula.OnVariables, p.Failure)
	var processes []int
	if p.Structural() || p.IsExternal() {
		variables = formula.Inputs(formula.OnVariables, p.Roots()...)
		processes, _ = p.Excitation()
	}
	return slices.DeleteFunc(slices.Clone(p.Boxes), func(b Box) bool {
		return !slices.Contains(variables, b.Variable) && !slices.Contains(processes, b.Process)
	})
}

// RandomSet reports whether each sample is free within the boxes on which failure
// depends. Otherwise all samples share one CDF from each box.
func (p *Problem) RandomSet() bool {
	return slices.ContainsFunc(p.FreeBoxes(), func(b Box) bool { return b.Evidence || p.Needs.RandomSet })
}
