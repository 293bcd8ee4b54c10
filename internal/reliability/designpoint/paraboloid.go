package designpoint

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pfbound/pfbound/internal/numeric/optimize"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Paraboloid is a limit surface to the second order. At the coordinates y along its axes,
// it lies Σ tilt·y + ½·curvature·y² past the tangent plane.
type Paraboloid struct {
	Axes            [][]float64 // an orthonormal basis of the tangent plane
	Tilt, Curvature []float64
}

// tangentBasis returns an orthonormal basis of the plane that is normal to a unit vector. It comes from
// the reflection that takes the vector to the first axis.
func tangentBasis(alpha []float64) (basis [][]float64) {
	mirror := slices.Clone(alpha)
	mirror[0] += math.Copysign(1, alpha[0])
	for j := 1; j < len(alpha); j++ {
		column := vec.Scaled(-mirror[j]/math.Abs(mirror[0]), mirror)
		column[j]++
		basis = append(basis, column)
	}
	return basis
}

// Flat returns the paraboloid without curvature that has a normal.
func Flat(alpha []float64) Paraboloid {
	return Paraboloid{tangentBasis(alpha), make([]float64, len(alpha)-1), make([]float64, len(alpha)-1)}
}

// At returns the point with the coordinates y, and how far past it the surface lies.
func (p Paraboloid) At(y []float64) (foot []float64, height float64) {
	foot = make([]float64, len(y)+1)
	for j, axis := range p.Axes {
		height += y[j] * (p.Tilt[j] + p.Curvature[j]*y[j]/2)
		floats.AddScaled(foot, y[j], axis)
	}
	return foot, height
}

// CurvatureCost returns the evaluations that Curvatures takes.
func CurvatureCost(dim int) int64 { return int64(dim*(dim+1)) / 2 }

// LocalCurvatures returns the paraboloid that touches the limit surface at a design point.
func LocalCurvatures(e *limitstate.Evaluator, point Point) (Paraboloid, bool) {
	return Curvatures(e, point, component{Evaluator: e}.precision().curvatureStep)
}

// Curvatures measures the paraboloid at a design point, by differences with the given step. It reports
// false, with a Flat paraboloid, if a margin has no value or the budget ends.
func Curvatures(e *limitstate.Evaluator, point Point, step float64) (Paraboloid, bool) {
	p, u := Flat(point.Alpha), point.U
	n := len(p.Axes)
	// heights returns how far the surface lies past the points u + step·direction.
	heights := func(directions [][]float64) []float64 {
		points := make([][]float64, len(directions))
		for i, direction := range directions {
			points[i] = vec.Stepped(u, step, direction)
		}
		g := e.AtPoints(point.Component, points)
		if g == nil || slices.ContainsFunc(g, func(g float64) bool { return !limitstate.HasSlope(g) }) {
			return nil
		}
		return vec.Scaled(1/point.Slope, g)
	}
	directions := append(slices.Clone(p.Axes), make([]float64, len(u)))
	for _, axis := range p.Axes {
		directions = append(directions, vec.Scaled(-1, axis))
	}
	h := heights(directions)
	if h == nil || n == 0 {
		return p, h != nil
	}
	ahead, here, behind := h[:n], h[n], h[n+1:]
	hessian, tilt := mat.NewSymDense(n, nil), make([]float64, n)
	for i, axis := range p.Axes {
		tilt[i] = (ahead[i] - behind[i]) / (2 * step)
		hessian.SetSym(i, i, (ahead[i]-2*here+behind[i])/(step*step))
		directions = directions[:0]
		for _, other := range p.Axes[:i] {
			directions = append(directions, vec.Stepped(axis, 1, other))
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
func (p Paraboloid) principal(hessian *mat.SymDense, tilt []float64) (Paraboloid, bool) {
	var (
		eigen   mat.EigenSym
		vectors mat.Dense
	)
	if !eigen.Factorize(hessian, true) {
		return p, false
	}
	eigen.VectorsTo(&vectors)
	turned := Paraboloid{Curvature: eigen.Values(nil)}
	for k := range tilt {
		axis, vector := make([]float64, len(p.Axes[0])), mat.Col(nil, k, &vectors)
		for i, weight := range vector {
			floats.AddScaled(axis, weight, p.Axes[i])
		}
		turned.Axes = append(turned.Axes, axis)
		turned.Tilt = append(turned.Tilt, floats.Dot(vector, tilt))
	}
	return turned, true
}

// LogP returns the log of the probability past the paraboloid, with its vertex at beta and no
// tilt. That is an integral along a line of the complex plane through the saddle point of
//
//	exp(s²/2 − βs) · Π(1 + κs)^(−½) / s
//
// (Tvedt, "Distribution of quadratic forms in normal space: application to structural
// reliability", 1990). Unlike Breitung's formula it holds for any β and any curvatures.
func (p Paraboloid) LogP(beta float64) float64 {
	exponent := func(s complex128) complex128 {
		sum := s*s/2 - complex(beta, 0)*s - cmplx.Log(s)
		for _, kappa := range p.Curvature {
			sum -= cmplx.Log(1+complex(kappa, 0)*s) / 2
		}
		return sum
	}
	pole := 1 / max(1e-4, -slices.Min(append([]float64{0}, p.Curvature...)))
	saddle := optimize.Root(func(s float64) (value, slope float64) {
		value, slope = s-beta-1/s, 1+1/(s*s)
		for _, kappa := range p.Curvature {
			term := kappa / (1 + kappa*s)
			value, slope = value-term/2, slope+term*term/2
		}
		return value, slope
	}, beta+1, 0, pole)
	// The trapezoid rule's error falls exponentially with the distance to a singularity.
	const reach = 8 // the integrand falls like a normal density
	step := max(1e-4, min(saddle, pole-saddle, 2)/4)
	peak, sum := exponent(complex(saddle, 0)), 0.5
	for y := step; y < reach; y += step {
		sum += real(cmplx.Exp(exponent(complex(saddle, y)) - peak))
	}
	return min(-1e-16, real(peak)+math.Log(sum*step/math.Pi))
}
