package bound

import (
	"math"
	"slices"
)

// heaviestTail is the tail index above which terms have no variance. The standard error of their
// mean is then no guide to its real error, and from an index of 1 on the mean does not exist.
const heaviestTail = 0.5

// tailIndex returns k, where the chance that a term lies further than t from the mean falls like
// t^(−1/k). It is the estimator of Hill ("A simple general approach to inference about the tail of a
// distribution", 1975), on the largest √n/2 distances: few enough to lie in the tail, and enough for
// an error of 5% at a million terms. It is 0 if the terms are too few to tell.
func tailIndex(terms []float64, mean float64) float64 {
	const fewest = 16
	if len(terms) < 10*fewest {
		return 0
	}
	count := max(fewest, int(math.Sqrt(float64(len(terms)))/2))
	var largest []float64 // in ascending order after each trim
	least := 0.0
	trim := func() {
		slices.Sort(largest)
		largest = slices.Delete(largest, 0, max(0, len(largest)-count-1))
		least = largest[0]
	}
	for _, term := range terms {
		if distance := math.Abs(term - mean); distance > least {
			largest = append(largest, distance)
			if len(largest) > 4*count {
				trim()
			}
		}
	}
	if len(largest) <= count {
		return 0
	}
	trim()
	sum := 0.0
	for _, distance := range largest[1:] {
		sum += math.Log(distance / least)
	}
	return sum / float64(count)
}
