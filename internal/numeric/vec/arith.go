package vec

import "math"

//go:generate go run -C asm . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg vec

// Fill sets dst to c.
func Fill(dst []float64, c float64) {
	if hasAVX2 {
		fillAVX2(dst, c)
		return
	}
	for i := range dst {
		dst[i] = c
	}
}

// Add sets dst to a + b.
func Add(dst, a, b []float64) {
	if hasAVX2 {
		addAVX2(dst, a[:len(dst)], b[:len(dst)])
		return
	}
	for i := range dst {
		dst[i] = a[i] + b[i]
	}
}

// Sub sets dst to a − b.
func Sub(dst, a, b []float64) {
	if hasAVX2 {
		subAVX2(dst, a[:len(dst)], b[:len(dst)])
		return
	}
	for i := range dst {
		dst[i] = a[i] - b[i]
	}
}

// Mul sets dst to a·b.
func Mul(dst, a, b []float64) {
	if hasAVX2 {
		mulAVX2(dst, a[:len(dst)], b[:len(dst)])
		return
	}
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

// Div sets dst to a/b.
func Div(dst, a, b []float64) {
	if hasAVX2 {
		divAVX2(dst, a[:len(dst)], b[:len(dst)])
		return
	}
	for i := range dst {
		dst[i] = a[i] / b[i]
	}
}

// Scale sets dst to c·a.
func Scale(dst, a []float64, c float64) {
	if hasAVX2 {
		scaleAVX2(dst, a[:len(dst)], c)
		return
	}
	for i := range dst {
		dst[i] = c * a[i]
	}
}

// Affine sets dst to scale·a + shift.
func Affine(dst, a []float64, scale, shift float64) {
	if hasAVX2 {
		affineAVX2(dst, a[:len(dst)], scale, shift)
		return
	}
	for i := range dst {
		dst[i] = float64(scale*a[i]) + shift
	}
}

// AddScaled sets dst to a + c·b.
func AddScaled(dst, a []float64, c float64, b []float64) {
	if hasAVX2 {
		addScaledAVX2(dst, a[:len(dst)], c, b[:len(dst)])
		return
	}
	for i := range dst {
		dst[i] = a[i] + float64(c*b[i])
	}
}

// Accumulate adds c·a to dst.
func Accumulate(dst []float64, c float64, a []float64) { AddScaled(dst, dst, c, a) }

// Sqrt sets dst to √a.
func Sqrt(dst, a []float64) {
	if hasAVX2 {
		sqrtAVX2(dst, a[:len(dst)])
		return
	}
	for i := range dst {
		dst[i] = math.Sqrt(a[i])
	}
}

// Abs sets dst to |a|.
func Abs(dst, a []float64) {
	if hasAVX2 {
		absAVX2(dst, a[:len(dst)])
		return
	}
	for i := range dst {
		dst[i] = math.Abs(a[i])
	}
}

// Log sets dst to the natural logarithm of a, within 3 units in the last place.
func Log(dst, a []float64) {
	if hasAVX2 {
		logAVX2(dst, a[:len(dst)])
		return
	}
	for i, x := range a[:len(dst)] {
		if x < 0x1p-1022 { // on amd64, math.Log misreads subnormal numbers
			dst[i] = math.Log(x*0x1p54) - 54*math.Ln2
			continue
		}
		dst[i] = math.Log(x)
	}
}
