package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/mechanics/dynamics"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

// Coarseness is a reason why the time step is too long.
type Coarseness struct {
	// Exactly one of Process, Omega and Output is set.

	Process string  // a process that has the Share of its variance above the grid's highest frequency
	Omega   float64 // the frequency of a mode of vibration that the trapezoid rule cannot follow
	Output  string  // an output whose standard deviation changes by the Share if the step is halved
	Share   float64

	// Better is a step that is short enough, and divides the present step. It is 0 for an
	// Output that has white noise in it, whose variance grows without end.
	Better float64
}

const (
	mostAliased = 0.1         // of a load's variance
	widestAngle = math.Pi / 2 // the trapezoid rule's static response is then 21% low
	mostChange  = 0.01        // of a deviation
)

// Coarseness returns what is wrong with the step.
func (s *Survey) Coarseness() (reasons []Coarseness) {
	step, fastest := s.grid.Step, 0.0
	for _, l := range s.loads {
		if l.Process == nil || l.Field != nil {
			continue
		}
		spectrum := l.Spectrum(s.trace)
		if share := spectrum.Beyond(math.Pi / step); share > mostAliased {
			better := shorter(step, func(step float64) bool { return spectrum.Beyond(math.Pi/step) <= mostAliased/2 })
			reasons = append(reasons, Coarseness{Process: l.Name, Share: share, Better: better})
		}
	}
	v, vibrates := s.mechanics.(*vibration)
	if !vibrates || v.modes(s.instance) == nil {
		return reasons
	}
	for _, mode := range v.modes(s.instance).Modes {
		fastest = max(fastest, mode.Omega)
	}
	if s.problem.Model.Discrete().Rule == dynamics.Trapezoid && fastest*step > widestAngle {
		reasons = append(reasons, Coarseness{Omega: fastest, Better: shorter(step, func(step float64) bool { return fastest*step <= widestAngle/4 })})
	}
	return append(reasons, s.onHalving(v, fastest)...)
}

// onHalving repeats the survey with half the step. It reports a response that has white noise in
// it, and the response that changes most if that change is too large.
func (s *Survey) onHalving(v *vibration, fastest float64) (reasons []Coarseness) {
	step, halved := s.grid.Step, s.grid
	halved.Step, halved.Count = step/2, 2*halved.Count-1
	refined := newStructure(s.ctx, s.assembly, halved)
	finer, _ := refined.instance(s.theta, s.x, nil).sizes(s.watched)
	channels := v.response(s.instance, s.watched, true, nil).Channels
	worst := Coarseness{Share: mostChange}
	for i := range finer {
		before, after := floats.Max(s.deviations[i]), floats.Max(finer[i])
		switch change := math.Abs(after-before) / max(before, after); {
		case !s.matters(i, change):
		case s.readsWhiteNoise(v, channels[i]):
			reasons = []Coarseness{{Output: s.name(s.watched[i])}}
		case change > worst.Share:
			worst = Coarseness{Output: s.name(s.watched[i]), Share: change}
		}
	}
	if worst.Output == "" {
		return reasons
	}
	// The error falls with the step or with its square, once the step is short at all.
	worst.Better = shorter(step, func(shorter float64) bool {
		return worst.Share*shorter <= 0.7*mostChange*step && (worst.Share < 0.1 || fastest*shorter <= 0.2)
	})
	return append(reasons, worst)
}

// matters reports whether a response may have a share in the probability. A response that
// changes much on halving may change by any factor in the end.
func (s *Survey) matters(response int, change float64) bool {
	least := 0.7 * s.largestDemand() / (1 + 5*change)
	return change > 0.1 || slices.ContainsFunc(s.demands, func(demands []float64) bool { return demands[response] >= least || least == 0 })
}

func (s *Survey) readsWhiteNoise(v *vibration, c dynamics.Channel) bool {
	for i, direct := range c.Direct {
		l := s.loads[v.acting[i]]
		if l.Process == nil || l.Field != nil {
			continue
		}
		if filter, ok := l.Spectrum(s.trace).(process.Filter); ok && filter.OmegaG == 0 && filter.S0*direct != 0 {
			return true
		}
	}
	return false
}

// shorter returns the longest of step/2, step/5, step/10, step/20 … that is enough,
// down to step/1e6.
func shorter(step float64, enough func(step float64) bool) float64 {
	for decade := 1.0; decade < 1e6; decade *= 10 {
		for _, divisor := range []float64{2, 5, 10} {
			if candidate := step / (divisor * decade); enough(candidate) {
				return candidate
			}
		}
	}
	return step / 1e6
}
