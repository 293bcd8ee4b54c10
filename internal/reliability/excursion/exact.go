package excursion

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/logspace"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Exact is the probability of an event that one normal number decides: it fails above
// one level, and below another.
type Exact struct {
	levels     [2]float64 // of the number, and of minus it
	conditions [2]int
}

// Exact returns the closed form, or nil if the event has none. It has one if the noise
// is one number, or the response is.
func (e *Event) Exact(arena *vec.Arena) *Exact {
	var slopes [][]float64
	switch {
	case len(e.Variance) == 1 && len(e.Variance[0]) == 1:
		slopes = [][]float64{{math.Sqrt(e.Variance[0][0])}}
	case e.Dim() == 1:
		defer arena.Rewind(arena.Mark())
		slopes = e.Respond([]float64{1}, arena)
	default:
		return nil
	}
	x := &Exact{levels: [2]float64{math.Inf(1), math.Inf(1)}}
	for _, b := range e.Barriers {
		for k, slope := range slopes[b.Channel] {
			for _, side := range []Side{Above, Below} {
				if b.Side == side || b.Side == Either {
					x.add(float64(side)*slope, b.limit(k), &b)
				}
			}
		}
	}
	return x
}

// add takes in the event that slope times the number passes a limit.
func (x *Exact) add(slope, limit float64, b *Barrier) {
	tail, level := 0, limit/math.Abs(slope)
	if slope < 0 {
		tail = 1
	}
	if slope == 0 && limit == 0 && !b.Strict {
		level = math.Inf(-1)
	}
	if level < x.levels[tail] {
		x.levels[tail], x.conditions[tail] = level, b.Condition
	}
}

// LogP returns the log of the probability.
func (x *Exact) LogP() float64 {
	return min(0, logspace.Add(gauss.LogCDF(-x.levels[0]), gauss.LogCDF(-x.levels[1])))
}

// Index returns the reliability index, which is finite. It goes on falling where the
// probability rounds to 1.
func (x *Exact) Index() float64 {
	near, far := min(x.levels[0], x.levels[1]), max(x.levels[0], x.levels[1])
	index := -gauss.Quantile(x.LogP())
	if near < 0 {
		index = gauss.Quantile(logspace.Sub(gauss.LogCDF(near), gauss.LogCDF(-far)))
	}
	return min(1e100, max(-1e100, index))
}

// Cause returns the condition of one tail, each for its share of uniform numbers.
func (x *Exact) Cause(uniform float64) int {
	if math.Log(uniform)+x.LogP() <= gauss.LogCDF(-x.levels[0]) {
		return x.conditions[0]
	}
	return x.conditions[1]
}
