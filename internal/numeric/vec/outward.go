package vec

import "math"

// The kernels in this file set the interval from low to high to the result of an operation on the intervals
// a and b. Each end is rounded outwards, so a result that needs no rounding is exact. An infinite end stands
// for a number that is too large to hold. If both ends of an operand are NaN, so are both ends of the result.

// AddOutward sets the result to a + b.
func AddOutward(low, high, aLow, aHigh, bLow, bHigh []float64) {
	if n := len(low); hasAVX2 {
		addOutwardAVX2(low, high[:n], aLow[:n], aHigh[:n], bLow[:n], bHigh[:n])
		return
	}
	for i := range low {
		low[i], high[i] = -sumUp(-aLow[i], -bLow[i]), sumUp(aHigh[i], bHigh[i])
	}
}

// SubOutward sets the result to a − b.
func SubOutward(low, high, aLow, aHigh, bLow, bHigh []float64) {
	if n := len(low); hasAVX2 {
		subOutwardAVX2(low, high[:n], aLow[:n], aHigh[:n], bLow[:n], bHigh[:n])
		return
	}
	for i := range low {
		low[i], high[i] = -sumUp(bHigh[i], -aLow[i]), sumUp(aHigh[i], -bLow[i])
	}
}

// MulOutward sets the result to a·b.
func MulOutward(low, high, aLow, aHigh, bLow, bHigh []float64) {
	if n := len(low); hasAVX2 {
		mulOutwardAVX2(low, high[:n], aLow[:n], aHigh[:n], bLow[:n], bHigh[:n])
		return
	}
	for i := range low {
		low[i], high[i] = -greatestProduct(-aHigh[i], -aLow[i], bLow[i], bHigh[i]), greatestProduct(aLow[i], aHigh[i], bLow[i], bHigh[i])
	}
}

// DivOutward sets the result to a/b, or to NaN where b holds 0.
func DivOutward(low, high, aLow, aHigh, bLow, bHigh []float64) {
	if n := len(low); hasAVX2 {
		divOutwardAVX2(low, high[:n], aLow[:n], aHigh[:n], bLow[:n], bHigh[:n])
		return
	}
	for i := range low {
		switch {
		case bLow[i] > 0:
			low[i], high[i] = -greatestQuotient(-aLow[i], bLow[i], bHigh[i]), greatestQuotient(aHigh[i], bLow[i], bHigh[i])
		case bHigh[i] < 0:
			low[i], high[i] = -greatestQuotient(aHigh[i], -bHigh[i], -bLow[i]), greatestQuotient(-aLow[i], -bHigh[i], -bLow[i])
		default:
			low[i], high[i] = math.NaN(), math.NaN()
		}
	}
}

// tooSmall is the size below which the rounding error of a product or a quotient may itself underflow.
const tooSmall = 0x1p-960

// up returns a rounded result, or the next number if that fell short of the true result or overflowed downwards.
func up(rounded float64, short bool) float64 {
	if short || rounded < -math.MaxFloat64 {
		return math.Nextafter(rounded, math.Inf(1))
	}
	return rounded
}

// sumUp finds the rounding error by Knuth's two-sum.
func sumUp(a, b float64) float64 {
	sum := a + b
	bPart := sum - a
	return up(sum, (a-(sum-bPart))+(b-bPart) > 0)
}

func productUp(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	product := float64(a * b)
	if product == 0 && (a < 0) != (b < 0) {
		return 0
	}
	return up(product, math.FMA(a, b, -product) > 0 || math.Abs(product) < tooSmall)
}

func greatestProduct(aLow, aHigh, bLow, bHigh float64) float64 {
	switch {
	case math.IsNaN(aLow) || math.IsNaN(bLow):
		return math.NaN()
	case aLow >= 0 && bHigh >= 0:
		return productUp(aHigh, bHigh)
	case aHigh <= 0 && bLow >= 0:
		return productUp(aHigh, bLow)
	}
	return max(productUp(aLow, bLow), productUp(aLow, bHigh), productUp(aHigh, bLow), productUp(aHigh, bHigh))
}

// greatestQuotient divides by a positive interval.
func greatestQuotient(a, near, far float64) float64 {
	b := near
	if a < 0 {
		b = far
	}
	quotient := a / b
	if quotient == 0 && a <= 0 {
		return 0
	}
	return up(quotient, math.FMA(-quotient, b, a) > 0 || min(math.Abs(a), math.Abs(quotient)) < tooSmall)
}
