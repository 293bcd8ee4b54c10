package vec

import "math"

const expSteps = 256

// expTable holds the bits of 2^(k/expSteps).
var expTable = func() (table [expSteps]uint64) {
	for k := range table {
		table[k] = math.Float64bits(math.Exp2(float64(k) / expSteps))
	}
	return table
}()

// Exp sets dst to eᵃ, within 3 units in the last place.
func Exp(dst, a []float64) {
	if hasAVX2 {
		expAVX2(dst, a[:len(dst)])
		return
	}
	// Write x = k·ln2/256 + r, and look 2^(k/256) up. Four terms then give eʳ (Tang, "Table-driven
	// implementation of the exponential function in IEEE floating-point arithmetic", 1989).
	const (
		round  = 3 << 51 // adding this leaves the nearest integer in the low bits
		stepHi = 0x1.62e42fefp-1 / expSteps
		stepLo = math.Ln2/expSteps - stepHi
	)
	for i, x := range a[:len(dst)] {
		if !(x*x < 700*700) {
			half := math.Exp(x / 2) // on amd64, math.Exp overflows a little early
			dst[i] = half * half
			continue
		}
		shifted := x*(expSteps/math.Ln2) + round
		bits, k := math.Float64bits(shifted), shifted-round
		r := x - k*stepHi - k*stepLo
		power := math.Float64frombits(expTable[bits%expSteps] + (bits/expSteps)<<52)
		r2 := r * r
		dst[i] = power + power*(r+r2*(1.0/2+r*(1.0/6)+r2*(1.0/24)))
	}
}
