// Package reweight has the failure probability as an explicit function of the parameters.
//
// A failed sample x that was drawn from some density is, weighted by f(x|θ) over that density,
// a sample for any θ (Yuan, Faes, Liu, Valdebenito and Beer, "Efficient imprecise reliability
// analysis using the Augmented Space Integral", eq. 9). Nothing here runs a model, so it serves
// only parameters that enter through distributions alone.
package reweight

import (
	"slices"

	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// Pool holds the failed samples of some independent units.
type Pool struct {
	// Factors are the distributions that depend on the parameters. Of the other variables,
	// nothing needs to be known.
	Factors  []*joint.Factor
	Units    int64    // failed or not
	LogScale float64  // the unit of the weights
	Samples  []Sample // ordered by unit
	// Anchors are the values of the parameters at which the samples were drawn. There are
	// none if they were drawn all over the box.
	Anchors [][]float64
	// Survivals, if it is not nil, is a pool of samples that did not fail.
	Survivals *Pool
}

// Sample is a failed one.
type Sample struct {
	Values    []float64 // of the variables, factor by factor
	LogWeight float64   // the sampler's weight, over the density that it stands for
	Unit      int64
	Undefined bool // it has no value, and counts as failed only for the upper bound
}

// Room returns how many samples of some factors a pool may have, if a search of its
// Function is to take some tens of milliseconds.
func Room(factors []*joint.Factor) int {
	const (
		densities  = 1 << 15
		correlated = 8 // the cost of a variable whose normal score is needed too
	)
	cost := 0
	for _, factor := range factors {
		if n := len(factor.Variables); n > 1 {
			cost += correlated*n + n*n/8
		} else {
			cost++
		}
	}
	return densities / max(3, cost)
}

// Append adds the units of another pool that has the same factors and scale.
func (p *Pool) Append(other Pool) {
	for _, s := range other.Samples {
		s.Unit += p.Units
		p.Samples = append(p.Samples, s)
	}
	p.Units += other.Units
}

// Head returns the pool of the first units, which have at most n samples.
func (p Pool) Head(n int) *Pool {
	if n < len(p.Samples) {
		p.Units = p.Samples[n].Unit
		p.Samples = p.Samples[:slices.IndexFunc(p.Samples, func(s Sample) bool { return s.Unit == p.Units })]
	}
	return &p
}

// half returns the pool of the even units for 0, and of the odd ones for 1.
func (p Pool) half(parity int64) *Pool {
	p.Units = (p.Units + 1 - parity) / 2
	p.Samples = slices.DeleteFunc(slices.Clone(p.Samples), func(s Sample) bool { return s.Unit%2 != parity })
	return &p
}
