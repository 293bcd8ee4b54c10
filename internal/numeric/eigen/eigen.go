// Package eigen finds the largest eigenvalues of a symmetric operator that is too
// large to form.
package eigen

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pfbound/pfbound/internal/numeric/parallel"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Problem is a symmetric operator with no eigenvalue much below 0.
type Problem struct {
	Size int
	// Apply sets y to the operator times x. It must be safe for concurrent use.
	Apply func(y, x []float64)
	// Most is how many eigenvalues are wanted.
	Most int
	// Sum, if it is not 0, ends the list sooner: where the eigenvalues reach it.
	Sum float64
	// Within, if it is not nil, is orthonormal vectors that are known to hold the wanted
	// ones. No others are tried.
	Within [][]float64
}

// ErrNoConvergence is the error for eigenvalues that lie too close to be found.
var ErrNoConvergence = errors.New("the eigenvalues lie too close together to be found")

// Largest returns the eigenvalues in descending order, with unit eigenvectors whose
// signs change smoothly with the operator. The error is ErrNoConvergence, or that of ctx.
//
// It is the block method of Lanczos, with every vector kept orthogonal to all
// before it. A block finds as many copies of a repeated eigenvalue as it has
// vectors, so it is widened until it has more vectors than any has copies.
func Largest(ctx context.Context, p Problem) (values []float64, vectors [][]float64, err error) {
	l := lanczos{Problem: p, stream: random.Seed(0).Stream()}
	if l.Most = min(p.Most, p.Size); p.Within != nil {
		return l.project(ctx)
	}
	longest := min(p.Size, 4*l.Most+400)
	for width, goal := 4, min(2*l.Most+8, 48); ; goal = min(longest, len(l.columns)*5/4+width) {
		for len(l.columns) < min(goal, p.Size) {
			if err := ctx.Err(); err != nil {
				return nil, nil, err
			}
			l.step(width)
		}
		values, ritz, converged := l.ritz()
		switch crowded := copies(values, converged) >= width && len(l.columns) < p.Size; {
		case converged && !crowded:
			return values, l.vectors(ritz, len(values)), nil
		case crowded:
			// The new vectors need as many steps as the first ones took.
			steps := len(l.columns) / width
			width *= 2
			longest = min(p.Size, longest+2*steps*width+30*width)
			for range steps {
				l.step(width)
			}
		case len(l.columns) >= longest:
			return nil, nil, ErrNoConvergence
		}
	}
}

// project returns the eigenvalues within the given vectors, by Rayleigh and Ritz's method.
func (l *lanczos) project(ctx context.Context) (values []float64, vectors [][]float64, err error) {
	l.basis, l.columns = l.Within, make([][]float64, len(l.Within))
	parallel.For(len(l.basis), func(j int) {
		image := make([]float64, l.Size)
		if l.columns[j] = make([]float64, j+1); ctx.Err() == nil {
			l.Apply(image, l.basis[j])
			for i := range l.columns[j] {
				l.columns[j][i] = vec.Dot(l.basis[i], image)
			}
		}
	})
	values, ritz, _ := l.ritz()
	return values, l.vectors(ritz, len(values)), ctx.Err()
}

// copies returns how often the most repeated of some descending values is, leaving
// out those that are 0 but for rounding. If the list is complete, further copies of
// its last value do not matter.
func copies(values []float64, complete bool) (most int) {
	for first, i := 0, 0; i < len(values) && values[i] > 1e-12*values[0]; i++ {
		if values[i] < values[first]*(1-1e-6) {
			first = i
		}
		if !complete || values[len(values)-1] < values[i]*(1-1e-6) {
			most = max(most, i+1-first)
		}
	}
	return most
}

type lanczos struct {
	Problem
	stream random.Stream
	basis  [][]float64
	// columns are the operator times each of the first vectors, in terms of the basis.
	columns [][]float64
}

