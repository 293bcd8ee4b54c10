package problem

import (
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/dynamics"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

// Model maps variables and processes to outputs. It holds what all kinds of model share, and its
// Kind holds the rest.
type Model struct {
	Kind    Kind          // never nil
	Fields  []Field       // the numbers of the model that have a range to keep
	Outputs []Output      // the responses that follow the processes
	Grid    process.Grid  // the instants; a static model has none
	Points  *formula.Axis // the instants or the elements, on which random fields live; nil if there are neither
}

// Kind is the part of a model that differs from one kind of model to the next. The kinds are
// *Modal, *Matrices, *Continuum, *Equations, *External and NoStructure. The methods of a Kind
// may be called only if the model has no faults.
type Kind interface {
	// Formulas returns the formulas that the outputs depend on, besides the model's Fields.
	Formulas() []*formula.Node
	// LinearForm returns the loads and the properties of a structure whose outputs are linear in
	// its loads. It reports false for any other model.
	LinearForm() (LinearForm, bool)
	// OutputDegree returns how the outputs depend on the boxes of p. The answer formula.Curved is
	// always safe: it refuses random sets whose boxes could enter the model.
	OutputDegree(p *Problem) formula.Degree
	// Size returns what the model takes to run.
	Size() Size
}

// LinearForm divides the formulas of a linear structure into its loads and its properties, such
// as stiffnesses and masses.
type LinearForm struct{ Loads, Properties []*formula.Node }

// Size is what a model takes to run. The limits on a problem and the estimate of its memory use it.
type Size struct {
	// Modes and States count the histories that one sample of a model with a time steps through.
	Modes, States int
	// Lanes is how many samples are stepped together. Zero counts as one.
	Lanes int
	// Shared and PerCore are about how many numbers the structure holds: once for a whole job, and
	// on each core. The factors in them are fitted to measured jobs.
	Shared, PerCore float64
}

// Output is a quantity at a point of a structure, or a state of its Equations.
type Output struct {
	Name     string // as a formula would write it, such as drift[3]
	Quantity dynamics.Quantity
	Point    int
	Axis     *formula.Axis // nil for a single number
}

// NoStructure is the Kind of the model in a problem that has only random fields.
type NoStructure struct{}

// Formulas implements Kind.
func (NoStructure) Formulas() []*formula.Node { return nil }

// LinearForm implements Kind. The responses are the fields themselves, so there are no loads.
func (NoStructure) LinearForm() (LinearForm, bool) { return LinearForm{}, true }

// OutputDegree implements Kind.
func (NoStructure) OutputDegree(*Problem) formula.Degree { return formula.Random }

// Size implements Kind.
func (NoStructure) Size() Size { return Size{} }
