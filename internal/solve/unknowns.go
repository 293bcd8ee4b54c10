package solve

import (
	"cmp"
	"slices"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/bound/reweight"
	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/text/suggest"
	"github.com/pfbound/pfbound/internal/uncertainty/joint"
)

// Sensitivity is the share by which the range of log p_F would shrink if a parameter were
// known to lie at its centre.
type Sensitivity struct {
	Parameter string  `json:"parameter"`
	Reduction float64 `json:"reduction"`
}

// WhatIf says how many samples are kept for what-if questions, or why there are none.
type WhatIf struct {
	Samples    int      `json:"samples"`
	Reason     string   `json:"reason,omitempty"`
	Parameters []string `json:"parameters,omitempty"` // that are the reason
}

// reweighted returns the distributions whose samples can serve every value of the parameters,
// or why there are none.
func (t *Task) reweighted() ([]*joint.Factor, *WhatIf) {
	p, wide := t.Problem, intervals(t.Problem)
	among := func(parameters []int) (names []string) {
		for _, j := range wide {
			if slices.Contains(parameters, j) {
				names = append(names, p.Parameters[j].Name)
			}
		}
		return names
	}
	var ofLoads []int
	for _, factor := range p.Gaussian {
		ofLoads = append(ofLoads, factor.Parameters...)
	}
	const instead = "; submit a job with the narrower intervals"
	switch direct := among(formula.Inputs(formula.OnParameters, p.Roots()...)); {
	case among(p.ParametersOf(p.Roots()...)) == nil:
		return nil, &WhatIf{Reason: "failure depends on no parameter that could be narrowed"}
	case direct != nil:
		return nil, &WhatIf{Parameters: direct, Reason: "only distributions can be reweighted, and the model or the failure condition directly uses " + some(direct) + instead}
	case among(ofLoads) != nil:
		return nil, &WhatIf{Parameters: among(ofLoads), Reason: "normal loads on a linear structure are not sampled, so nothing can be reweighted for " + some(among(ofLoads)) + instead}
	case p.RandomSet() || len(p.FreeBoxes()) > 0:
		return nil, &WhatIf{Reason: "a p-box or evidence has no one density to reweight by" + instead}
	case estimators[t.estimatorKey()].Analytic:
		return nil, &WhatIf{Reason: "the estimator " + t.estimatorKey() + " draws no samples; use auto"}
	}
	return p.Random(), nil
}

// some lists the first few of some names.
func some(names []string) string {
	const most = 4
	if len(names) > most {
		names = append(slices.Clone(names[:most-1]), "others")
	}
	return suggest.List(names, "and")
}

// weighUnknowns adds to a result its samples for what-if questions, and its ranking of the parameters.
func (t *Task) weighUnknowns(result *Result, found bound.Result, settings bound.Settings) {
	_, result.WhatIf = t.reweighted()
	// A range that is not known can be neither narrowed nor shared out among the parameters.
	if lower, upper := result.Readings(); lower.Standing == NotKnown || upper.Standing == NotKnown {
		result.WhatIf = cmp.Or(result.WhatIf, &WhatIf{Reason: "the budget ended before both bounds were estimated; submit a job with a larger budget"})
		return
	}
	var pool *reweight.Pool
	if result.WhatIf == nil {
		pool = bound.Keep(settings, found)
		switch {
		case pool != nil:
			result.WhatIf, result.Kept = &WhatIf{Samples: len(pool.Samples)}, pool.Encode(t.Problem)
		case result.Plan == frugal:
			result.WhatIf = &WhatIf{Reason: `the frugal plan makes too few runs to reweight; "plan": "thorough" keeps its samples`}
		default:
			result.WhatIf = &WhatIf{Reason: "the job found no failed samples that can be trusted at other values of the parameters; submit a job with the narrower intervals"}
		}
	}
	if wide := intervals(t.Problem); wide != nil {
		ranking := bound.Rank(settings, found, pool)
		for i := 0; i < len(wide) && ranking.Method != ""; i++ {
			result.Sensitivity = append(result.Sensitivity, Sensitivity{t.Parameters[wide[i]].Name, ranking.Reductions[wide[i]]})
		}
		slices.SortStableFunc(result.Sensitivity, func(a, b Sensitivity) int { return cmp.Compare(b.Reduction, a.Reduction) })
		result.SensitivityMethod = ranking.Method
	}
}
