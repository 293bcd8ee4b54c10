// Package optimize has the minimiser with bounds and the root finder that
// gonum lacks.
package optimize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	maxSteps  = 60
	maxPasses = 4
)

// Objective is a function on the unit cube. It may return NaN or +∞ for a point
// that it cannot judge, and must not keep its argument.
type Objective struct {
	Func func(x []float64) float64
	// Near, if not nil, is a cheap stand-in that has the value and the slope of
	// Func at the best point so far.
	Near func(x []float64) float64
	// Step is that of the finite differences, and no move is much shorter. The default is 0.001.
	Step float64
}

// Minimize looks for a least value of f in the unit cube, starting at start,
// and returns the best point that it met with its value. It stops when a step
// gains less than tolerance.
//
// It takes projected quasi-Newton steps, and then tries each coordinate at both
// ends: that moves a coordinate whose slope is too small to steer the steps, and
// leaves a stationary point that is no minimum.
func Minimize(f Objective, start []float64, tolerance float64) ([]float64, float64) {
	m := minimizer{Objective: f, x: slices.Clone(start), value: f.Func(start), tolerance: tolerance, shortest: f.Step}
	if f.Step == 0 {
		m.Step, m.shortest = 1e-3, 1e-5
	}
	for range maxPasses {
		if len(start) == 0 || math.IsNaN(m.value) || math.IsInf(m.value, 0) {
			break
		}
		m.descend()
		if m.tryEnds() <= tolerance {
			break
		}
	}
	return m.x, m.value
}

type minimizer struct {
	Objective
	x         []float64
	value     float64
	tolerance float64
	shortest  float64 // of the moves, as a share of the first that is tried
}

// descend runs BFGS on the coordinates that are free to move.
func (m *minimizer) descend() {
	var (
		inverse        *mat.SymDense // of the Hessian; nil until a step has measured it
		lastX, lastDir []float64
	)
	for range maxSteps {
		gradient := m.projectedGradient()
		steepest := floats.Norm(gradient, math.Inf(1))
		if steepest <= m.tolerance {
			return
		}
		inverse = updated(inverse, lastX, m.x, lastDir, gradient)
		step := floats.ScaleTo(make([]float64, len(m.x)), -1/steepest, gradient)
		if inverse != nil {
			mat.NewVecDense(len(step), step).MulVec(inverse, mat.NewVecDense(len(step), gradient))
			floats.Scale(-1/max(1, floats.Norm(step, math.Inf(1))), step)
		}
		lastX, lastDir = m.x, gradient
		if m.lineSearch(step) <= m.tolerance {
			if inverse == nil {
				return
			}
			inverse, lastX = nil, nil // the model may be at fault: try once more without it
		}
	}
}

// updated returns the inverse Hessian after a step from x0 to x1, or nil where
// the step changed the set of free coordinates or met no upward curvature.
func updated(inverse *mat.SymDense, x0, x1, gradient0, gradient1 []float64) *mat.SymDense {
	sameFreedom := func(a, b float64) bool { return (a == 0) == (b == 0) }
	if x0 == nil || !slices.EqualFunc(gradient0, gradient1, sameFreedom) {
		return nil
	}
	n := len(x1)
	s := mat.NewVecDense(n, floats.SubTo(make([]float64, n), x1, x0))
	y := mat.NewVecDense(n, floats.SubTo(make([]float64, n), gradient1, gradient0))
	sy := mat.Dot(s, y)
	if sy <= 0 {
		return nil
	}
	if inverse == nil {
		inverse = mat.NewSymDense(n, nil)
		for i, scale := 0, sy/mat.Dot(y, y); i < n; i++ {
			inverse.SetSym(i, i, scale)
		}
	}
	var hy mat.VecDense
	hy.MulVec(inverse, y)
	inverse.RankTwo(inverse, -1/sy, s, &hy)
	inverse.SymRankOne(inverse, (1+mat.Dot(y, &hy)/sy)/sy, s)
	return inverse
}

// projectedGradient is the gradient, with 0 where a bound blocks the way down.
func (m *minimizer) projectedGradient() []float64 {
	gradient := make([]float64, len(m.x))
	for j, x := range m.x {
		below, above := max(0, x-m.Step), min(1, x+m.Step)
		slope := (m.along(j, above) - m.along(j, below)) / (above - below)
		blocked := x == 0 && slope > 0 || x == 1 && slope < 0
		if !blocked && !math.IsNaN(slope) && !math.IsInf(slope, 0) {
			gradient[j] = slope
		}
	}
	return gradient
}

// along returns the stand-in's value with coordinate j moved to x.
func (m *minimizer) along(j int, x float64) float64 {
	if x == m.x[j] {
		return m.value
	}
	if m.Near == nil {
		return m.Func(m.moved(j, x))
	}
	return m.Near(m.moved(j, x))
}

func (m *minimizer) moved(j int, x float64) []float64 {
	point := slices.Clone(m.x)
	point[j] = x
	return point
}

// lineSearch moves along step, bent to stay in the cube, and returns the gain.
func (m *minimizer) lineSearch(step []float64) float64 {
	point := make([]float64, len(m.x))
	for length := 1.0; length > m.shortest; length /= 3 {
		for j, x := range m.x {
			if point[j] = min(1, max(0, x+length*step[j])); min(point[j], 1-point[j]) < 1e-14 {
				point[j] = math.Round(point[j]) // a step to an end may stop a rounding short of it
			}
		}
		value := m.Func(point)
		if gain := m.value - value; gain > 0 {
			m.x, m.value = point, value
			return gain
		}
	}
	return 0
}

// tryEnds moves each coordinate to an end that is better, and returns the gain.
func (m *minimizer) tryEnds() float64 {
	before := m.value
	for j := range m.x {
		for _, end := range []float64{0, 1} {
			value := m.along(j, end)
			if value < m.value && m.Near != nil {
				value = m.Func(m.moved(j, end))
			}
			if value < m.value {
				m.x[j], m.value = end, value
			}
		}
	}
	return before - m.value
}
