package main

import "math"

func tails() {
	unary("logTail", 2, logTail)
	unary("logRest", 2, logRest)
}

// logTail is log Φ(−|z|). With x = |z|, (x + K)·Φ(−x)·exp(x²/2) is so smooth in (x − K)/(x + K) that
// one polynomial serves from 0 to infinity (Shepherd and Laframboise, "Chebyshev approximation of
// (1 + 2x) exp(x²) erfc x in 0 ≤ x < ∞", 1981).
func logTail(z pack) pack {
	const k = 5
	x := z.abs().least(constant(1e300))
	sum := x.plus(constant(k))
	smooth := x.minus(constant(k)).over(sum).polynomial(interpolant(24, func(t float64) float64 {
		x := k * (1 + t) / (1 - t)
		return (x + k) * mills(x) / math.Sqrt(2*math.Pi)
	}))
	return logOfNormal(smooth.over(sum), nil).add(z.times(constant(-0.5)), z)
}

// logRest is log(1 − eˣ). Its last term puts back what rounding took from 1 − eˣ.
func logRest(x pack) pack {
	p := exp(x)
	rest := constant(1).minus(p)
	return logOfNormal(rest, nil).plus(constant(1).minus(rest).minus(p).over(rest))
}

// mills returns Φ(−x)/φ(x), by its power series or its continued fraction.
func mills(x float64) (ratio float64) {
	if x >= 0.5 {
		for n := 5000.0; n > 0; n-- {
			ratio = n / (x + ratio)
		}
		return 1 / (x + ratio)
	}
	for n, even, odd := 2.0, math.Sqrt(math.Pi/2), x; n < 60; n += 2 {
		ratio, even, odd = ratio+even-odd, even*x*x/n, odd*x*x/(n+1)
	}
	return ratio
}

// interpolant returns the n coefficients of the polynomial that meets f at Chebyshev's nodes.
func interpolant(n int, f func(t float64) float64) []float64 {
	cos := func(i int) float64 { return math.Cos(math.Pi * float64(i%(4*n)) / float64(2*n)) }
	c, previous, current := make([]float64, n), make([]float64, n+1), make([]float64, n+1)
	current[0], previous[1] = 1, 1 // T₀, and T₋₁ = T₁
	for degree := range n {
		weight := 0.0
		for node := 1; node < 2*n; node += 2 {
			weight += f(cos(node)) * cos(degree*node) * float64(min(2, 1+degree)) / float64(n)
		}
		previous[0] = -previous[0]
		for i := range c {
			c[i] += weight * current[i]
			previous[i+1] = 2*current[i] - previous[i+1]
		}
		previous, current = current, previous
	}
	return c
}
