package solve

import (
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

// The plans say how freely runs of the model are spent.
const (
	frugal   = "frugal"
	thorough = "thorough"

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
	case t.IsExternal():
		return frugal
	case or(a.MaxEvaluations, smallBudget+1) > smallBudget || t.RandomSet() || t.Structural() && !t.HasDesignPoints():
		return thorough
	case t.methodKey() != augmentedSpace && (t.estimatorKey() == auto || t.estimatorKey() == estimate.NameLines):
		return frugal
	}
	return thorough
}

// policy returns how freely runs are spent under the task's plan. Under the frugal plan a larger
// max_evaluations buys more probes, except for an external model.
func (t Task) policy() *policy.Policy {
	if t.Plan() != frugal {
		return policy.Thorough()
	}
	spare := or(t.Analysis.MaxEvaluations, 0)
	if t.IsExternal() {
		spare = 0
	}
	return policy.Frugal(or(t.Analysis.TargetCov, defaultCov), spare)
}

func checkPlan(p *document.Document, faults *document.Faults) {
	plans := []string{auto, frugal, thorough}
	switch plan := string(p.Analysis.Plan); plan {
	case "", auto, frugal, thorough:
	default:
		faults.Add("/analysis/plan", "unknown plan %s%s", suggest.Excerpt(plan), suggest.Choice(plan, plans))
	}
}
