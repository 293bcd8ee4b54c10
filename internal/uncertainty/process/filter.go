package process

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Filter is white noise of level S0 that passes a soil filter (Kanai and Tajimi)
// and then a high-pass filter (Clough and Penzien). A filter whose frequency is 0
// is left out; the second needs the first.
type Filter struct {
	S0            float64
	OmegaG, ZetaG float64
	OmegaF, ZetaF float64
}

// Soils are the filters of table A.7 in Faes, Valdebenito, Moens and Beer,
// "Bounding the first excursion probability of linear structures subjected to
// imprecise stochastic loading".
var Soils = map[string]Filter{
	"firm":   {OmegaG: 8 * math.Pi, ZetaG: 0.6, OmegaF: 0.8 * math.Pi, ZetaF: 0.6},
	"medium": {OmegaG: 5 * math.Pi, ZetaG: 0.6, OmegaF: 0.5 * math.Pi, ZetaF: 0.6},
	"soft":   {OmegaG: 2.4 * math.Pi, ZetaG: 0.85, OmegaF: 0.24 * math.Pi, ZetaF: 0.85},
}

// gain returns the spectral density over S0.
func (f Filter) gain(omega float64) float64 {
	square := func(x float64) float64 { return x * x }
	g, h := omega/f.OmegaG, f.OmegaF/omega
	soil := (1 + square(2*f.ZetaG*g)) / (square(1-g*g) + square(2*f.ZetaG*g))
	return soil / (square(1-h*h) + square(2*f.ZetaF*h))
}

// Beyond implements Spectrum.
func (f Filter) Beyond(omega float64) float64 {
	if f.OmegaG == 0 || f.S0 == 0 {
		return 0
	}
	// Quadrature could miss a sharp peak, so it takes the side that has none.
	f.S0 = 1
	s := f.stateSpace()
	total := s.output.Dot(s.stationary().Times(s.output))
	if omega < f.OmegaG {
		return 1 - 2*quad.Fixed(f.gain, 0, omega, 64, nil, 0)/total
	}
	return 2 * quad.Fixed(func(x float64) float64 { return f.gain(omega/x) * omega / (x * x) }, 0, 1, 64, nil, 0) / total
}

// stateSpace is x′ = drift·x + input·w with the load output·x, for white noise w
// of the given intensity. Unlike a sum over poles it has no special case where
// the filters are equal, or damped critically.
type stateSpace struct {
	order         int
	drift         vec.Matrix
	input, output vec.Vector
	intensity     float64
}

// stateSpace has, for each filter, ω times its displacement and its velocity.
func (f Filter) stateSpace() stateSpace {
	g, h := f.OmegaG, f.OmegaF
	s := stateSpace{order: 2, input: vec.Vector{0, 1}, output: vec.Vector{g, 2 * f.ZetaG * g, -h, -2 * f.ZetaF * h}, intensity: 2 * math.Pi * f.S0}
	s.drift = vec.Matrix{{0, g}, {-g, -2 * f.ZetaG * g}}
	if h > 0 {
		s.order, s.drift[2], s.drift[3] = 4, vec.Vector{0, 0, 0, h}, s.output
	}
	return s
}

// transition returns exp(drift·step).
func (s stateSpace) transition(step float64) (result vec.Matrix) {
	scaled := mat.NewDense(s.order, s.order, nil)
	scaled.Apply(func(i, j int, _ float64) float64 { return s.drift[i][j] * step }, scaled)
	var exp mat.Dense
	exp.Exp(scaled)
	for i := range s.order {
		mat.Row(result[i][:s.order], i, &exp)
	}
	return result
}

// stationary returns the covariance P of the state, from Lyapunov's equation
// drift·P + P·driftᵀ = −intensity·input·inputᵀ.
func (s stateSpace) stationary() *vec.Matrix {
	n, covariance := s.order, new(vec.Matrix)
	system, right := mat.NewDense(n*n, n*n, nil), mat.NewDense(n*n, 1, nil)
	for i := range n {
		for j := range n {
			right.Set(i*n+j, 0, -s.intensity*s.input[i]*s.input[j])
			row := system.RawRowView(i*n + j)
			for k := range n {
				row[k*n+j] += s.drift[i][k]
				row[i*n+k] += s.drift[j][k]
			}
		}
	}
	pivots := make([]int, n*n) // mat's solver would spend most of its time on the condition number
	lapack64.Getrf(system.RawMatrix(), pivots)
	lapack64.Getrs(blas.NoTrans, system.RawMatrix(), right.RawMatrix(), pivots)
	for i := range n {
		copy(covariance[i][:n], right.RawMatrix().Data[i*n:])
	}
	return covariance
}

