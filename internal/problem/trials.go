package problem

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/uncertainty/pbox"
)

// LikelyValues returns the values of some formulas at n trial points, at which every variable is
// within four standard deviations in standard normal space.
func (p *Problem) LikelyValues(numbers []*formula.Node, n int) [][]float64 {
	return p.trialValues(numbers, n, likely)
}

// RareValues returns the values of some formulas at n trial points that lie as far out as rare
// failures do.
func (p *Problem) RareValues(numbers []*formula.Node, n int) [][]float64 {
	return p.trialValues(numbers, n, rare)
}

// A spread sets the standard normal scores of a trial point. The scores start at 0.
type spread func(stream *random.Stream, scores []float64)

// likely moves every variable by up to four deviations.
func likely(stream *random.Stream, scores []float64) {
	for k := range scores {
		scores[k] = 8*stream.Uniform() - 4
	}
}

// rare moves one, a few or all of the variables as far out as failures down to about 1e-17 lie.
func rare(stream *random.Stream, scores []float64) {
	for range int(math.Pow(float64(2*len(scores)+1), stream.Uniform())) {
		scores[int(stream.Uniform()*float64(len(scores)))] = 2*stream.Uniform() - 1
	}
	floats.Scale((4+4.5*math.Sqrt(stream.Uniform()))/floats.Norm(scores, 2), scores)
}

// trialValues returns the values of some formulas at n trial points. Half of the points are at
// corners of the parameters' box, and half are inside it. A reduced basis or a random field is made
// once for a whole job, and is fitted to such points. The points are the same on every call.
func (p *Problem) trialValues(numbers []*formula.Node, n int, move spread) (values [][]float64) {
	program := formula.CompileSeries(numbers...)
	stream := random.Seed(0).Stream()
	sampled := p.FactorsOf(numbers...)
	dim := 0
	for _, factor := range sampled {
		dim += len(factor.Variables)
	}
	for i := range n {
		theta := p.Centre()
		x := make([]float64, len(p.Variables))
		scores := make([]float64, dim)
		for j, parameter := range p.Parameters {
			share := stream.Uniform()
			if i%2 == 0 {
				share = math.Round(share)
			}
			theta[j] = parameter.At(share)
		}
		for _, box := range p.Boxes {
			shapes := []pbox.Shape{pbox.Left(), pbox.Right(), {}}
			theta = box.Shaped(theta, shapes[int(3*stream.Uniform())])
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
