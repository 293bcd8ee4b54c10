package problem

import (
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/model/external"
)

// External is a model that another program computes.
type External struct {
	external.Spec
	Server string          // empty if the known runs are the whole model
	Input  []*formula.Node // the entries of all input vectors, end to end
	// Columns names each entry of Input and then each output, as a table of runs does.
	Columns []string
	// Known has the runs that were finished before the job, each at an input of its own. It is nil
	// if the problem names no table, and empty if the table is.
	Known []external.Run
}

// Formulas implements Kind.
func (e *External) Formulas() []*formula.Node { return e.Input }

// LinearForm implements Kind. Nothing is known of the program's insides.
func (*External) LinearForm() (LinearForm, bool) { return LinearForm{}, false }

// OutputDegree implements Kind.
func (*External) OutputDegree(*Problem) formula.Degree { return formula.Curved }

// Size implements Kind. The memory is the other program's.
func (*External) Size() Size { return Size{} }

// External returns the problem's model if another program computes it, and otherwise nil.
func (p *Problem) External() *External {
	if p.Model == nil {
		return nil
	}
	kind, _ := p.Model.Kind.(*External)
	return kind
}

// IsExternal reports whether failure depends on the outputs of an External model.
func (p *Problem) IsExternal() bool {
	return p.External() != nil && p.Failure != nil && p.Failure.Dependence() == formula.OnResponses
}
