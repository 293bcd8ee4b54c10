package problem

import (
	"fmt"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Field is a number of a model or a process, such as a mass, with the values that it may take.
// If the parameters alone put the number out of range, the problem is wrong. If a sample puts it
// out of range, that sample has no value.
type Field struct {
	Node *formula.Node
	Sign Sign
	// Pointer says where the user wrote the number, and Label is what a message calls it.
	Pointer, Label string
}

// Sign is a range of numbers. Every range is finite, with room to multiply a few of its numbers.
type Sign int

// The signs.
const (
	AnySign Sign = iota
	NotNegative
	Positive
	PlateRatio // Poisson's ratio, up to the 0.5 of an incompressible material
	SolidRatio // Poisson's ratio, below 0.5
)

const largestField = 1e60

// Admits reports whether x is in the range.
func (s Sign) Admits(x float64) bool {
	switch s {
	case NotNegative:
		return 0 <= x && x <= largestField
	case Positive:
		return 1/largestField <= x && x <= largestField
	case PlateRatio:
		return -1 < x && x <= 0.5
	case SolidRatio:
		return -1 < x && x < 0.5
	}
	return -largestField <= x && x <= largestField
}

// Nodes returns the formula of each field.
func Nodes(fields []Field) []*formula.Node {
	nodes := make([]*formula.Node, len(fields))
	for i, field := range fields {
		nodes[i] = field.Node
	}
	return nodes
}

// Margins returns numbers that are negative where the field has the wrong sign.
func (f Field) Margins(g *formula.Graph) []*formula.Node {
	switch f.Sign {
	case AnySign:
		return nil
	case NotNegative, Positive:
		return []*formula.Node{f.Node}
	}
	return []*formula.Node{g.Sum(f.Node, g.Constant(1)), g.Difference(g.Constant(0.5), f.Node)}
}

// Admitted reports whether the field is in its range, at every instant.
func (f Field) Admitted(t *formula.Trace, arena *vec.Arena) bool {
	defer arena.Rewind(arena.Mark())
	return !slices.ContainsFunc(t.Values(f.Node, arena), func(x float64) bool { return !f.Sign.Admits(x) })
}

// RangeError says which Field is out of its range, and at which parameters.
type RangeError struct{ Pointer, Message string }

func (e *RangeError) Error() string { return e.Pointer + ": " + e.Message }

// OutOfRange says why the field is not Admitted in a trace. The trace must be at theta, with the
// variables at their medians.
func (f Field) OutOfRange(p *Problem, t *formula.Trace, theta []float64) *RangeError {
	values := t.Values(f.Node, nil)
	k := slices.IndexFunc(values, func(x float64) bool { return !f.Sign.Admits(x) })
	var message string
	switch x := values[k]; {
	case math.IsNaN(x):
		message = f.Label + " has no value"
	case f.Sign >= PlateRatio:
		message = fmt.Sprintf("%s must lie between -1 and 0.5, but is %.6g", f.Label, x)
	case x < 0 && f.Sign == NotNegative:
		message = fmt.Sprintf("%s must not be negative, but is %.6g", f.Label, x)
	case x <= 0 && f.Sign == Positive:
		message = fmt.Sprintf("%s must be positive, but is %.6g", f.Label, x)
	default:
		message = fmt.Sprintf("%s must have a size between %g and %g, but is %.6g", f.Label, 1/largestField, largestField, x)
	}
	if f.Node.Varies() && f.Node.Axis().Time {
		message += fmt.Sprintf(" at time = %.6g", float64(k)*p.Model.Grid.Step)
	}
	if parameters := p.ParametersOf(f.Node); parameters != nil {
		message += " at " + p.Describe(theta, parameters)
	}
	if f.Node.Dependence() == formula.OnResponses {
		message += ", with the fields at their medians"
	} else if formula.Inputs(formula.OnVariables, f.Node) != nil {
		message += ", with the variables at their medians"
	}
	return &RangeError{f.Pointer, message}
}
