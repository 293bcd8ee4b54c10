//go:build linux

package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"log"
	"maps"
	"math"
	"runtime"
)

//go:embed openturns_axle.py
var axleScript string

const (
	axleLower     = 4.538e-4
	rateSamples   = 50_000_000
	memorySamples = 1_000_000_000
)

func frontAxle(ctx context.Context, p program) ([]row, error) {
	box, err := example("front-axle")
	if err != nil {
		return nil, err
	}
	asItIs := timed(maps.Clone(box), axleLower)
	box["analysis"] = object{"curve_points": 0, "guarantee": false}
	corner, err := axleCorner(rateSamples)
	if err != nil {
		return nil, err
	}
	var (
		bounds                         = timed(box, axleLower)
		rate, theirRate                float64 // samples a CPU second
		theirSeconds, theirFineSeconds = math.Inf(1), math.Inf(1)
		openTURNS                      string
	)
	for round := range *rounds {
		log.Printf("round %d of %d", round+1, *rounds)
		var got struct {
			Version                    string
			Rate, Seconds, FineSeconds float64
		}
		if err := errors.Join(baseline(ctx, axleScript, &got), p.time(ctx, bounds), p.time(ctx, asItIs)); err != nil {
			return nil, err
		}
		openTURNS, theirRate, theirSeconds = "OpenTURNS "+got.Version, max(theirRate, got.Rate), min(theirSeconds, got.Seconds)
		theirFineSeconds = min(theirFineSeconds, got.FineSeconds)
		result, process, err := p.solve(ctx, corner, 1, axleLower)
		if err != nil {
			return nil, err
		}
		rate = max(rate, float64(result.Evaluations)/(process.UserTime()+process.SystemTime()).Seconds())
	}
	log.Printf("%.0e samples, for the memory", float64(memorySamples))
	if corner, err = axleCorner(memorySamples); err != nil {
		return nil, err
	}
	_, process, err := p.solve(ctx, corner, runtime.NumCPU(), axleLower)
	if err != nil {
		return nil, err
	}
	millions := func(rate float64) string { return fmt.Sprintf("%.1f million", rate/1e6) }
	return []row{
		{"Axle: Monte Carlo, samples a CPU second", millions(rate), openTURNS + ": " + millions(theirRate), rate / theirRate, 8, false},
		bounds.against("Axle: both bounds", openTURNS+", four corners", theirSeconds, 10),
		asItIs.against("Axle: bounds, guarantee and curves", openTURNS+", four corners to 1%", theirFineSeconds, 2),
		{"Axle: peak memory at 1e9 samples", fmt.Sprintf("%.0f MB", peakMegabytes(process)), "100 MB", peakMegabytes(process) / 100, 1, true},
	}, nil
}

// axleCorner returns Monte Carlo at the lower bound's corner.
func axleCorner(samples int) (object, error) {
	problem, err := example("front-axle")
	if err != nil {
		return nil, err
	}
	fix(problem, object{"a": 13, "t": 15})
	problem["analysis"] = object{"estimator": "monte_carlo", "samples": samples}
	return problem, nil
}
