package dist

import "math"

const eulerGamma = 0.57721566490153286061

// gumbelForms returns the forms for largest values if sign is 1, and for
// smallest values if it is −1.
func gumbelForms(sign float64) []Form {
	return append(
		momentForms(wholeLine, func(mean, std float64) Distribution {
			scale := sign * std * math.Sqrt(6) / math.Pi
			return gumbel{mean - eulerGamma*scale, scale}
		}),
		Form{
			Fields: []string{"location", "scale"}, positive: []string{"scale"}, Location: "location",
			build: func(v []float64) (Distribution, error) { return gumbel{v[0], sign * v[1]}, nil },
		},
	)
}

// gumbel is the distribution of largest values, exp(−exp(−(x − location)/scale)).
// A negative scale mirrors it into that of smallest values.
type gumbel struct{ location, scale float64 }

func (d gumbel) oriented(t Tails) Tails {
	if d.scale < 0 {
		return t.swapped()
	}
	return t
}

func (d gumbel) LogPDF(x float64) float64 {
	z := (x - d.location) / d.scale
	return -z - math.Exp(-z) - math.Log(math.Abs(d.scale))
}

func (d gumbel) Tails(x float64) Tails {
	z := (x - d.location) / d.scale
	if z > 40 { // 1 − exp(−e⁻ᶻ) is e⁻ᶻ, which may underflow
		return d.oriented(fromAbove(-z))
	}
	return d.oriented(fromBelow(-math.Exp(-z)))
}

func (d gumbel) Quantile(t Tails) float64 {
	if t = d.oriented(t); t.Above < -40 {
		return d.location - d.scale*t.Above
	}
	return d.location - d.scale*math.Log(-t.Below)
}

func (gumbel) Support() (lower, upper float64) { return math.Inf(-1), math.Inf(1) }
