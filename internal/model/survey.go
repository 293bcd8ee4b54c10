package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/dynamics"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Survey is the size of each response that failure limits, at one value of the
// parameters and the medians of the variables. Only Gaussian responses are watched.
type Survey struct {
	*instance
	watched           []*formula.Combination
	deviations, means [][]float64
	// demands say, by condition and response, how near the response alone brings the condition to
	// holding. A demand is NaN if the condition does not use the response.
	demands [][]float64
}

// watched returns the responses whose deviations are known without sampling.
func (m *Structure) watched() []*formula.Combination {
	switch {
	case m.problem.Linear:
		return m.channels
	case m.problem.Model.Vibrates() && m.problem.GaussianLoads():
		return m.responses
	}
	return nil
}

// Survey returns the sizes of the responses at theta, or nil if the model has no value there.
func (m *Structure) Survey(theta []float64) *Survey {
	s := &Survey{instance: m.instance(theta, m.problem.Medians(theta), nil), watched: m.watched()}
	s.deviations, s.means = s.sizes(s.watched)
	if !s.sound || len(s.deviations) < len(s.watched) {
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

// Norms returns, for each channel of a Linear problem that no variable enters, the
// largest root mean square over its limit (Faes, Valdebenito, Moens and Beer,
// "Operator norm theory as an efficient tool to propagate hybrid uncertainties and
// calculate imprecise probabilities", eqs. 32 and 35).
func (m *Structure) Norms(theta []float64) []float64 {
	s, norms := m.Survey(theta), make([]float64, len(m.channels))
	if s == nil {
		return slices.Repeat([]float64{math.NaN()}, len(norms))
	}
	for _, demands := range s.demands {
		for c, demand := range demands {
			if demand > norms[c] {
				norms[c] = demand
			}
		}
	}
	return norms
}

// Spreads returns the largest standard deviation of each response that failure
// depends on, with the variables at their medians. It is nil if they are not known.
func (m *Structure) Spreads(theta []float64) (spreads []float64) {
	deviations, _ := m.instance(theta, m.problem.Medians(theta), nil).sizes(m.watched())
	for _, deviation := range deviations {
		spreads = append(spreads, floats.Max(deviation))
	}
	return spreads
}

// sizes returns the deviations and the means of Gaussian responses, or nil if they have none.
func (in *instance) sizes(responses []*formula.Combination) (deviations, means [][]float64) {
	if !in.sound || responses == nil {
		return nil, nil
	}
	g, ok := in.linearize(responses, 1, dynamics.Variances, nil)
	for _, variance := range g.Variance {
		vec.Sqrt(variance, variance)
		ok = ok && finite(floats.Sum(variance))
		if len(g.means) < len(g.Variance) {
			g.means = append(g.means, make([]float64, len(variance)))
		}
	}
	if !ok {
		return nil, nil
	}
	return g.Variance, g.means
}

// demandsOfBarriers sets each demand to the largest root mean square of the response over its limit.
func (s *Survey) demandsOfBarriers() {
	for _, b := range s.barriers(nil).list {
		demand := &s.demands[b.Condition][b.Channel]
		if math.IsNaN(*demand) {
			*demand = 0
		}
		for k, deviation := range s.deviations[b.Channel] {
			if mean := s.means[b.Channel][k]; mean != 0 {
				deviation = math.Hypot(mean, deviation)
			}
			if demanded := deviation / max(0, b.Limit[min(k, len(b.Limit)-1)]); demanded > *demand {
				*demand = demanded
			}
		}
	}
}

// demandsOfFormulas sets each demand to the share of the margin at rest that a typical
// peak of the response takes.
func (s *Survey) demandsOfFormulas() {
	arena := vec.NewArena()
	defer arena.Close()
	var used [][]int
	for _, condition := range s.problem.Conditions {
		used = append(used, formula.Inputs(formula.OnResponses, condition.Node))
	}
	state := structureState{Structure: s.Structure, theta: s.theta, medians: s.x}
	moved := arena.Take(len(s.clock))
	responses := make([][]float64, len(s.problem.Processes)+len(s.problem.Model.Outputs))
	for i, mean := range s.means {
		responses[s.watched[i].Responses[0]] = mean
	}
	start := arena.Mark()
	for i := 0; i < len(s.watched) && s.ctx.Err() == nil; i++ {
		for _, multiple := range []float64{3, -3} {
			arena.Rewind(start)
			trial := slices.Clone(responses)
			trial[s.watched[i].Responses[0]] = floats.AddScaledTo(moved, s.means[i], multiple, s.deviations[i])
			for c, margin := range state.conditionMargins(s.x, trial, arena) {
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
// to holding, or nil if no such response has a history.
func (s *Survey) Governing(condition int) *Deviation {
	if len(s.watched) == 0 || !s.problem.Model.Vibrates() {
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
		sign := "+ "
		if weight < 0 {
			sign = "- "
		}
		terms = append(terms, sign+term)
	}
	return strings.TrimPrefix(strings.Join(terms, " "), "+ ")
}
