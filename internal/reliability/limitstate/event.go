package limitstate

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Undefined is the size of the margin that an Event gives in place of NaN.
const Undefined = math.MaxFloat64

// IsUndefined reports whether a margin that an Event gave stands for no value.
func IsUndefined(margin float64) bool { return math.Abs(margin) == Undefined }

// Flat is a margin that says only that a point is safe.
const Flat = 1e100

// HasSlope reports whether a margin is a number that differences can be taken of.
func HasSlope(margin float64) bool { return math.Abs(margin) < Flat/10 }

// Event is the failure whose probability is wanted.
type Event struct {
	LimitState
	// UndefinedFails says how a sample without a value counts.
	UndefinedFails bool
	// SawUndefined, if it is not nil, is set when such a sample is met.
	SawUndefined *atomic.Bool
	// Strata, if there are any, divide the event. The heaviest is first.
	Strata []Stratum
	// Channel, if it is not System, is the only component of a Linear limit state that counts.
	Channel int
}

// Stratum is an event given that a sample lies in one part of the space.
type Stratum struct {
	Mass  float64
	Event func() Event
}

// HasIndex reports whether a first-order reliability index can be found for the event.
func (e Event) HasIndex() bool { return e.Strata == nil && (!e.Histories || e.Linear != nil) }

// Alone returns the event whose system is one component of e.
func (e Event) Alone(component int) Event {
	if e.Linear != nil || component == System {
		e.Channel = component
		return e
	}
	margins := func(_ int, dst []float64, u vec.Block) { e.Margins(component, dst, u) }
	state := LimitState{Dim: e.Dim, Margins: margins, Pay: e.Pay, Rounded: e.Rounded}
	return Event{LimitState: state, UndefinedFails: e.UndefinedFails}
}

// Evaluate charges a block to the meter, computes its margins, and replaces NaN.
// It reports false if the budget is spent, or if the job ended meanwhile and the model may have given up.
func (e *Event) Evaluate(m *budget.Meter, component int, dst []float64, u vec.Block) bool {
	if !e.pay(m, u) {
		return false
	}
	e.Margins(component, dst[:u.Len], u)
	for i, margin := range vec.Outside(dst[:u.Len], math.Inf(-1), math.Inf(1)) {
		if math.IsNaN(margin) {
			dst[i] = e.NoValue(component)
		}
	}
	return !m.GaveUp()
}

func (e *Event) pay(m *budget.Meter, u vec.Block) bool {
	if e.Pay != nil {
		return e.Pay(m, u)
	}
	return m.Take(u.Len)
}

// NoValue returns the margin that stands for NaN on a component, and takes note of such a sample.
func (e *Event) NoValue(component int) float64 {
	if component == System && e.SawUndefined != nil && !e.SawUndefined.Load() {
		e.SawUndefined.Store(true)
	}
	if e.UndefinedFails {
		return -Undefined
	}
	return Undefined
}

// Margin returns the system's margin at one point, or NaN if the budget is spent. A point with too few
// coordinates is filled up with zeros.
func (e Event) Margin(m *budget.Meter, u []float64) float64 {
	margin, point := []float64{math.NaN()}, make([]float64, e.Dim)
	copy(point, u)
	e.Evaluate(m, System, margin, vec.Block{Len: 1, Dim: len(point), Data: point})
	return margin[0]
}

// Evaluator evaluates an event at a few points at a time, in memory that it reuses. Its methods return
// nil if the budget is spent. It is not safe for concurrent use.
type Evaluator struct {
	Event Event
	Meter *budget.Meter

	points, margins []float64
}

// Block returns room for n points, which is valid until the next call.
func (e *Evaluator) Block(n int) vec.Block {
	size := n * e.Event.Dim
	e.points = slices.Grow(e.points[:0], size)[:size]
	return vec.Block{Len: n, Dim: e.Event.Dim, Data: e.points}
}

// OnBlock returns the margins of a block, which are valid until the next call.
func (e *Evaluator) OnBlock(component int, block vec.Block) []float64 {
	e.margins = slices.Grow(e.margins[:0], block.Len)[:block.Len]
	if !e.Event.Evaluate(e.Meter, component, e.margins, block) {
		return nil
	}
	return e.margins
}

// AtPoints returns the margins at any number of points, in new memory.
func (e *Evaluator) AtPoints(component int, points [][]float64) []float64 {
	margins := make([]float64, 0, len(points))
	for some := range slices.Chunk(points, vec.BlockSize) {
		block := e.Block(len(some))
		for i, point := range some {
			block.SetPoint(i, point)
		}
		more := e.OnBlock(component, block)
		if more == nil {
			return nil
		}
		margins = append(margins, more...)
	}
	return margins
}

// Along returns the system's margins at the points from + t·direction.
func (e *Evaluator) Along(from, direction []float64, ts ...float64) []float64 {
	block := e.Block(len(ts))
	for j := range from {
		vec.Affine(block.Column(j), ts, direction[j], from[j])
	}
	return e.OnBlock(System, block)
}

// Reading is the margin G at the place T of a line.
type Reading struct{ T, G float64 }

// Fails reports whether the place fails.
func (r Reading) Fails() bool { return r.G <= 0 }

// Slope returns how fast the margin falls between two readings.
func (r Reading) Slope(other Reading) float64 { return (r.G - other.G) / (other.T - r.T) }

// Root returns where the straight line through two readings has the margin 0.
func (r Reading) Root(other Reading) float64 { return r.T + r.G/r.Slope(other) }

// Crossing is Root for close readings on either side of the limit surface, whose margins need have no slope.
func (r Reading) Crossing(other Reading) float64 {
	if HasSlope(r.G) && HasSlope(other.G) {
		return r.Root(other)
	}
	return (r.T + other.T) / 2
}
