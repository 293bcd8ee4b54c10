package dynamics

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

// Rule says what a load does between two instants.
type Rule string

// The rules.
const (
	// Linear is exact for a load that is linear between its samples.
	Linear Rule = "linear"
	// Trapezoid is that rule for Duhamel's integral (Faes, Valdebenito, Moens and
	// Beer, "Bounding the first excursion probability of linear structures
	// subjected to imprecise stochastic loading", eq. 8).
	Trapezoid Rule = "trapezoid"
)

// stepper is a mode on a grid. Its state at an instant k ≥ 1 is s(k) + now·f(k).
type stepper struct {
	process.Recursion
	now [2]float64
}

func newStepper(mode Mode, step float64, rule Rule) (s stepper) {
	angle := mode.Omega * step
	s.A = freeMotion(angle, mode.Damping)
	if rule == Trapezoid {
		s.now = [2]float64{0, step / 2}
		s.First = s.Advance(s.now)
	} else {
		steady, rising := forcedMotion(s.A, angle, mode.Damping)
		for i := range 2 {
			s.now[i], s.First[i] = step*rising[i], step*(steady[i]-rising[i])
		}
	}
	carried := s.Advance(s.now)
	s.B = [2]float64{carried[0] + s.First[0], carried[1] + s.First[1]}
	return s
}

// filter returns the one from the force to (x, y) times the state.
func (s *stepper) filter(x, y float64) *vec.Filter {
	transition := vec.Matrix{{s.A[0][0], s.A[0][1]}, {s.A[1][0], s.A[1][1]}}
	return vec.NewFilter(transition, vec.Vector{x, y}, []vec.Gain{{State: vec.Vector{s.B[0], s.B[1]}, Direct: x*s.now[0] + y*s.now[1]}})
}

// weigh adds the effect of the force at each instant on (x, y) times the state at the last one.
// It steps through one stretch of B's free motion, and then leaps from stretch to stretch.
func (s *stepper) weigh(weights []float64, x, y float64) {
	const squarings, stretch = 6, 1 << 6
	last := len(weights) - 1
	weights[last] += x*s.now[0] + y*s.now[1]
	var motion [2][stretch]float64
	for k, b := stretch-1, s.B; k >= 0; k, b = k-1, s.Advance(b) {
		motion[0][k], motion[1][k] = b[0], b[1]
	}
	leap := s.A
	for range squarings {
		leap = [2][2]float64{rowTimes(leap[0], leap), rowTimes(leap[1], leap)}
	}
	// Numbers that decay until they are subnormal make some processors crawl.
	c, negligible := [2]float64{x, y}, 1e-40*(math.Abs(x)+math.Abs(y))
	for ; last > stretch; last -= stretch {
		vec.Accumulate(weights[last-stretch:last], c[0], motion[0][:])
		vec.Accumulate(weights[last-stretch:last], c[1], motion[1][:])
		if c = rowTimes(c, leap); math.Abs(c[0])+math.Abs(c[1]) <= negligible {
			return
		}
	}
	for k := last - 1; k > 0; k, c = k-1, rowTimes(c, s.A) {
		weights[k] += c[0]*s.B[0] + c[1]*s.B[1]
	}
	weights[0] += c[0]*s.First[0] + c[1]*s.First[1]
}

func rowTimes(row [2]float64, a [2][2]float64) [2]float64 {
	return [2]float64{row[0]*a[0][0] + row[1]*a[1][0], row[0]*a[0][1] + row[1]*a[1][1]}
}

// freeMotion returns the map of a state over a step in which an undamped mode would
// turn by the angle. It is smooth through critical damping.
func freeMotion(angle, damping float64) [2][2]float64 {
	var even, odd float64 // the decay times cos(r·angle), and times sin(r·angle)/r
	switch r := math.Sqrt(math.Abs((1 - damping) * (1 + damping))); {
	case damping < 1:
		decay := math.Exp(-damping * angle)
		even, odd = decay*math.Cos(r*angle), decay*math.Sin(r*angle)/r
	case damping == 1:
		even, odd = math.Exp(-angle), angle*math.Exp(-angle)
	default:
		slow, gap := math.Exp(-angle/(damping+r)), math.Expm1(-2*r*angle)
		even, odd = slow*(1+gap/2), -slow*gap/(2*r)
	}
	return [2][2]float64{{even + damping*odd, odd}, {-odd, even - damping*odd}}
}

// forcedMotion returns the state after a step of unit length from rest: under a
// force of 1, and under one that rises from 0 to 1. With F the system's matrix times
// the step, they are (eᶠ − 1)/F and (eᶠ − 1 − F)/F² times (0, 1). Each of three ways
// to those serves where nothing cancels in it.
func forcedMotion(free [2][2]float64, angle, damping float64) (steady, rising [2]float64) {
	switch {
	case angle*(1+2*damping) <= 5:
		for k, x, y := 2.0, 0.0, 1.0; math.Abs(x)+math.Abs(y) > 1e-18*angle; k++ {
			steady, rising = [2]float64{steady[0] + x, steady[1] + y}, [2]float64{rising[0] + x/k, rising[1] + y/k}
			x, y = angle*y/k, -angle*(x+2*damping*y)/k
		}
		return steady, rising
	case damping <= 2:
		solve := func(x, y float64) [2]float64 { return [2]float64{-(2*damping*x + y) / angle, x / angle} }
		steady = solve(free[0][1], free[1][1]-1)
		return steady, solve(steady[0], steady[1]-1)
	}
	spread := damping + math.Sqrt(damping*damping-1)
	slow, fast := -angle/spread, -angle*spread // the eigenvalues of F
	apply := func(f func(float64) float64) [2]float64 {
		return [2]float64{angle * (f(slow) - f(fast)) / (slow - fast), (slow*f(slow) - fast*f(fast)) / (slow - fast)}
	}
	return apply(func(x float64) float64 { return math.Expm1(x) / x }), apply(func(x float64) float64 {
		if x > -1e-3 {
			return 1.0/2 + x*(1.0/6+x*(1.0/24+x/120))
		}
		return (math.Expm1(x)/x - 1) / x
	})
}
