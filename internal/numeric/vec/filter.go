package vec

import "unsafe"

// Filter is the recursion
//
//	x(k+1) = transition·x(k) + State(k)·u(k)
//	y(k)   = output·x(k) + Direct(k)·u(k)
//
// It is safe for concurrent use.
type Filter struct {
	transition Matrix
	output     Vector
	gains      []Gain

	// The kernels take four instants at once. Each pair of tiles gives the next state and the
	// outputs: fixed from the state, and varying from the inputs. The last of varying goes on.
	fixed   [2]tile
	varying [][2]tile
}

// Gain is what the input does at an instant.
type Gain struct {
	State  Vector
	Direct float64
}

// tile is a matrix M that has M[i][i xor d] at [d][i].
type tile = [4][4]float64

func set(t *tile, i, j int, value float64) { t[(i^j)&3][i&3] = value }

// NewFilter returns the filter with the given gains, of which the last goes on. It keeps them.
func NewFilter(transition Matrix, output Vector, gains []Gain) *Filter {
	f := &Filter{transition: transition, output: output, gains: gains}
	if !hasAVX2 {
		return f
	}
	// powers[n] is the transition's, and readings[n] the output times that.
	powers, readings, back := [5]Matrix{{{0: 1}, {1: 1}, {2: 1}, {3: 1}}}, [5]Vector{output}, transition.transposed()
	for n := range 4 {
		for i, row := range powers[n] {
			powers[n+1][i] = back.Times(row)
		}
		readings[n+1] = back.Times(readings[n])
	}
	for i := range 4 {
		for j := range 4 {
			set(&f.fixed[0], i, j, powers[4][i][j])
			set(&f.fixed[1], i, j, readings[i][j])
		}
	}
	f.varying = make([][2]tile, (len(gains)+2)/4+1)
	for k := range 4 * len(f.varying) {
		g, j, tiles := f.gain(k), k%4, &f.varying[k/4]
		set(&tiles[1], j, j, g.Direct)
		for i := range 4 {
			if set(&tiles[0], i, j, powers[3-j][i].Dot(g.State)); i > j {
				set(&tiles[1], i, j, readings[i-j-1].Dot(g.State))
			}
		}
	}
	return f
}

func (f *Filter) gain(k int) *Gain { return &f.gains[min(k, len(f.gains)-1)] }

const tilesSize = int(unsafe.Sizeof([2]tile{}))

// spans returns how many of n instants fill whole tiles, and how many of those have their own.
func (f *Filter) spans(n int) (whole, changing int) { return n &^ 3, min(n&^3, 4*(len(f.varying)-1)) }

// scalars is a Vector that the compiler keeps in registers, as it does no array.
type scalars struct{ a, b, c, d float64 }

func (s scalars) dot(v *Vector) float64 { return v[0]*s.a + v[1]*s.b + (v[2]*s.c + v[3]*s.d) }

// Run sets y to the outputs under the inputs u, from the state x.
func (f *Filter) Run(y, u []float64, x Vector) {
	if u = u[:len(y)]; !hasAVX2 {
		t, c, s := &f.transition, &f.output, scalars{x[0], x[1], x[2], x[3]}
		for k, input := range u {
			g := f.gain(k)
			y[k] = g.Direct*input + s.dot(c)
			s = scalars{input*g.State[0] + s.dot(&t[0]), input*g.State[1] + s.dot(&t[1]), input*g.State[2] + s.dot(&t[2]), input*g.State[3] + s.dot(&t[3])}
		}
		return
	}
	whole, changing := f.spans(len(y))
	state := (*[4]float64)(&x)
	filterAVX2(y[:changing], u, &f.fixed, &f.varying[0], tilesSize, state)
	filterAVX2(y[changing:whole], u[changing:], &f.fixed, &f.varying[changing/4], 0, state)
	var rest Vector
	copy(rest[:], u[whole:])
	filterAVX2(rest[:], rest[:], &f.fixed, &f.varying[changing/4], 0, state)
	copy(y[whole:], rest[:])
}

// Transpose sets row so that row·u is weights·y, from rest.
func (f *Filter) Transpose(row, weights []float64) {
	if weights = weights[:len(row)]; !hasAVX2 {
		t, c, s := f.transition.transposed(), &f.output, scalars{}
		for k := len(row) - 1; k >= 0; k-- {
			g, w := f.gain(k), weights[k]
			row[k] = g.Direct*w + s.dot(&g.State)
			s = scalars{w*c[0] + s.dot(&t[0]), w*c[1] + s.dot(&t[1]), w*c[2] + s.dot(&t[2]), w*c[3] + s.dot(&t[3])}
		}
		return
	}
	whole, changing := f.spans(len(row))
	state := new([4]float64)
	var rest Vector
	copy(rest[:], weights[whole:])
	filterBackAVX2(rest[:], rest[:], &f.fixed, &f.varying[changing/4], 0, state)
	copy(row[whole:], rest[:])
	filterBackAVX2(row[changing:whole], weights[changing:], &f.fixed, &f.varying[changing/4], 0, state)
	filterBackAVX2(row[:changing], weights, &f.fixed, &f.varying[max(0, changing/4-1)], tilesSize, state)
}
