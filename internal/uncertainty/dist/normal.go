package dist

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

var normalForms = momentForms(wholeLine, func(mean, std float64) Distribution { return newNormal(mean, std) })

type normal struct{ mean, std, logStd float64 }

func newNormal(mean, std float64) normal { return normal{mean, std, math.Log(std)} }

func (d normal) LogPDF(x float64) float64 { return gauss.LogPDF((x-d.mean)/d.std) - d.logStd }
func (d normal) Tails(x float64) Tails    { return NormalTails((x - d.mean) / d.std) }
func (d normal) Quantile(t Tails) float64 { return d.mean + d.std*t.Score() }

func (d normal) FromNormal(x, z []float64) { vec.Affine(x, z, d.std, d.mean) }

func (d normal) score(x float64) float64 { return (x - d.mean) / d.std }

func (normal) Support() (lower, upper float64) { return math.Inf(-1), math.Inf(1) }
