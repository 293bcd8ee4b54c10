package document

import (
	"cmp"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

// fieldList gathers the numbers of one model or process that have a range to keep.
type fieldList struct {
	*resolver
	fields []problem.Field
}

// add resolves a number that does not vary over time. It returns nil if the number is
// missing or faulty.
func (l *fieldList) add(v *value, sign problem.Sign) *formula.Node {
	if v == nil {
		return nil
	}
	return l.require(l.number(v, formula.OnVariables), sign, v.pointer, v.label())
}

// require records that a node, unless it is nil, must keep to a range. It returns the node.
func (l *fieldList) require(n *formula.Node, sign problem.Sign, pointer, label string) *formula.Node {
	if n != nil {
		l.fields = append(l.fields, problem.Field{Node: n, Sign: sign, Pointer: pointer, Label: label})
	}
	return n
}

// checkFields surveys the parameters' box, and reports each field at the first point where
// the field is out of range.
func (r *resolver) checkFields(fields []problem.Field) {
	p, nodes := r.problem, problem.Nodes(fields)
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
			nodes = append(nodes, field.MarginalFormulas...)
		}
	}
	for theta := range r.across(p.ParametersOf(nodes...), cost) {
		medians, levels := p.Medians(theta), r.medianFields(theta)
		sound := !slices.ContainsFunc(slices.Concat(append(levels, medians)...), math.IsNaN)
		arena.Rewind(0)
		trace := program.Trace(formula.Sample{Parameters: theta, Variables: medians, Clock: clock, Responses: levels}, arena)
		fields = slices.DeleteFunc(fields, func(f problem.Field) bool {
			if r.faults.full() || f.Admitted(trace, arena) {
				return false
			}
			isRandom := formula.Inputs(formula.OnVariables, f.Node) != nil || f.Node.Dependence() == formula.OnResponses
			if isRandom && !sound {
				return false // a faulty distribution is reported where it is declared
			}
			fault := f.OutOfRange(p, trace, theta)
			r.faults.Add(fault.Pointer, "%s", fault.Message)
			return true
		})
	}
}

// medianFields returns each process at its median, which is NaN if the process has no median.
// Only the numbers of a model on a mesh can use processes, so for other models each entry is nil.
func (r *resolver) medianFields(theta []float64) [][]float64 {
	p := r.problem
	levels := make([][]float64, len(p.Processes))
	if !r.onMesh {
		return levels
	}
	for i := range levels {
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
