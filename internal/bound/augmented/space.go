// Package augmented has the augmented space of Yuan, Faes, Liu, Valdebenito and
// Beer ("Efficient imprecise reliability analysis using the Augmented Space
// Integral"), in which the parameters θ are drawn along with the variables.
//
// The imprecise variables x then have the density f(x) = φ(θ)Δ(x) (eq. A.7), and
// a failed sample weighted by f(x|θ)/f(x) is a sample for any θ (eq. 9).
package augmented

import (
	"slices"

	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// Model is a model that lets its variables be made in another way.
type Model interface {
	// Factors returns the distributions, in the order of the standard normal coordinates.
	Factors() []*joint.Factor
	Law(factor *joint.Factor, theta []float64) (*joint.Law, error)
	Driven(theta []float64, dim int, transform func(x, u vec.Block)) limitstate.LimitState
}

// part is a factor with its place among the standard normal coordinates.
type part struct {
	*joint.Factor
	offset int
}

func (p part) columns(u vec.Block) vec.Block { return u.Columns(p.offset, p.offset+len(p.Variables)) }

// group is a set of imprecise factors that shares no parameter with the others,
// so that Δ is a product over groups.
type group interface {
	// axes returns how many standard normal numbers choose the parameters.
	axes() int
	// transform makes the group's variables from u, with parameters chosen by v.
	transform(x, u, v vec.Block)
	// logMarginal returns log f(x), given the values of each factor's variables.
	logMarginal(values [][]float64) float64
}

// Space is the augmented space. Its coordinates are the model's, followed by
// the coordinates that choose the parameters. It is safe for concurrent use.
type Space struct {
	model  Model
	centre []float64

	crisp     []part
	crispLaws []*joint.Law
	imprecise []part // group by group
	groups    []group
	sizes     []int // the number of factors in each group

	variables     int // more than any variable's index
	modelDim, dim int
}

// NewSpace returns the space in which the free parameters are random.
func NewSpace(model Model, parameters []problem.Parameter, free []int) (*Space, error) {
	s := &Space{model: model}
	for _, p := range parameters {
		s.centre = append(s.centre, p.At(0.5))
	}
	var imprecise []part
	users := make([][]int, len(parameters))
	for _, factor := range model.Factors() {
		p, varies := part{factor, s.modelDim}, false
		s.modelDim, s.variables = s.modelDim+len(p.Variables), max(s.variables, slices.Max(p.Variables)+1)
		for _, j := range factor.Parameters {
			if slices.Contains(free, j) {
				users[j], varies = append(users[j], len(imprecise)), true
			}
		}
		if varies {
			imprecise = append(imprecise, p)
			continue
		}
		law, err := model.Law(factor, s.centre)
		if err != nil {
			return nil, err
		}
		s.crisp, s.crispLaws = append(s.crisp, p), append(s.crispLaws, law)
	}
	s.dim = s.modelDim
	for _, members := range joint.Components(len(imprecise), users) {
		b := box{model: model, all: parameters, centre: s.centre}
		for _, i := range members {
			b.parts = append(b.parts, imprecise[i])
		}
		b.free = slices.DeleteFunc(slices.Clone(free), func(j int) bool { return !slices.Contains(members, users[j][0]) })
		g, err := b.group()
		if err != nil {
			return nil, err
		}
		s.imprecise, s.groups, s.sizes = append(s.imprecise, b.parts...), append(s.groups, g), append(s.sizes, len(members))
		s.dim += g.axes()
	}
	return s, nil
}

// box is some factors with the free parameters that they depend on.
type box struct {
	model  Model
	all    []problem.Parameter
	centre []float64
	parts  []part
	free   []int
}

// laws returns each factor's distribution at a point of the box's unit cube.
func (b box) laws(point []float64) ([]*joint.Law, error) {
	theta := slices.Clone(b.centre)
	for i, j := range b.free {
		theta[j] = b.all[j].At(point[i])
	}
	laws := make([]*joint.Law, len(b.parts))
	for i, p := range b.parts {
		var err error
		laws[i], err = b.model.Law(p.Factor, theta)
		if err != nil {
			return nil, err
		}
	}
	return laws, nil
}

func (b box) group() (group, error) {
	if inLogs, ok := b.parts[0].Shift(); ok && len(b.parts) == 1 {
		return newShift(b, inLogs)
	}
	return newQuadrature(b)
}

// LimitState returns the model's limit state in this space.
func (s *Space) LimitState() limitstate.LimitState {
	return s.model.Driven(s.centre, s.dim, func(x, u vec.Block) {
		for i, p := range s.crisp {
			s.crispLaws[i].Transform(x, p.columns(u))
		}
		s.transformImprecise(x, u)
	})
}

func (s *Space) transformImprecise(x, u vec.Block) {
	from := s.modelDim
	for _, g := range s.groups {
		g.transform(x, u, u.Columns(from, from+g.axes()))
		from += g.axes()
	}
}

// Centre returns where importance sampling is centred for a design point of the
// model: only the crisp variables move, so that the samples serve every θ (eq. 15).
func (s *Space) Centre(designPoint []float64) []float64 {
	centre := make([]float64, s.dim)
	for _, p := range s.crisp {
		copy(centre[p.offset:], designPoint[p.offset:p.offset+len(p.Variables)])
	}
	return centre
}
