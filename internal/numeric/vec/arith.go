package vec

import "math"

//go:generate go run -C asm . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg vec

// wide returns how many of n numbers the processor's own kernel takes. A loop in Go
// does the rest, which without AVX2 is all.
func wide(n int) int {
	if !hasAVX2 {
		return 0
	}
	return n &^ 3
}

// Fill sets dst to c.
func Fill(dst []float64, c float64) {
	i := wide(len(dst))
	if i > 0 {
		fillAVX2(dst[:i], c)
	}
	for ; i < len(dst); i++ {
		dst[i] = c
	}
}

// Add sets dst to a + b.
func Add(dst, a, b []float64) {
	i := wide(len(dst))
	if i > 0 {
		addAVX2(dst[:i], a[:i], b[:i])
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i] + b[i]
	}
}

// Sub sets dst to a − b.
func Sub(dst, a, b []float64) {
	i := wide(len(dst))
	if i > 0 {
		subAVX2(dst[:i], a[:i], b[:i])
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i] - b[i]
	}
}

// Mul sets dst to a·b.
func Mul(dst, a, b []float64) {
	i := wide(len(dst))
	if i > 0 {
		mulAVX2(dst[:i], a[:i], b[:i])
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i] * b[i]
	}
}

// Div sets dst to a/b.
func Div(dst, a, b []float64) {
	i := wide(len(dst))
	if i > 0 {
		divAVX2(dst[:i], a[:i], b[:i])
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i] / b[i]
	}
}

// Scale sets dst to c·a.
func Scale(dst, a []float64, c float64) {
	i := wide(len(dst))
	if i > 0 {
		scaleAVX2(dst[:i], a[:i], c)
	}
	for ; i < len(dst); i++ {
		dst[i] = c * a[i]
	}
}

// Affine sets dst to scale·a + shift.
func Affine(dst, a []float64, scale, shift float64) {
	i := wide(len(dst))
	if i > 0 {
		affineAVX2(dst[:i], a[:i], scale, shift)
	}
	for ; i < len(dst); i++ {
		dst[i] = float64(scale*a[i]) + shift
	}
}

// AddScaled sets dst to a + c·b.
func AddScaled(dst, a []float64, c float64, b []float64) {
	i := wide(len(dst))
	if i > 0 {
		addScaledAVX2(dst[:i], a[:i], c, b[:i])
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i] + float64(c*b[i])
	}
}

// Accumulate adds c·a to dst.
func Accumulate(dst []float64, c float64, a []float64) { AddScaled(dst, dst, c, a) }

// Dot returns the sum of a·b, over the length of a.
func Dot(a, b []float64) (sum float64) {
	i := wide(len(a))
	if i > 0 {
		sum = dotAVX2(a[:i], b[:i])
	}
	for ; i < len(a); i++ {
		sum += a[i] * b[i]
	}
	return sum
}

// masks has, from index 4 − n on, the mask of the first n of four numbers.
var masks = [8]int64{-1, -1, -1, -1}

// SubtractColumns takes from dst so many columns, each times its weight. Both the
// columns' starts and the weights are stride apart. dst must overlap neither.
func SubtractColumns(dst, columns, weights []float64, stride, count int) {
	if count == 0 || len(dst) == 0 {
		return
	}
	columns, weights = columns[:(count-1)*stride+len(dst)], weights[:(count-1)*stride+1]
	if hasAVX2 {
		subtractColumnsAVX2(dst, &columns[0], &weights[0], stride, count, &masks[4-len(dst)%4])
		return
	}
	for k := range count {
		for i, x := range columns[k*stride:][:len(dst)] {
			dst[i] -= float64(weights[k*stride] * x)
		}
	}
}

// Sqrt sets dst to √a.
func Sqrt(dst, a []float64) {
	for i, x := range a[:len(dst)] {
		dst[i] = math.Sqrt(x)
	}
}

// Orthogonalize takes orthonormal vectors out of y, twice so that rounding leaves nothing.
func Orthogonalize(y []float64, vectors [][]float64) {
	for range 2 {
		for _, q := range vectors {
			Accumulate(y, -Dot(q, y), q)
		}
	}
}
