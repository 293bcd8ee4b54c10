// Package dynamics has linear structures with classical damping, which start at
// rest, and their response to Gaussian loads.
//
// Each mode is a recursion of two numbers, so a sample, a row of the map from
// noise to response, and the variance at every instant each take a time that is
// linear in the instants.
package dynamics

import "github.com/pfbound/pfbound/internal/numeric/vec"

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
		c.Direct[load] += weight * vec.Dot(shape, force)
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
		change.Direct[load] = step * vec.Dot(c.State[1], force)
	}
	return change
}
