package budget_test

import (
	"context"
	"testing"
	"time"

	"github.com/pfbound/pfbound/internal/budget"
)

func TestSharesDrawOnTheirParent(t *testing.T) {
	var gauge budget.Gauge
	job := budget.New(t.Context(), 100, time.Hour, &gauge).Phase("work", 0.5, 1)
	var parts [2]*budget.Meter
	job.Share(0.5).Each(2, func(i int, part *budget.Meter) { parts[i] = part })
	if !parts[0].Take(25) || !parts[1].Take(5) || job.Left() != 70 {
		t.Fatalf("%d are left", job.Left())
	}
	if job.Optional(0.1).Take(8) || job.Starved() {
		t.Error("optional work overdrew, or starved the job")
	}
	if parts[0].Take(1) || !job.Starved() {
		t.Error("a part overdrew, or did not starve the job")
	}
	job.Advance(0.5)
	job.Advance(0.2)
	parts[0].Advance(1)
	if got, want := gauge.Read(), (budget.Progress{Phase: "work", Fraction: 0.75, Evaluations: 30}); got != want {
		t.Errorf("the progress is %+v", got)
	}
}

func TestALateMeterGrantsOneRequestAndACancelledOneNone(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	late := budget.New(ctx, 100, -time.Second, new(budget.Gauge))
	if !late.Take(1) || late.Take(1) {
		t.Error("a late meter did not grant exactly one request")
	}
	if cancel(); late.Share(1).Take(1) {
		t.Error("a cancelled meter granted a request")
	}
}
