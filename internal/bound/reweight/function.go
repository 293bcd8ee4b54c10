package reweight

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// Name is what a result calls this estimator.
const Name = "reweighting"

// remembered is how many densities a Function keeps of each factor. A search comes back to
// the ends of an interval again and again.
const remembered = 4

// Function is the failure probability that a pool's present samples give. It is not safe
// for concurrent use.
type Function struct {
	pool      *Pool
	densities [][]density // by factor, the latest first
	own       []float64   // the samples' log weights
	weights   []float64
	undefined []int    // the samples that have no value
	regions   []region // of the anchors, once they are needed
}

// density is the log density of one factor at each sample.
type density struct{ theta, log []float64 }

// Function returns the probability that the pool gives, as a function of the parameters.
func (p *Pool) Function() *Function {
	f := &Function{pool: p, densities: make([][]density, len(p.Factors)), own: make([]float64, len(p.Samples)), weights: make([]float64, len(p.Samples))}
	for i, s := range p.Samples {
		f.own[i] = s.LogWeight
		if s.Undefined {
			f.undefined = append(f.undefined, i)
		}
	}
	return f
}

// Tally returns the sums, in the pool's scale, behind the paper's eqs. 12 and 13 for Monte
// Carlo, 17 and 18 for importance sampling, and 23 for subset simulation. The error is a
// *joint.Error.
func (f *Function) Tally(theta []float64, undefinedFails bool) (estimate.Tally, error) {
	if err := f.addDensity(f.own, theta); err != nil {
		return estimate.Tally{}, err
	}
	vec.Exp(f.weights, f.weights)
	return f.tally(undefinedFails), nil
}

// At returns the estimate at theta. It is 0 where there is no distribution.
func (f *Function) At(theta []float64, undefinedFails bool) estimate.Estimate {
	logScale := f.weigh(theta)
	e := f.tally(undefinedFails).Weighted(logScale, math.Inf(1))
	e.Estimator = Name
	return e
}

// logP is the LogP of At, at less cost.
func (f *Function) logP(theta []float64, undefinedFails bool) float64 {
	logScale := f.weigh(theta)
	for i := 0; i < len(f.undefined) && !undefinedFails; i++ {
		f.weights[f.undefined[i]] = 0
	}
	return logScale + math.Log(floats.Sum(f.weights)/float64(f.pool.Units))
}

// weigh sets the weights in units of the largest, and returns the log of that. The
// probabilities in one box may be hundreds of decades apart.
func (f *Function) weigh(theta []float64) (logScale float64) {
	largest := math.Inf(-1)
	if f.addDensity(f.own, theta) == nil && len(f.weights) > 0 {
		largest = floats.Max(f.weights)
	}
	if math.IsInf(largest, 0) || math.IsNaN(largest) {
		clear(f.weights)
		return 0
	}
	vec.Affine(f.weights, f.weights, 1, -largest)
	vec.Exp(f.weights, f.weights)
	return f.pool.LogScale + largest
}

func (f *Function) tally(undefinedFails bool) estimate.Tally {
	samples, total, unit := f.pool.Samples, estimate.Tally{Units: f.pool.Units}, 0.0
	for i := range samples {
		if samples[i].Undefined {
			total.Undefined += f.weights[i]
		}
		if undefinedFails || !samples[i].Undefined {
			unit += f.weights[i]
		}
		if i+1 == len(samples) || samples[i+1].Unit != samples[i].Unit {
			total.Count(unit)
			unit = 0
		}
	}
	return total
}

// addDensity sets the weights to start + log f(x|θ).
func (f *Function) addDensity(start, theta []float64) error {
	copy(f.weights, start)
	from := 0
	for k, factor := range f.pool.Factors {
		known := f.densities[k]
		at := slices.IndexFunc(known, func(d density) bool {
			return !slices.ContainsFunc(factor.Parameters, func(j int) bool { return theta[j] != d.theta[j] })
		})
		if at < 0 {
			law, err := factor.At(theta)
			if err != nil {
				return err
			}
			if len(known) < remembered {
				known = append(known, density{log: make([]float64, len(f.weights))})
			}
			at = len(known) - 1
			known[at].theta = slices.Clone(theta)
			f.fill(known[at].log, law, from)
		}
		latest := known[at]
		copy(known[1:], known[:at])
		known[0], f.densities[k], from = latest, known, from+len(factor.Variables)
		vec.Add(f.weights, f.weights, latest.log)
	}
	return nil
}

// fill sets dst to the log density of a law whose variables start at a place in the values.
func (f *Function) fill(dst []float64, law *joint.Law, from int) {
	samples := f.pool.Samples
	if n := len(law.Marginals); n > 1 {
		for i := range dst {
			dst[i] = law.LogPDF(samples[i].Values[from : from+n])
		}
		return
	}
	d := law.Marginals[0].Distribution
	for i := range dst {
		dst[i] = d.LogPDF(samples[i].Values[from])
	}
}