// On implements Spectrum. The samples have exactly the autocorrelation of the
// continuous process; those of white noise have the variance 2π·S0/step.
func (f Filter) On(grid Grid, envelope []float64) Load {
	r := &recursive{envelope: envelope, variance: make([]float64, grid.Count), cross: make([]vec.Vector, 1)}
	variance := 2 * math.Pi * f.S0 / grid.Step
	if f.OmegaG > 0 {
		s := f.stateSpace()
		r.transition, r.output = s.transition(grid.Step), s.output
		withLoad := s.stationary().Times(s.output)
		variance, r.cross[0] = s.output.Dot(withLoad), r.transition.Times(withLoad)
	}
	// A trace of white noise keeps rounding from making the covariance singular.
	variance *= 1 + 1e-12
	for k, m := range envelope {
		r.variance[k] = m * m * variance
	}
	r.filter = sync.OnceValue(func() *vec.Filter { return vec.NewFilter(r.transition, r.output, r.innovations(variance)) })
	return r
}

// innovations returns the gains of a stationary load: the columns of the Cholesky
// factor of its Toeplitz covariance, by Schur's algorithm. They end where they
// have settled.
func (r *recursive) innovations(variance float64) []vec.Gain {
	if variance == 0 {
		return make([]vec.Gain, 1)
	}
	g := vec.Gain{Direct: math.Sqrt(variance)}
	g.State = r.cross[0].Scaled(1 / g.Direct)
	gains, rest := make([]vec.Gain, 0, len(r.envelope)), g.State
	for range r.envelope {
		gains = append(gains, g)
		rho, next := r.output.Dot(rest)/g.Direct, r.transition.Times(rest)
		if rest.Dot(rest) <= 1e-24*g.State.Dot(g.State) || !(rho*rho < 1) {
			break
		}
		shrink := math.Sqrt(1 - rho*rho)
		g = vec.Gain{State: g.State.Plus(-rho, next).Scaled(1 / shrink), Direct: g.Direct * shrink}
		rest = next.Scaled(shrink).Plus(-rho, g.State)
	}
	return gains
}

// Modulated is On with the envelope before the filters, which start at rest. As
// in Faes, Valdebenito, Yuan, Wei and Beer ("Augmented reliability analysis for
// estimating imprecise first excursion probabilities in stochastic linear
// dynamics"), the noise is a train of pulses at the instants. A pulse has half
// its effect at its own instant, which is the trapezoid rule.
func (f Filter) Modulated(grid Grid, envelope []float64) Load {
	if f.OmegaG == 0 {
		return f.On(grid, envelope)
	}
	s, n := f.stateSpace(), grid.Count
	r := &recursive{
		transition: s.transition(grid.Step), output: s.output,
		envelope: make([]float64, n), variance: make([]float64, n), cross: make([]vec.Vector, n),
	}
	vec.Fill(r.envelope, 1)
	var covariance vec.Matrix
	gains, pulse := make([]vec.Gain, n), r.transition.Times(s.input)
	for k, m := range envelope {
		size := m * math.Sqrt(s.intensity*grid.Step)
		g, withLoad := vec.Gain{State: pulse.Scaled(size), Direct: size * s.output.Dot(s.input) / 2}, covariance.Times(s.output)
		gains[k], r.variance[k] = g, s.output.Dot(withLoad)+g.Direct*g.Direct
		r.cross[k] = r.transition.Times(withLoad).Plus(g.Direct, g.State)
		covariance = r.transition.Around(&covariance)
		for i := range covariance {
			covariance[i] = covariance[i].Plus(g.State[i], g.State)
		}
	}
	r.filter = sync.OnceValue(func() *vec.Filter { return vec.NewFilter(r.transition, r.output, gains) })
	return r
}
