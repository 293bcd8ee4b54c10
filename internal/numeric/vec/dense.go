package vec

// Dot returns the sum of a·b, over the length of a.
func Dot(a, b []float64) (sum float64) {
	i := 0
	if hasAVX2 && len(a) >= 8 {
		i = len(a) &^ 3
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
			dst[i] -= weights[k*stride] * x
		}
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
