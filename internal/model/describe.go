package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/dynamics"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/process"
)

// What is described here is that of the structure with its variables at their medians.

// Frequencies returns the natural ones of a problem's structure at theta, in
// ascending order.
func Frequencies(p *problem.Problem, theta []float64) []float64 {
	properties := p.Model.Properties
	trace := formula.CompileSeries(properties...).Trace(formula.Sample{Parameters: theta, Variables: p.Medians(theta)}, nil)
	modal, _ := p.Model.Modal(trace.Scalars(properties), nil)
	omega := make([]float64, len(modal.Modes))
	for v, mode := range modal.Modes {
		omega[v] = mode.Omega
	}
	slices.Sort(omega)
	return omega
}

// Deviation is the standard deviation of a response at each instant.
type Deviation struct {
	Name      string
	Time, Std []float64

	response *formula.Combination
}

// Governing returns the deviation of the response that brings a condition nearest
// to holding, or nil if there is none.
func (m *Dynamic) Governing(theta []float64, condition int) *Deviation {
	arena := vec.NewArena()
	defer arena.Close()
	transform, err := m.transform(theta)
	if err != nil {
		return nil
	}
	state := m.paths(theta, m.dim, transform)
	deviations := m.deviations(theta, state.medians, m.responses, arena)
	used := formula.Inputs(formula.OnResponses, m.problem.Conditions[condition].Node)
	best, least := -1, math.Inf(1)
	trial, moved := slices.Repeat([][]float64{arena.Take(len(m.clock))}, len(m.responses)), arena.Take(len(m.clock))
	for i, deviation := range deviations {
		if !slices.Contains(used, m.responses[i].Responses[0]) {
			continue
		}
		if best < 0 {
			best = i
		}
		for _, multiple := range []float64{3, -3} { // about a typical peak
			mark, responses := arena.Mark(), slices.Clone(trial)
			vec.Scale(moved, deviation, multiple)
			responses[i] = moved
			if margin := state.conditionMargins(state.medians, responses, arena)[condition]; margin < least && m.ctx.Err() == nil {
				best, least = i, margin
			}
			arena.Rewind(mark)
		}
	}
	if best < 0 || !finite(floats.Sum(deviations[best])) {
		return nil
	}
	return &Deviation{m.name(m.responses[best].Responses[0]), m.clock, slices.Clone(deviations[best]), m.responses[best]}
}

func (m *Dynamic) name(response int) string {
	if output := m.output(response); output != nil {
		return output.Name
	}
	return m.problem.Processes[response].Name
}

func (m *Dynamic) deviations(theta, x []float64, responses []*formula.Combination, arena *vec.Arena) [][]float64 {
	in := m.instance(theta, x, arena)
	if !in.sound {
		return nil
	}
	variances := in.response(responses).Moments(m.ctx, 1, dynamics.Variances, arena).Variance
	for _, variance := range variances {
		vec.Sqrt(variance, variance)
	}
	return variances
}

// Coarseness is a reason why the time step is too long.
type Coarseness struct {
	// One of these is set: the process of which the Share of the variance is above
	// the grid's highest frequency; the frequency of a mode that the trapezoid rule
	// cannot follow; or the output whose deviation changes by the Share if the step
	// is halved.
	Process string
	Omega   float64
	Output  string
	Share   float64

	// Better is a step that is short enough, and divides this one. It is 0 for an
	// Output that has white noise in it, whose variance grows without end.
	Better float64
}

// Coarseness returns what is wrong with the step at theta, where the given
// deviation, if any, governs.
func (m *Dynamic) Coarseness(theta []float64, governing *Deviation) (reasons []Coarseness) {
	const (
		mostAliased = 0.1         // of a load's variance
		widestAngle = math.Pi / 2 // the trapezoid rule's static response is then 21% low
	)
	arena := vec.NewArena()
	defer arena.Close()
	x, step := m.problem.Medians(theta), m.grid.Step
	in := m.instance(theta, x, arena)
	if !in.sound {
		return nil
	}
	for _, l := range m.loads {
		spectrum := l.Spectrum(in.trace)
		if share := spectrum.Beyond(math.Pi / step); share > mostAliased {
			better := shorter(step, func(step float64) bool { return spectrum.Beyond(math.Pi/step) <= mostAliased/2 })
			reasons = append(reasons, Coarseness{Process: l.Name, Share: share, Better: better})
		}
	}
	fastest := 0.0
	for _, mode := range in.system.Modes {
		fastest = max(fastest, mode.Omega)
	}
	if m.problem.Model.Rule == dynamics.Trapezoid && fastest*step > widestAngle {
		reasons = append(reasons, Coarseness{Omega: fastest, Better: shorter(step, func(step float64) bool { return fastest*step <= widestAngle/4 })})
	}
	if governing != nil {
		if reason, found := in.onHalving(governing, fastest, arena); found {
			reasons = append(reasons, reason)
		}
	}
	return reasons
}

// onHalving reports whether half the step gives another deviation.
func (in *instance) onHalving(governing *Deviation, fastest float64, arena *vec.Arena) (Coarseness, bool) {
	const mostChange = 0.01
	output, step, halved := []*formula.Combination{governing.response}, in.grid.Step, in.grid
	for l, direct := range in.response(output).Channels[0].Direct {
		if filter, ok := in.loads[l].Spectrum(in.trace).(process.Filter); ok && filter.OmegaG == 0 && filter.S0*direct != 0 {
			return Coarseness{Output: governing.Name}, true
		}
	}
	halved.Step, halved.Count = step/2, 2*halved.Count-1
	finer := newDynamic(in.ctx, in.problem, halved).deviations(in.theta, in.x, output, arena)
	if finer == nil {
		return Coarseness{}, false
	}
	change := math.Abs(floats.Max(finer[0])/floats.Max(governing.Std) - 1)
	// Both rules err in the second order of the step, if it is short at all.
	better := shorter(step, func(shorter float64) bool {
		return change*shorter*shorter <= mostChange/4*step*step && (change < 0.2 || fastest*shorter <= 0.2)
	})
	return Coarseness{Output: governing.Name, Share: change, Better: better}, change > mostChange && finite(change)
}

// shorter returns the longest of step/2, step/5, step/10, step/20 … that is enough.
func shorter(step float64, enough func(step float64) bool) float64 {
	for decade := 1.0; ; decade *= 10 {
		for _, divisor := range []float64{2, 5, 10} {
			if candidate := step / (divisor * decade); enough(candidate) || decade > 1e12 {
				return candidate
			}
		}
	}
}
