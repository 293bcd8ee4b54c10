package learn

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
)

// survey is one kind of probes. It has a round once the bounds are roughly known, and another whenever its
// last round has surprised the surrogate.
type survey struct {
	probes func(round int) []probe
	// ready is the need below which it has its first round.
	ready float64
	// follows is set for a survey that itself knows when it has more to do.
	follows bool
	index   float64 // of the upper bound at its last round
	rounds  int
	done    bool
}

func (l *Learner) newSurveys() []*survey {
	const rough, settled = 4, 1.5
	return []*survey{
		{probes: l.acrossVariables, ready: rough},
		{probes: l.acrossParameters, ready: rough},
		{probes: l.atCorners, ready: rough},
		{probes: l.alongRidges, ready: settled},
		{probes: l.besideSites, ready: settled, follows: true},
		{probes: l.throughSites, ready: settled},
		{probes: l.atOtherPeak, ready: settled, follows: true},
		{probes: l.atRivals, ready: settled, follows: true},
	}
}

// isDue reports whether a survey is to have a round, given the need and the upper bound's reliability index.
func (s *survey) isDue(need, index float64, impatient bool) bool {
	const again, mostRounds, risen = 2, 4, 0.4 // the need for a further round; by how much its probes fell short
	switch {
	case s.rounds == 0:
		return need < s.ready || impatient && s.ready > again
	case s.rounds == mostRounds, s.done && index <= s.index+risen:
		return false
	}
	return need < min(s.ready, again)
}

// runSurveys gives a round to each survey whose time has come. It reports whether any made a run.
func (l *Learner) runSurveys(m *budget.Meter, need float64) (ran bool, err error) {
	const patience, mostShare = 3, 0.5
	impatient := l.rounds > patience*(l.Study.Inputs()+2) // the doubt may stay high for what a survey would show
	for _, s := range l.surveys {
		if !s.isDue(need, l.sites[0].index(), impatient) {
			continue
		}
		probes := s.probes(s.rounds)
		if room := m.Afford(len(probes), mostShare); room < len(probes) {
			l.Unprobed = l.Unprobed || s.rounds == 0 && 2*room < len(probes)
			probes = l.spreadOut(room, func(i int) probe { return probes[i%len(probes)] })
		}
		surprised, err := l.runProbes(m, probes)
		if err != nil {
			return ran, err
		}
		if s.index = l.sites[0].index(); len(probes) > 0 || !s.follows {
			s.rounds++
		}
		s.done, ran = !surprised && !s.follows, ran || len(probes) > 0
	}
	return ran, nil
}

// runProbes runs some probes. Each variable that is far out in a suspect among them is then tried alone, just
// beyond the distance of the known design point, and just within it.
func (l *Learner) runProbes(m *budget.Meter, probes []probe) (surprised bool, err error) {
	const mostShare, mostFollowed, mostAlone, beyond, mostSuspects = 0.5, 4, 12, 0.3, 8
	failed, surprised, err := l.try(m, probes)
	if err != nil {
		return false, err
	}
	index, follow := l.sites[0].index(), func(probes []probe) ([]probe, error) {
		failed, _, err := l.try(m, probes[:m.Afford(min(mostAlone, len(probes)), mostShare)])
		l.suspects = slices.Concat(failed, l.suspects)
		return failed, err
	}
	l.suspects = slices.Concat(failed, l.suspects)
	var alone, nearer []probe
	for _, p := range failed[:min(mostFollowed, len(failed))] {
		for j, far := range p.u {
			if far > index+beyond {
				alone = append(alone, probe{p.theta, make([]float64, len(p.u))})
				alone[len(alone)-1].u[j] = index + beyond
			}
		}
	}
	failed, err = follow(alone)
	for _, p := range failed[:min(mostFollowed, len(failed))] {
		nearer = append(nearer, probe{p.theta, vec.Scaled((index-beyond)/(index+beyond), p.u)})
	}
	if err == nil {
		_, err = follow(nearer)
	}
	l.suspects = l.suspects[:min(mostSuspects, len(l.suspects))]
	return surprised, err
}

// try runs some probes, and returns the suspects among them, the worst first. A suspect fails against the surrogate's
// word, or at another value of the parameters in a way that the upper bound does not have.
func (l *Learner) try(m *budget.Meter, probes []probe) (failed []probe, anySurprise bool, err error) {
	const surprising = 4
	if len(probes) == 0 {
		return nil, false, nil
	}
	inputs := l.inputsOf(probes)
	outputs, err := l.Study.Run(m, inputs)
	if err != nil {
		return nil, false, err
	}
	var order []int
	margins := make([]float64, len(probes))
	for i, p := range probes {
		prediction, err := l.Surrogate.Predict(p.theta)
		if err != nil {
			return nil, false, err
		}
		at, surprised := pool{prediction: prediction}, l.Study.SurpriseOf(inputs[i], outputs[i]) > surprising
		margins[i] = at.margin(p.u, difference(outputs[i], l.Surrogate.Outputs(inputs[i])))
		expected := at.margin(p.u, nil)
		if unforeseen := expected > 0 || surprised && margins[i] < expected; margins[i] <= 0 && (unforeseen || l.isOfAnotherMode(p)) {
			order = append(order, i)
		}
		anySurprise = anySurprise || surprised
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(margins[a], margins[b]) })
	for _, i := range order {
		failed = append(failed, probes[i])
	}
	return failed, anySurprise, nil
}

// isOfAnotherMode reports whether a probe lies away from the upper bound's site, and from all its design points.
func (l *Learner) isOfAnotherMode(p probe) bool {
	upper := l.sites[0]
	explains := func(point designpoint.Point) bool { return floats.Dot(point.Alpha, p.u) > point.Beta/2 }
	return len(l.entering()) > 0 && !slices.Equal(p.theta, upper.theta) && !slices.ContainsFunc(upper.points.Points, explains)
}

func (l *Learner) inputsOf(probes []probe) (inputs [][]float64) {
	for _, p := range probes {
		inputs = append(inputs, l.Study.Input(p.theta, p.u))
	}
	return inputs
}

// denied returns runs close to each suspect at which the surrogate still sees no failure, as when it takes that
// run for noise.
func (l *Learner) denied() (wishes []wish) {
	const forEach, scatter, clearly = 3, 0.05, 0.5 // clearly is a step outwards, so that a suspect on the surface passes
	for _, suspect := range l.suspects {
		prediction, err := l.Surrogate.Predict(suspect.theta)
		at, distance := pool{prediction: prediction}, floats.Norm(suspect.u, 2)
		if err != nil || at.margin(suspect.u, nil) <= 0 || at.margin(vec.Scaled(1+clearly/max(1, distance), suspect.u), nil) <= 0 {
			continue
		}
		for range forEach {
			u := vec.Stepped(suspect.u, 1, l.onSphere(clearly))
			wishes = append(wishes, wish{input: l.Study.Input(l.near(suspect.theta, scatter), within(u)), weight: 1})
		}
	}
	return wishes
}
