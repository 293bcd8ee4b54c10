package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
)

// Cause returns the function that names a condition which holds at a failed sample. The margins of formulas have
// different units, so conditions that hold together share such samples equally. The model must exist at theta.
func (m *Formulas) Cause(theta []float64) func(u []float64) int {
	transform, _ := m.transform(theta)
	program := formula.Compile(m.conditions...)
	bound := program.Bind(theta)
	return func(u []float64) int {
		x := vec.Block{Len: 1, Dim: len(m.problem.Variables), Data: make([]float64, len(m.problem.Variables))}
		registers, margin := vec.Block{Data: make([]float64, program.Registers())}, []float64{0}
		transform(x, vec.Block{Len: 1, Dim: len(u), Data: u})
		var holding []int
		for i := range m.conditions {
			bound.Eval(i, margin, x, registers)
			if margin[0] <= 0 {
				holding = append(holding, i)
			}
		}
		if len(holding) == 0 { // a single point may round otherwise than its block did
			return 0
		}
		lot := math.Float64bits(floats.Sum(u)) >> 8 // the last digits of a sample are as good as random
		return holding[lot%uint64(len(holding))]
	}
}

// SharesOf returns the share of each condition to the first order, and runs no model. It returns nil unless
// each design point is known to be that of one condition.
func (m *Formulas) SharesOf(points designpoint.Set) []float64 {
	if len(points.Points) == 0 || points.OriginFails || points.Borrowed || points.Incomplete {
		return nil
	}
	owners := map[*formula.Node]int{}
	for i, condition := range slices.Backward(m.conditions) {
		branches, _ := m.problem.Graph.Surfaces(condition)
		for _, branch := range append(branches, condition) {
			owners[branch] = i
		}
	}
	shares := make([]float64, len(m.conditions))
	for _, point := range points.Within(designpoint.ShareToRun) {
		owner, known := owners[m.margins[points.ComponentOf(point)]]
		if !known {
			return nil
		}
		shares[owner] += math.Exp(point.LogP() - points.Points[0].LogP())
	}
	floats.Scale(1/floats.Sum(shares), shares)
	return shares
}
