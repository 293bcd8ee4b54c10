package optimize

import "math"

// Root returns the zero of an increasing function between low and high, or the
// nearer end where there is none. f returns its value and its slope. Newton's
// steps start at guess, and give way to bisection when they leave the bracket
// or shrink too slowly, so a poor or NaN slope costs only time.
func Root(f func(x float64) (value, slope float64), guess, low, high float64) float64 {
	x, lastStep, earlierStep := guess, high-low, high-low
	if !(low < x && x < high) {
		x = (low + high) / 2
	}
	for range 200 {
		value, slope := f(x)
		switch {
		case value == 0:
			return x
		case value < 0:
			low = x
		default:
			high = x
		}
		next, scale := x-value/slope, max(1, math.Abs(x))
		if math.Abs(next-x) < 1e-14*scale && math.Abs(value) < 1e-6 {
			return next
		}
		if !(low < next && next < high && math.Abs(next-x) < earlierStep/2) {
			next = (low + high) / 2
		}
		if high-low < 4e-16*scale {
			return next
		}
		x, lastStep, earlierStep = next, math.Abs(next-x), lastStep
	}
	return x
}
