package solve

import (
	"gonum.org/v1/gonum/floats"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/policy"
	"github.com/pfbound/pfbound/internal/reliability/designpoint"
	"github.com/pfbound/pfbound/internal/reliability/estimate"
	"github.com/pfbound/pfbound/internal/reliability/limitstate"
)

// Share is the part of a bound's probability that is put down to one condition.
type Share struct {
	Condition string   `json:"condition"`
	Share     *float64 `json:"share"`
}

// attributing is a model of formulas, which can say by which condition a sample or a design point fails.
type attributing interface {
	Cause(theta []float64) func(u []float64) int
	SharesOf(points designpoint.Set) []float64
}

// shareOut lists the conditions of both bounds of a model that is no structure, if there are several.
func (t *Task) shareOut(r *Result, found bound.Result, settings bound.Settings) {
	if len(t.Conditions) < 2 {
		return
	}
	r.Upper.Conditions, _ = t.conditions(found.Upper, settings)
	r.Lower.Conditions = r.Upper.Conditions
	if found.Lower.LogP != found.Upper.LogP {
		r.Lower.Conditions, _ = t.conditions(found.Lower, settings)
	}
}

// conditions lists the conditions with their shares of a bound, and returns the number of the leading one.
func (t *Task) conditions(found bound.Bound, settings bound.Settings) (list []Share, leading int) {
	shares := t.shares(found, settings)
	for i, condition := range t.Conditions {
		list = append(list, Share{Condition: condition.Text})
		if shares != nil {
			list[i].Share, leading = &shares[i], floats.MaxIdx(shares)
		}
	}
	return list, leading
}

// shares returns the share of each condition at a bound, or nil if they are not known.
func (t *Task) shares(found bound.Bound, settings bound.Settings) []float64 {
	const ofJob, evaluations = 2, 50_000 // formulas may take one part in so many of the job's evaluations, or so many
	formulas, isFormulas := settings.Model.(attributing)
	switch {
	case found.Zero() || !found.Estimated():
		return nil
	case len(t.Conditions) == 1:
		return []float64{1}
	case isFormulas && (settings.Policy.RemembersRuns || t.IsExternal() || settings.Estimator.Analytic || settings.Estimator.Lines):
		return formulas.SharesOf(found.DesignPoints)
	case settings.Policy.RemembersRuns && t.HasDesignPoints(): // sampling for shares would take more runs than the bounds did
		return estimate.FirstOrderShares(found.DesignPoints, len(t.Conditions), settings.Seed.For("shares"))
	}
	state, err := settings.Model.At(found.At)
	if err != nil || settings.LowerModel != nil || settings.Strata != nil || settings.Meter.Stopped() {
		return nil
	}
	setting := estimate.Setting{Policy: policy.Thorough(), Meter: settings.Meter.Optional(1), Seed: settings.Seed.For("shares"), Goal: estimate.Goal{Cov: defaultCov, Rough: true}}
	if isFormulas {
		state.Cause, setting.Hints = formulas.Cause(found.At), found.DesignPoints
		setting.Meter = setting.Meter.Capped(max(evaluations, settings.Meter.Used()/ofJob))
	}
	return estimate.Shares(limitstate.Event{LimitState: state}, setting, len(t.Conditions))
}
