package problem

import (
	"context"
	"math"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/fe"
	"github.com/pfbound/pfbound/internal/mechanics/reduce"
)

// Continuum is a plate or a body in plane strain. Its material and its load have a
// value for each element, or one value for all elements.
type Continuum struct {
	*fe.Body
	Supports map[string]fe.Support
	Material []*formula.Node
	Load     *formula.Node
	Gauges   []fe.Gauge // by the Point of an Output
}

// Formulas implements Kind. The material and the load are among the model's Fields.
func (*Continuum) Formulas() []*formula.Node { return nil }

// LinearForm implements Kind.
func (c *Continuum) LinearForm() (LinearForm, bool) {
	return LinearForm{Loads: []*formula.Node{c.Load}, Properties: c.Material}, true
}

// OutputDegree implements Kind.
func (c *Continuum) OutputDegree(p *Problem) formula.Degree {
	form, _ := c.LinearForm()
	return form.outputDegree(p)
}

// Size implements Kind.
func (c *Continuum) Size() Size {
	cells := float64(c.Nodes())
	if c.Kind == fe.PlaneStrain { // its elements have nodes on their sides too
		cells /= 3
	}
	return Size{Shared: 1500 * cells, PerCore: 30 * cells * math.Log2(1+cells)}
}

// Supported returns the body on its supports. The error is a *reduce.Defect if the supports
// do not hold the body, or the error of ctx.
func (c *Continuum) Supported(ctx context.Context) (*fe.Model, error) {
	model, err := c.Body.Supported(ctx, c.Supports)
	if err != nil {
		return nil, err
	}
	// Whether the body is held does not depend on the material. An element as thick as it is
	// wide loses the fewest digits.
	factored, err := model.Factor(ctx, [][]float64{{1}, {0.3}, {math.Sqrt(c.Area())}}, nil)
	if err != nil {
		return nil, err
	}
	return model, reduce.Unsupported(factored, model.Name)
}
