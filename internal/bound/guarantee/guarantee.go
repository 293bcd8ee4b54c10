// Package guarantee proves that the failure probability of a model of formulas is below a number at every
// value θ of the parameters, with a stated confidence.
//
//  1. The box of θ is divided into parts, often just one. For each part, a paving covers with boxes all of
//     standard normal space in which interval arithmetic cannot rule out failure at some θ of the part.
//  2. A number of samples is fixed, and so many are drawn from the normal law within those boxes.
//  3. Branch and bound over θ finds a limit on the number of those samples that fail at any one θ.
//  4. The guarantee is the mass of the boxes times the Clopper–Pearson limit for that number.
//
// The worst θ is one fixed point. Its count is binomial, and the limit of step 3 is never below that count.
// So no correction is needed for the number of parts or cells, and step 3 may stop at any time.
//
// Heuristics choose where to cut and how much to spend. They decide how tight the guarantee is, and never
// whether it holds.
package guarantee

import (
	"errors"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/numeric/random"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/problem"
)

// ErrTooLarge is the error of a problem whose formulas would take too much memory as intervals.
var ErrTooLarge = errors.New("the formulas are too large for interval arithmetic")

// Settings says what to prove, and how hard to try.
type Settings struct {
	Confidence float64
	Effort     policy.Guarantee
	Seed       random.Seed
	// Expected is what the upper bound is thought to be, or 0, and At is where. They only size the work, and must
	// not come from the samples of this Seed.
	Expected float64
	At       []float64
}

// Proof is a guarantee, with the worst point that was met on the way to it.
type Proof struct {
	Upper       float64
	Evaluations int64 // enclosures of the failure condition, over a box or at a sample
	Witness     Witness
	// WitnessAt returns what the same samples show at any value of the parameters.
	WitnessAt func(theta []float64) Witness
}

// Release lets go of the pavings and the samples, and so of the witnesses.
func (p *Proof) Release() { p.Witness, p.WitnessAt = Witness{}, nil }

// Prove returns the guarantee for a problem that has no model beyond its formulas. It takes no evaluations
// from the meter. If the meter stops, the guarantee still holds, but is looser.
func Prove(p *problem.Problem, settings Settings, m *budget.Meter) (Proof, error) {
	s, err := compile(p)
	if err != nil {
		return Proof{}, err
	}
	const envelopesShare = 4 // they may take one part in so many of the work
	s.envelopeWork = settings.Effort.Most / envelopesShare / int64(max(1, len(p.FreeBoxes())))
	pr := &prover{Settings: settings, system: s, meter: m.Optional(1)}
	parts := pr.pave()
	pr.sample(parts)
	witness := pr.branch(parts)
	proof := Proof{Evaluations: s.evaluations.Load(), Witness: witness}
	proof.WitnessAt = func(theta []float64) Witness { return pr.witnessAt(theta, parts) }
	for _, part := range parts {
		proof.Upper = max(proof.Upper, part.limit(settings.Confidence))
	}
	return proof, nil
}

// prover is one run of Prove.
type prover struct {
	Settings
	*system
	meter  *budget.Meter
	pilots int // how many pilot runs have been drawn
}

// goesOn reports whether the job still has time, and gives other jobs their turn.
func (p *prover) goesOn() bool { return p.meter.Take(0) && !p.meter.Stopped() }
