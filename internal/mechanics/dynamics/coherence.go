package dynamics

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// total sets an entry of the states' covariance, given that at every instant or at
// those of the sums.
func (p *part) total(i, j int, series []float64) {
	if p.joint == nil {
		return
	}
	mean := floats.Sum(series) / float64(len(series))
	p.states.Set(i, j, mean)
	p.states.Set(j, i, mean)
}

// addJoint adds the covariance of the channels under one load.
func (p *part) addJoint(modes []driven, direct []float64) {
	weights := mat.NewDense(len(p.channels), 2*len(modes)+1, nil)
	for i := range p.channels {
		row := weights.RawRowView(i)
		for v, mode := range modes {
			copy(row[2*v:], mode.weights[i][:])
		}
		row[2*len(modes)] = direct[i]
	}
	var half, whole mat.Dense
	half.Mul(weights, p.states)
	whole.Mul(&half, weights.T())
	p.joint.Add(p.joint, &whole)
}

// coherence returns that of channels, given the covariance of them and then their
// changes. A channel's correlation with another's change makes up for a lag
// between the two.
func coherence(joint *mat.Dense) [][]float64 {
	if joint == nil {
		return nil
	}
	squared := func(i, j int) float64 {
		if rho := joint.At(i, j) / math.Sqrt(joint.At(i, i)) / math.Sqrt(joint.At(j, j)); math.Abs(rho) < 2 {
			return rho * rho
		}
		return 0 // one of them is 0
	}
	n := joint.RawMatrix().Rows / 2
	result := make([][]float64, n)
	for i := range result {
		result[i] = make([]float64, n)
		for j := range n {
			result[i][j] = math.Sqrt(min(1, squared(i, j)+max(squared(i, n+j), squared(n+i, j))))
		}
	}
	return result
}
