package vec

import (
	"iter"
	"math"
	"math/bits"
)

// Min sets dst to the lesser of a and b, and to NaN where one of them is.
func Min(dst, a, b []float64) {
	if hasAVX2 {
		minAVX2(dst, a[:len(dst)], b[:len(dst)])
		return
	}
	for i := range dst {
		dst[i] = min(a[i], b[i])
	}
}

// Max sets dst to the greater of a and b, and to NaN where one of them is.
func Max(dst, a, b []float64) {
	if hasAVX2 {
		maxAVX2(dst, a[:len(dst)], b[:len(dst)])
		return
	}
	for i := range dst {
		dst[i] = max(a[i], b[i])
	}
}

// Either is Min, except that a number that is at most 0 prevails over NaN.
func Either(dst, a, b []float64) {
	if hasAVX2 {
		eitherAVX2(dst, a[:len(dst)], b[:len(dst)])
		return
	}
	for i := range dst {
		dst[i] = either(a[i], b[i])
	}
}

// Both is Max, except that a positive number prevails over NaN.
func Both(dst, a, b []float64) {
	if hasAVX2 {
		bothAVX2(dst, a[:len(dst)], b[:len(dst)])
		return
	}
	for i := range dst {
		dst[i] = both(a[i], b[i])
	}
}

func either(a, b float64) float64 {
	switch {
	case a <= 0 && math.IsNaN(b):
		return a
	case b <= 0 && math.IsNaN(a):
		return b
	}
	return min(a, b)
}

func both(a, b float64) float64 {
	switch {
	case a > 0 && math.IsNaN(b):
		return a
	case b > 0 && math.IsNaN(a):
		return b
	}
	return max(a, b)
}

// Outside yields the numbers of a, with their places, that are not strictly between low and
// high. NaN is one of them. It is quick where they are few.
func Outside(a []float64, low, high float64) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for from := 0; from < len(a); from += 64 {
			for found := outside(a[from:min(len(a), from+64)], low, high); found != 0; found &= found - 1 {
				if i := from + bits.TrailingZeros64(found); !yield(i, a[i]) {
					return
				}
			}
		}
	}
}

// outside returns a bit for each of at most 64 numbers.
func outside(a []float64, low, high float64) (found uint64) {
	i := 0
	if hasAVX2 {
		i = len(a) &^ 3
		found = ^withinAVX2(a[:i], low, high) & (1<<i - 1)
	}
	for ; i < len(a); i++ {
		if !(low < a[i] && a[i] < high) {
			found |= 1 << i
		}
	}
	return found
}
