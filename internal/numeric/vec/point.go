package vec

import "gonum.org/v1/gonum/floats"

// Scaled returns the new vector c·x.
func Scaled(c float64, x []float64) []float64 { return floats.ScaleTo(make([]float64, len(x)), c, x) }

// Stepped returns the new vector x + c·direction.
func Stepped(x []float64, c float64, direction []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, c, direction)
}
