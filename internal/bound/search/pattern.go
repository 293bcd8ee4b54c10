package search

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/budget"
)

// PatternSearch is a local search on the sampled objective itself, so it assumes nothing about a proxy. It
// tries many steps on one set of samples, and estimates the most promising step afresh before it takes it.
func (l Loop) PatternSearch(m *budget.Meter, at Candidate, towards Sense) Candidate {
	return l.PatternSearchWithin(m, at, towards, make([]float64, len(at.X)), slices.Repeat([]float64{1}, len(at.X)))
}

// PatternSearchWithin is PatternSearch in the part of the cube from low to high.
func (l Loop) PatternSearchWithin(m *budget.Meter, at Candidate, towards Sense, low, high []float64) Candidate {
	const mostSteps = 40 // and two more for each coordinate
	p := pattern{Comparison{Loop: l, Meter: m, Towards: towards, Unknowns: len(low)}, low, high}
	if _, sampled := at.Plan.(Sampled); !sampled {
		at = l.Estimate(m.Share(estimateShare), at)
	}
	var previous []float64
	for step := range mostSteps + 2*len(at.X) {
		p.Seed = l.Seed.For("climb").At(step)
		next, moved, again := p.step(at, previous)
		if !again {
			return at
		}
		if moved {
			at, previous = next, at.X
		}
	}
	m.Starve() // it was still gaining
	return at
}

type pattern struct {
	Comparison
	low, high []float64 // the trust region; a step that disappoints draws it in
}

// step tries to move on from a candidate. It reports whether it moved, and whether another try is of use.
func (p *pattern) step(at Candidate, previous []float64) (next Candidate, moved, again bool) {
	winners := p.gainingAlongAxes(at, previous)
	if len(winners) == 0 {
		winners = p.Gaining(at, p.diagonals(at.X))
	}
	if len(winners) == 0 {
		return at, false, false
	}
	tries := winners[:1]
	joint := p.Gaining(at, together(at.X, winners))
	if len(joint) > 0 && joint[0].Gain >= winners[0].SureGain {
		tries = []Step{joint[0], winners[0]}
	}
	for _, try := range tries {
		// The common samples cannot see a failure region that only appears there.
		m := p.Meter.Share(estimateShare)
		next = p.Estimate(m, Candidate{X: try.X, Hint: at.Hint})
		if m.Starved() {
			return at, false, false
		}
		if p.Holds(next, at) {
			return next, true, true
		}
	}
	for j, x := range winners[0].X {
		if x < at.X[j] {
			p.low[j] = (x + at.X[j]) / 2
		} else if x > at.X[j] {
			p.high[j] = (x + at.X[j]) / 2
		}
	}
	return at, false, true
}

// gainingAlongAxes tries the policy's turns of step lengths, until a turn has steps that gain.
func (p *pattern) gainingAlongAxes(at Candidate, previous []float64) []Step {
	turns := p.Policy.Search.Steps
	if p.Objective.Cost() > 0 {
		turns = p.Policy.Search.CostlySteps
	}
	for turn, lengths := range turns {
		steps := p.alongAxes(at.X, lengths)
		if turn > 0 { // short steps find the top of a hill, and an end of the cube is no such place
			steps = slices.DeleteFunc(steps, func(s Step) bool { return at.X[s.Axis] == 0 || at.X[s.Axis] == 1 })
		} else if previous != nil {
			steps = append(steps, p.onward(previous, at.X, 1), p.onward(previous, at.X, 3))
		}
		winners := p.Gaining(at, steps)
		if len(winners) > 0 {
			return winners
		}
	}
	return nil
}

// alongAxes lists steps of the given lengths, both ways along each axis.
func (p *pattern) alongAxes(x, lengths []float64) (steps []Step) {
	for j := range x {
		tried := []float64{x[j]}
		for _, length := range lengths {
			for _, sign := range []float64{-1, 1} {
				to := p.clamped(j, x[j]+sign*(length*(p.high[j]-p.low[j])))
				if slices.Contains(tried, to) {
					continue
				}
				tried = append(tried, to)
				point := slices.Clone(x)
				point[j] = to
				steps = append(steps, Step{X: point, Axis: j})
			}
		}
	}
	return steps
}

func (p *pattern) clamped(axis int, x float64) float64 { return min(p.high[axis], max(p.low[axis], x)) }

// diagonals lists steps in many directions of the coordinates that are not at an end, since no step along
// an axis can follow a ridge that runs across them.
func (p *pattern) diagonals(x []float64) (steps []Step) {
	const many, fewForEach = 64, 4
	lengths := []float64{1.0 / 8, 1.0 / 32}
	var inner []int
	for j := range x {
		if p.low[j] < x[j] && x[j] < p.high[j] {
			inner = append(inner, j)
		}
	}
	if len(inner) < 2 {
		return nil
	}
	stream, count := p.Seed.For("slants").Stream(), many
	if p.Objective.Cost() > 0 || p.Policy.Search.FewDiagonals {
		count = fewForEach * len(inner)
	}
	for i := range count {
		from, direction := slices.Clone(x), make([]float64, len(inner))
		stream.Normals(direction)
		for k, j := range inner {
			from[j] -= direction[k] / floats.Norm(direction, 2)
		}
		steps = append(steps, p.onward(from, x, lengths[i%len(lengths)]))
	}
	return steps
}

// onward returns the step that repeats the move from previous to x so many times.
func (p *pattern) onward(previous, x []float64, times float64) Step {
	point := make([]float64, len(x))
	for j := range x {
		point[j] = p.clamped(j, x[j]+times*(x[j]-previous[j]))
	}
	return Step{X: point, Axis: -1}
}

// together returns the steps that make the best step of every axis at once, in full and by half. There are
// none if only one axis gains.
func together(x []float64, winners []Step) []Step {
	full, half, axes := slices.Clone(x), slices.Clone(x), 0
	for _, winner := range winners {
		if j := winner.Axis; j >= 0 && full[j] == x[j] {
			full[j], half[j] = winner.X[j], (x[j]+winner.X[j])/2
			axes++
		}
	}
	if axes < 2 {
		return nil
	}
	return []Step{{X: full, Axis: -1}, {X: half, Axis: -1}}
}
