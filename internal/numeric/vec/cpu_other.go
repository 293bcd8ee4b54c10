//go:build !amd64 || purego

package vec

const hasAVX2 = false

// These are never called.
var (
	addAVX2, subAVX2, mulAVX2, divAVX2 func(dst, a, b []float64)

	fillAVX2      func(dst []float64, c float64)
	scaleAVX2     func(dst, a []float64, c float64)
	affineAVX2    func(dst, a []float64, scale, shift float64)
	addScaledAVX2 func(dst, a []float64, c float64, b []float64)
	dotAVX2       func(a, b []float64) float64

	subtractColumnsAVX2 func(dst []float64, columns, weights *float64, stride, count int, mask *int64)
)
