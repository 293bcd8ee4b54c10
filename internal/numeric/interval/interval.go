// Package interval has interval arithmetic whose results are rounded outwards, on single intervals and along
// blocks of them.
//
// A result holds the true value for all operands within their intervals. Where the operation may have no
// value, both ends are NaN. An infinite end stands for a number that is too large to hold.
package interval

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Interval is the numbers from Low to High.
type Interval struct{ Low, High float64 }

// Point returns the interval of one number.
func Point(x float64) Interval { return Interval{x, x} }

// Unknown returns the interval of something that may have no value.
func Unknown() Interval { return Point(math.NaN()) }

// Anything returns the interval of all numbers.
func Anything() Interval { return Interval{math.Inf(-1), math.Inf(1)} }

// Known reports whether there surely is a value.
func (a Interval) Known() bool { return a.Low <= a.High }

// IsPoint reports whether a is one number.
func (a Interval) IsPoint() bool { return a.Low == a.High }

// Width returns High − Low, rounded to the nearest.
func (a Interval) Width() float64 { return a.High - a.Low }

// Middle returns a finite number of the interval that is about halfway.
func (a Interval) Middle() float64 {
	return min(a.High, max(a.Low, max(a.Low, -math.MaxFloat64)/2+min(a.High, math.MaxFloat64)/2))
}

// Size returns the greatest absolute value.
func (a Interval) Size() float64 { return max(-a.Low, a.High) }

// Holds reports whether x lies in the interval.
func (a Interval) Holds(x float64) bool { return a.Low <= x && x <= a.High }

// Hull returns the least interval that holds both.
func (a Interval) Hull(b Interval) Interval { return Interval{min(a.Low, b.Low), max(a.High, b.High)} }

// Within returns what two enclosures of one value say together. Either may be Unknown.
func (a Interval) Within(b Interval) Interval {
	switch {
	case !a.Known():
		return b
	case !b.Known():
		return a
	}
	return Interval{max(a.Low, b.Low), min(a.High, b.High)}
}

// Widened moves each end outwards by a share of its size, and then by an amount. The share must be at least
// twice the rounding error, which it then covers.
func (a Interval) Widened(share, amount float64) Interval {
	a.Low, a.High = min(a.Low, math.MaxFloat64), max(a.High, -math.MaxFloat64)
	return Interval{a.Low - math.Abs(a.Low)*share - amount, a.High + math.Abs(a.High)*share + amount}
}

// Plus returns a + b.
func (a Interval) Plus(b Interval) Interval { return a.with(vec.AddOutward, b) }

// Minus returns a − b.
func (a Interval) Minus(b Interval) Interval { return a.with(vec.SubOutward, b) }

// Times returns a·b.
func (a Interval) Times(b Interval) Interval { return a.with(vec.MulOutward, b) }

// Over returns a/b.
func (a Interval) Over(b Interval) Interval { return a.with(vec.DivOutward, b) }

// Abs returns |a|.
func (a Interval) Abs() Interval { return Interval{max(0, a.Low, -a.High), a.Size()} }

func (a Interval) with(kernel func(low, high, aLow, aHigh, bLow, bHigh []float64), b Interval) Interval {
	ends := []float64{a.Low, a.High, b.Low, b.High}
	kernel(ends[0:1], ends[1:2], ends[0:1], ends[1:2], ends[2:3], ends[3:4])
	return Interval{ends[0], ends[1]}
}
