package document

import (
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/problem"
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

// fitModel prepares the model for the failure condition. It does nothing if there is a fault
// outside the analysis.
func (r *resolver) fitModel() {
	p := r.problem
	faulty := slices.ContainsFunc(*r.faults, func(f Fault) bool { return !strings.HasPrefix(f.Pointer, "/analysis") })
	if p.Failure == nil || p.Model == nil || faulty {
		return
	}
	form, linear := p.Model.Kind.LinearForm()
	if linear && p.Measured == "" && (!p.RandomSet() || p.Monotone()) {
		r.linearize(form)
	}
	if !r.fitProcesses() || r.tooWide() {
		return
	}
	p.ModelFitted = r.checkStructure == nil || r.checkStructure()
}

// SizePointer returns the pointer at which a model that is too large is refused.
func SizePointer(m *problem.Model) string {
	if m.Grid.Count > 0 {
		return "/model/time/step"
	}
	return "/processes"
}

// tooLong reports whether the processes or the formulas have too many values over all instants
// or points, and records a fault if so.
func (r *resolver) tooLong(fields []problem.Field) bool {
	p := r.problem
	nodes := problem.Nodes(fields)
	if p.Failure != nil {
		nodes = append(nodes, p.Failure)
	}
	values := 0
	for _, each := range p.Processes {
		values += each.Axis.Len - 1
	}
	switch {
	case values > maxLoaded:
		r.faults.Add(SizePointer(p.Model), "the processes have %d values together, and the limit is %.0e; use a longer step", values, maxLoaded)
	case formula.CompileSeries(nodes...).Size() > maxWork:
		r.faults.Add(SizePointer(p.Model), "the formulas take more than the limit of %.0e operations at all instants or points together; use a longer step", maxWork)
	default:
		return false
	}
	return true
}

// tooWide reports whether one sample has too many modes, states and responses, and records a
// fault if so.
func (r *resolver) tooWide() bool {
	p := r.problem
	processes, structure := p.Excitation()
	size := p.Model.Kind.Size()
	instants := p.Model.Grid.Count
	modes := size.Modes + size.States
	responses := len(formula.Inputs(formula.OnResponses, p.Failure))
	places := 0
	if p.Linear {
		for _, combination := range p.Combinations() {
			widest := slices.MaxFunc(combination.Responses, func(a, b int) int { return p.Places(a) - p.Places(b) })
			places += p.Places(widest)
		}
		planes := 0
		for _, condition := range p.Conditions {
			planes += len(condition.Planes)
		}
		responses = max(responses, len(p.Combinations()), planes/2)
	}
	switch {
	case instants*(modes+responses) > maxSeries:
		r.faults.Add(SizePointer(p.Model), "%d modes or states and %d responses at %d instants are more than the limit of %.0e values; use a longer step, or fewer of them",
			modes, responses, instants, maxSeries)
	case p.Linear && structure && !p.Model.Vibrates() && p.Noise*places > maxSeries:
		r.faults.Add("/processes", "%d random numbers for each of %d values of the responses are more than the limit of %.0e; give the fields fewer terms, or the outputs an at", p.Noise, places, maxSeries)
	case p.Model.Vibrates() && instants*modes*responses*len(processes) > maxWork:
		r.faults.Add(SizePointer(p.Model), "the product of %d modes, %d responses, %d processes and %d instants is more than the limit of %.0e; use a longer step, or fewer of them",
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
			p.Periods += each.Field.Period(grid)
			each.Noise = each.Field.Dim()
		case each.Table != nil:
			table := r.fitTable(each)
			p.Periods += table.Instants(grid)
			each.Noise = table.Dim(grid)
		default:
			each.Noise = grid.Count
		}
		p.Noise += each.Noise
		if p.Periods > maxPeriods {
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

// fitTable sets a table's period to the longest period that any point of the parameters' box needs.
func (r *resolver) fitTable(each *problem.Process) process.Table {
	p, nodes := r.problem, problem.Nodes(each.Fields)
	program, clock := formula.CompileSeries(nodes...), p.Model.Grid.Clock()
	for theta := range r.across(p.ParametersOf(nodes...), len(p.Processes)*(program.Size()+200*len(clock))) {
		trace := program.Trace(formula.Sample{Parameters: theta, Variables: p.Medians(theta), Clock: clock}, nil)
		if !slices.ContainsFunc(each.Fields, func(f problem.Field) bool { return !f.Admitted(trace, nil) }) {
			table, _ := each.Spectrum(trace).(process.Table)
			each.Table.Period = max(each.Table.Period, table.FitPeriod(p.Model.Grid))
		}
	}
	return *each.Table
}
