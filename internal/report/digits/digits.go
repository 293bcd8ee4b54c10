// Package digits chooses how many digits of a number a reader needs. The terminal, the page and the
// report all ask it, and so show the same.
package digits

import "math"

const (
	// most is how many significant digits of a float64 are free of rounding error.
	most = 15
	// ofMoment and ofParameter are shown even where fewer digits would tell the ends of a range apart.
	ofMoment    = 4
	ofParameter = 5
)

// Moment returns the significant digits for each end of a moment's range, given the standard errors of
// the ends. They reach the first digit of the end's error, and the second digit of the range's width
// unless that width is only sampling error. A number that does not exist is NaN.
func Moment(ends, stdErrors [2]float64) (counts [2]int) {
	width := math.Abs(ends[1] - ends[0])
	if width <= stdErrors[0] || width <= stdErrors[1] {
		width = 0
	}
	for i, end := range ends {
		counts[i] = max(ofMoment, reaching(end, stdErrors[i]), reaching(end, width/10))
	}
	return counts
}

// Parameter returns the significant digits that place a value within an interval, to a hundredth of its width.
func Parameter(low, high float64) int {
	const all = 17 // the ends of an interval are exact, and so many digits tell any two floats apart
	if !(high > low) {
		return ofParameter
	}
	return min(all, max(ofParameter, 3+int(math.Log10(max(-low, high)/(high-low)))))
}

// NearOne returns the decimals for a probability above 0.999. They show two digits of its distance
// from 1, so that it is never rounded up to certainty.
func NearOne(p float64) int {
	const least, all = 6, 16
	return int(min(all, max(least, 1-math.Floor(math.Log10(1-p)))))
}

// reaching returns how many significant digits of x end at the first digit of step, or 0 if either has none.
func reaching(x, step float64) int {
	count := math.Floor(math.Log10(math.Abs(x))) - math.Floor(math.Log10(step)) + 1
	if math.IsNaN(count) || math.IsInf(count, 0) {
		return 0
	}
	return int(min(most, count))
}