// step applies the operator to the vectors that wait, of which there are so many
// unless the space is used up.
func (l *lanczos) step(width int) {
	for len(l.basis) < min(l.Size, len(l.columns)+width) {
		fresh := make([]float64, l.Size)
		l.stream.Normals(fresh)
		l.extend(fresh, l.orthogonalize(fresh, 0, nil), 1)
	}
	waiting, known := l.basis[len(l.columns):], len(l.basis)
	images, columns, sizes := make([][]float64, len(waiting)), make([][]float64, len(waiting)), make([]float64, len(waiting))
	each := func(i int) {
		images[i] = make([]float64, l.Size)
		l.Apply(images[i], waiting[i])
		sizes[i] = floats.Norm(images[i], 2)
		columns[i] = l.orthogonalize(images[i], 0, nil)
	}
	parallel.For(len(waiting), each)
	for i, image := range images {
		l.columns = append(l.columns, l.extend(image, l.orthogonalize(image, known, columns[i]), sizes[i]))
	}
}

// orthogonalize takes the basis from some vector on out of x, and adds the parts to
// column. Where that takes much of x, rounding has spoilt it, and it is done again.
func (l *lanczos) orthogonalize(x []float64, from int, column []float64) []float64 {
	column = append(column, make([]float64, len(l.basis)-len(column))...)
	for range 3 {
		before := vec.Dot(x, x)
		for i, q := range l.basis[from:] {
			part := vec.Dot(q, x)
			vec.Accumulate(x, -part, q)
			column[from+i] += part
		}
		if from = 0; vec.Dot(x, x) >= before/2 {
			break
		}
	}
	return column
}

// extend adds what is left of a vector of the given size to the basis, unless that
// is only rounding.
func (l *lanczos) extend(x, column []float64, size float64) []float64 {
	if length := floats.Norm(x, 2); length > 1e-13*size && len(l.basis) < l.Size {
		floats.Scale(1/length, x)
		l.basis, column = append(l.basis, x), append(column, length)
	}
	return column
}

// ritz returns those of the wanted eigenvalues that the basis has found, all
// eigenvectors within it in ascending order, and whether none is missing.
func (l *lanczos) ritz() (values []float64, vectors *mat.Dense, converged bool) {
	m := len(l.columns)
	projected := mat.NewSymDense(m, nil)
	for j, column := range l.columns {
		for i, entry := range column[:j+1] {
			projected.SetSym(i, j, entry)
		}
	}
	var small mat.EigenSym
	if !small.Factorize(projected, true) {
		return nil, nil, false
	}
	values, vectors = small.Values(nil), &mat.Dense{}
	slices.Reverse(values)
	small.VectorsTo(vectors)
	sum, residual := 0.0, make([]float64, len(l.basis)-m)
	for k, value := range values {
		clear(residual)
		for j, column := range l.columns {
			if len(column) > m {
				vec.Accumulate(residual[:len(column)-m], vectors.At(j, m-1-k), column[m:])
			}
		}
		if math.Sqrt(vec.Dot(residual, residual)) > 1e-8*value+1e-13*values[0] {
			return values[:k], vectors, false
		}
		if sum += value; k+1 == l.Most || l.Sum > 0 && sum >= l.Sum*(1-1e-12) {
			return values[:k+1], vectors, true
		}
	}
	return values, vectors, false
}

// vectors returns the eigenvectors of the so many largest values.
func (l *lanczos) vectors(ritz *mat.Dense, count int) [][]float64 {
	m, vectors := len(l.columns), make([][]float64, count)
	parallel.For(count, func(k int) {
		vectors[k] = make([]float64, l.Size)
		sign := math.Copysign(1, ritz.At(0, m-1-k)) // the first vector is the same for every operator
		for j, q := range l.basis[:m] {
			vec.Accumulate(vectors[k], sign*ritz.At(j, m-1-k), q)
		}
	})
	return vectors
}
