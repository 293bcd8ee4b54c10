package pbox

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/pfbound/pfbound/internal/numeric/optimize"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
	"github.com/pfbound/pfbound/internal/uncertainty/dist"
)

// Family is some distributions, one for each point of a unit cube. A single one has no
// dimensions.
type Family struct {
	Dim int
	// At returns one of them, or an error if there is none at that point.
	At func(point []float64) (dist.Distribution, error)
}

// The edges of an envelope are linear between nodes, which keeps them in order and
// rising. That moves a score by about 1e-5. A stretch of nodes is made on its first use.
const (
	nodesPerUnit = 256
	stretchNodes = 64
	stretches    = 2 * Reach * nodesPerUnit / stretchNodes
	largest      = 1e300
)

type envelope struct {
	families []Family
	surveyed [][]member // by family: the corners of its cube, and some inner points
	table    [stretches]atomic.Pointer[stretch]
}

type member struct {
	point []float64
	*dist.Transform
}

type stretch [stretchNodes + 1][2]float64

// Envelope returns the Box between the extremes of some families' CDFs, which may cross.
// The error is that of a family's At.
func Envelope(families ...Family) (Box, error) {
	e := &envelope{families: families, surveyed: make([][]member, len(families))}
	for i, family := range families {
		for _, point := range sobol.Survey(family.Dim, 4<<family.Dim) {
			d, err := family.At(point)
			if err != nil {
				return nil, err
			}
			e.surveyed[i] = append(e.surveyed[i], member{point, dist.NewTransform(d)})
		}
	}
	return e, nil
}

func (e *envelope) Edges(z float64) (left, right float64) {
	if !(math.Abs(z) < Reach-1e-9) {
		if math.IsNaN(z) {
			return z, z
		}
		z = math.Copysign(Reach-1e-9, z)
	}
	place := (z + Reach) * nodesPerUnit
	node := uint(int(place))
	s := e.table[node/stretchNodes].Load()
	if s == nil {
		s = e.fill(int(node / stretchNodes))
		e.table[node/stretchNodes].Store(s) // a racing goroutine stores the same numbers
	}
	from, to, share := &s[node%stretchNodes], &s[node%stretchNodes+1], place-float64(int(node))
	if left, right = from[0]+share*(to[0]-from[0]), from[1]+share*(to[1]-from[1]); right < left {
		return left, left // rounding, where two members cross
	}
	return left, right
}

// Hull goes out to the next nodes, at which the edges are the members' own quantiles.
func (e *envelope) Hull(low, high float64) (left, right float64) {
	left, _ = e.Edges(math.Floor(low*nodesPerUnit) / nodesPerUnit)
	_, right = e.Edges(math.Ceil(high*nodesPerUnit) / nodesPerUnit)
	if low < 1-Reach || left <= -largest {
		left = math.Inf(-1)
	}
	if high > Reach-1 || right >= largest {
		right = math.Inf(1)
	}
	return left, right
}

func (e *envelope) fill(k int) *stretch {
	var s stretch
	scores, values := make([]float64, len(s)), make([]float64, len(s))
	for i := range s {
		scores[i], s[i] = float64(k*stretchNodes+i)/nodesPerUnit-Reach, [2]float64{largest, -largest}
	}
	for f, members := range e.surveyed {
		// A quantile need not be most extreme at a corner: a lognormal's peaks at some spread.
		for i := 0; i < len(s) && e.families[f].Dim > 0; i += stretchNodes / 4 {
			members = append(slices.Clip(members), e.extremes(f, scores[i])...)
		}
		for _, m := range members {
			m.Apply(values, scores)
			for i, x := range values {
				if x = min(largest, max(-largest, x)); !math.IsNaN(x) {
					s[i] = [2]float64{min(s[i][0], x), max(s[i][1], x)}
				}
			}
		}
	}
	return &s
}

// extremes returns the members of a family that have its least and its greatest
// quantile at z, unless the survey has those.
func (e *envelope) extremes(f int, z float64) (found []member) {
	family, tails := e.families[f], dist.NormalTails(z)
	quantiles := make([]float64, len(e.surveyed[f]))
	for i, m := range e.surveyed[f] {
		quantiles[i] = m.Quantile(tails)
	}
	for sign, known := range map[float64]float64{1: slices.Min(quantiles), -1: slices.Max(quantiles)} {
		scale := min(slices.Max(quantiles)-slices.Min(quantiles), math.Abs(known)+1e-300)
		if !(scale > 0 && scale < largest) {
			continue
		}
		point, gain := optimize.Minimize(optimize.Objective{Func: func(point []float64) float64 {
			if d, err := family.At(point); err == nil {
				return sign * (d.Quantile(tails) - known) / scale
			}
			return math.NaN()
		}}, e.surveyed[f][slices.Index(quantiles, known)].point, 1e-10)
		if d, err := family.At(point); err == nil && gain < 0 {
			found = append(found, member{point, dist.NewTransform(d)})
		}
	}
	return found
}
