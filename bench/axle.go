//go:build linux

package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"log"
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

// axleFigures are the best that each program reached.
type axleFigures struct {
	baselineVersion               string
	baselineRate, baselineSeconds float64
	cpuRate, oneCore, twoCores    float64 // samples a second
	defaultSeconds, peakMegabytes float64
}

func frontAxle(ctx context.Context, p program) ([]row, error) {
	best := axleFigures{baselineSeconds: math.Inf(1), defaultSeconds: math.Inf(1)}
	for round := range *rounds {
		log.Printf("round %d of %d", round+1, *rounds)
		if err := best.timeBaseline(ctx); err != nil {
			return nil, err
		}
		for range runs {
			if err := errors.Join(best.timeSampling(ctx, p), best.timeDefault(ctx, p)); err != nil {
				return nil, err
			}
		}
	}
	log.Printf("%.0e samples, for the memory", float64(memorySamples))
	problem, err := axleCorner(memorySamples)
	if err != nil {
		return nil, err
	}
	_, process, err := p.solve(ctx, problem, runtime.NumCPU(), axleLower)
	if err != nil {
		return nil, err
	}
	best.peakMegabytes = peakMegabytes(process)
	return best.rows(), nil
}

// axleCorner returns Monte Carlo at the lower bound's corner.
func axleCorner(samples int) (object, error) {
	problem, err := example("front-axle")
	if err != nil {
		return nil, err
	}
	variables, _ := problem["variables"].(object)
	for name, mean := range map[string]int{"a": 13, "t": 15} {
		variable, _ := variables[name].(object)
		variable["mean"] = mean
	}
	problem["analysis"] = object{"estimator": "monte_carlo", "samples": samples}
	return problem, nil
}

func (f *axleFigures) timeBaseline(ctx context.Context) error {
	var got struct {
		Version       string
		Rate, Seconds float64
	}
	err := baseline(ctx, axleScript, &got)
	f.baselineVersion, f.baselineRate, f.baselineSeconds = got.Version, max(f.baselineRate, got.Rate), min(f.baselineSeconds, got.Seconds)
	return err
}

func (f *axleFigures) timeSampling(ctx context.Context, p program) error {
	problem, err := axleCorner(rateSamples)
	if err != nil {
		return err
	}
	one, process, err := p.solve(ctx, problem, 1, axleLower)
	if err != nil {
		return err
	}
	two, _, err := p.solve(ctx, problem, 2, axleLower)
	if err != nil {
		return err
	}
	samples := float64(one.Evaluations)
	f.cpuRate = max(f.cpuRate, samples/(process.UserTime()+process.SystemTime()).Seconds())
	f.oneCore, f.twoCores = max(f.oneCore, samples/one.Seconds), max(f.twoCores, samples/two.Seconds)
	return nil
}

func (f *axleFigures) timeDefault(ctx context.Context, p program) error {
	problem, err := example("front-axle")
	if err != nil {
		return err
	}
	result, _, err := p.solve(ctx, problem, runtime.NumCPU(), axleLower)
	f.defaultSeconds = min(f.defaultSeconds, result.Seconds)
	return err
}

func (f *axleFigures) rows() []row {
	millions := func(rate float64) string { return fmt.Sprintf("%.1f million", rate/1e6) }
	openTURNS := "OpenTURNS " + f.baselineVersion
	return []row{
		{"Axle: Monte Carlo, samples a CPU second", millions(f.cpuRate), openTURNS + ": " + millions(f.baselineRate), f.cpuRate / f.baselineRate, 2.5, false},
		{"Axle: Monte Carlo on two cores, samples a second", millions(f.twoCores), "one core: " + millions(f.oneCore), f.twoCores / f.oneCore, 1.7, false},
		{"Axle: the default job, with curves", milliseconds(f.defaultSeconds), openTURNS + ", four corners: " + milliseconds(f.baselineSeconds), f.baselineSeconds / f.defaultSeconds, 1, false},
		{"Axle: peak memory at 1e9 samples", fmt.Sprintf("%.0f MB", f.peakMegabytes), "100 MB", f.peakMegabytes / 100, 1, true},
	}
}
