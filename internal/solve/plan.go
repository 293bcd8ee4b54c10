package solve

import (
	"slices"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

// The plans say how freely runs of the model are spent.
const (
	frugal    = "frugal"
	thorough  = "thorough"
	surrogate = "surrogate"

	// smallBudget is the largest max_evaluations for which the plan auto is frugal.
	smallBudget = 20_000
)

// Plan returns the name of the plan that will run.
func (t Task) Plan() string {
	switch a := t.Analysis; {
	case t.Failure == nil || t.Linear:
		return thorough
	case a.Plan == frugal || a.Plan == thorough:
		return string(a.Plan)
	case t.IsExternal() && (a.Plan == surrogate || !t.callsOut() || t.suitsSurrogate()):
		return surrogate
	case t.IsExternal():
		return frugal
	case or(a.MaxEvaluations, smallBudget+1) > smallBudget || t.RandomSet() || t.Structural() && !t.HasDesignPoints():
		return thorough
	case t.methodKey() != augmentedSpace && (t.estimatorKey() == auto || t.estimatorKey() == estimate.NameLines):
		return frugal
	}
	return thorough
}

// suitsSurrogate reports whether the plan auto takes a surrogate for the task's external model. An analysis that
// names its method, its estimator or a count of samples has them applied to the real model.
func (t Task) suitsSurrogate() bool {
	varying := 0
	for _, input := range t.External().Input {
		if input.Dependence() != formula.OnNothing {
			varying++
		}
	}
	small := 0 < varying && varying <= policy.SurrogateInputs && len(formula.Inputs(formula.OnResponses, t.Failure)) <= policy.SurrogateOutputs
	return small && t.methodKey() == auto && t.estimatorKey() == auto && t.Analysis.Samples == nil
}

// policy returns how freely runs are spent under the task's plan. Under the frugal plan a larger
// max_evaluations buys more probes, except for an external model.
func (t Task) policy() *policy.Policy {
	if t.Plan() == thorough {
		return policy.Thorough()
	}
	spare := or(t.Analysis.MaxEvaluations, 0)
	if t.IsExternal() {
		spare = 0
	}
	return policy.Frugal(or(t.Analysis.TargetCov, defaultCov), spare)
}

func checkPlan(p *document.Document, faults *document.Faults) {
	plans := []string{auto, surrogate, frugal, thorough}
	if plan := string(p.Analysis.Plan); plan != "" && !slices.Contains(plans, plan) {
		faults.Add("/analysis/plan", "unknown plan %s%s", suggest.Excerpt(plan), suggest.Choice(plan, plans))
	}
}
