package estimate

import "github.com/pfbound/pfbound/internal/numeric/vec"

// MonteCarlo is the Estimator that samples the variables as they are. It
// assumes nothing, and needs about 1/(p·cov²) samples.
func MonteCarlo(e Event, _ Setting) Plan { return Plain(e) }

// Plain returns the plan of Monte Carlo sampling.
func Plain(e Event) *Sampling { return &Sampling{Name: NameMonteCarlo, event: e, sampler: plain{}} }

// blank returns the plan for an event in which a study found no failure: enough
// plain samples to say that its probability is small.
func blank(e Event, name string) *Sampling {
	s := Plain(e)
	s.Name, s.patience = name, 1<<20
	return s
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
