//go:build !amd64 || purego

package vec

const hasAVX2 = false

// These are never called.
var (
	sqrtAVX2, absAVX2, expAVX2, logAVX2    func(dst, a []float64)
	logTailAVX2, logRestAVX2               func(dst, a []float64)
	addAVX2, subAVX2, mulAVX2, divAVX2     func(dst, a, b []float64)
	minAVX2, maxAVX2, eitherAVX2, bothAVX2 func(dst, a, b []float64)

	addOutwardAVX2, subOutwardAVX2, mulOutwardAVX2, divOutwardAVX2 func(low, high, aLow, aHigh, bLow, bHigh []float64)

	fillAVX2      func(dst []float64, c float64)
	scaleAVX2     func(dst, a []float64, c float64)
	affineAVX2    func(dst, a []float64, scale, shift float64)
	addScaledAVX2 func(dst, a []float64, c float64, b []float64)
	withinAVX2    func(a []float64, low, high float64) uint64

	xoshiroAVX2   func(dst []float64, state *[4][4]uint64)
	boxMullerAVX2 func(x []float64)

	filterAVX2, filterBackAVX2 func(dst, in []float64, fixed, varying *[2][4][4]float64, stride int, state *[4]float64)

	dotAVX2             func(a, b []float64) float64
	subtractColumnsAVX2 func(dst []float64, columns, weights *float64, stride, count int, mask *int64)
)
