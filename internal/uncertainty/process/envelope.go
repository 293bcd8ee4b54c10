package process

import "math"

// ShinozukaSato returns the envelope exp(−c1·t) − exp(−c2·t), scaled to a peak of 1
// (Faes, Valdebenito, Moens and Beer, "Bounding the first excursion probability of
// linear structures subjected to imprecise stochastic loading", appendix A). It
// is symmetric in the rates, and c·t·exp(1 − c·t) where they are equal.
func ShinozukaSato(grid Grid, c1, c2 float64) []float64 {
	slow, gap := min(c1, c2), math.Abs(c2-c1)
	// rise is (1 − exp(−gap·t))/gap, in which nothing cancels.
	rise, peak := func(t float64) float64 { return t }, 1/slow
	if gap > 1e-30*slow {
		rise, peak = func(t float64) float64 { return -math.Expm1(-gap*t) / gap }, math.Log1p(gap/slow)/gap
	}
	var (
		envelope             = make([]float64, grid.Count)
		slowDecay, fastDecay = math.Exp(-slow * grid.Step), math.Exp(-(slow + gap) * grid.Step)
		gain                 = rise(grid.Step) / rise(peak) * math.Exp(slow*(peak-grid.Step))
	)
	for k, value := 1, 0.0; k < len(envelope) && gain+value > 1e-100; k++ {
		value, gain = fastDecay*value+gain, gain*slowDecay
		envelope[k] = value
	}
	return envelope
}
