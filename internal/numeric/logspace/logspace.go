// Package logspace adds and subtracts probabilities that are held as natural
// logarithms.
package logspace

import "math"

// Add returns log(eᵃ + eᵇ).
func Add(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	if math.IsInf(b, -1) || math.IsInf(a, 1) {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}

// Sub returns log(eᵃ − eᵇ), or −∞ where b ≥ a.
func Sub(a, b float64) float64 {
	if b >= a {
		return math.Inf(-1)
	}
	return a + Complement(b-a)
}

// Complement returns log(1 − eᵃ) for a ≤ 0, without cancellation at either end.
func Complement(a float64) float64 {
	if a > -math.Ln2 {
		return math.Log(-math.Expm1(a))
	}
	return math.Log1p(-math.Exp(a))
}
