package reweight

import (
	"cmp"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// Mix makes one pool of samples that were drawn at several values θₖ of the parameters, each
// by whatever sampler suits it.
//
// The Nₖ effective failures at θₖ are as good as so many from the density f(x|θₖ)/pₖ on the
// failure domain. By the balance heuristic (Veach and Guibas, "Optimally combining sampling
// techniques for Monte Carlo rendering", 1995), the samples at θₖ therefore answer for the share
// cₖf(x|θₖ)/Σcⱼf(x|θⱼ) of each x, with c = N/p. The shares sum to 1, so a poor c costs only variance.
type Mix struct {
	all      []*joint.Factor
	raw      Pool      // with weights that still lack the shares
	logSizes []float64 // log c, by anchor
}

// NewMix returns an empty Mix. The factors belong to a model's standard normal
// coordinates, in order, and the varied ones are among them.
func NewMix(factors, varied []*joint.Factor) *Mix {
	return &Mix{all: factors, raw: Pool{Factors: varied}}
}

// Len returns the number of samples.
func (m *Mix) Len() int { return len(m.raw.Samples) }

// Has reports whether theta is an anchor.
func (m *Mix) Has(theta []float64) bool {
	return slices.ContainsFunc(m.raw.Anchors, func(anchor []float64) bool { return slices.Equal(anchor, theta) })
}

// Anchor is an estimate that has kept its Failures, with its parameters.
type Anchor struct {
	Theta []float64
	estimate.Estimate
}

// Add takes the failures of the anchors whose samples are not in doubt. The anchors of one call may
// share their random numbers, since their units of the same number count as one.
func (m *Mix) Add(anchors ...Anchor) {
	var drawn Pool
	for _, a := range anchors {
		failures := a.Failures
		if failures == nil || failures.Units == 0 || a.Unknown() || a.Degenerate || a.Unprobed || m.Has(a.Theta) {
			continue
		}
		values, ok := m.values(a.Theta, failures.Samples)
		if !ok {
			continue
		}
		logSize := math.Log(a.Effective*float64(failures.Units)/float64(a.Units)) - a.LogP
		if a.Zero() { // it answers for its region as plain samples would
			logSize = math.Log(float64(failures.Units))
		}
		logEach := logSize + failures.LogScale - math.Log(float64(failures.Units))
		for i, s := range failures.Samples {
			drawn.Samples = append(drawn.Samples, Sample{values[i], logEach + math.Log(s.Weight), s.Unit, s.Undefined})
		}
		drawn.Units, m.raw.Anchors, m.logSizes = max(drawn.Units, failures.Units), append(m.raw.Anchors, a.Theta), append(m.logSizes, logSize)
	}
	slices.SortStableFunc(drawn.Samples, func(a, b Sample) int { return cmp.Compare(a.Unit, b.Unit) })
	m.raw.Append(drawn)
}

// values returns the varied factors' variables in each sample.
func (m *Mix) values(theta []float64, samples []estimate.Failure) (values [][]float64, ok bool) {
	n, width, variables := len(samples), 0, 0
	for _, factor := range m.raw.Factors {
		width, variables = width+len(factor.Variables), max(variables, slices.Max(factor.Variables)+1)
	}
	x, from := vec.Block{Len: n, Dim: variables, Data: make([]float64, n*variables)}, 0
	for _, factor := range m.all {
		dim := len(factor.Variables)
		if slices.Contains(m.raw.Factors, factor) {
			law, err := factor.At(theta)
			if err != nil {
				return nil, false
			}
			u := vec.Block{Len: n, Dim: dim, Data: make([]float64, n*dim)}
			for i, s := range samples {
				u.SetPoint(i, s.U[from:from+dim])
			}
			law.Transform(x, u)
		}
		from += dim
	}
	flat := make([]float64, 0, n*width)
	for i := range n {
		for _, factor := range m.raw.Factors {
			for _, variable := range factor.Variables {
				flat = append(flat, x.Column(variable)[i])
			}
		}
	}
	return slices.Collect(slices.Chunk(flat, width)), true
}

// Pool returns the samples so far, with their weights.
func (m *Mix) Pool() *Pool {
	f, n := m.raw.Function(), m.Len()
	terms, largest := make([][]float64, len(m.logSizes)), slices.Repeat([]float64{math.Inf(-1)}, n)
	for k, theta := range m.raw.Anchors {
		terms[k] = slices.Repeat(m.logSizes[k:k+1], n)
		_ = f.addDensity(terms[k], theta) // Add has had each law
		copy(terms[k], f.weights)
		vec.Max(largest, largest, terms[k])
	}
	sum := make([]float64, n)
	for _, term := range terms {
		vec.Sub(term, term, largest)
		vec.Exp(term, term)
		vec.Add(sum, sum, term)
	}
	pool := m.raw
	pool.LogScale, pool.Samples = math.Log(float64(pool.Units)), make([]Sample, 0, n)
	for i, s := range m.raw.Samples {
		// A value that rounds onto the very end of a support has no density.
		s.LogWeight -= largest[i] + math.Log(sum[i])
		if !math.IsInf(s.LogWeight, 0) && !math.IsNaN(s.LogWeight) {
			pool.Samples = append(pool.Samples, s)
		}
	}
	return &pool
}
