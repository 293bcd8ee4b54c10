package problem

import (
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/process"
)

// Limits on a dynamic model. They bound the memory of one sample, and the time
// of one variance.
const (
	maxSteps   = 1_000_000
	maxModes   = 1000
	maxLoaded  = 2e6     // instants times processes
	maxPeriods = 1 << 22 // instants in the periods of all tables
	maxSeries  = 2e7     // instants times the modes and the responses that failure uses
	maxWork    = 5e8     // instants times modes, responses and processes
)

// Resolved reports whether the failure condition is sound, and the model and the
// processes too if it uses them. A Rule must ask before it looks at those.
func (p *Problem) Resolved() bool {
	return p.Failure != nil && (p.Failure.Dependence() < formula.OnTime || p.modelSound)
}

// ResponseName returns that of a process or an output.
func (p *Problem) ResponseName(response int) string {
	if response < len(p.Processes) {
		return p.Processes[response].Name
	}
	return p.Model.Outputs[response-len(p.Processes)].Name
}

// Excitation returns the processes on which failure depends, and whether it
// depends on the structure.
func (p *Problem) Excitation() (processes []int, structure bool) {
	for _, response := range formula.Inputs(formula.OnResponses, p.Failure) {
		if response < len(p.Processes) {
			processes = append(processes, response)
		} else {
			structure = true
		}
	}
	if structure {
		for _, load := range p.Model.Loads {
			processes = append(processes, load.Process)
		}
	}
	slices.Sort(processes)
	return slices.Compact(processes), structure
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

// Roots returns the failure condition, and the numbers of the model that it
// depends on.
func (p *Problem) Roots() []*formula.Node { return append(Nodes(p.Fields()), p.Failure) }

// Combinations returns the distinct ones in the planes of a Linear problem.
func (p *Problem) Combinations() (distinct []*formula.Combination) {
	seen := map[*formula.Combination]bool{nil: true}
	for _, condition := range p.Conditions {
		for _, plane := range condition.Planes {
			if !seen[plane.Combination] {
				distinct, seen[plane.Combination] = append(distinct, plane.Combination), true
			}
		}
	}
	return distinct
}

// checkDynamics makes the checks that need the processes, the model and the
// failure condition together.
func (r *resolver) checkDynamics() {
	p := r.problem
	if p.Model == nil {
		return
	}
	fields := slices.Clone(p.Model.Fields)
	for _, each := range p.Processes {
		fields = append(fields, each.Fields...)
	}
	clock := p.Model.Grid.Clock()
	if len(clock) == 0 {
		clock = []float64{0}
	}
	if r.tooLong(fields) {
		return
	}
	r.checkFields(fields, clock)
	if p.Failure == nil || slices.ContainsFunc(*r.faults, func(f Fault) bool { return !strings.HasPrefix(f.Pointer, "/analysis") }) {
		return
	}
	r.linearize()
	p.modelSound = !r.tooWide() && r.fitTables()
}

func (r *resolver) tooLong(fields []Field) bool {
	p, nodes := r.problem, Nodes(fields)
	if p.Failure != nil {
		nodes = append(nodes, p.Failure)
	}
	switch instants := p.Model.Grid.Count; {
	case instants*len(p.Processes) > maxLoaded+len(p.Processes):
		r.faults.Add("/model/time/step", "%d processes at %d instants are more than the limit of %.0e values; use a longer step", len(p.Processes), instants, maxLoaded)
	case formula.CompileSeries(nodes...).Size(instants) > maxWork:
		r.faults.Add("/model/time/step", "the formulas take more than the limit of %.0e operations at all instants together; use a longer step", maxWork)
	default:
		return false
	}
	return true
}

func (r *resolver) tooWide() bool {
	p := r.problem
	processes, _ := p.Excitation()
	instants, modes, responses := p.Model.Grid.Count, p.Model.Size(), len(formula.Inputs(formula.OnResponses, p.Failure))
	if p.Linear {
		planes := 0
		for _, condition := range p.Conditions {
			planes += len(condition.Planes)
		}
		responses = max(responses, len(p.Combinations()), planes/2)
	}
	switch {
	case instants*(modes+responses) > maxSeries:
		r.faults.Add("/model/time/step", "%d modes and %d responses at %d instants are more than the limit of %.0e values; use a longer step, or fewer of them",
			modes, responses, instants, maxSeries)
	case instants*modes*responses*len(processes) > maxWork:
		r.faults.Add("/model/time/step", "the product of %d modes, %d responses, %d processes and %d instants is more than the limit of %.0e; use a longer step, or fewer of them",
			modes, responses, len(processes), instants, maxWork)
	default:
		return false
	}
	return true
}

// fitTables fixes the period of each tabulated spectrum at the longest that the box
// needs, so that its noise means the same everywhere. It reports false if they are too long.
func (r *resolver) fitTables() bool {
	p := r.problem
	for i := range p.Processes {
		each := &p.Processes[i]
		if each.table == nil {
			continue
		}
		nodes, clock := Nodes(each.Fields), p.Model.Grid.Clock()
		program := formula.CompileSeries(nodes...)
		for theta := range r.across(p.ParametersOf(nodes...), len(p.Processes)*(program.Size(len(clock))+200*len(clock))) {
			trace := program.Trace(formula.Sample{Parameters: theta, Variables: p.Medians(theta), Clock: clock}, nil)
			if !slices.ContainsFunc(each.Fields, func(f Field) bool { return !f.Admitted(trace, nil) }) {
				table, _ := each.Spectrum(trace).(process.Table)
				each.table.Period = max(each.table.Period, table.FitPeriod(p.Model.Grid))
			}
		}
		if p.Periods += each.table.Instants(p.Model.Grid); p.Periods > maxPeriods {
			r.faults.Add(child("/processes", each.Name), "with this one, the periods of the tables come to more than the limit of %d instants; "+
				"use a longer step, fewer tables, or wider peaks", maxPeriods)
			return false
		}
	}
	return true
}

func (p *Problem) atCentre(each *Process) *formula.Trace {
	sample := formula.Sample{Parameters: p.Centre(), Variables: p.Medians(p.Centre()), Clock: p.Model.Grid.Clock()}
	return formula.CompileSeries(Nodes(each.Fields)...).Trace(sample, nil)
}

// Noise returns how many normal numbers make one sample of the loads of a sound
// problem.
func (p *Problem) Noise() (dim int) {
	processes, _ := p.Excitation()
	for _, i := range processes {
		each := &p.Processes[i]
		dim += each.Load(p.atCentre(each), p.Model.Grid).Dim()
	}
	return dim
}
