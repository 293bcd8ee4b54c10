package solve

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/pfbound/pfbound/internal/bound"
	"github.com/pfbound/pfbound/internal/bound/learn"
	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/model"
	"github.com/pfbound/pfbound/internal/policy"
)

// Surrogate is what a result says of the surrogate that stood in for an external model.
type Surrogate struct {
	Runs int `json:"runs"` // that it has learnt from and was checked by, known runs included
	// Abandoned is why the job turned to the real model. It is empty if the bounds are the surrogate's.
	Abandoned string `json:"abandoned,omitempty"`
	// Cov is the error that it expects of itself between the bounds, which a what-if answer takes on.
	Cov    float64          `json:"cov,omitempty"`
	Checks []SurrogateCheck `json:"checks,omitempty"`
}

// SurrogateCheck holds the surrogate against the real model.
type SurrogateCheck struct {
	// Of is "upper" or "lower" for fresh runs at that bound, and "table" for known runs, each left out in turn.
	Of      string                   `json:"of"`
	Factor  float64                  `json:"factor"` // by which the bound was corrected
	Outputs map[string]PredictedReal `json:"outputs"`
}

// PredictedReal is an output at each run of a check.
type PredictedReal struct {
	Predicted []float64 `json:"predicted"`
	Real      []float64 `json:"real"`
}

// About says in a few sentences what the surrogate did.
func (s *Surrogate) About() string {
	switch {
	case s.Abandoned != "":
		return fmt.Sprintf("A surrogate was given up after %d runs, since %s. The frugal plan went on with the real model.", s.Runs, s.Abandoned)
	case len(s.Checks) > 0 && s.Checks[0].Of == "table":
		return fmt.Sprintf("The bounds are those of a surrogate of %d known runs. Its error comes from cross-validation alone.", s.Runs)
	}
	about := fmt.Sprintf("The bounds are those of a surrogate of %d runs.", s.Runs)
	for _, c := range s.Checks {
		about += fmt.Sprintf(" Fresh runs gave the %s bound a factor of %.3f.", c.Of, c.Factor)
	}
	return about
}

// bySurrogate finds the bounds on a surrogate, or with the real model where that does not serve. It returns the
// settings for the work that follows, and the warnings about the surrogate.
func (r solving) bySurrogate(result *Result, settings bound.Settings, levels []float64) ([]bound.Result, bound.Settings, warnings, error) {
	external, _ := settings.Model.(*model.External)
	_, duration := r.budget()
	learning := bound.Learning{Study: model.NewStudy(external), Work: budget.New(r.work, endlessEvaluations, duration, new(budget.Gauge))}
	if r.program == nil {
		return r.byTable(result, settings, levels, learning)
	}
	learning.Batch = r.program.concurrency
	learnt, err := bound.Learnt{Shortfall: model.ErrNoValue}, error(nil)
	if undefined, _ := learning.Study.Take(r.External().Known, policy.KnownRuns); undefined == 0 {
		learnt, err = bound.OnSurrogate(r.search(), settings, levels, learning)
	}
	result.Surrogate = &Surrogate{Runs: learning.Study.Runs()}
	if err != nil {
		return nil, settings, nil, err
	}
	var w warnings
	if learnt.Cuts == nil || learnt.Shortfall != nil && settings.Meter.Left() > policy.FallbackRuns {
		result.Plan, result.Surrogate.Abandoned = frugal, cmp.Or(learnt.Shortfall, bound.ErrUnfit).Error()
		settings.Leads = learnt.Leads
		cuts, err := bound.Find(r.search(), settings, levels)
		if learnt.Rough {
			w.add(roughModel, "The model varies too roughly with its parameters for a surrogate, and the frugal plan scans them only coarsely, so the true bounds may be wider.")
			w.add(roughModel, "Let the solver return each response by itself, or narrow the intervals.")
		}
		return cuts, settings, w, err
	}
	result.Surrogate.Cov = learnt.Cov
	for i, c := range learnt.Checks {
		if c.Real != nil {
			result.Surrogate.Checks = append(result.Surrogate.Checks, r.surrogateCheck([]string{"upper", "lower"}[i], c, learning.Study))
		}
	}
	if learnt.Shortfall != nil {
		w.add(targetNotMet, "The surrogate has not reached the target, since %v.", learnt.Shortfall)
	}
	return learnt.Cuts, learnt.Settings, w, nil
}

