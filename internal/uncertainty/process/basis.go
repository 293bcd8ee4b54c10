package process

import (
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// basis is the load Σ z(j)·shape(j). It may have fewer shapes than noise.
type basis struct {
	dim      int
	shapes   [][]float64
	variance []float64
}

// Still returns the load that is 0, and has no noise.
func Still(grid Grid) Load { return &basis{variance: make([]float64, grid.Count)} }

func (b *basis) Dim() int                       { return b.dim }
func (b *basis) Variance() []float64            { return b.variance }
func (*basis) Delay([]float64, int, *vec.Arena) {}

func (b *basis) Sample(p, z []float64) {
	clear(p)
	for j, shape := range b.shapes {
		vec.Accumulate(p, z[j], shape)
	}
}

func (b *basis) Transpose(row, weights []float64) {
	clear(row)
	for j, shape := range b.shapes {
		row[j] = vec.Dot(shape[:len(weights)], weights)
	}
}

func (b *basis) Memory(dst [2][]float64, s Recursion) {
	clear(dst[0])
	clear(dst[1])
	for _, shape := range b.shapes {
		x, y := s.First[0]*shape[0], s.First[1]*shape[0]
		for k := 1; k < len(shape); k++ {
			p := shape[k]
			dst[0][k], dst[1][k] = dst[0][k]+x*p, dst[1][k]+y*p
			x, y = s.B[0]*p+s.A[0][0]*x+s.A[0][1]*y, s.B[1]*p+s.A[1][0]*x+s.A[1][1]*y
		}
	}
}
