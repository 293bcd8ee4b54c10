package dist

import (
	"math"
	"sync/atomic"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Transform maps standard normal numbers z to the values x = F⁻¹(Φ(z)) of a
// distribution. It is safe for concurrent use.
type Transform struct {
	Distribution
	table atomic.Pointer[[cells]atomic.Pointer[cell]]
}

// NewTransform returns the transform to d.
func NewTransform(d Distribution) *Transform { return &Transform{Distribution: d} }

// closedForm is a distribution whose transform needs no tails.
type closedForm interface{ FromNormal(x, z []float64) }

// Score inverts the transform.
func (t *Transform) Score(x float64) float64 {
	if d, ok := t.Distribution.(interface{ score(x float64) float64 }); ok {
		return d.score(x)
	}
	return t.Tails(x).Score()
}

// Apply sets x to the transform of z, which may be the same slice.
//
// A quantile costs up to microseconds, so a long block goes through a table of
// polynomials that is filled as it is used. Which way a sample takes depends
// only on the length of its block, and so is reproducible.
func (t *Transform) Apply(x, z []float64) {
	if d, ok := t.Distribution.(closedForm); ok {
		d.FromNormal(x, z)
		return
	}
	if len(z) >= tableBlock {
		t.interpolate(x, z)
		return
	}
	var small, large [tableBlock]float64
	vec.LogTails(small[:len(z)], large[:], z)
	lastZ, lastX := math.NaN(), math.NaN() // the points of a gradient differ in one coordinate only
	for i, score := range z {
		tails := Tails{small[i], large[i]}
		if score > 0 {
			tails = tails.swapped()
		}
		if score != lastZ {
			lastZ, lastX = score, t.inside(tails)
		}
		x[i] = lastX
	}
}

func (t *Transform) exact(z float64) float64 { return t.inside(NormalTails(z)) }

// inside keeps off the ends of the support. They have no probability, but a
// density that is infinite there would round a fair share of values onto them.
func (t *Transform) inside(tails Tails) float64 {
	lower, upper := t.Support()
	return min(math.Nextafter(upper, lower), max(math.Nextafter(lower, upper), t.Quantile(tails)))
}

const (
	tableBlock   = 64
	cellsPerUnit = 8
	tableReach   = 8
	cells        = 2 * tableReach * cellsPerUnit
	cellTerms    = 8
	cellError    = 1e-9 // as a share of the cell's rise, so about 1e-10 in z
)

// cell is the polynomial that meets the transform at Chebyshev's nodes on one stretch of z.
type cell struct {
	terms     [cellTerms]float64
	low, high float64
	accurate  bool // false at a kink, or where the values span many decades
}

func (t *Transform) interpolate(x, z []float64) {
	if t.table.Load() == nil {
		t.table.CompareAndSwap(nil, new([cells]atomic.Pointer[cell]))
	}
	table := t.table.Load()
	for i, score := range z {
		place := (score + tableReach) * cellsPerUnit
		if !(0 <= place && place < cells) {
			x[i] = t.exact(score)
			continue
		}
		k := int(place)
		c := table[k].Load()
		if c == nil {
			c = t.fit(k)
			table[k].Store(c) // a racing goroutine stores the same numbers
		}
		if !c.accurate {
			x[i] = t.exact(score)
			continue
		}
		// Rounding must not carry a value past the end of the support.
		if x[i] = c.at(2*(place-float64(k)) - 1); !(c.low <= x[i] && x[i] <= c.high) {
			x[i] = min(c.high, max(c.low, x[i]))
		}
	}
}

func (t *Transform) fit(k int) *cell {
	exact := func(s float64) float64 { return t.exact((float64(k)+(s+1)/2)/cellsPerUnit - tableReach) }
	c := &cell{low: exact(-1), high: exact(1)}
	var series [cellTerms]float64
	for node := range cellTerms {
		s := math.Cos(math.Pi * (float64(node) + 0.5) / cellTerms)
		rise := (exact(s) - c.low) * 2 / cellTerms
		for n, current, previous := 0, 1.0, s; n < cellTerms; n++ {
			series[n] += rise * current
			current, previous = 2*s*current-previous, current
		}
	}
	series[0] /= 2
	for n, weight := range series {
		vec.Accumulate(c.terms[:], weight, chebyshev[n][:])
	}
	c.terms[0] += c.low
	// The error of a Chebyshev interpolant is largest at the ends.
	allowed := cellError*(c.high-c.low) + 4e-16*math.Abs(c.low)
	c.accurate = math.Abs(c.at(-1)-c.low) <= allowed && math.Abs(c.at(1)-c.high) <= allowed
	return c
}

// chebyshev has the coefficients of his polynomials, from the constant on.
var chebyshev = [cellTerms][cellTerms]float64{
	{1}, {0, 1}, {-1, 0, 2}, {0, -3, 0, 4}, {1, 0, -8, 0, 8}, {0, 5, 0, -20, 0, 16}, {-1, 0, 18, 0, -48, 0, 32}, {0, -7, 0, 56, 0, -112, 0, 64},
}

// at takes s in [−1, 1]. Its terms are paired, so that few products wait for another.
func (c *cell) at(s float64) float64 {
	t, q := &c.terms, s*s
	return t[0] + (t[1]*s + q*(t[2]+t[3]*s) + q*q*(t[4]+t[5]*s+q*(t[6]+t[7]*s)))
}
