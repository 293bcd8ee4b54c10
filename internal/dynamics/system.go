// Package dynamics has linear structures with classical damping, which start at
// rest, and their response to Gaussian loads.
//
// Each mode is a recursion of two numbers, so a sample, a row of the map from
// noise to response, and the variance at every instant each take a time that is
// linear in the instants.
package dynamics

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pfbound/pfbound/internal/process"
)

// Mode is q″ + 2·Damping·Omega·q′ + Omega²·q = f. Omega is positive.
type Mode struct{ Omega, Damping float64 }

// System is a set of modes with what drives them and what is read from them.
type System struct {
	Modes []Mode
	// Participation is the force f that a unit of each load puts on each mode.
	Participation [][]float64
	Channels      []Channel
}

// Channel is a response: a weighted sum of the modes' states and of the loads.
type Channel struct {
	// State has the weights of each mode's Omega·q, and of its q′. The two have
	// the same size, which keeps rounding small.
	State  [2][]float64
	Direct []float64 // by load
}

// NewChannel returns a channel that is 0.
func (s *System) NewChannel() Channel {
	n := len(s.Modes)
	weights := make([]float64, 2*n+len(s.Participation))
	return Channel{[2][]float64{weights[:n], weights[n : 2*n]}, weights[2*n:]}
}

// Quantity is what is read at a point of a structure.
type Quantity string

// The quantities. All but AbsoluteAcceleration are relative to the ground.
const (
	Displacement         Quantity = "displacement"
	Velocity             Quantity = "velocity"
	Acceleration         Quantity = "acceleration"
	AbsoluteAcceleration Quantity = "absolute_acceleration"
)

// Read adds to c a weight times a quantity at the point with the given mode
// shapes. forces is the part of Participation that is no motion of the ground.
func (s *System) Read(c Channel, weight float64, quantity Quantity, shape []float64, forces [][]float64) {
	for v, mode := range s.Modes {
		switch w := weight * shape[v]; quantity {
		case Displacement:
			c.State[0][v] += w / mode.Omega
		case Velocity:
			c.State[1][v] += w
		case Acceleration, AbsoluteAcceleration:
			c.State[0][v] -= w * mode.Omega
			c.State[1][v] -= w * 2 * mode.Damping * mode.Omega
		}
	}
	switch quantity {
	case Acceleration:
		forces = s.Participation
	case Displacement, Velocity:
		return
	}
	for load, force := range forces {
		c.Direct[load] += weight * floats.Dot(shape, force)
	}
}

// change returns the channel for step times the rate of c, without the rate of
// the loads that c reads directly.
func (s *System) change(c Channel, step float64) Channel {
	change := s.NewChannel()
	for v, mode := range s.Modes {
		change.State[0][v] = -step * mode.Omega * c.State[1][v]
		change.State[1][v] = step * mode.Omega * (c.State[0][v] - 2*mode.Damping*c.State[1][v])
	}
	for load, force := range s.Participation {
		change.Direct[load] = step * floats.Dot(c.State[1], force)
	}
	return change
}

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
// force of 1, and under one that rises from 0 to 1.
func forcedMotion(free [2][2]float64, angle, damping float64) (steady, rising [2]float64) {
	if angle > 1 && angle > damping { // nothing cancels in the closed form
		solve := func(x, y float64) [2]float64 { return [2]float64{-(2*damping*x + y) / angle, x / angle} }
		steady = solve(free[0][1], free[1][1]-1)
		return steady, solve(steady[0], steady[1]-1)
	}
	// With the force and its rise as further states, one exponential gives both
	// (Van Loan, "Computing integrals involving the matrix exponential", 1978).
	var exp mat.Dense
	exp.Exp(mat.NewDense(4, 4, []float64{
		0, angle, 0, 0,
		-angle, -2 * damping * angle, 1, 0,
		0, 0, 0, 1,
		0, 0, 0, 0,
	}))
	return [2]float64{exp.At(0, 2), exp.At(1, 2)}, [2]float64{exp.At(0, 3), exp.At(1, 3)}
}
