package solve

import (
	"slices"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/problem"
)

// mostTerms bounds the work on a problem with very many formulas. The terms of failure come first.
const mostTerms = 256

// terms returns the parts of a problem's formulas that parameters alone enter.
func terms(p *problem.Problem) (terms []bound.Term) {
	if len(intervals(p)) == 0 { // there is no box to search
		return nil
	}
	roots := slices.DeleteFunc(p.Roots(), func(root *formula.Node) bool { return root == p.Failure })
	roots = slices.Insert(roots, 0, p.Failure)
	for _, factor := range p.FactorsOf(roots...) {
		roots = append(roots, factor.Formulas...)
	}
	found := p.Graph.Terms(roots...)
	for _, term := range found[:min(len(found), mostTerms)] {
		program := formula.Compile(term.Node)
		terms = append(terms, bound.Term{
			Value:      func(theta []float64) float64 { return program.Bind(theta).Scalar(0) },
			Parameters: formula.Inputs(formula.OnParameters, term.Node),
			Chosen:     term.Chosen,
			Window:     term.Window,
		})
	}
	return terms
}
