package dist

import "math"

var uniformForms = []Form{{
	Fields: []string{"lower", "upper"},
	rising: []string{"lower", "upper"},
	build:  func(v []float64) (Distribution, error) { return uniform{v[0], v[1]}, checkOrder(v[0], v[1]) },
}}

type uniform struct{ lower, upper float64 }

func (d uniform) LogPDF(x float64) float64 {
	if x < d.lower || x > d.upper {
		return math.Inf(-1)
	}
	return -math.Log(d.upper - d.lower)
}

func (d uniform) Tails(x float64) Tails {
	width := d.upper - d.lower
	return smaller(math.Log(max(0, x-d.lower)/width), math.Log(max(0, d.upper-x)/width))
}

func (d uniform) Quantile(t Tails) float64 {
	if t.Below < t.Above {
		return d.lower + (d.upper-d.lower)*math.Exp(t.Below)
	}
	return d.upper - (d.upper-d.lower)*math.Exp(t.Above)
}

func (d uniform) Support() (lower, upper float64) { return d.lower, d.upper }
