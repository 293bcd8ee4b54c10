package reweight

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/pfbound/pfbound/internal/problem"
)

// stored is a pool as it is kept with a job. It is a format: a field may be added, but none may
// change its name or its meaning.
type stored struct {
	Variables  []string // in the order of each sample's values
	Parameters []string // and of each anchor's
	Anchors    [][]float64
	Units      int64
	LogScale   float64

	// These go by sample.
	Values, LogWeights []float64
	Unit               []int64
	Undefined          []bool

	Survivals *stored // nil if failure is nowhere likely, or an earlier version kept the pool
}

// learnTypes lets gob fill its caches for the format once. The race detector objects if two jobs do that together.
var learnTypes = sync.OnceFunc(func() {
	var encoded bytes.Buffer
	_ = gob.NewEncoder(&encoded).Encode(&stored{Survivals: &stored{}})
	_ = gob.NewDecoder(&encoded).Decode(&stored{})
})

// Encode returns the pool of a problem as bytes.
func (p *Pool) Encode(of *problem.Problem) []byte {
	learnTypes()
	var encoded bytes.Buffer
	_ = gob.NewEncoder(&encoded).Encode(p.stored(of)) // numbers and text always encode
	return encoded.Bytes()
}

func (p *Pool) stored(of *problem.Problem) *stored {
	s := &stored{Variables: p.names(of), Parameters: parameterNames(of), Anchors: p.Anchors, Units: p.Units, LogScale: p.LogScale}
	for _, sample := range p.Samples {
		s.Values, s.LogWeights = append(s.Values, sample.Values...), append(s.LogWeights, sample.LogWeight)
		s.Unit, s.Undefined = append(s.Unit, sample.Unit), append(s.Undefined, sample.Undefined)
	}
	if p.Survivals != nil {
		s.Survivals = p.Survivals.stored(of)
	}
	return s
}

// Decode inverts Encode. Of the problem it needs only the parameters and the distributions.
func Decode(encoded []byte, of *problem.Problem) (*Pool, error) {
	learnTypes()
	var s stored
	if err := gob.NewDecoder(bytes.NewReader(encoded)).Decode(&s); err != nil {
		return nil, fmt.Errorf("read the kept samples: %w", err)
	}
	p, err := s.pool(of)
	if err == nil && s.Survivals != nil {
		p.Survivals, err = s.Survivals.pool(of)
	}
	return p, err
}

func (s *stored) pool(of *problem.Problem) (*Pool, error) {
	p := &Pool{Anchors: s.Anchors, Units: s.Units, LogScale: s.LogScale}
	for _, name := range s.Variables {
		for _, factor := range of.Factors {
			if of.Variables[factor.Variables[0]] == name {
				p.Factors = append(p.Factors, factor)
			}
		}
	}
	n, width := len(s.LogWeights), len(s.Variables)
	if !slices.Equal(p.names(of), s.Variables) || !slices.Equal(parameterNames(of), s.Parameters) ||
		len(s.Values) != n*width || len(s.Unit) != n || len(s.Undefined) != n ||
		slices.ContainsFunc(s.Anchors, func(theta []float64) bool { return len(theta) != len(s.Parameters) }) {
		return nil, errors.New("the kept samples are not those of this problem")
	}
	p.Samples = make([]Sample, n)
	for i := range n {
		p.Samples[i] = Sample{s.Values[i*width : (i+1)*width], s.LogWeights[i], s.Unit[i], s.Undefined[i]}
	}
	return p, nil
}

func (p *Pool) names(of *problem.Problem) (names []string) {
	for _, factor := range p.Factors {
		for _, i := range factor.Variables {
			names = append(names, of.Variables[i])
		}
	}
	return names
}

func parameterNames(of *problem.Problem) (names []string) {
	for _, parameter := range of.Parameters {
		names = append(names, parameter.Name)
	}
	return names
}
