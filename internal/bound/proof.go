package bound

import (
	"cmp"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/bound/guarantee"
	"github.com/pfbound/pfbound/internal/bound/search"
	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
)

// Proving asks for a guarantee of the upper bound.
type Proving struct {
	Problem *problem.Problem // whose formulas are the Model
	Effort  policy.Guarantee
	// Repairs lets the guarantee correct an upper bound that it shows to be too low. Without it, the bound
	// stays that of the chosen method and estimator, and the Result says what they have Missed.
	Repairs bool
}

// conclude does what follows the search of the widest cut, whatever the method was.
func (o *outerLoop) conclude(r *Result) {
	if o.Meter.Cancelled() {
		return
	}
	o.decide(r) // first, so that the guarantee knows how close a call it must resolve
	if o.Proving != nil {
		o.prove(r)
		o.decide(r)
	}
	o.locateUpper(&r.Upper)
}

// prove adds the guarantee to a result, and holds the upper bound against what its samples show.
func (o *outerLoop) prove(r *Result) {
	settings := guarantee.Settings{Confidence: o.Confidence, Effort: o.Proving.Effort, Seed: o.Seed.For("guarantee"), At: r.Upper.At}
	if r.Upper.Estimated() {
		settings.Expected = r.Upper.P()
	}
	if o.Target > 0 && settings.Expected > 0 {
		settings.Effort = settings.Effort.Resolving(math.Log(o.Target/settings.Expected), gauss.Inverse(o.Confidence))
	}
	o.Meter.Optional(1).Phase("guarantee", 0, 0)
	r.Proof, r.ProofError = guarantee.Prove(o.Proving.Problem, settings, o.Meter)
	if witness := r.Proof.Witness; witness.At != nil && r.Upper.Estimated() && !r.Upper.Unknown() {
		o.withShapesOf(r.Upper).followWitness(r, witness)
	}
	r.Proof.Witness = guarantee.Witness{} // it holds the paving
}

// followWitness corrects an upper bound that lies clearly below the probability at a guarantee's witness.
func (o *outerLoop) followWitness(r *Result, witness guarantee.Witness) {
	const suspicious, leastCov, share = 3, 0.01, 0.3 // standard errors; FORM has no error, and a search may end a little short
	upper := r.Upper.Estimate
	if !(upper.Cov > leastCov) {
		upper.Cov = leastCov
	}
	exceeds := witness.P-upper.P() > suspicious*math.Hypot(witness.StdErr, upper.Cov*upper.P())
	if !exceeds && !(witness.Gain > suspicious && o.Proving.Repairs) {
		return
	}
	x := o.place(witness.At)
	fresh, failures := witness.Estimate(o.side(highest).eventAt(o.theta(x)), o.Meter.Optional(share), o.Seed.For("witness"), cmp.Or(o.Goal.Cov, policy.UsualCov))
	if fresh.Unknown() && len(o.Boxes) == 0 && exceeds { // no budget is left, but the guarantee's own samples tell enough
		fresh = estimate.Estimate{LogP: math.Log(witness.P), Cov: witness.StdErr / witness.P, Short: true}
	}
	leads := designpoint.Leads(failures)
	if o.Proving.Repairs && !fresh.Short && fresh.Excess(upper) > 0 {
		o.repairFrom(r, search.Candidate{X: x, Hint: hint{r.hints.WithHints(leads)}}, fresh, leads)
	}
	if upper.LogP = r.Upper.LogP; !fresh.Zero() && fresh.Excess(upper) > disagreement {
		r.Missed = &Bound{Estimate: fresh, At: o.theta(x)}
	}
}

// repairFrom searches for the upper bound again from a witness, where fresh is the estimate from the paving.
// The failures that lead there may belong to a region that no other estimate has seen, so those are made anew.
func (o *outerLoop) repairFrom(r *Result, witness search.Candidate, fresh estimate.Estimate, leads designpoint.Set) {
	const unseen = 3 // standard errors by which the estimator may stay below the paving's estimate
	before, same := r.Upper.LogP, !o.varies() && r.Lower.LogP == r.Upper.LogP
	o.repair(&r.Upper, witness, highest)
	if fresh.Excess(r.Upper.Estimate) > unseen || r.Upper.Degenerate && !fresh.Degenerate {
		r.Upper = Bound{Estimate: fresh, At: o.theta(witness.X), Search: r.Upper.Search, fromPaving: true}
	}
	if r.Upper.LogP == before {
		return
	}
	r.Upper.leads, r.hints = leads, pointsOf(witness.Hint)
	if same {
		r.Lower = r.Upper
	} else if r.Lower.Estimated() {
		o.withShapesOf(r.Lower).confirmAgain(&r.Lower, leads)
	}
	m, redrawn := o.Meter.Optional(o.Policy.Shares.Repair), *r
	onCurves := o.addCurves(m, &redrawn, r.hints)
	if !m.Starved() {
		r.Curves, r.LowerCurves, r.Outliers = redrawn.Curves, redrawn.LowerCurves, nil
		o.holdAgainstCurves(r, onCurves, true)
	}
	if r.Upper.fromPaving && o.varies() { // the estimator cannot see that region, wherever it is
		r.Lower.Degenerate = true
		for _, curve := range slices.Concat(r.Curves, r.LowerCurves) {
			for k := range curve.Estimates {
				curve.Estimates[k].Degenerate = true
			}
		}
	}
}

// confirmAgain replaces the lower bound if some leads show its estimate to have missed a failure region.
func (o *outerLoop) confirmAgain(b *Bound, leads designpoint.Set) {
	at := search.Candidate{X: o.place(b.At), Hint: hint{b.DesignPoints.WithHints(leads)}, Progress: b.Search}
	again := o.confirm(o.Meter.Optional(o.Policy.Shares.Repair), at, lowest)
	if !again.Short && again.Excess(b.Estimate) > search.Certainty {
		*b = again
	}
	b.leads = leads
}
