// Package kriging fits a Gaussian process to the runs of a function, and predicts the function with its doubt
// (Rasmussen and Williams, "Gaussian Processes for Machine Learning", 2006, chapters 2 and 5).
//
// The process is a plane plus a stationary kernel with a length for each input, plus noise. Its inputs and its
// output may be warped, so that a product becomes a sum. The kernel, the warps and the lengths are those under
// which the runs are likeliest.
package kriging

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Process is a Gaussian process that has seen some runs. It is safe for concurrent use.
type Process struct {
	Form
	design
	inverse  [][]float64 // the rows of the inverse of the Cholesky factor of the runs' covariance
	weights  []float64   // the covariance's inverse times the warped outputs
	plane    []float64   // the part of the mean that the plane makes: a slope for each input, and a constant
	variance float64     // by which the kernel is multiplied
}

// Form is everything about a process that does not follow from its runs by linear algebra.
type Form struct {
	inputs []warp
	output warp
	kernel kernel
	// logs are the logarithms of the lengths, and then of the variances of the plane and of the noise.
	logs []float64
}

func (f Form) planeVariance() float64 { return math.Exp(f.logs[len(f.inputs)]) }
func (f Form) noise() float64         { return leastNoise + math.Exp(f.logs[len(f.inputs)+1]) }

// leastNoise keeps the covariance of runs that lie close together from being singular.
const leastNoise = 1e-10

// design is the warped inputs of the runs, input by input.
type design struct {
	columns [][]float64
	rates   []float64 // one over the square of each length
}

func (f Form) design(inputs [][]float64) design {
	d := design{columns: make([][]float64, len(f.inputs))}
	for j, w := range f.inputs {
		for _, input := range inputs {
			d.columns[j] = append(d.columns[j], w.apply(input[j]))
		}
		d.rates = append(d.rates, math.Exp(-2*f.logs[j]))
	}
	return d
}

// distances sets dst to the squared distance, in lengths, from a warped point to each of the first runs.
func (d design) distances(dst, point, spare []float64) {
	clear(dst)
	for j, column := range d.columns {
		vec.Affine(spare[:len(dst)], column, 1, -point[j])
		vec.Mul(spare[:len(dst)], spare, spare)
		vec.Accumulate(dst, d.rates[j], spare)
	}
}

// addPlane adds the covariance of the plane between a warped point and each of the first runs.
func (d design) addPlane(dst, point []float64, variance float64) {
	vec.Affine(dst, dst, 1, variance)
	for j, column := range d.columns {
		vec.Accumulate(dst, variance*point[j], column)
	}
}

// With returns the process of this form that has seen some runs. It reports false if their covariance is singular.
func (f Form) With(inputs [][]float64, outputs []float64) (*Process, bool) {
	p := &Process{Form: f, design: f.design(inputs)}
	var ok bool
	p.inverse, _, ok = invertedFactor(f.covariance(p.design, len(inputs), nil))
	if !ok {
		return nil, false
	}
	p.weights, p.variance = solved(p.inverse, f.output.all(outputs))
	for _, column := range p.columns {
		p.plane = append(p.plane, f.planeVariance()*vec.Dot(column, p.weights))
	}
	sum := 0.0
	for _, weight := range p.weights {
		sum += weight
	}
	p.plane = append(p.plane, f.planeVariance()*sum)
	return p, true
}

// Scratch is the working memory of one goroutine.
type Scratch struct{ point, row, spare, whitened []float64 }

func (s *Scratch) fit(p *Process) {
	if n := len(p.weights); len(s.row) != n || len(s.point) != len(p.inputs) {
		*s = Scratch{make([]float64, len(p.inputs)), make([]float64, n), make([]float64, n), make([]float64, n)}
	}
}

// Mean returns the mean of the warped output at an input.
func (p *Process) Mean(input []float64, s *Scratch) float64 {
	s.fit(p)
	mean := p.plane[len(input)]
	for j, w := range p.inputs {
		s.point[j] = w.apply(input[j])
		mean += p.plane[j] * s.point[j]
	}
	p.distances(s.row, s.point, s.spare)
	p.kernel.apply(s.row, nil, s.spare)
	return mean + vec.Dot(s.row, p.weights)
}

// Predict returns the mean and the standard deviation of the warped output at an input, without its noise.
func (p *Process) Predict(input []float64, s *Scratch) (mean, std float64) {
	mean = p.Mean(input, s)
	p.addPlane(s.row, s.point, p.planeVariance())
	for i, row := range p.inverse {
		s.whitened[i] = vec.Dot(row, s.row)
	}
	prior := 1 + p.planeVariance()*(1+vec.Dot(s.point, s.point))
	return mean, math.Sqrt(p.variance * max(leastNoise, prior-vec.Dot(s.whitened, s.whitened)))
}

// Output undoes the warp of the output, and Warped applies it.
func (p *Process) Output(warped float64) float64 { return p.output.undo(warped) }

// Warped returns an output in the units of Mean.
func (p *Process) Warped(output float64) float64 { return p.output.apply(output) }

// Noise returns the standard deviation of a run about the process, in the units of Mean.
func (p *Process) Noise() float64 { return math.Sqrt(p.variance * p.noise()) }

// Covariance returns the covariance of the warped outputs at some inputs, in units of the kernel's variance.
// Its diagonal includes the noise.
func (p *Process) Covariance(inputs [][]float64) [][]float64 {
	var s Scratch
	whitened, covariance := make([][]float64, len(inputs)), p.covariance(p.Form.design(inputs), len(inputs), nil)
	for i, input := range inputs {
		p.Predict(input, &s)
		whitened[i] = append(whitened[i], s.whitened...)
		for k := range i + 1 {
			covariance[i][k] -= vec.Dot(whitened[i], whitened[k])
			if k < i {
				covariance[k] = append(covariance[k], covariance[i][k])
			}
		}
	}
	return covariance
}

// LeftOut returns, for each run, the mean and the standard deviation that the other runs give its warped output.
func (p *Process) LeftOut(outputs []float64) (means, stds []float64) {
	precisions := make([]float64, len(outputs))
	for _, row := range p.inverse {
		for k, x := range row {
			precisions[k] += x * x
		}
	}
	for k, precision := range precisions {
		means = append(means, p.Warped(outputs[k])-p.weights[k]/precision)
		stds = append(stds, math.Sqrt(p.variance/precision))
	}
	return means, stds
}
