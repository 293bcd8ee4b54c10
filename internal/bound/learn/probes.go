package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/model"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
)

// The runs in this file do not go by the surrogate's doubt, which knows nothing of a failure region or of a
// resonance that no run has come near.

// start makes the first runs, which fill the range in which a failure usually matters.
func (l *Learner) start(m *budget.Meter) error {
	const forEachInput, fewest, forEachEntering, usualIndex, mostShare = 2, 6, 4, 4, 0.5
	inputs, dim := l.Study.Inputs(), l.Study.Dim()
	wanted := max(forEachInput*inputs+2, inputs+fewest) + forEachEntering*len(l.entering())
	count := max(0, max(m.Afford(wanted, mostShare), min(wanted, inputs+2))-l.Study.Runs())
	if int64(count) > m.Left() {
		return model.ErrNoBudget
	}
	radius := max(usualIndex, 1.3*math.Sqrt(float64(dim)))
	first := l.spreadOut(count, func(i int) probe {
		u := l.onSphere(radius * math.Sqrt(l.stream.Uniform()*0.8+0.2))
		if i == 0 {
			return probe{l.Starts[0], make([]float64, dim)}
		}
		return probe{l.anywhere(l.Starts[i%len(l.Starts)]), within(u)}
	})
	_, err := l.Study.Run(m, l.inputsOf(first))
	return err
}

func (l *Learner) onSphere(radius float64) []float64 {
	u := make([]float64, l.Study.Dim())
	l.stream.Normals(u)
	return vec.Scaled(radius/max(1e-300, floats.Norm(u, 2)), u)
}

// probe is a run that was made to surprise the surrogate.
type probe struct{ theta, u []float64 }

// index returns the reliability index of a site.
func (s *site) index() float64 { return max(0, -gauss.Quantile(min(-1, s.logP))) }

// acrossVariables returns probes in all directions, about as far out as a design point can matter.
func (l *Learner) acrossVariables(round int) []probe {
	const forEachVariable, fewest, most, beyond = 2, 10, 24, 0.9
	count := min(most, max(fewest, forEachVariable*l.Study.Dim()))
	if round > 0 {
		count = (count + 1) / 2
	}
	return l.spreadOut(count, func(i int) probe {
		s := l.sites[i%len(l.sites)]
		radius := min(Farthest, s.index()+beyond)
		p := probe{s.theta, l.onSphere(radius)}
		if l.stream.Uniform() < 0.5 { // one variable alone may have a design point
			axis := floats.MaxIdx(p.u)
			clear(p.u)
			p.u[axis] = math.Copysign(radius, l.stream.Uniform()-0.3)
		}
		if l.stream.Uniform() < 0.5 && s == l.sites[0] {
			p.theta = l.anywhere(p.theta)
		}
		return p
	})
}

// acrossParameters returns probes at the known design points, for other values of the parameters that enter the model.
func (l *Learner) acrossParameters(round int) []probe {
	const forEachEntering, most = 12, 30
	upper := l.sites[0]
	if len(upper.anchors) == 0 {
		return nil
	}
	return l.spreadOut(min(most, forEachEntering*len(l.entering()))/(1+round), func(i int) probe {
		return probe{l.anywhere(upper.theta), upper.anchors[i%len(upper.anchors)].U}
	})
}

// atCorners returns probes for a failure mode that the known ones hide, as where the model returns the least of
// several margins. Such a mode is mostly worst at a corner of the parameters, and has variables of its own.
//
// So the variables of the known modes stay at their medians, and all others go far out together. They only go
// upwards, since a solver copes with a large value far better than with one near zero.
func (l *Learner) atCorners(round int) []probe {
	const mostCorners, leading, beyond, farthest = 32, 0.35, 0.8, 6
	upper, entering := l.sites[0], l.entering()
	known := upper.anchors
	if round == 0 {
		known = known[:min(1, len(known))]
	}
	u := slices.Repeat([]float64{min(farthest, upper.index()+beyond)}, l.Study.Dim())
	for j := range u {
		if slices.ContainsFunc(known, func(p designpoint.Point) bool { return math.Abs(p.Alpha[j]) > leading }) {
			u[j] = 0
		}
	}
	if len(entering) == 0 || floats.Max(u) == 0 {
		return nil
	}
	return l.spreadOut(int(min(mostCorners, math.Exp2(float64(len(entering))))), func(i int) probe {
		theta := slices.Clone(upper.theta)
		for bit, j := range entering {
			end := float64(i >> bit & 1)
			if 1<<min(len(entering), 30) > mostCorners {
				end = math.Round(l.stream.Uniform())
			}
			theta[j] = l.Parameters[j].At(end)
		}
		return probe{theta, u}
	})
}
