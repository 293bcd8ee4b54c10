// Package sobol has point sets that fill the unit cube: Sobol's sequence, and
// the corners.
package sobol

import (
	_ "embed"
	"math/bits"
	"strconv"
	"strings"
	"sync"
)

// MaxDim is the number of dimensions that the table of direction numbers covers.
const MaxDim = 256

const precision = 32

//go:embed directions.txt
var table string

var directions = sync.OnceValue(func() [][precision]uint32 {
	all := make([][precision]uint32, 1, MaxDim)
	for k := range precision {
		all[0][k] = 1 << (precision - 1 - k)
	}
	for line := range strings.Lines(table) {
		if !strings.HasPrefix(line, "#") {
			all = append(all, expand(strings.Fields(line)))
		}
	}
	return all
})

// expand continues one line of the table by its polynomial's recurrence.
func expand(fields []string) (v [precision]uint32) {
	number := func(i int) uint32 {
		n, err := strconv.ParseUint(fields[i], 10, 32)
		if err != nil {
			panic("sobol: damaged table: " + err.Error())
		}
		return uint32(n)
	}
	polynomial, degree := number(0), len(fields)-1
	for k := range v {
		if k < degree {
			v[k] = number(k+1) << (precision - 1 - k)
			continue
		}
		v[k] = v[k-degree] >> degree
		for i := 1; i <= degree; i++ {
			v[k] ^= (polynomial >> (degree - i) & 1) * v[k-i]
		}
	}
	return v
}

// Points returns n points of the sequence. It leaves out the origin, so the
// first is the centre of the cube.
func Points(dim, n int) [][]float64 {
	v := directions()[:dim]
	state := make([]uint32, dim)
	points := make([][]float64, n)
	for i := range points {
		points[i] = make([]float64, dim)
		bit := bits.TrailingZeros(uint(i + 1))
		for j := range state {
			state[j] ^= v[j][bit]
			points[i][j] = float64(state[j]) / (1 << precision)
		}
	}
	return points
}

// Corners returns the 2^dim corners of the cube.
func Corners(dim int) [][]float64 {
	points := make([][]float64, 1<<dim)
	for i := range points {
		points[i] = make([]float64, dim)
		for j := range dim {
			points[i][j] = float64(i >> j & 1)
		}
	}
	return points
}

// Survey returns about n points for a first look at a function, the most
// telling first: the centre, then the corners, then points of the sequence.
// Where the corners would be more than half of the points, some are left out.
func Survey(dim, n int) [][]float64 {
	if dim == 0 {
		return Corners(0)
	}
	inner := Points(dim, max(n, 2))
	var corners [][]float64
	if dim < bits.Len(uint(n/2)) {
		corners = Corners(dim)
	} else {
		corners = Points(dim, n/2)
		for _, point := range corners {
			for j, x := range point {
				point[j] = float64(int(2 * x))
			}
		}
	}
	return append(append(inner[:1:1], corners...), inner[1:max(1, n-len(corners))]...)
}
