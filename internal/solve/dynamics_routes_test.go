package solve_test

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/solve"
)

var (
	intervalFrame = changed(brief, object{"parameters": object{"k": object{"interval": []int{100, 160}}}, "model": changed(frame, object{"stiffness": "k"})})
	randomFrame   = changed(brief, object{
		"variables": object{"k": normal([]int{100, 160}, 20)}, "model": changed(frame, object{"stiffness": "k"}),
		"failure": []string{"abs(displacement) >= 0.18", "abs(absolute_acceleration) >= 12"},
	})
	nonlinearFrame = changed(randomFrame, object{"failure": []string{"displacement^2 >= 0.02", "displacement > 0.1 and velocity > 0.7"}})
)

// dynamicRoutes lists problems with each way to solve them.
func dynamicRoutes() (problems []object) {
	add := func(problem object, method string, estimators ...string) {
		for _, estimator := range estimators {
			problems = append(problems, with(problem, object{"method": method, "estimator": estimator, "points": 4, "curve_points": 2, "target_cov": 0.2}))
		}
	}
	add(intervalFrame, "auto", "auto", "importance_sampling", "subset")
	add(intervalFrame, "operator_norm", "auto")
	add(intervalFrame, "double_loop", "auto")
	add(randomFrame, "auto", "auto")
	add(randomFrame, "vertex", "auto")
	add(randomFrame, "sobol", "auto")
	add(randomFrame, "augmented_space", "auto", "subset")
	add(nonlinearFrame, "auto", "auto")
	add(nonlinearFrame, "augmented_space", "monte_carlo")
	return problems
}

func TestThreadsChangeNoNumberOfAStructure(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, problem := range dynamicRoutes() {
		problem = with(problem, object{"max_evaluations": 20_000})
		runtime.GOMAXPROCS(1)
		one := numbers(t, problem)
		runtime.GOMAXPROCS(8)
		if one != numbers(t, problem) {
			t.Errorf("they differ for %v", problem["analysis"])
		}
	}
}

func TestBudgetsHoldForAStructure(t *testing.T) {
	t.Parallel()
	for _, problem := range dynamicRoutes() {
		for _, limit := range []object{{"max_evaluations": 1}, {"max_evaluations": 3}, {"max_evaluations": 20}, {"max_evaluations": 150}, {"max_evaluations": 2000}, {"max_seconds": 1e-9}} {
			limited := with(problem, limit)
			r := run(t, prepare(t, limited))
			checkSane(t, limited["analysis"], r)
			met := r.Lower.Cov != nil && *r.Lower.Cov <= 0.2 && r.Upper.Cov != nil && *r.Upper.Cov <= 0.2
			if most, counted := limit["max_evaluations"].(int); counted && r.Evaluations > int64(most) || !met && !slices.Contains(codes(r), "target_not_met") {
				t.Errorf("%v: %d evaluations, and the warnings %v", limited["analysis"], r.Evaluations, r.Warnings)
			}
		}
	}
}

func TestCancellationOfAStructure(t *testing.T) {
	t.Parallel()
	for _, problem := range dynamicRoutes() {
		task, stop := prepare(t, with(problem, object{"target_cov": nil, "samples": 1e12})), errors.New("stop")
		ctx, cancel := context.WithCancelCause(t.Context())
		var gauge budget.Gauge
		go func() {
			for gauge.Read().Evaluations < 500 && ctx.Err() == nil {
				time.Sleep(time.Millisecond)
			}
			cancel(stop)
		}()
		if _, err := task.Run(ctx, &gauge); !errors.Is(err, stop) {
			t.Errorf("%v: got %v", problem["analysis"], err)
		}
	}
}

func TestChoicesThatCannotServeAStructureAreRefused(t *testing.T) {
	t.Parallel()
	long := object{"model": changed(frame, object{"time": object{"duration": 300, "step": 0.01}})}
	for _, test := range []struct {
		problem, settings object
		pointer, mentions string
	}{
		{small, object{"method": "operator_norm"}, "/analysis/method", "needs a model"},
		{small, object{"estimator": "directional_importance_sampling"}, "/analysis/estimator", "needs a model"},
		{randomFrame, object{"method": "operator_norm"}, "/analysis/method", "the variable k"},
		{intervalFrame, object{"method": "augmented_space"}, "/analysis/method", "the parameter k"},
		{brief, object{"estimator": "form"}, "/analysis/estimator", "at every instant"},
		{nonlinearFrame, object{"estimator": "directional_importance_sampling"}, "/analysis/estimator", "limits on its outputs"},
		{nonlinearFrame, object{"estimator": "importance_sampling"}, "/analysis/estimator", "use subset"},
		{changed(brief, long), object{"estimator": "subset"}, "/analysis/estimator", "30001 random numbers"},
		{changed(nonlinearFrame, long), nil, "/model/time/step", "the limit"},
	} {
		_, err := solve.Prepare(encode(t, with(test.problem, test.settings)), nil, nil)
		if faults, _ := errors.AsType[document.Faults](err); len(faults) != 1 || faults[0].Pointer != test.pointer || !strings.Contains(faults[0].Message, test.mentions) {
			t.Errorf("want %q, got %v", test.mentions, err)
		}
	}
}
