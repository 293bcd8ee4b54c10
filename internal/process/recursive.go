package process

import "github.com/pfbound/pfbound/internal/numeric/vec"

// recursive is a load that takes one normal number z(k) at each instant:
//
//	x(k+1) = transition·x(k) + state(k)·z(k)
//	p(k)   = envelope(k)·(output·x(k) + direct(k)·z(k))
//
// The first two states do not depend on the last two. Where gains or cross end
// before the grid does, their last entry goes on.
type recursive struct {
	transition matrix
	output     vector
	gains      func() []gain // a search that needs only variances never asks
	envelope   []float64

	variance []float64
	cross    []vector // the covariance of x(k+1) with p(k)/envelope(k)
}

type gain struct {
	state  vector
	direct float64
}

func (r *recursive) Dim() int            { return len(r.envelope) }
func (r *recursive) Variance() []float64 { return r.variance }

// The loops below spell their small products out: the compiler keeps no array in
// registers, and they are most of the time of a sample.

func (r *recursive) Sample(p, z []float64) {
	var x0, x1, x2, x3 float64
	t, c, gains := &r.transition, &r.output, r.gains()
	for k, m := range r.envelope {
		g, noise := &gains[min(k, len(gains)-1)], z[k]
		p[k] = m * (c[0]*x0 + c[1]*x1 + (c[2]*x2 + c[3]*x3) + g.direct*noise)
		x0, x1, x2, x3 =
			g.state[0]*noise+t[0][0]*x0+t[0][1]*x1,
			g.state[1]*noise+t[1][0]*x0+t[1][1]*x1,
			g.state[2]*noise+t[2][0]*x0+t[2][1]*x1+(t[2][2]*x2+t[2][3]*x3),
			g.state[3]*noise+t[3][0]*x0+t[3][1]*x1+(t[3][2]*x2+t[3][3]*x3)
	}
}

func (r *recursive) Transpose(row, weights []float64) {
	var x0, x1, x2, x3 float64
	t, c, gains := &r.transition, &r.output, r.gains()
	clear(row[len(weights):])
	for k := len(weights) - 1; k >= 0; k-- {
		g, w := &gains[min(k, len(gains)-1)], weights[k]*r.envelope[k]
		row[k] = g.state[0]*x0 + g.state[1]*x1 + (g.state[2]*x2 + g.state[3]*x3) + g.direct*w
		x0, x1, x2, x3 =
			c[0]*w+t[2][0]*x2+t[3][0]*x3+(t[0][0]*x0+t[1][0]*x1),
			c[1]*w+t[2][1]*x2+t[3][1]*x3+(t[0][1]*x0+t[1][1]*x1),
			c[2]*w+t[2][2]*x2+t[3][2]*x3,
			c[3]*w+t[2][3]*x2+t[3][3]*x3
	}
}

func (r *recursive) Delay(z []float64, instants int, arena *vec.Arena) {
	defer arena.Rewind(arena.Mark())
	wrapped := arena.Take(instants)
	copy(wrapped, z[len(z)-instants:])
	copy(z[instants:], z)
	copy(z, wrapped)
}

// Memory steps the covariance of the two states with x, whose rows are (a0 … a3)
// and (b0 … b3).
func (r *recursive) Memory(dst [2][]float64, s Recursion) {
	var a0, a1, a2, a3, b0, b1, b2, b3 float64
	t, c, input := &r.transition, &r.output, s.First
	first, second := dst[0][:len(r.envelope)], dst[1][:len(r.envelope)]
	for k, m := range r.envelope {
		first[k] = m * (c[0]*a0 + c[1]*a1 + (c[2]*a2 + c[3]*a3))
		second[k] = m * (c[0]*b0 + c[1]*b1 + (c[2]*b2 + c[3]*b3))
		a0, a1, a2, a3 =
			t[0][0]*a0+t[0][1]*a1, t[1][0]*a0+t[1][1]*a1,
			t[2][0]*a0+t[2][1]*a1+(t[2][2]*a2+t[2][3]*a3), t[3][0]*a0+t[3][1]*a1+(t[3][2]*a2+t[3][3]*a3)
		b0, b1, b2, b3 =
			t[0][0]*b0+t[0][1]*b1, t[1][0]*b0+t[1][1]*b1,
			t[2][0]*b0+t[2][1]*b1+(t[2][2]*b2+t[2][3]*b3), t[3][0]*b0+t[3][1]*b1+(t[3][2]*b2+t[3][3]*b3)
		g, u, v := &r.cross[min(k, len(r.cross)-1)], m*input[0], m*input[1]
		a0, b0 = u*g[0]+s.A[0][0]*a0+s.A[0][1]*b0, v*g[0]+s.A[1][0]*a0+s.A[1][1]*b0
		a1, b1 = u*g[1]+s.A[0][0]*a1+s.A[0][1]*b1, v*g[1]+s.A[1][0]*a1+s.A[1][1]*b1
		a2, b2 = u*g[2]+s.A[0][0]*a2+s.A[0][1]*b2, v*g[2]+s.A[1][0]*a2+s.A[1][1]*b2
		a3, b3 = u*g[3]+s.A[0][0]*a3+s.A[0][1]*b3, v*g[3]+s.A[1][0]*a3+s.A[1][1]*b3
		input = s.B
	}
}

// vector and matrix are values of a filter's state space. gonum's would allocate
// at every instant.
type (
	vector [4]float64
	matrix [4]vector
)

func dot(a, b vector) float64 { return a[0]*b[0] + a[1]*b[1] + (a[2]*b[2] + a[3]*b[3]) }

func (a vector) scaled(c float64) vector { return vector{c * a[0], c * a[1], c * a[2], c * a[3]} }

// plus returns a + c·b.
func (a vector) plus(c float64, b vector) vector {
	return vector{a[0] + c*b[0], a[1] + c*b[1], a[2] + c*b[2], a[3] + c*b[3]}
}

func (m matrix) times(x vector) vector {
	return vector{dot(m[0], x), dot(m[1], x), dot(m[2], x), dot(m[3], x)}
}

// around returns m·p·mᵀ for a symmetric p.
func (m matrix) around(p *matrix) (result matrix) {
	for i := range result {
		result[i] = m.times(p.times(m[i]))
	}
	return result
}
