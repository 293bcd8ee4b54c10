package plot

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
)

// Scale puts values along an axis.
type Scale struct {
	Low, High float64
	// Start is where Low lies, in percent. The room before it is for a probability of 0.
	Start float64
	Ticks []Tick
}

// Tick is a labelled value.
type Tick struct {
	Value float64
	Label Number
}

// At returns a value's place, in percent of the axis. One beyond an end lies on it.
func (s Scale) At(value float64) float64 {
	if math.IsInf(value, -1) {
		return 0
	}
	share := (value/2 - s.Low/2) / (s.High/2 - s.Low/2) // halves cannot overflow
	return math.Round(100*(s.Start+(100-s.Start)*min(1, max(0, share)))) / 100
}

// extent returns the least and the greatest finite value, or zeros.
func extent(lists [][]float64) (low, high float64, found bool) {
	finite := slices.DeleteFunc(slices.Concat(lists...), func(x float64) bool { return math.IsNaN(x - x) })
	if len(finite) == 0 {
		return 0, 0, false
	}
	return slices.Min(finite), slices.Max(finite), true
}

// Linear returns a scale that just holds the values.
func Linear(values ...[]float64) Scale { return linear(values, false) }

// Roomy is Linear, widened to round numbers.
func Roomy(values ...[]float64) Scale { return linear(values, true) }

func linear(values [][]float64, widen bool) Scale {
	low, high, _ := extent(values)
	size := max(-low, high)
	switch {
	case size < 1e-300:
		low, high, size = 0, 1, 1
	case high-low < 1e-13*size:
		low, high = max(-math.MaxFloat64, low-size/10), min(math.MaxFloat64, high+size/10)
	}
	rough := high/5 - low/5
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if factor*step >= rough*(1-1e-9) {
			step *= factor
			break
		}
	}
	if widen && size < 1e300 {
		const unseen = 0.01 // of a step, which is no reason for another
		low, high = step*math.Floor(low/step+unseen), step*math.Ceil(high/step-unseen)
	}
	s, digits := Scale{Low: low, High: high}, max(1, 2+int(math.Log10(size/step)))
	for k := math.Ceil(low/step - 1e-9); k <= high/step+1e-9; k++ {
		s.Ticks = append(s.Ticks, Tick{k * step, Round(k*step, digits)})
	}
	// Long labels would run into each other on a phone.
	if last := len(s.Ticks) - 1; last > 1 && slices.ContainsFunc(s.Ticks, func(t Tick) bool { return len(t.Label.String()) > 7 }) {
		s.Ticks = []Tick{s.Ticks[0], s.Ticks[last]}
	}
	return s
}

// Log returns a scale for the common logarithms of probabilities. If one of them is that of 0,
// the scale begins with a place for it.
func Log(logs ...[]float64) Scale {
	low, high, found := extent(logs)
	if !found {
		low, high = -6, 0
	}
	const least = -1e9 // far below this a logarithm has no fraction left to place a tick by
	low, high = max(least, low), max(least, high)
	var s Scale
	if high-low < 1.2 {
		s.Ticks = withinDecades(low, high)
	} else {
		s.Ticks = decades(low, high)
	}
	s.Low, s.High = s.Ticks[0].Value, s.Ticks[len(s.Ticks)-1].Value
	if zero := math.Inf(-1); slices.Contains(slices.Concat(logs...), zero) {
		s.Start, s.Ticks = 14, slices.Insert(s.Ticks, 0, Tick{zero, Fixed(0, 0)})
	}
	return s
}

// logTick is at digit·10^power.
func logTick(digit, power float64) Tick {
	if power == 0 {
		return Tick{math.Log10(digit), Fixed(digit, 0)}
	}
	return Tick{power + math.Log10(digit), Number{Fixed(digit, 0).digits, Fixed(power, 0).digits}}
}

// decades returns at most six evenly spaced powers of ten around a range.
func decades(low, high float64) (ticks []Tick) {
	low, high = math.Floor(low), min(0, math.Ceil(high))
	step := max(1, math.Ceil((high-low)/5))
	for k := math.Ceil((high - low) / step); k >= 0; k-- {
		ticks = append(ticks, logTick(1, high-k*step))
	}
	return ticks
}

// withinDecades returns the multiples 1, 2 and 5 around a short range.
func withinDecades(low, high float64) []Tick {
	var ticks []Tick
	for k := range 5 {
		for _, digit := range []float64{1, 2, 5} {
			if tick := logTick(digit, math.Floor(low)+float64(k-1)); tick.Value <= 0 {
				if low > -2 {
					tick.Label = Round(math.Pow(10, tick.Value), 1)
				}
				ticks = append(ticks, tick)
			}
		}
	}
	first := max(0, slices.IndexFunc(ticks, func(t Tick) bool { return t.Value >= low-0.01 })-1)
	last := slices.IndexFunc(ticks, func(t Tick) bool { return t.Value > high+0.01 })
	if last < 0 {
		last = len(ticks) - 1
	}
	return ticks[first : last+1]
}

// Normal returns the scale of probability paper, for standard normal scores within ±reach.
func Normal(reach float64) Scale {
	s := Scale{Low: -reach, High: reach, Ticks: []Tick{{0, Fixed(0.5, 1)}}}
	last := 0.0
	for power := -1.0; power > -16; power-- {
		z := -gauss.Quantile(power * math.Ln10)
		if z > reach || z-last < reach/4 {
			continue
		}
		tail := logTick(1, power).Label
		rest := Number{complement, tail.power}
		if power >= -4 {
			rest = Fixed(1-math.Pow(10, power), int(-power))
		}
		s.Ticks, last = append(s.Ticks, Tick{-z, tail}, Tick{z, rest}), z
	}
	return s
}
