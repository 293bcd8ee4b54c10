package estimate

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/optimize"
)

// paraboloid is a limit surface to the second order. At the coordinates y along its axes,
// it lies Σ tilt·y + ½·curvature·y² past the tangent plane.
type paraboloid struct {
	axes            [][]float64 // orthonormal, and across the normal
	tilt, curvature []float64
}

// across returns an orthonormal basis of the plane across a unit vector, from the
// reflection that takes that to the first axis.
func across(alpha []float64) (basis [][]float64) {
	mirror := slices.Clone(alpha)
	mirror[0] += math.Copysign(1, alpha[0])
	for j := 1; j < len(alpha); j++ {
		column := scaled(-mirror[j]/math.Abs(mirror[0]), mirror)
		column[j]++
		basis = append(basis, column)
	}
	return basis
}

func flat(alpha []float64) paraboloid {
	return paraboloid{across(alpha), make([]float64, len(alpha)-1), make([]float64, len(alpha)-1)}
}

// at returns the point with the coordinates y, and how far past it the surface lies.
func (p paraboloid) at(y []float64) (foot []float64, height float64) {
	foot = make([]float64, len(y)+1)
	for j, axis := range p.axes {
		height += y[j] * (p.tilt[j] + p.curvature[j]*y[j]/2)
		floats.AddScaled(foot, y[j], axis)
	}
	return foot, height
}

// bendCost returns the evaluations that bend takes.
func bendCost(dim int) int64 { return int64(dim*(dim+1)) / 2 }

// bend measures the paraboloid at a point of a surface, by differences with the given step.
// It reports false, with a flat one, if a margin has no value or the budget ends.
func (s *scout) bend(point DesignPoint, step float64) (paraboloid, bool) {
	p, u := flat(point.alpha), point.U
	n := len(p.axes)
	// heights returns how far the surface lies past the points u + step·direction.
	heights := func(directions [][]float64) []float64 {
		points := make([][]float64, len(directions))
		for i, direction := range directions {
			points[i] = stepped(u, step, direction)
		}
		g := s.marginsAt(point.surface, points)
		if g == nil || slices.ContainsFunc(g, func(g float64) bool { return !hasSlope(g) }) {
			return nil
		}
		return scaled(1/point.slope, g)
	}
	directions := append(slices.Clone(p.axes), make([]float64, len(u)))
	for _, axis := range p.axes {
		directions = append(directions, scaled(-1, axis))
	}
	h := heights(directions)
	if h == nil || n == 0 {
		return p, h != nil
	}
	ahead, here, behind := h[:n], h[n], h[n+1:]
	hessian, tilt := mat.NewSymDense(n, nil), make([]float64, n)
	for i, axis := range p.axes {
		tilt[i], directions = (ahead[i]-behind[i])/(2*step), directions[:0]
		hessian.SetSym(i, i, (ahead[i]-2*here+behind[i])/(step*step))
		for _, other := range p.axes[:i] {
			directions = append(directions, stepped(axis, 1, other))
		}
		both := heights(directions)
		if both == nil {
			return p, false
		}
		for j, height := range both {
			hessian.SetSym(i, j, (height-ahead[i]-ahead[j]+here)/(step*step))
		}
	}
	return p.principal(hessian, tilt)
}

// principal returns the paraboloid that has a Hessian and a tilt along the axes of p.
func (p paraboloid) principal(hessian *mat.SymDense, tilt []float64) (paraboloid, bool) {
	var (
		eigen   mat.EigenSym
		vectors mat.Dense
	)
	if !eigen.Factorize(hessian, true) {
		return p, false
	}
	eigen.VectorsTo(&vectors)
	turned := paraboloid{curvature: eigen.Values(nil)}
	for k := range tilt {
		axis, vector := make([]float64, len(p.axes[0])), mat.Col(nil, k, &vectors)
		for i, weight := range vector {
			floats.AddScaled(axis, weight, p.axes[i])
		}
		turned.axes, turned.tilt = append(turned.axes, axis), append(turned.tilt, floats.Dot(vector, tilt))
	}
	return turned, true
}

// logP returns the log of the probability past the paraboloid, with its vertex at beta and no
// tilt. That is an integral along a line of the complex plane through the saddle point of
//
//	exp(s²/2 − βs) · Π(1 + κs)^(−½) / s
//
// (Tvedt, "Distribution of quadratic forms in normal space: application to structural
// reliability", 1990). Unlike Breitung's formula it holds for any β and any curvatures.
func (p paraboloid) logP(beta float64) float64 {
	exponent := func(s complex128) complex128 {
		sum := s*s/2 - complex(beta, 0)*s - cmplx.Log(s)
		for _, kappa := range p.curvature {
			sum -= cmplx.Log(1+complex(kappa, 0)*s) / 2
		}
		return sum
	}
	pole := 1 / max(1e-4, -slices.Min(append([]float64{0}, p.curvature...)))
	saddle := optimize.Root(func(s float64) (value, slope float64) {
		value, slope = s-beta-1/s, 1+1/(s*s)
		for _, kappa := range p.curvature {
			term := kappa / (1 + kappa*s)
			value, slope = value-term/2, slope+term*term/2
		}
		return value, slope
	}, beta+1, 0, pole)
	// The trapezoid rule's error falls exponentially with the distance to a singularity.
	step, peak, sum := max(1e-4, min(saddle, pole-saddle, 2)/4), exponent(complex(saddle, 0)), 0.5
	for y := step; y < 8; y += step {
		sum += real(cmplx.Exp(exponent(complex(saddle, y)) - peak))
	}
	return min(-1e-16, real(peak)+math.Log(sum*step/math.Pi))
}

// hazard returns how fast log Φ(−β) falls with β.
func hazard(beta float64) float64 { return math.Exp(gauss.LogPDF(beta) - gauss.LogCDF(-beta)) }
