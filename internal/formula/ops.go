package formula

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// op is one step of a formula. Its kernel serves blocks, parameters and
// constants alike, so the three cannot disagree.
type op struct {
	kernel    func(dst, a, b, c []float64)
	condition bool // the result is a margin

	// scalarLeft and scalarRight, if set, spare a block of copies of a scalar.
	scalarLeft, scalarRight func(dst, a []float64, scalar float64)

	// fold, in place of a kernel, makes one value of those at all instants.
	fold func(series []float64) float64
}

var (
	opAdd = &op{kernel: pairwise(vec.Add), scalarLeft: shift, scalarRight: shift}
	opMul = &op{kernel: pairwise(vec.Mul), scalarLeft: vec.Scale, scalarRight: vec.Scale}
	opDiv = &op{kernel: pairwise(vec.Div)}
	opSub = &op{
		kernel:      pairwise(vec.Sub),
		scalarLeft:  func(dst, a []float64, c float64) { vec.Affine(dst, a, -1, c) },
		scalarRight: func(dst, a []float64, c float64) { vec.Affine(dst, a, 1, -c) },
	}
	opPow   = binary(math.Pow)
	opSqrt  = &op{kernel: single(vec.Sqrt)}
	opExp   = &op{kernel: single(vec.Exp)}
	opAbs   = &op{kernel: single(vec.Abs)}
	opLog   = &op{kernel: single(vec.Log)}
	opLog10 = unary(math.Log10)
	opSin   = unary(math.Sin)
	opCos   = unary(math.Cos)
	opTan   = unary(math.Tan)
	opAsin  = unary(math.Asin)
	opAcos  = unary(math.Acos)
	opAtan  = unary(math.Atan)
	opSinh  = unary(math.Sinh)
	opCosh  = unary(math.Cosh)
	opTanh  = unary(math.Tanh)
	opErf   = unary(math.Erf)
	opAtan2 = binary(math.Atan2)
	opHypot = binary(math.Hypot)
	opSign  = unary(sign)
	opFloor = unary(math.Floor)
	opCeil  = unary(math.Ceil)
	opMin   = &op{kernel: pairwise(vec.Min)}
	opMax   = &op{kernel: pairwise(vec.Max)}
	opIf    = &op{kernel: choose}

	// opAtMost is the condition a ≤ b, and opNot the one that holds where its argument does not.
	opAtMost = &op{kernel: opSub.kernel, scalarLeft: opSub.scalarLeft, scalarRight: opSub.scalarRight, condition: true}
	opNot    = &op{kernel: unary(negate).kernel, condition: true}
	// One side decides these, if it can, even where the other does not exist.
	opOr  = &op{kernel: pairwise(vec.Either), condition: true}
	opAnd = &op{kernel: pairwise(vec.Both), condition: true}

	opPeak    = &op{fold: slices.Max[[]float64]}
	opTrough  = &op{fold: slices.Min[[]float64]}
	opAverage = &op{fold: func(series []float64) float64 { return stat.Mean(series, nil) }}
	opEver    = &op{fold: ever, condition: true}
)

func shift(dst, a []float64, c float64) { vec.Affine(dst, a, 1, c) }

func single(kernel func(dst, a []float64)) func(dst, a, b, c []float64) {
	return func(dst, a, _, _ []float64) { kernel(dst, a) }
}

func pairwise(kernel func(dst, a, b []float64)) func(dst, a, b, c []float64) {
	return func(dst, a, b, _ []float64) { kernel(dst, a, b) }
}

func unary(f func(float64) float64) *op {
	return &op{kernel: func(dst, a, _, _ []float64) {
		for i := range dst {
			dst[i] = f(a[i])
		}
	}}
}

func binary(f func(a, b float64) float64) *op {
	return &op{kernel: func(dst, a, b, _ []float64) {
		for i := range dst {
			dst[i] = f(a[i], b[i])
		}
	}}
}

func choose(dst, margin, then, otherwise []float64) {
	for i := range dst {
		switch {
		case margin[i] <= 0, then[i] == otherwise[i]:
			dst[i] = then[i]
		case margin[i] > 0:
			dst[i] = otherwise[i]
		default:
			dst[i] = math.NaN()
		}
	}
}

func sign(x float64) float64 {
	if x == 0 || math.IsNaN(x) {
		return x
	}
	return math.Copysign(1, x)
}

// negate turns a margin of 0, which holds, into one that just does not. That
// keeps < apart from <= where ties have a probability, as they do after floor.
func negate(margin float64) float64 {
	if margin == 0 {
		return 0x1p-1022
	}
	return -margin
}

// ever is opOr for any number of margins.
func ever(margins []float64) float64 {
	least, undefined := math.Inf(1), false
	for _, margin := range margins {
		if margin < least {
			least = margin
		} else if math.IsNaN(margin) {
			undefined = true
		}
	}
	if undefined && least > 0 {
		return math.NaN()
	}
	return least
}
