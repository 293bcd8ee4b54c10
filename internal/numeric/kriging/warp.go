package kriging

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// warp is a rising map to values of mean 0 and spread 1. With a width it is asinh((x − origin)/width), which is
// the logarithm of the distance from the origin but for a constant. Unlike a logarithm it has a value everywhere,
// so no run and no prediction lies outside it.
type warp struct{ origin, width, mean, spread float64 }

// newWarp standardises a warp for some values. A width of 0 gives a straight line.
func newWarp(values []float64, origin, width float64) warp {
	w := warp{origin, width, 0, 1}
	w.mean, w.spread = stat.PopMeanStdDev(w.all(values), nil)
	if !(w.spread > 1e-12*math.Abs(w.mean)) {
		w.spread = max(1e-12*math.Abs(w.mean), 1e-300)
	}
	return w
}

func (w warp) apply(x float64) float64 {
	if w.width > 0 {
		x = math.Asinh((x - w.origin) / w.width)
	}
	return (x - w.mean) / w.spread
}

func (w warp) undo(warped float64) float64 {
	const largest = 200 // so that the square of an output is finite
	x := w.mean + warped*w.spread
	if w.width > 0 {
		return w.origin + w.width*math.Sinh(min(largest, max(-largest, x)))
	}
	return x
}

func (w warp) all(values []float64) []float64 {
	warped := make([]float64, len(values))
	for i, x := range values {
		warped[i] = w.apply(x)
	}
	return warped
}

// logSlope returns the sum of the logs of the warp's slopes at some values.
func (w warp) logSlope(values []float64) (sum float64) {
	for _, x := range values {
		sum -= math.Log(w.spread)
		if w.width > 0 {
			sum -= math.Log(math.Hypot(w.width, x-w.origin))
		}
	}
	return sum
}

// inputWarps returns a warp for each input. With logarithms, an input that keeps its sign gets its logarithm.
// It reports whether any did.
func inputWarps(inputs [][]float64, logarithms bool) (warps []warp, anyLog bool) {
	const leastRatio, widthShare = 1.2, 0.02 // over a narrower range the logarithm is as good as straight
	for j := range inputs[0] {
		values := make([]float64, len(inputs))
		for i, input := range inputs {
			values[i] = input[j]
		}
		low, high, width := slices.Min(values), slices.Max(values), 0.0
		if near, far := min(math.Abs(low), math.Abs(high)), max(-low, high); logarithms && low*high > 0 && far > leastRatio*near {
			width, anyLog = widthShare*near, true
		}
		warps = append(warps, newWarp(values, 0, width))
	}
	return warps, anyLog
}

// outputWarps returns the warps that an output may have. A margin is mostly a limit less a positive response,
// whose logarithm is far smoother than itself. The limit is not known, so origins are tried on both sides of the runs.
func outputWarps(values []float64) []warp {
	const nearest, farthest, ratio, widthShare = 0.02, 20, 1.25, 0.1 // distances, in those from the median to the end
	sorted := slices.Sorted(slices.Values(values))
	low, median, high := sorted[0], sorted[len(sorted)/2], sorted[len(sorted)-1]
	warps := []warp{newWarp(values, 0, 0)}
	if low*high > 0 {
		warps = append(warps, newWarp(values, 0, widthShare*min(math.Abs(low), math.Abs(high))))
	}
	for _, end := range []float64{low, high} {
		for distance := nearest; distance < farthest && end != median; distance *= ratio {
			beyond := distance * (end - median)
			warps = append(warps, newWarp(values, end+beyond, widthShare*math.Abs(beyond)))
		}
	}
	return warps
}
