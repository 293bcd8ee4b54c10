package dist

import "math"

var triangularForms = []Form{{
	Fields: []string{"lower", "mode", "upper"},
	rising: []string{"lower", "mode", "upper"},
	build: func(v []float64) (Distribution, error) {
		d := triangular{v[0], v[1], v[2]}
		if err := checkOrder(d.lower, d.upper); err != nil {
			return nil, err
		}
		if d.mode < d.lower || d.mode > d.upper {
			return nil, fieldError("mode", "mode must lie between lower and upper, but is %.6g with the ends %.6g and %.6g", d.mode, d.lower, d.upper)
		}
		return d, nil
	},
}}

// triangular works out its rising side, and mirrors itself for the falling one.
// The mode may be an end, so both tails are kept accurate on one side.
type triangular struct{ lower, mode, upper float64 }

func (d triangular) mirrored() triangular { return triangular{-d.upper, -d.mode, -d.lower} }

func (d triangular) LogPDF(x float64) float64 {
	switch {
	case x <= d.lower || x >= d.upper:
		return math.Inf(-1)
	case x > d.mode:
		return d.mirrored().LogPDF(-x)
	}
	return math.Log(2 * (x - d.lower) / (d.mode - d.lower) / (d.upper - d.lower))
}

func (d triangular) Tails(x float64) Tails {
	switch {
	case x <= d.lower:
		return belowSupport
	case x > d.mode:
		return d.mirrored().Tails(-x).swapped()
	}
	width, share := d.upper-d.lower, (x-d.lower)/(d.mode-d.lower)
	return smaller(
		math.Log(share)+math.Log((x-d.lower)/width),
		math.Log((d.upper-d.mode+(d.mode-x)*(1+share))/width),
	)
}

func (d triangular) Quantile(t Tails) float64 {
	width := d.upper - d.lower
	if rising, falling := d.mode-d.lower, d.upper-d.mode; math.Log(rising)+t.Above < math.Log(falling)+t.Below {
		return -d.mirrored().risingQuantile(t.swapped(), width)
	}
	return d.risingQuantile(t, width)
}

func (d triangular) risingQuantile(t Tails, width float64) float64 {
	share := math.Exp(t.Below/2) * math.Sqrt(width/(d.mode-d.lower))
	if share < 0.5 {
		return d.lower + share*(d.mode-d.lower)
	}
	return d.mode - (math.Exp(t.Above)*width-(d.upper-d.mode))/(1+share)
}

func (d triangular) Support() (lower, upper float64) { return d.lower, d.upper }
