package problem

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

// Field is a number of a model or a process, with the values that it may take.
// Where the parameters alone put it out of range the problem is wrong; where a
// sample does, that sample has no value.
type Field struct {
	Node *formula.Node
	Sign Sign

	pointer, label string
}

// Sign is a range of numbers. All are finite, with room to multiply a few.
type Sign int

// The signs.
const (
	AnySign Sign = iota
	NotNegative
	Positive
	PlateRatio // Poisson's, which may be that of an incompressible material
	SolidRatio
)

const largestField = 1e60

func (s Sign) admits(x float64) bool {
	if s >= PlateRatio {
		return -1 < x && (x < 0.5 || x == 0.5 && s == PlateRatio)
	}
	return x <= largestField && x >= [...]float64{AnySign: -largestField, NotNegative: 0, Positive: 1 / largestField}[s]
}

// Nodes returns those of the fields.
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
	return !slices.ContainsFunc(t.Values(f.Node, arena), func(x float64) bool { return !f.Sign.admits(x) })
}

// Fault says why the field is not Admitted at theta, with the variables at their medians.
func (f Field) Fault(p *Problem, t *formula.Trace, theta []float64) Fault {
	values := t.Values(f.Node, nil)
	k := slices.IndexFunc(values, func(x float64) bool { return !f.Sign.admits(x) })
	var message string
	switch x := values[k]; {
	case math.IsNaN(x):
		message = f.label + " has no value"
	case f.Sign >= PlateRatio:
		message = fmt.Sprintf("%s must lie between -1 and 0.5, but is %.6g", f.label, x)
	case x < 0 && f.Sign == NotNegative:
		message = fmt.Sprintf("%s must not be negative, but is %.6g", f.label, x)
	case x <= 0 && f.Sign == Positive:
		message = fmt.Sprintf("%s must be positive, but is %.6g", f.label, x)
	default:
		message = fmt.Sprintf("%s must have a size between %g and %g, but is %.6g", f.label, 1/largestField, largestField, x)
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
	return Fault{f.pointer, message}
}

// fieldList gathers the fields of one object.
type fieldList struct {
	*resolver
	fields []Field
}

// add resolves a number that does not vary over time. It returns nil if that is
// missing or faulty.
func (l *fieldList) add(v *value, sign Sign) *formula.Node {
	if v == nil {
		return nil
	}
	return l.require(l.number(v, formula.OnVariables), sign, v.pointer, v.label())
}

func (l *fieldList) require(n *formula.Node, sign Sign, pointer, label string) *formula.Node {
	if n != nil {
		l.fields = append(l.fields, Field{n, sign, pointer, label})
	}
	return n
}

// checkFields reports each field at the first point of the box where it finds
// that out of range.
func (r *resolver) checkFields(fields []Field) {
	p, nodes := r.problem, Nodes(fields)
	clock := process.Grid{Step: cmp.Or(p.Model.Grid.Step, 1), Count: max(1, p.Model.Grid.Count)}.Clock()
	program, cost := formula.CompileSeries(nodes...), 0
	for _, factor := range p.Factors {
		cost += factor.Cost()
	}
	cost = 1 + (cost+5*program.Size())/max(1, len(p.Factors))
	arena := vec.NewArena()
	defer arena.Close()
	for _, i := range formula.Inputs(formula.OnResponses, nodes...) {
		if field := p.Processes[i].Field; field != nil {
			nodes = append(nodes, field.nodes...)
		}
	}
	for theta := range r.across(p.ParametersOf(nodes...), cost) {
		medians, levels := p.Medians(theta), p.medianFields(theta)
		sound := !slices.ContainsFunc(slices.Concat(append(levels, medians)...), math.IsNaN)
		arena.Rewind(0)
		trace := program.Trace(formula.Sample{Parameters: theta, Variables: medians, Clock: clock, Responses: levels}, arena)
		fields = slices.DeleteFunc(fields, func(f Field) bool {
			// A faulty distribution is reported where it is declared.
			if r.faults.full() || f.Admitted(trace, arena) || !sound && (formula.Inputs(formula.OnVariables, f.Node) != nil || f.Node.Dependence() == formula.OnResponses) {
				return false
			}
			fault := f.Fault(p, trace, theta)
			r.faults.Add(fault.Pointer, "%s", fault.Message)
			return true
		})
	}
}

// medianFields returns each process at its median, which is NaN if it has none. Those
// that a model's numbers cannot depend on are left out.
func (p *Problem) medianFields(theta []float64) [][]float64 {
	levels := make([][]float64, len(p.Processes))
	for i := 0; i < len(levels) && p.Model.Continuum != nil; i++ {
		median := []float64{math.NaN()}
		if f := p.Processes[i].Field; f != nil && f.Marginal != nil {
			if law, err := f.Marginal.At(theta); err == nil {
				law.Marginals[0].Apply(median, []float64{0})
			}
		}
		levels[i] = slices.Repeat(median, p.Processes[i].Axis.Len)
	}
	return levels
}
