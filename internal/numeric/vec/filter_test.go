package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestFilterAndItsTranspose(t *testing.T) {
	twins(t, func(t *testing.T, random *rand.Rand) {
		vector := func() Vector { return Vector(normals(random, 4)).Scaled(0.4) }
		for n := range 30 {
			for count := 1; count < n+6; count++ {
				transition, output, start, gains := Matrix{vector(), vector(), vector(), vector()}, vector(), vector(), make([]Gain, count)
				for k := range gains {
					gains[k] = Gain{vector(), random.NormFloat64()}
				}
				f, u, want, x := NewFilter(transition, output, gains), normals(random, n), make([]float64, n), start
				for k := range u {
					g := gains[min(k, count-1)]
					want[k], x = output.Dot(x)+g.Direct*u[k], transition.Times(x).Plus(u[k], g.State)
				}
				y := slices.Clone(u)
				if f.Run(y, y, start); !floats.EqualApprox(y, want, 1e-11) {
					t.Fatalf("%d instants with %d gains give %v, want %v", n, count, y, want)
				}
				weights := normals(random, n)
				row := slices.Clone(weights)
				f.Transpose(row, row)
				if f.Run(y, u, Vector{}); !(math.Abs(Dot(row, u)-Dot(weights, y)) <= 1e-12*floats.Norm(y, 1)) {
					t.Fatalf("%d instants with %d gains: the row gives %g, want %g", n, count, Dot(row, u), Dot(weights, y))
				}
			}
		}
	})
}
