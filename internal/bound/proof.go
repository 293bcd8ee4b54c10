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
	Seconds float64 // that the whole job may take
	// Repairs lets the guarantee correct an upper bound that it shows to be too low. Without it, the bound
	// stays that of the chosen method and estimator, and the Result says what they have Missed.
	Repairs bool
}

// conclude does what follows the search of the widest cut, whatever the method was.
func (o *outerLoop) conclude(r *Result) {
	if o.Meter.Cancelled() {
		return
	}
	o.followLeads(r)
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
	settings.Effort = settings.Effort.Within(o.Proving.Seconds)
	o.Meter.Optional(1).Phase("guarantee", 0, 0)
	r.Proof, r.ProofError = guarantee.Prove(o.Proving.Problem, settings, o.Meter)
	if witness := r.Proof.Witness; witness.At != nil && r.Upper.Estimated() && !r.Upper.Unknown() {
		o.withShapesOf(r.Upper).followWitness(r, witness)
	}
	o.checkLower(r, r.Proof)
}

// A witness is followed up with this share of the budget. A bound is taken to have at least this cov beside it:
// FORM states no error, and a search may end a little short.
const witnessShare, leastCov = 0.3, 0.01

// suspicious returns by how many standard errors a witness must lie above a bound to be followed up. A false
// alarm costs only time, which a verdict is worth.
func (o *outerLoop) suspicious() float64 {
	if o.Target > 0 {
		return 2
	}
	return 3
}

// withLeastCov returns an estimate whose cov is at least leastCov.
func withLeastCov(e estimate.Estimate) estimate.Estimate {
	if !(e.Cov > leastCov) {
		e.Cov = leastCov
	}
	return e
}

// estimateAt returns a fresh estimate within the paving of a witness, and leads to its failures.
func (s side) estimateAt(witness guarantee.Witness) (estimate.Estimate, designpoint.Set) {
	event := s.eventAt(s.theta(s.place(witness.At)))
	fresh, failures := witness.Estimate(event, s.Meter.Optional(witnessShare), s.Seed.For("witness"), cmp.Or(s.Goal.Cov, policy.UsualCov))
	return fresh, designpoint.Leads(failures)
}

// checkLower corrects a lower bound whose estimate has missed a failure region at its own point, and drops the
// outliers that have. The proof may be that of a wider cut.
func (o *outerLoop) checkLower(r *Result, proof guarantee.Proof) {
	// The guarantee's samples count as the upper bound does. With p-boxes or missing values, the lower bound does not.
	if proof.WitnessAt == nil || !o.Proving.Repairs || len(o.Boxes) > 0 || r.Upper.HasUndefined() || o.sawUndefined.Load() || r.Lower.LogP == r.Upper.LogP {
		return
	}
	refuted := func(b Bound) bool {
		return b.Estimated() && !b.Unknown() && proof.WitnessAt(b.At).Excess(b.P(), withLeastCov(b.Estimate).Cov) > o.suspicious()
	}
	count := len(r.Outliers)
	r.Outliers = slices.DeleteFunc(r.Outliers, func(outlier Bound) bool { return outlier.LogP < r.Upper.LogP && refuted(outlier) })
	if len(r.Outliers) < count {
		r.distrustEstimator()
	}
	if !refuted(r.Lower) {
		return
	}
	lower, witness := withLeastCov(r.Lower.Estimate), proof.WitnessAt(r.Lower.At)
	fresh, _ := o.side(lowest).estimateAt(witness)
	if fresh.Unknown() { // no budget is left
		fresh = witness.Own()
	}
	if fresh.Zero() || fresh.Excess(lower) <= disagreement {
		return
	}
	r.Lower = Bound{Estimate: fresh, At: r.Lower.At, Search: r.Lower.Search, fromPaving: true}
	r.distrustEstimator()
	r.order()
}

// distrustEstimator marks what rests on an estimator that is known to miss a failure region: the curves, and
// the search for the lower bound.
func (r *Result) distrustEstimator() {
	r.Lower.Degenerate, r.Lower.Misled = true, true
	for _, curve := range slices.Concat(r.Curves, r.LowerCurves) {
		for k := range curve.Estimates {
			curve.Estimates[k].Degenerate = true
		}
	}
}

// followWitness corrects an upper bound that lies clearly below the probability at a guarantee's witness.
func (o *outerLoop) followWitness(r *Result, witness guarantee.Witness) {
	upper := withLeastCov(r.Upper.Estimate)
	exceeds := witness.Excess(upper.P(), upper.Cov) > o.suspicious()
	if !exceeds && !(witness.Gain > o.suspicious() && o.Proving.Repairs) {
		return
	}
	x := o.place(witness.At)
	fresh, leads := o.side(highest).estimateAt(witness)
	own, searchedCDFs := witness.Own(), o.Proving.Repairs && !fresh.Unknown()
	if exceeds && len(o.Boxes) > 0 && !searchedCDFs && own.Excess(upper) > disagreement {
		r.Missed = &Bound{Estimate: own, At: o.theta(x)}
		return
	}
	if exceeds && len(o.Boxes) == 0 && fresh.Unknown() { // no budget is left, but the guarantee's own samples tell enough
		fresh = own
	}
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
		r.distrustEstimator()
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