const tableInDoubt = "The table's runs leave the surrogate in too much doubt, and only further runs can help."

// join adds the warnings about a surrogate to those of a result. A table alone has no budget that could be raised.
func (w *warnings) join(ofSurrogate warnings, tableOnly bool) {
	for i, own := range *w {
		if tableOnly && own.Code == targetNotMet {
			(*w)[i].Message = tableInDoubt
		}
	}
	for _, each := range ofSurrogate {
		w.add(each.Code, "%s", each.Message)
	}
}

// byTable is bySurrogate for a model that is nothing but known runs.
func (r solving) byTable(result *Result, settings bound.Settings, levels []float64, learning bound.Learning) ([]bound.Result, bound.Settings, warnings, error) {
	const mostShown, notable = 200, 0.2 // runs; a share of the limit surface
	study, known := learning.Study, r.External().Known
	undefined, foreign := study.Take(known, policy.TableRuns)
	refuse := func(format string, args ...any) ([]bound.Result, bound.Settings, warnings, error) {
		err := &Failure{Code: CodeInvalidModel, Message: fmt.Sprintf(format, args...) + "; add runs to the table, or name a server that can make them"}
		r.end(err)
		return nil, settings, nil, err
	}
	if fewest := study.Inputs() + 3; study.Runs() < fewest {
		return refuse("a surrogate over %d inputs needs %d runs, and /model/known_runs has %d that it can use (%d have no value, and %d have other constants than the model's inputs)",
			study.Inputs(), fewest, study.Runs(), undefined, foreign)
	}
	learnt, err := bound.OnSurrogate(r.search(), settings, levels, learning)
	if err != nil {
		return nil, settings, nil, err
	}
	if learnt.Cuts == nil {
		return refuse("the runs of /model/known_runs give no bound, since %v", learnt.Shortfall)
	}
	all := learn.Check{Factor: 1}
	all.Predicted, all.Real = study.LeftOut(mostShown)
	result.Surrogate = &Surrogate{Runs: study.Runs(), Cov: learnt.Cov, Checks: []SurrogateCheck{r.surrogateCheck("table", all, study)}}
	var w warnings
	if errors.Is(learnt.Shortfall, bound.ErrUnfit) {
		w.add(targetNotMet, tableInDoubt)
	}
	for i, c := range learnt.Checks {
		if c.Outside > notable {
			w.add(outsideRuns, "At the %s bound, %.0f%% of the failures begin beyond the range of the table's runs, where the surrogate only guesses.",
				[]string{"upper", "lower"}[i], 100*c.Outside)
		}
	}
	if study.OneAtATime() {
		w.add(outsideRuns, "The table's runs change one input at a time, so they cannot show what inputs do together.")
	}
	if undefined > 0 {
		w.add(outsideRuns, "Of the table's %d runs, %d have no value. They were left out, so the bounds do not count such inputs as failed.", len(known), undefined)
	}
	if foreign > 0 {
		w.add(inputSuspect, "Of the table's %d runs, %d were left out, since they have other constants than the model's inputs.", len(known), foreign)
	}
	return learnt.Cuts, learnt.Settings, w, nil
}

func (r solving) surrogateCheck(of string, c learn.Check, study *model.Study) SurrogateCheck {
	check := SurrogateCheck{Of: of, Factor: c.Factor, Outputs: map[string]PredictedReal{}}
	for k, output := range study.Needed() {
		var values PredictedReal
		for run := range c.Real {
			values.Predicted, values.Real = append(values.Predicted, c.Predicted[run][k]), append(values.Real, c.Real[run][k])
		}
		check.Outputs[r.Model.Outputs[output].Name] = values
	}
	return check
}
