package process

import "github.com/pfbound/pfbound/internal/numeric/vec"

// recursive is a load that takes one normal number at each instant: the envelope times the
// output of a filter with the state x. The first two states do not depend on the last two.
// Where cross ends before the grid does, its last entry goes on.
type recursive struct {
	transition vec.Matrix
	output     vec.Vector
	filter     func() *vec.Filter // a search that needs only variances never asks
	envelope   []float64

	variance []float64
	cross    []vec.Vector // the covariance of x(k+1) with p(k)/envelope(k)
}

func (r *recursive) Dim() int            { return len(r.envelope) }
func (r *recursive) Variance() []float64 { return r.variance }

func (r *recursive) Sample(p, z []float64) {
	r.filter().Run(p, z, vec.Vector{})
	vec.Mul(p, p, r.envelope)
}

func (r *recursive) Transpose(row, weights []float64) {
	clear(row[len(weights):])
	vec.Mul(weights, weights, r.envelope)
	r.filter().Transpose(row[:len(weights)], weights)
}

func (r *recursive) Delay(z []float64, instants int, arena *vec.Arena) {
	defer arena.Rewind(arena.Mark())
	wrapped := arena.Take(instants)
	copy(wrapped, z[len(z)-instants:])
	copy(z[instants:], z)
	copy(z, wrapped)
}

// Memory steps the covariance of the two states with x, whose rows are (a0 … a3)
// and (b0 … b3). It spells the products out, since the compiler keeps no array in registers.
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
