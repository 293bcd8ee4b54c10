package augmented

import (
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/numeric/sobol"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/uncertainty/dist"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

const (
	maxNodes     = 2048
	maxDensities = 16_384 // for one sample; it bounds the time of a block
	minAxisNodes = 9
	maxGridAxes  = 5 // a grid over more would have too few nodes on each
)

// quadrature is a group whose Δ(x) is a sum over evenly spread values of its
// parameters (eq. A.8).
//
// The parameters are drawn from those same nodes. The instrumental distribution
// is free to choose, and with this one the sum is the exact density of x: the
// rule has no error that could bias the result, even where a support moves.
type quadrature struct {
	parts  []part
	counts []int          // the nodes along each axis
	nodes  [][]*joint.Law // by node, with the first axis fastest, and by part
}

func newQuadrature(b box) (group, error) {
	variables := 0
	for _, p := range b.parts {
		variables += len(p.Variables)
	}
	nodes := min(maxNodes, max(64, maxDensities/variables))
	q := quadrature{parts: b.parts, counts: []int{nodes}}
	points := sobol.Survey(len(b.free), nodes)
	if len(b.free) <= maxGridAxes {
		var err error
		q.counts, err = b.resolution(nodes)
		if err != nil {
			return nil, err
		}
		points = grid(q.counts)
	}
	for _, point := range points {
		laws, err := b.laws(point)
		if err != nil {
			return nil, err
		}
		q.nodes = append(q.nodes, laws)
	}
	return q, nil
}

// resolution returns, for each parameter, enough nodes that neighbouring
// distributions overlap well, within so many in all.
func (b box) resolution(nodes int) ([]int, error) {
	const steps = 32
	counts, total := make([]int, len(b.free)), 1
	for axis := range counts {
		point := slices.Repeat([]float64{0.5}, len(b.free))
		var previous []*joint.Law
		travel := 0.0
		for step := range steps + 1 {
			point[axis] = float64(step) / steps
			laws, err := b.laws(point)
			if err != nil {
				return nil, err
			}
			travel, previous = travel+distance(previous, laws), laws
		}
		counts[axis] = int(min(float64(nodes), max(minAxisNodes, 4*travel)))
		total *= counts[axis]
	}
	for total > nodes {
		largest := &counts[slices.Index(counts, slices.Max(counts))]
		fewer := *largest * 7 / 8
		total, *largest = total / *largest * fewer, fewer
	}
	return counts, nil
}

// distance returns by how many standard deviations the variables move, at
// most, from one set of laws to another.
func distance(from, to []*joint.Law) (largest float64) {
	for i, law := range from {
		for k, marginal := range law.Marginals {
			for _, z := range []float64{-1, 1} {
				moved := to[i].Marginals[k].Tails(marginal.Quantile(dist.NormalTails(z))).Score()
				largest = max(largest, math.Abs(moved-z))
			}
		}
	}
	return largest
}

// grid returns evenly spaced points of the unit cube, its faces included.
func grid(counts []int) [][]float64 {
	points := [][]float64{nil}
	for _, count := range counts {
		var longer [][]float64
		for k := range count {
			for _, point := range points {
				longer = append(longer, append(slices.Clone(point), float64(k)/float64(count-1)))
			}
		}
		points = longer
	}
	return points
}

func (q quadrature) axes() int { return len(q.counts) }

func (q quadrature) transform(x, u, v vec.Block) {
	// Each sample has its own law, and so goes through as a block of one.
	in, out := make([]float64, u.Dim), vec.Block{Len: 1, Dim: x.Dim, Data: make([]float64, x.Dim)}
	for i := range u.Len {
		node := 0
		for axis, count := range slices.Backward(q.counts) {
			node = node*count + min(count-1, int(float64(count)*gauss.CDF(v.Column(axis)[i])))
		}
		for k, p := range q.parts {
			in = p.columns(u).AppendPoint(in[:0], i)
			q.nodes[node][k].Transform(out, vec.Block{Len: 1, Dim: len(in), Data: in})
			for _, variable := range p.Variables {
				x.Column(variable)[i] = out.Data[variable]
			}
		}
	}
}

func (q quadrature) logMarginal(values [][]float64) float64 {
	peak, sum := math.Inf(-1), 0.0 // the sum is in units of exp(peak)
	for _, laws := range q.nodes {
		logDensity := 0.0
		for k, law := range laws {
			logDensity += law.LogPDF(values[k])
		}
		if logDensity > peak {
			peak, sum = logDensity, sum*math.Exp(peak-logDensity)+1
		} else if logDensity > peak-40 {
			sum += math.Exp(logDensity - peak)
		}
	}
	return peak + math.Log(sum/float64(len(q.nodes)))
}
