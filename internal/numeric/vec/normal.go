package vec

import (
	"math"
	"math/bits"
)

// Generators are four of xoshiro256++ (Blackman and Vigna, "Scrambled linear pseudorandom number
// generators", 2021), word by word.
type Generators [4][4]uint64

// Normals fills dst with independent standard normal numbers, by the method of Box and Muller
// ("A note on the generation of random normal deviates", 1958). It rejects no draw, so all lanes
// stay in step. With 52 bits for the radius, the numbers reach 8.5.
func (g *Generators) Normals(dst []float64) {
	whole := len(dst) &^ 7
	g.bits(dst[:whole])
	boxMuller(dst[:whole])
	if whole < len(dst) {
		var rest [8]float64
		g.bits(rest[:])
		boxMuller(rest[:])
		copy(dst[whole:], rest[:])
	}
}

// bits fills dst, whose length is a multiple of 4, with random patterns.
func (g *Generators) bits(dst []float64) {
	if hasAVX2 {
		xoshiroAVX2(dst, (*[4][4]uint64)(g))
		return
	}
	for lane := range 4 {
		s := Xoshiro{g[0][lane], g[1][lane], g[2][lane], g[3][lane]}
		for i := lane; i < len(dst); i += 4 {
			dst[i] = math.Float64frombits(s.Next())
		}
		g[0][lane], g[1][lane], g[2][lane], g[3][lane] = s[0], s[1], s[2], s[3]
	}
}

// Xoshiro is one of Generators.
type Xoshiro [4]uint64

// Next returns 64 random bits.
func (s *Xoshiro) Next() uint64 {
	a, b, c, d := s[0], s[1], s[2]^s[0], s[3]^s[1]
	result := bits.RotateLeft64(a+s[3], 23) + a
	*s = Xoshiro{a ^ d, b ^ c, c ^ b<<17, bits.RotateLeft64(d, 45)}
	return result
}

// Unit returns the number in the open interval (0, 1) that random bits stand for.
func Unit(bits uint64) float64 { return (float64(bits>>12) + 0.5) / (1 << 52) }

// boxMuller turns random patterns into normal numbers. Of each eight, four give the radii, and
// the others an angle in the right half of the plane and, by their last bit, the half.
func boxMuller(x []float64) {
	if hasAVX2 {
		boxMullerAVX2(x)
		return
	}
	for ; len(x) > 0; x = x[8:] {
		for i := range 4 {
			radius, turn := math.Sqrt(-2*math.Log(Unit(math.Float64bits(x[i])))), math.Float64bits(x[4+i])
			sin, cos := sincos(math.Pi / 2 * (Unit(turn) - 0.5))
			x[i], x[4+i] = radius*(cos-sin)*(cos+sin)*float64(1-2*int(turn&1)), radius*2*sin*cos
		}
	}
}

// sincos takes an angle within ±π/4. It has no branch that random angles would mispredict.
func sincos(x float64) (sin, cos float64) {
	s := -x * x
	sin = x * (1 + s*(1.0/6+s*(1.0/120+s*(1.0/5040+s*(1.0/362880+s*(1.0/39916800+s*(1.0/6227020800+s*(1.0/1307674368000))))))))
	return sin, math.Sqrt(1 - sin*sin)
}
