package model

import (
	"slices"
	"sync"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// RememberedStructure is a Structure under the frugal plan. It solves each point once, and that
// solve gives the margin of every condition.
type RememberedStructure struct {
	*Structure

	mu     sync.Mutex
	solved map[string][]float64 // the conditions' margins, by parameters and point
}

// NewRememberedStructure wraps a Structure.
func NewRememberedStructure(m *Structure) *RememberedStructure {
	return &RememberedStructure{Structure: m, solved: map[string][]float64{}}
}

// At returns the limit state at theta. Whole histories and fields never repeat, and are not remembered.
func (m *RememberedStructure) At(theta []float64) (limitstate.LimitState, error) {
	p, err := m.pathsAt(theta)
	if err != nil {
		return limitstate.LimitState{}, err
	}
	state := p.limitState()
	if !state.Histories {
		remembered := rememberedPaths{p, m}
		state.Margins, state.Pay = remembered.Margins, remembered.Pay
	}
	return state, nil
}

type rememberedPaths struct {
	*paths
	owner *RememberedStructure
}

func (r rememberedPaths) Pay(m *budget.Meter, u vec.Block) bool {
	return m.Take(len(r.unsolved(u)))
}

func (r rememberedPaths) key(point []float64) string {
	return external.Key(slices.Concat(r.theta, point))
}

// unsolved returns the distinct points of a block that are new.
func (r rememberedPaths) unsolved(u vec.Block) (points [][]float64) {
	r.owner.mu.Lock()
	defer r.owner.mu.Unlock()
	listed := map[string]bool{}
	for i := range u.Len {
		point := u.AppendPoint(nil, i)
		if key := r.key(point); r.owner.solved[key] == nil && !listed[key] {
			points, listed[key] = append(points, point), true
		}
	}
	return points
}

func (r rememberedPaths) Margins(surface int, dst []float64, u vec.Block) {
	points := r.unsolved(u)
	block, margins := vec.NewBlock(u.Dim).Resized(len(points)), make([][]float64, len(points))
	for i, point := range points {
		block.SetPoint(i, point)
	}
	r.each(block, func(i int, ofPoint []float64) { margins[i] = slices.Clone(ofPoint) })

	r.owner.mu.Lock()
	defer r.owner.mu.Unlock()
	for i, point := range points {
		r.owner.solved[r.key(point)] = margins[i]
	}
	for i := range u.Len {
		if ofPoint := r.owner.solved[r.key(u.AppendPoint(nil, i))]; ofPoint != nil { // or the job has ended
			dst[i] = marginOf(surface, ofPoint)
		}
	}
}
