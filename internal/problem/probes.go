package problem

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// A spread sets the standard normal scores of a probe, which are 0 before.
type spread func(stream *random.Stream, scores []float64)

// likely moves every variable by up to four deviations.
func likely(stream *random.Stream, scores []float64) {
	for k := range scores {
		scores[k] = 8*stream.Uniform() - 4
	}
}

// rare moves one variable, a few or all as far as failures down to about 1e-17 lie.
func rare(stream *random.Stream, scores []float64) {
	for range int(math.Pow(float64(2*len(scores)+1), stream.Uniform())) {
		scores[int(stream.Uniform()*float64(len(scores)))] = 2*stream.Uniform() - 1
	}
	floats.Scale((4+4.5*math.Sqrt(stream.Uniform()))/floats.Norm(scores, 2), scores)
}

// probe returns the values of some numbers at n points. Half of those are at corners of
// the box, and half inside it. What is made once for a whole job is fitted to such points.
func (p *Problem) probe(numbers []*formula.Node, n int, move spread) (values [][]float64) {
	program, stream, sampled := formula.CompileSeries(numbers...), random.Seed(0).Stream(), p.FactorsOf(numbers...)
	dim := 0
	for _, factor := range sampled {
		dim += len(factor.Variables)
	}
	for i := range n {
		theta, x, scores := p.Centre(), make([]float64, len(p.Variables)), make([]float64, dim)
		for j, parameter := range p.Parameters {
			share := stream.Uniform()
			theta[j] = parameter.At([]float64{math.Round(share), share}[i%2])
		}
		for _, box := range p.Boxes {
			theta = box.Shaped(theta, []pbox.Shape{pbox.Left(), pbox.Right(), {}}[int(3*stream.Uniform())])
		}
		if dim > 0 {
			move(&stream, scores)
		}
		for _, factor := range sampled {
			own := len(factor.Variables)
			if law, err := factor.At(theta); err == nil {
				law.Transform(vec.Block{Len: 1, Dim: len(x), Data: x}, vec.Block{Len: 1, Dim: own, Data: scores[:own]})
			}
			scores = scores[own:]
		}
		values = append(values, program.Trace(formula.Sample{Parameters: theta, Variables: x}, nil).Scalars(numbers))
	}
	return values
}
