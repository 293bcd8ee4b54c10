package problem

import (
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

// Limits on a model. They bound the memory of one sample, and the time of one variance.
const (
	maxSteps   = 1_000_000
	maxModes   = 1000
	maxLoaded  = 2e6     // values of all processes
	maxPeriods = 1 << 22 // instants in the periods of all harmonics
	maxSeries  = 2e7     // instants times the modes and the responses that failure uses
	maxWork    = 5e8     // instants times modes, responses and processes
)

// Resolved reports whether the failure condition is sound, and the model and the
// processes too if it uses them. A Rule must ask before it looks at those.
func (p *Problem) Resolved() bool {
	return p.Failure != nil && (p.Failure.Dependence() < formula.OnTime || p.modelSound)
}

// Structural reports whether failure depends on the time or the responses of a model,
// or on a field. An External model does not count.
func (p *Problem) Structural() bool {
	return p.Model != nil && p.Model.External == nil && p.Failure != nil && p.Failure.Dependence() >= formula.OnTime
}

// ResponseName returns that of a process or an output.
func (p *Problem) ResponseName(response int) string {
	if response < len(p.Processes) {
		return p.Processes[response].Name
	}
	return p.Model.Outputs[response-len(p.Processes)].Name
}

// Places returns how many values a response has.
func (p *Problem) Places(response int) int {
	if response < len(p.Processes) {
		return p.Processes[response].Axis.Len
	}
	if axis := p.Model.Outputs[response-len(p.Processes)].Axis; axis != nil {
		return axis.Len
	}
	return 1
}

// HasDesignPoints reports whether it is worth looking for those of a Structural
// problem that is not Linear. Under a random load there is one at every instant. A
// static model has few, but they cost a run for each number of the noise.
func (p *Problem) HasDesignPoints() bool {
	return p.Noise == 0 || p.Model.Grid.Count == 0 && p.asksForDesignPoints()
}

func (p *Problem) asksForDesignPoints() bool {
	return slices.Contains([]Keyword{"form", "sorm", "importance_sampling", "line_sampling"}, p.Analysis.Estimator)
}

// Excitation returns the processes on which failure depends, and whether it depends
// on the structure.
func (p *Problem) Excitation() (processes []int, structure bool) {
	roots := []*formula.Node{p.Failure}
	structure = slices.ContainsFunc(formula.Inputs(formula.OnResponses, p.Failure), func(response int) bool { return response >= len(p.Processes) })
	if structure {
		roots = append(roots, p.Model.nodes()...)
		for _, load := range p.Model.Loads {
			processes = append(processes, load.Process)
		}
	}
	processes = append(processes, formula.Inputs(formula.OnResponses, roots...)...)
	slices.Sort(processes)
	return slices.DeleteFunc(slices.Compact(processes), func(i int) bool { return i == Steady || i >= len(p.Processes) }), structure
}

func (s *Structure) nodes() []*formula.Node {
	switch {
	case s.Equations != nil:
		return slices.Concat(s.Equations.Rates, s.Equations.Initial)
	case s.External != nil:
		return s.External.Input
	}
	return Nodes(s.Fields)
}

// Fields returns those of the processes and the structure on which failure depends.
func (p *Problem) Fields() (fields []Field) {
	processes, structure := p.Excitation()
	for _, i := range processes {
		fields = append(fields, p.Processes[i].Fields...)
	}
	if structure {
		fields = append(fields, p.Model.Fields...)
	}
	return fields
}

// Roots returns the failure condition, and the numbers of the model that it depends on.
func (p *Problem) Roots() []*formula.Node {
	roots := append(Nodes(p.Fields()), p.Failure)
	processes, structure := p.Excitation()
	for _, i := range processes {
		if field := p.Processes[i].Field; field != nil {
			roots = append(roots, field.nodes...)
		}
	}
	if structure {
		roots = append(roots, p.Model.nodes()...)
	}
	return roots
}

// Random returns the distributions that are sampled as variables, and not as noise.
func (p *Problem) Random() []*joint.Factor {
	return slices.DeleteFunc(p.FactorsOf(p.Roots()...), func(f *joint.Factor) bool { return slices.Contains(p.Gaussian, f) })
}

// checkModel makes the checks that need the processes, the model and the failure
// condition together.
func (r *resolver) checkModel() {
	p := r.problem
	if p.Model == nil {
		return
	}
	fields := slices.Clone(p.Model.Fields)
	for _, each := range p.Processes {
		fields = append(fields, each.Fields...)
	}
	if r.tooLong(fields) {
		return
	}
	r.checkFields(fields)
	r.fitModel()
}

// fitModel prepares the model of a problem without faults for its failure condition.
func (r *resolver) fitModel() {
	p := r.problem
	if p.Failure == nil || p.Model == nil || slices.ContainsFunc(*r.faults, func(f Fault) bool { return !strings.HasPrefix(f.Pointer, "/analysis") }) {
		return
	}
	if p.Measured == "" && p.Model.External == nil && (!p.RandomSet() || p.Monotone()) {
		r.linearize()
	}
	p.modelSound = r.fitProcesses() && !r.tooWide() && r.checkMatrices()
}

// SizePointer is where a model that is too large is refused.
func (p *Problem) SizePointer() string {
	if p.Model.Grid.Count > 0 {
		return "/model/time/step"
	}
	return "/processes"
}

func (r *resolver) tooLong(fields []Field) bool {
	p, nodes, values := r.problem, Nodes(fields), 0
	if p.Failure != nil {
		nodes = append(nodes, p.Failure)
	}
	for _, each := range p.Processes {
		values += each.Axis.Len - 1
	}
	switch {
	case values > maxLoaded:
		r.faults.Add(p.SizePointer(), "the processes have %d values together, and the limit is %.0e; use a longer step", values, maxLoaded)
	case formula.CompileSeries(nodes...).Size() > maxWork:
		r.faults.Add(p.SizePointer(), "the formulas take more than the limit of %.0e operations at all instants or points together; use a longer step", maxWork)
	default:
		return false
	}
	return true
}

func (r *resolver) tooWide() bool {
	p := r.problem
	processes, structure := p.Excitation()
	instants, modes, responses := p.Model.Grid.Count, p.Model.Modes(), len(formula.Inputs(formula.OnResponses, p.Failure))
	if p.Model.Equations != nil {
		modes = len(p.Model.Outputs)
	}
	places := 0
	if p.Linear {
		for _, combination := range p.Combinations() {
			places += p.Places(slices.MaxFunc(combination.Responses, func(a, b int) int { return p.Places(a) - p.Places(b) }))
		}
		planes := 0
		for _, condition := range p.Conditions {
			planes += len(condition.Planes)
		}
		responses = max(responses, len(p.Combinations()), planes/2)
	}
	switch {
	case instants*(modes+responses) > maxSeries:
		r.faults.Add(p.SizePointer(), "%d modes or states and %d responses at %d instants are more than the limit of %.0e values; use a longer step, or fewer of them",
			modes, responses, instants, maxSeries)
	case p.Linear && structure && !p.Model.Vibrates() && p.Noise*places > maxSeries:
		r.faults.Add("/processes", "%d random numbers for each of %d values of the responses are more than the limit of %.0e; give the fields fewer terms, or the outputs an at", p.Noise, places, maxSeries)
	case p.Model.Vibrates() && instants*modes*responses*len(processes) > maxWork:
		r.faults.Add(p.SizePointer(), "the product of %d modes, %d responses, %d processes and %d instants is more than the limit of %.0e; use a longer step, or fewer of them",
			modes, responses, len(processes), instants, maxWork)
	default:
		return false
	}
	return true
}

// fitProcesses fixes how each table and field that failure depends on is made, so that
// its noise means the same all over the box. It reports false if that cannot be done.
func (r *resolver) fitProcesses() bool {
	p := r.problem
	processes, _ := p.Excitation()
	for _, i := range processes {
		each := &p.Processes[i]
		pointer, grid := child("/processes", each.Name), each.GridOf(p.Model.Grid)
		switch {
		case each.Field != nil:
			if err := r.fitField(each); err != nil {
				r.faults.Add(pointer, "%v", err)
				return false
			}
			p.Periods, each.Noise = p.Periods+each.Field.Period(grid), each.Field.Dim()
		case each.table != nil:
			table := r.fitTable(each)
			p.Periods, each.Noise = p.Periods+table.Instants(grid), table.Dim(grid)
		default:
			each.Noise = grid.Count
		}
		if p.Noise += each.Noise; p.Periods > maxPeriods {
			r.faults.Add(pointer, "with this one, the periods of the tables and fields come to more than the limit of %d instants; "+
				"use a longer step, fewer of them, or wider peaks", maxPeriods)
			return false
		}
	}
	for _, factor := range p.Gaussian {
		p.Noise += len(factor.Variables)
	}
	return true
}

// fitTable sets a table's period to the longest that the box needs.
func (r *resolver) fitTable(each *Process) process.Table {
	p, nodes := r.problem, Nodes(each.Fields)
	program, clock := formula.CompileSeries(nodes...), p.Model.Grid.Clock()
	for theta := range r.across(p.ParametersOf(nodes...), len(p.Processes)*(program.Size()+200*len(clock))) {
		trace := program.Trace(formula.Sample{Parameters: theta, Variables: p.Medians(theta), Clock: clock}, nil)
		if !slices.ContainsFunc(each.Fields, func(f Field) bool { return !f.Admitted(trace, nil) }) {
			table, _ := each.Spectrum(trace).(process.Table)
			each.table.Period = max(each.table.Period, table.FitPeriod(p.Model.Grid))
		}
	}
	return *each.table
}
