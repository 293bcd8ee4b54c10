package document

import (
	"github.com/pfbound/pfbound/internal/numeric/gauss"
)

// target is the failure probability that is acceptable, in one of two forms.
type target struct {
	Beta *float64 `json:"beta"`
	PF   *float64 `json:"pf"`
}

// Characteristic is the value of a variable on which a code of practice bases its partial factor. One of its
// fields is set.
type Characteristic struct {
	Quantile *float64 `json:"quantile" validate:"omitnil,gt=0,lt=1"`
	Value    *float64 `json:"value"`
}

// targetProbability returns the target as a probability, or 0 if there is none.
func (d *schema) targetProbability(faults *Faults) float64 {
	const (
		forms = `{"beta": 3.8} or {"pf": 1e-4}`
		// Outside these, the probability rounds to 1 or has lost its digits.
		leastBeta, mostBeta, leastPF = -8, 37, 1e-300
	)
	switch t := d.Target; {
	case t == nil || faults.has("/target"):
	case t.Beta != nil && t.PF != nil:
		faults.Add("/target", "target has both beta and pf; give only one of them, as in %s", forms)
	case t.Beta == nil && t.PF == nil:
		faults.Add("/target", "target needs beta or pf, as in %s", forms)
	case d.Failure == nil && len(d.Analysis.Moments) > 0:
		faults.Add("/target", "a target is for the failure probability, and there is no failure condition; add failure, or remove target")
	case t.PF != nil && *t.PF >= 1 && *t.PF <= mostBeta:
		faults.Add("/target/pf", `pf must lie between 0 and 1, but is %g; for a reliability index write {"beta": %[1]g}`, *t.PF)
	case t.PF != nil && !(0 < *t.PF && *t.PF < 1):
		faults.Add("/target/pf", "pf must lie between 0 and 1, but is %g", *t.PF)
	case t.PF != nil && *t.PF < leastPF:
		faults.Add("/target/pf", "pf must be at least %g, but is %g", leastPF, *t.PF)
	case t.PF != nil:
		return *t.PF
	case *t.Beta < leastBeta || *t.Beta > mostBeta:
		faults.Add("/target/beta", "beta must lie between %d and %d, so that its probability lies between 0 and 1, but is %g", leastBeta, mostBeta, *t.Beta)
	default:
		return gauss.CDF(-*t.Beta)
	}
	return 0
}

// doubtTarget doubts a reliability index that looks like a probability.
func (r *resolver) doubtTarget() {
	const small = 0.1
	if t := r.doc.Target; t != nil && t.Beta != nil && 0 < *t.Beta && *t.Beta < small {
		r.doubt(SuspectInput, `/target/beta is %g, which allows a failure probability of nearly one half; for a probability write {"pf": %[1]g}.`, *t.Beta)
	}
}

// characteristics returns the characteristic values of the variables that have one, by name.
func (d *schema) characteristics(faults *Faults) map[string]Characteristic {
	const forms = `{"quantile": 0.05} or {"value": 355}`
	all := map[string]Characteristic{}
	for _, name := range sortedKeys(d.Variables) {
		pointer := child(child("/variables", name), "characteristic")
		switch c := d.Variables[name].Characteristic; {
		case c == nil || faults.has(pointer):
		case (c.Quantile == nil) == (c.Value == nil):
			faults.Add(pointer, "characteristic takes either quantile or value, as in %s", forms)
		default:
			all[name] = *c
		}
	}
	return all
}

// refuseCharacteristic refuses a characteristic value in a distribution that is not a variable's own.
func (r *resolver) refuseCharacteristic(pointer string, v variable) {
	if v.Characteristic != nil {
		r.faults.Add(child(pointer, "characteristic"), "only a variable has a characteristic value; give it beside the variable's distribution")
	}
}
