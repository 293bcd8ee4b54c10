package reweight

import (
	"cmp"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/optimize"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

const (
	// Enough is the least effective number of samples for an answer. Its cov is then below 15%.
	Enough = 50
	// glimpse is the least that shows whether a point is of interest.
	glimpse = 10
)

// Box is intervals of all parameters, of which the pool's factors depend on some.
type Box struct {
	Parameters []problem.Parameter
	free       []int
}

// Box returns one for some intervals.
func (p *Pool) Box(parameters []problem.Parameter) Box {
	b := Box{Parameters: parameters}
	for _, factor := range p.Factors {
		b.free = append(b.free, factor.Parameters...)
	}
	slices.Sort(b.free)
	b.free = slices.DeleteFunc(slices.Compact(b.free), func(j int) bool { return parameters[j].Lower == parameters[j].Upper })
	return b
}

// Free returns the parameters that have a width, and matter.
func (b Box) Free() []int { return b.free }

// Nearest returns the point of the box that is nearest to theta.
func (b Box) Nearest(theta []float64) []float64 {
	nearest := make([]float64, len(b.Parameters))
	for j, p := range b.Parameters {
		nearest[j] = min(p.Upper, max(p.Lower, theta[j]))
	}
	return nearest
}

// Survey returns points for a first look: the centre, corners, and then others.
func (b Box) Survey() [][]float64 {
	points := sobol.Survey(len(b.free), min(1+8*len(b.free), 33))
	for i, x := range points {
		points[i] = b.theta(x)
	}
	return points
}

func (b Box) theta(x []float64) []float64 {
	theta := make([]float64, len(b.Parameters))
	for j, p := range b.Parameters {
		theta[j] = p.At(0.5)
	}
	for i, j := range b.free {
		theta[j] = b.Parameters[j].At(x[i])
	}
	return theta
}

// Climb goes from a point of a box to a local extreme (the paper's eqs. 10 and 11).
func (f *Function) Climb(b Box, from []float64, greatest bool) []float64 {
	const most = 400 // evaluations
	start, count := make([]float64, len(b.free)), 0
	for i, j := range b.free {
		start[i] = b.Parameters[j].Share(from[j])
	}
	x, _ := optimize.Minimize(optimize.Objective{Step: 0.01, Func: func(x []float64) float64 {
		if count++; count > most {
			return math.NaN()
		}
		return -f.merit(b.theta(x), greatest)
	}}, start, 2e-3)
	return b.theta(x)
}

// merit is larger the more extreme a point is.
func (f *Function) merit(theta []float64, greatest bool) float64 {
	if greatest {
		return f.logP(theta, true)
	}
	return -f.logP(theta, false)
}

// Gap is a point of which the samples tell too little.
type Gap struct {
	At        []float64
	Effective float64
	Uncovered bool // the variables can lie where no sample could
}

// Gap returns nil if so many effective samples speak for theta.
func (f *Function) Gap(theta []float64, undefinedFails bool, least float64) *Gap {
	f.weigh(theta)
	gap := Gap{theta, f.tally(undefinedFails).Effective(), !f.Covers(theta)}
	if gap.Effective >= least && !gap.Uncovered {
		return nil
	}
	return &gap
}

// extreme is Extreme for the pool's own samples.
func (p *Pool) extreme(b Box, hint []float64, greatest, canBeZero bool) (estimate.Estimate, []float64, *Gap) {
	type site struct {
		theta []float64
		merit float64
	}
	f := p.Function()
	var sites []site
	for _, theta := range append(b.Survey(), b.Nearest(hint)) {
		if gap := f.Gap(theta, true, glimpse); gap != nil && (gap.Uncovered || gap.Effective > 0 || !canBeZero) {
			return estimate.Estimate{}, nil, gap
		}
		sites = append(sites, site{theta, f.merit(theta, greatest)})
	}
	slices.SortStableFunc(sites, func(a, b site) int { return cmp.Compare(b.merit, a.merit) })
	best := f.Climb(b, sites[0].theta, greatest)
	// A good point has an optimum of its own if the way to the best leads through a valley.
	if i := slices.IndexFunc(sites[:min(6, len(sites))], func(s site) bool { return f.merit(midway(s.theta, best), greatest) < s.merit-0.01 }); i >= 0 {
		if other := f.Climb(b, sites[i].theta, greatest); f.merit(other, greatest) > f.merit(best, greatest) {
			best = other
		}
	}
	if gap := f.Gap(best, greatest, Enough); gap != nil {
		return estimate.Estimate{}, nil, gap
	}
	e, bias := f.At(best, greatest), p.flattery(b, best, greatest)
	e.Cov = math.Hypot(e.Cov, bias/2)
	if greatest {
		e.Low *= math.Exp(-bias)
	} else {
		e.High = min(1, e.High*math.Exp(bias))
	}
	return e, best, nil
}

func midway(a, b []float64) []float64 {
	x := slices.Clone(a)
	for j := range x {
		x[j] += (b[j] - a[j]) / 2
	}
	return x
}

// flattery returns by how much the log of an extreme may be too extreme, since the samples that
// give it have also chosen its place. Each half of them chooses one for the other to judge.
func (p *Pool) flattery(b Box, at []float64, greatest bool) (bias float64) {
	if len(b.free) == 0 {
		return 0
	}
	halves := []*Function{p.half(0).Function(), p.half(1).Function()}
	for i, chooser := range halves {
		judge := halves[1-i]
		bias += (judge.merit(at, greatest) - judge.merit(chooser.Climb(b, at, greatest), greatest)) / 2
	}
	if math.IsNaN(bias) {
		return 1
	}
	return min(1, max(0, bias))
}
