package model

import (
	"sync"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/model/external"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Remembered is Formulas that stand for a costly model, and are counted as one would be: a
// point is a single run, whichever of its surfaces are read and however often.
type Remembered struct {
	*Formulas
	direct []int // the parameters that the condition itself uses
	used   []int // and the variables

	mu   sync.Mutex
	seen map[string]bool
}

// NewRemembered compiles the failure condition of a problem.
func NewRemembered(p *problem.Problem) *Remembered {
	return &Remembered{
		Formulas: NewFormulas(p, p.Failure), seen: map[string]bool{},
		direct: formula.Inputs(formula.OnParameters, p.Failure), used: formula.Inputs(formula.OnVariables, p.Failure),
	}
}

// At returns the limit state at theta.
func (m *Remembered) At(theta []float64) (limitstate.LimitState, error) {
	return m.driven(theta, func(theta []float64, dim int, transform func(x, u vec.Block)) limitstate.LimitState {
		r := rememberedState{m.bind(theta, dim, transform), m, theta}
		state := r.limitState()
		state.Pay = r.Pay
		return state
	})
}

type rememberedState struct {
	*boundFormulas
	owner *Remembered
	theta []float64
}

func (r rememberedState) Pay(m *budget.Meter, u vec.Block) bool {
	x, s := r.variables(u)
	defer r.model.scratch.Put(s)
	r.owner.mu.Lock()
	defer r.owner.mu.Unlock()
	var fresh []string
	for i := range u.Len {
		var point []float64
		for _, j := range r.owner.direct {
			point = append(point, r.theta[j])
		}
		for _, j := range r.owner.used {
			point = append(point, x.Column(j)[i])
		}
		if key := external.Key(point); !r.owner.seen[key] {
			fresh = append(fresh, key)
		}
	}
	if !m.Take(len(fresh)) {
		return false
	}
	for _, key := range fresh {
		r.owner.seen[key] = true
	}
	return true
}
