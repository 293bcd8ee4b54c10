package augmented

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/uncertainty/dist"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// shift is a variable whose one parameter, uniform on its interval, only shifts
// it. Then Δ(x) = F(x|lower) − F(x|upper), which is eq. A.9 for the mean of a
// normal variable, and holds for any location.
type shift struct {
	part
	lowest, highest *joint.Law
	width           float64
	inLogs          bool
}

func newShift(b box, inLogs bool) (group, error) {
	lowest, err := b.laws([]float64{0})
	if err != nil {
		return nil, err
	}
	highest, err := b.laws([]float64{1})
	if err != nil {
		return nil, err
	}
	parameter := b.all[b.free[0]]
	return shift{b.parts[0], lowest[0], highest[0], parameter.Upper - parameter.Lower, inLogs}, nil
}

func (shift) axes() int { return 1 }

func (s shift) transform(x, u, v vec.Block) {
	s.lowest.Transform(x, s.columns(u))
	column := x.Column(s.Variables[0])
	for i, z := range v.Column(0) {
		if by := s.width * gauss.CDF(z); s.inLogs {
			column[i] *= math.Exp(by)
		} else {
			column[i] += by
		}
	}
}

func (s shift) logMarginal(values [][]float64) float64 {
	x := values[0][0]
	low, high := s.highest.Marginals[0].Tails(x), s.lowest.Marginals[0].Tails(x)
	logMass := dist.Between(low, high)
	if logMass < min(low.Below, low.Above)+math.Log(1e-6) { // so narrow that the difference is mostly rounding
		return (s.lowest.LogPDF(values[0]) + s.highest.LogPDF(values[0])) / 2
	}
	if s.inLogs {
		logMass -= math.Log(x)
	}
	return logMass - math.Log(s.width)
}
