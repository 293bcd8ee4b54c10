//go:build linux

package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"runtime"
	"slices"

	"github.com/pfbound/pfbound/internal/budget"
	"github.com/pfbound/pfbound/internal/solve"
)

//go:embed numpy_oscillator.py
var oscillatorScript string

// shaken returns 500 samples of a model under the nominal load of uncertain-soil.json.
func shaken(model object, step float64, rule, failure string) object {
	model["damping_ratio"], model["ground_acceleration"] = 0.05, "quake"
	model["time"] = object{"duration": 20, "step": step, "rule": rule}
	quake := object{
		"type": "clough_penzien", "s0": 0.04, "omega_g": "6*pi", "zeta_g": 0.6, "omega_f": "0.6*pi", "zeta_f": 0.6,
		"envelope": object{"type": "shinozuka_sato", "c1": 0.14, "c2": 0.16},
	}
	return object{"processes": object{"quake": quake}, "model": model, "failure": failure, "analysis": object{"samples": 500}}
}

func oscillator(step float64) object {
	return shaken(object{"type": "oscillator", "mass": 1, "stiffness": 225}, step, "trapezoid", "abs(displacement) >= 0.1")
}

// building has about the oscillator's first frequency, however many storeys it has.
func building(storeys int) object {
	model := object{"type": "shear_building", "storeys": slices.Repeat([]object{{"mass": 1, "stiffness": 100 * storeys * storeys}}, storeys)}
	return shaken(model, 0.01, "linear", fmt.Sprintf("abs(drift[1]) >= 0.2/%d", storeys))
}

func firstExcursion(ctx context.Context, p program) ([]row, error) {
	box, err := example("uncertain-soil")
	if err != nil {
		return nil, err
	}
	box["analysis"] = object{"curve_points": 0}
	var (
		estimate, bounds = timed(oscillator(0.01), 0.005482), timed(box, 2.773e-15)
		longer           = timed(oscillator(0.001), 0.005482)
		low, tall        = timed(building(20), 0), timed(building(200), 0)
		dense, fft       = math.Inf(1), math.Inf(1)
	)
	for round := range *rounds {
		log.Printf("round %d of %d", round+1, *rounds)
		var got struct{ Dense, FFT float64 }
		if err := baseline(ctx, oscillatorScript, &got); err != nil {
			return nil, err
		}
		dense, fft = min(dense, got.Dense), min(fft, got.FFT)
		if err := p.time(ctx, estimate, bounds, longer, low, tall); err != nil {
			return nil, err
		}
	}
	rows := []row{
		estimate.against("Oscillator: 500 samples", "NumPy, dense", dense, 150),
		estimate.against("Oscillator: 500 samples", "NumPy, fft", fft, 3),
		bounds.against("Oscillator: both bounds over 7 intervals", "NumPy, one dense estimate", dense, 5),
	}
	steps, err := growth(ctx, "20,000 steps", longer, "2,000", estimate)
	if err != nil {
		return nil, err
	}
	storeys, err := growth(ctx, "200 storeys", tall, "20", low)
	return slices.Concat(rows, steps, storeys), err
}

// growth compares the time and the memory of a problem with one a tenth as large.
func growth(ctx context.Context, name string, large *timing, smallName string, small *timing) ([]row, error) {
	var megabytes [2]float64
	for i, t := range []*timing{large, small} {
		bytes, err := allocated(ctx, t.problem)
		if err != nil {
			return nil, err
		}
		megabytes[i] = float64(bytes) / 1e6
	}
	return []row{
		{name + ": time of 500 samples", milliseconds(large.seconds), smallName + ": " + milliseconds(small.seconds), large.seconds / small.seconds, 15, true},
		{name + ": memory allocated", fmt.Sprintf("%.1f MB", megabytes[0]), fmt.Sprintf("%s: %.1f MB", smallName, megabytes[1]), megabytes[0] / megabytes[1], 15, true},
	}, nil
}

// allocated returns the bytes that solving a problem takes from the heap. The size
// of a process would be mostly that of the program.
func allocated(ctx context.Context, problem object) (uint64, error) {
	document, err := json.Marshal(problem)
	if err != nil {
		return 0, err
	}
	task, err := solve.Prepare(document, nil, nil)
	if err != nil {
		return 0, err
	}
	var before, after runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools
	runtime.ReadMemStats(&before)
	_, err = task.Run(ctx, new(budget.Gauge))
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc, err
}
