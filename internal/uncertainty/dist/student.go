package dist

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/logspace"
)

// normalDof is where the incomplete beta function starts to lose more than the
// normal limit is off.
const normalDof = 1e9

var studentForms = []Form{{
	Fields:   []string{"dof", "location", "scale"},
	Defaults: map[string]float64{"location": 0, "scale": 1},
	positive: []string{"dof", "scale"},
	Location: "location",
	build: func(v []float64) (Distribution, error) {
		if v[0] > normalDof {
			return newNormal(v[1], v[2]), nil
		}
		return student{newLogitBeta(0.5, v[0]/2), v[1], v[2] * math.Sqrt(v[0])}, nil
	},
}}

// student uses that log(t²/dof) is the logit of a beta variable.
type student struct {
	logit           logitBeta
	location, width float64 // width is scale·√dof
}

func (d student) logSquare(x float64) float64 { return 2 * math.Log(math.Abs(x-d.location)/d.width) }

func (d student) LogPDF(x float64) float64 {
	return -(d.logit.a+d.logit.b)*logspace.Add(0, d.logSquare(x)) - d.logit.logNorm - math.Log(d.width)
}

func (d student) Tails(x float64) Tails {
	outside := fromBelow(d.logit.Tails(d.logSquare(x)).Above - math.Ln2)
	if x > d.location {
		return outside.swapped()
	}
	return outside
}

func (d student) Quantile(t Tails) float64 {
	outside := min(t.Below, t.Above) + math.Ln2
	if outside >= 0 {
		return d.location
	}
	return d.location + math.Copysign(d.width*math.Exp(d.logit.Quantile(fromAbove(outside))/2), t.Below-t.Above)
}

func (student) Support() (lower, upper float64) { return math.Inf(-1), math.Inf(1) }
