package reduce

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/pfbound/pfbound/internal/mechanics/dynamics"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// dot sums in a fixed order, so that it gives the same number every time.
func (v Vector) dot(x []float64) (sum float64) {
	for _, unknown := range slices.Sorted(maps.Keys(v)) {
		sum += v[unknown] * x[unknown]
	}
	return sum
}

// Shapes returns how many the basis has.
func (b *Basis) Shapes() int { return len(b.stiffness[0]) }

// Cost returns about how many nanoseconds it takes to find the modes at new factors.
func (b *Basis) Cost() float64 {
	n := float64(b.Shapes())
	return 5000 + n*n*(100+float64(len(b.stiffness)+len(b.mass))+5*n)
}

func sum(terms []triangle, factors []float64) *mat.Dense {
	n := len(terms[0])
	total := mat.NewDense(n, n, nil)
	for i := range n {
		row := total.RawRowView(i)[:i+1]
		for t, term := range terms {
			vec.Accumulate(row, factors[t], term[i])
		}
		for j, x := range row {
			total.Set(j, i, x)
		}
	}
	return total
}

// root returns U with the reduced stiffness Uᵀ·U, or false if that does not resist
// every shape.
func (b *Basis) root(factors []float64) (blas64.Triangular, bool) {
	k := sum(b.stiffness, factors).RawMatrix()
	largest := floats.Max(k.Data)
	u, ok := lapack64.Potrf(blas64.Symmetric{N: k.Rows, Stride: k.Stride, Data: k.Data, Uplo: blas.Upper})
	for i := 0; ok && i < u.N; i++ {
		ok = u.Data[i*u.Stride+i] > 1e-7*math.Sqrt(largest)
	}
	return u, ok
}

func (b *Basis) inlet(i int, factors []float64) []float64 {
	force := slices.Clone(b.inlets[i].force)
	for t, inertia := range b.inlets[i].inertia {
		vec.Accumulate(force, factors[len(b.stiffness)+t], inertia)
	}
	return force
}

// vibrate returns the lowest modes, mass-normalised, with their squared frequencies.
func (b *Basis) vibrate(factors []float64) (modes [][]float64, squares []float64) {
	u, ok := b.root(factors)
	if !ok {
		return nil, nil
	}
	flexibility := sum(b.mass, factors[len(b.stiffness):]).RawMatrix()
	blas64.Trsm(blas.Left, blas.Trans, 1, u, flexibility)
	blas64.Trsm(blas.Right, blas.NoTrans, 1, u, flexibility)
	var small mat.EigenSym
	if !small.Factorize(mat.NewSymDense(u.N, flexibility.Data), true) {
		return nil, nil
	}
	var vectors mat.Dense
	small.VectorsTo(&vectors)
	values := small.Values(nil)
	for k := u.N - 1; k >= u.N-b.modes; k-- {
		if !(values[k] > 0) {
			return nil, nil
		}
		mode := mat.Col(nil, k, &vectors)
		blas64.Trsv(blas.NoTrans, u, blas64.Vector{N: u.N, Data: mode, Inc: 1})
		floats.Scale(1/math.Sqrt(values[k]), mode)
		modes, squares = append(modes, mode), append(squares, 1/values[k])
	}
	return modes, squares
}

// deflect returns the static solution under each inlet.
func (b *Basis) deflect(factors []float64) (solutions [][]float64) {
	if b.Shapes() == 0 { // no load reaches an unknown
		return make([][]float64, len(b.inlets))
	}
	u, ok := b.root(factors)
	for i := 0; ok && i < len(b.inlets); i++ {
		x := blas64.Vector{N: u.N, Data: b.inlet(i, factors), Inc: 1}
		blas64.Trsv(blas.Trans, u, x)
		blas64.Trsv(blas.NoTrans, u, x)
		solutions = append(solutions, x.Data)
	}
	return solutions
}

func dots(a []float64, vectors [][]float64) []float64 {
	products := make([]float64, len(vectors))
	for i, vector := range vectors {
		products[i] = vec.Dot(a, vector)
	}
	return products
}

// Size implements dynamics.Structure.
func (b *Basis) Size() int { return b.modes }

// Modal implements dynamics.Structure. The properties are the damping ratio of every
// mode, and then the factors.
func (b *Basis) Modal(properties []float64, points []int) (m dynamics.Modal, ok bool) {
	modes, squares := b.vibrate(properties[1:])
	for _, square := range squares {
		m.Modes = append(m.Modes, dynamics.Mode{Omega: math.Sqrt(square), Damping: properties[0]})
	}
	for _, point := range points {
		m.Shapes = append(m.Shapes, dots(b.points[point], modes))
	}
	for i := range b.inlets {
		m.Inlets = append(m.Inlets, dots(b.inlet(i, properties[1:]), modes))
	}
	return m, modes != nil
}

// Flexibility returns, for each of some points, its static displacement under a
// unit of each inlet. It is nil if the factors leave the structure unsupported.
func (b *Basis) Flexibility(factors []float64, points []int) (flexibility [][]float64) {
	solutions := b.deflect(factors)
	for i := 0; solutions != nil && i < len(points); i++ {
		flexibility = append(flexibility, dots(b.points[points[i]], solutions))
	}
	return flexibility
}
