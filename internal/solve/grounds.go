package solve

import (
	"github.com/pfbound/pfbound/internal/mechanics/reduce"
	"github.com/pfbound/pfbound/internal/problem"
)

// Ground is what a result says of a load of matrices that is a motion of the ground.
type Ground struct {
	Load       int      `json:"load"`
	MovingMass *float64 `json:"moving_mass"`
	StillRows  int      `json:"still_rows"`
}

// mostLostResponse is the share of a response that an export may lack without a warning. At β = 3
// and a load's cov of 0.1, it changes the probability by a quarter.
const mostLostResponse = 0.005

// describeGrounds reports the mass that each motion of the ground moves, and warns if the
// export lacks too much of it.
func (t *Task) describeGrounds(r *Result, basis *reduce.Basis) {
	matrices := t.Model.Kind.(*problem.Matrices)
	for _, ground := range matrices.Grounds {
		load := matrices.LoadOf[ground.Inlet]
		r.Grounds = append(r.Grounds, Ground{load, number(t.MovingMass(ground)), ground.Still})
		if lost := basis.LackingWork[ground.Inlet]; lost > mostLostResponse {
			(*warnings)(&r.Warnings).add(groundInexact, "The matrices have no rows for the supports, so /model/loads/%d/ground lacks the mass that those share with their neighbours, "+
				"and the response may be off by roughly %.2g%%. Refine the mesh at the supports, or export without them and list them under fixed.", load, 100*lost)
		}
	}
}
