package random

import "math"

// The ziggurat of Marsaglia and Tsang ("The ziggurat method for generating
// random variables", 2000) covers the half density with layers of equal area.
// Here the layer and the abscissa come from different bits of one draw.
const (
	layers    = 256
	tailStart = 3.6541528853610088
	layerArea = 4.928673233974655e-3
)

type layer struct {
	scale       float64 // from a signed 53-bit integer to the layer's width
	inner       float64 // up to here the layer lies wholly under the density
	bottom, top float64
}

var ziggurat = buildZiggurat()

func bell(x float64) float64 { return math.Exp(-x * x / 2) }

func buildZiggurat() *[layers]layer {
	var z [layers]layer
	z[0] = layer{scale: layerArea / bell(tailStart) / (1 << 52), inner: tailStart}
	width := tailStart
	for k := 1; k < layers; k++ {
		top := min(1, bell(width)+layerArea/width)
		if k == layers-1 {
			top = 1
		}
		z[k] = layer{width / (1 << 52), math.Sqrt(-2 * math.Log(top)), bell(width), top}
		width = z[k].inner
	}
	return &z
}

// Normals fills dst with independent standard normal numbers.
func (s *Stream) Normals(dst []float64) {
	state, table := *s, ziggurat
	for i := 0; i < len(dst); i++ {
		var r uint64
		r, state = state.step()
		l := &table[r%layers]
		x := float64(int64(r)>>11) * l.scale
		if x*x >= l.inner*l.inner {
			*s = state
			x = s.edge(r%layers, x)
			state = *s
		}
		dst[i] = x
	}
	*s = state
}

// edge settles a draw that fell on the overhang of layer k, or in the tail.
func (s *Stream) edge(k uint64, x float64) float64 {
	for {
		l := &ziggurat[k]
		switch {
		case math.Abs(x) < l.inner:
			return x
		case k == 0:
			return math.Copysign(s.tail(), x)
		case l.bottom+s.Uniform()*(l.top-l.bottom) < bell(x):
			return x
		}
		r := s.next()
		k = r % layers
		x = float64(int64(r)>>11) * ziggurat[k].scale
	}
}

// tail draws from the normal density beyond tailStart.
func (s *Stream) tail() float64 {
	for {
		x := -math.Log(s.Uniform()) / tailStart
		if -2*math.Log(s.Uniform()) > x*x {
			return tailStart + x
		}
	}
}
