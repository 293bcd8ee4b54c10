package model

import (
	"context"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/dynamics"
	"github.com/pfbound/pfbound/internal/mechanics/fe"
	"github.com/pfbound/pfbound/internal/mechanics/reduce"
	"github.com/pfbound/pfbound/internal/problem"
)

// Assembly is the work on a problem's model that is done once for a whole job.
type Assembly struct {
	// Basis is the reduced basis of a model from matrices. It is nil for other models.
	Basis *reduce.Basis

	problem *problem.Problem
	modal   dynamics.Structure // set if the structure vibrates
	body    *fe.Model          // set if the structure is a continuum
}

// Assemble reduces or meshes a problem's model. The error is a *reduce.Defect, or the error of ctx.
func Assemble(ctx context.Context, p *problem.Problem) (a *Assembly, err error) {
	a = &Assembly{problem: p}
	switch kind := p.Model.Kind.(type) {
	case *problem.Modal:
		a.modal = kind.Structure
	case *problem.Matrices:
		a.Basis, err = p.Reduce(ctx)
		if p.Model.Vibrates() {
			a.modal = a.Basis
		}
	case *problem.Continuum:
		a.body, err = kind.Supported(ctx)
	}
	return a, err
}

// For returns the assembly for p, which is the assembled problem or one of its Quantities.
func (a *Assembly) For(p *problem.Problem) *Assembly {
	other := *a
	other.problem = p
	return &other
}

// Frequencies returns the natural frequencies at theta, with the variables at their medians,
// in ascending order. It returns nil for a structure that does not vibrate.
func (a *Assembly) Frequencies(theta []float64) (omega []float64) {
	if a.modal == nil {
		return nil
	}
	p := a.problem
	properties := p.Model.Discrete().Properties
	medians := formula.Sample{Parameters: theta, Variables: p.Medians(theta)}
	trace := formula.CompileSeries(properties...).Trace(medians, nil)
	modal, _ := a.modal.Modal(trace.Scalars(properties), nil)
	for _, mode := range modal.Modes {
		omega = append(omega, mode.Omega)
	}
	slices.Sort(omega)
	return omega
}
