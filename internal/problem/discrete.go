package problem

import (
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/dynamics"
)

// Discrete is a linear structure that is loaded at a few inlets. Modal and Matrices embed it.
type Discrete struct {
	Rule       dynamics.Rule // of the time steps; empty if the structure is static
	Properties []*formula.Node
	Loads      []Load
}

// Load is a multiple of a process, or with Steady a constant, at an inlet of the structure.
type Load struct {
	Process, Inlet int
	Factor         *formula.Node
	Force          bool // false for a motion of the ground
}

// Steady is the Process of a Load that is constant.
const Steady = -1

// Discrete returns the Discrete that the model's kind embeds. Any other kind has the zero value:
// no rule, no properties and no loads.
func (m *Model) Discrete() Discrete {
	if kind, ok := m.Kind.(interface{ discrete() Discrete }); ok {
		return kind.discrete()
	}
	return Discrete{}
}

func (d *Discrete) discrete() Discrete { return *d }

// Vibrates reports whether the model is a linear structure that has a time.
func (m *Model) Vibrates() bool { return m.Discrete().Rule != "" }

// Formulas implements Kind. Every property and load is among the model's Fields.
func (*Discrete) Formulas() []*formula.Node { return nil }

// LinearForm implements Kind. The loads are the factors, without the processes that they multiply.
func (d *Discrete) LinearForm() (LinearForm, bool) {
	form := LinearForm{Properties: d.Properties}
	for _, load := range d.Loads {
		form.Loads = append(form.Loads, load.Factor)
	}
	return form, true
}

// OutputDegree implements Kind.
func (d *Discrete) OutputDegree(p *Problem) formula.Degree {
	form, _ := d.LinearForm()
	for i, load := range d.Loads {
		if load.Process != Steady {
			history := p.Graph.Along(p.Processes[load.Process].Axis, formula.OnResponses, load.Process)
			form.Loads[i] = p.Graph.Product(load.Factor, history)
		}
	}
	return form.outputDegree(p)
}

// Modal is a vibrating structure whose modes follow from its Properties: an oscillator, a shear
// building, or modes that are given.
type Modal struct {
	Discrete
	Structure dynamics.Structure
}

// Size implements Kind.
func (m *Modal) Size() Size { return Size{Modes: m.Structure.Size()} }
