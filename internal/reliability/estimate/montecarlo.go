package estimate

import (
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// MonteCarlo is the Estimator that samples the variables as they are. It
// assumes nothing, and needs about 1/(p·cov²) samples.
func MonteCarlo(e limitstate.Event, s Setting) Plan { return Plain(e, s) }

// Plain returns the plan of Monte Carlo sampling.
func Plain(e limitstate.Event, s Setting) *Sampling {
	return &Sampling{Name: NameMonteCarlo, policy: s.Policy, event: e, sampler: plain{}}
}

// inVain returns the plan for an event in which a study found no failure: enough plain samples to say that
// its probability is small.
func inVain(e limitstate.Event, s Setting, name string) *Sampling {
	plan := Plain(e, s)
	plan.Name, plan.patience = name, plainPatience
	return plan
}

type plain struct{}

func (plain) shape() (batchUnits, unitCost int) { return vec.BlockSize, 1 }

func (plain) draw(w *workspace, n int, observe func(Samples)) bool {
	s := w.normals(0, n)
	if !w.evaluate(s) {
		return false
	}
	vec.Fill(s.Weight, 1)
	observe(s)
	return true
}
