package vec

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Fill sets dst to c.
func Fill(dst []float64, c float64) {
	for i := range dst {
		dst[i] = c
	}
}

// Add sets dst to a + b.
func Add(dst, a, b []float64) { floats.AddTo(dst, a, b) }

// Sub sets dst to a − b.
func Sub(dst, a, b []float64) { floats.SubTo(dst, a, b) }

// Div sets dst to a/b.
func Div(dst, a, b []float64) { floats.DivTo(dst, a, b) }

// Mul sets dst to a·b.
func Mul(dst, a, b []float64) {
	for len(dst) >= 4 && len(a) >= 4 && len(b) >= 4 {
		dst[0], dst[1], dst[2], dst[3] = a[0]*b[0], a[1]*b[1], a[2]*b[2], a[3]*b[3]
		dst, a, b = dst[4:], a[4:], b[4:]
	}
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

// Scale sets dst to c·a.
func Scale(dst, a []float64, c float64) { floats.ScaleTo(dst, c, a) }

// Affine sets dst to scale·a + shift.
func Affine(dst, a []float64, scale, shift float64) {
	for len(dst) >= 4 && len(a) >= 4 {
		dst[0], dst[1], dst[2], dst[3] = scale*a[0]+shift, scale*a[1]+shift, scale*a[2]+shift, scale*a[3]+shift
		dst, a = dst[4:], a[4:]
	}
	for i := range dst {
		dst[i] = scale*a[i] + shift
	}
}

// Sqrt sets dst to √a.
func Sqrt(dst, a []float64) {
	for i, x := range a[:len(dst)] {
		dst[i] = math.Sqrt(x)
	}
}
