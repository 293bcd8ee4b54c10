package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/dynamics"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
)

// Frequencies returns the natural ones of a problem's structure at theta, with the
// variables at their medians, in ascending order.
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

// Survey is the standard deviation of each response that failure limits, at one
// value of the parameters and the medians of the variables.
type Survey struct {
	*instance
	watched    []*formula.Combination
	deviations [][]float64
	// demands say, by condition and response, how near the response alone brings
	// the condition to holding. They are NaN where it has no part in it.
	demands [][]float64
}

// Survey returns that at theta, or nil if the model has no value there.
func (m *Dynamic) Survey(theta []float64) *Survey {
	s := &Survey{instance: m.instance(theta, m.problem.Medians(theta), nil), watched: m.responses}
	if m.problem.Linear {
		s.watched = m.channels
	}
	if s.deviations = s.instance.deviations(s.watched); s.deviations == nil {
		return nil
	}
	for range m.conditions {
		s.demands = append(s.demands, slices.Repeat([]float64{math.NaN()}, len(s.watched)))
	}
	if m.problem.Linear {
		s.demandsOfBarriers()
	} else {
		s.demandsOfFormulas()
	}
	return s
}

// Spreads returns the largest standard deviation of each response that failure
// depends on, with the variables at their medians. It is nil if they have none.
func (m *Dynamic) Spreads(theta []float64) (spreads []float64) {
	for _, deviation := range m.instance(theta, m.problem.Medians(theta), nil).deviations(m.responses) {
		spreads = append(spreads, floats.Max(deviation))
	}
	return spreads
}

// deviations returns those of some responses, or nil if they have none.
func (in *instance) deviations(responses []*formula.Combination) [][]float64 {
	if !in.sound {
		return nil
	}
	variances := in.response(responses).Moments(in.ctx, 1, dynamics.Variances, nil).Variance
	for _, variance := range variances {
		if vec.Sqrt(variance, variance); !finite(floats.Sum(variance)) || in.ctx.Err() != nil {
			return nil
		}
	}
	return variances
}

// demandsOfBarriers sets each to the largest deviation over its limit.
func (s *Survey) demandsOfBarriers() {
	for _, b := range s.barriers(nil).list {
		demand := &s.demands[b.Condition][b.Channel]
		if math.IsNaN(*demand) {
			*demand = 0
		}
		for k, deviation := range s.deviations[b.Channel] {
			if limit := b.Limit[min(k, len(b.Limit)-1)]; deviation > 0 {
				*demand = max(*demand, deviation/max(0, limit))
			}
		}
	}
}

// demandsOfFormulas sets each to the share of the margin at rest that a typical
// peak of the response takes.
func (s *Survey) demandsOfFormulas() {
	arena := vec.NewArena()
	defer arena.Close()
	var used [][]int
	for _, condition := range s.problem.Conditions {
		used = append(used, formula.Inputs(formula.OnResponses, condition.Node))
	}
	state := paths{Dynamic: s.Dynamic, theta: s.theta, medians: s.x}
	rest, moved := arena.Take(len(s.clock)), arena.Take(len(s.clock))
	for i, start := 0, arena.Mark(); i < len(s.watched) && s.ctx.Err() == nil; i++ {
		for _, multiple := range []float64{3, -3} {
			arena.Rewind(start)
			responses := slices.Repeat([][]float64{rest}, len(s.watched))
			vec.Scale(moved, s.deviations[i], multiple)
			responses[i] = moved
			for c, margin := range state.conditionMargins(s.x, responses, arena) {
				if demand := &s.demands[c][i]; slices.Contains(used[c], s.watched[i].Responses[0]) && !(*demand > 1-margin) {
					*demand = 1 - margin
				}
			}
		}
	}
}

// Norm returns the operator norm, or NaN if the model has none.
func (s *Survey) Norm() float64 {
	if !s.problem.Linear || s.dim > 0 {
		return math.NaN()
	}
	return s.largestDemand()
}

func (s *Survey) largestDemand() (largest float64) {
	for _, demands := range s.demands {
		if len(demands) > 0 && floats.Max(demands) > largest {
			largest = floats.Max(demands)
		}
	}
	return largest
}

// Deviation is the standard deviation of a response at each instant.
type Deviation struct {
	Name      string
	Time, Std []float64
}

// Governing returns the deviation of the response that brings a condition nearest
// to holding, or nil if there is none.
func (s *Survey) Governing(condition int) *Deviation {
	if len(s.watched) == 0 {
		return nil
	}
	best := floats.MaxIdx(s.demands[condition])
	if math.IsNaN(s.demands[condition][best]) {
		return nil
	}
	return &Deviation{s.name(s.watched[best]), s.clock, s.deviations[best]}
}

// name writes a combination as a formula, such as "displacement[3] - displacement[2]".
func (in *instance) name(c *formula.Combination) string {
	var terms []string
	for i, response := range c.Responses {
		term, weight := in.problem.ResponseName(response), in.trace.Scalar(c.Weights[i])
		if math.Abs(weight) != 1 {
			term = fmt.Sprintf("%.6g*%s", math.Abs(weight), term)
		}
		terms = append(terms, map[bool]string{true: "- ", false: "+ "}[weight < 0]+term)
	}
	return strings.TrimPrefix(strings.Join(terms, " "), "+ ")
}
