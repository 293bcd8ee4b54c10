//go:build linux

package main

import (
	"context"
	"fmt"
	"math"
)

// cores times long jobs on two cores against themselves on one.
func cores(ctx context.Context, p program) (rows []row, err error) {
	axle, err := axleCorner(rateSamples)
	if err != nil {
		return nil, err
	}
	car, err := example("quarter-car")
	if err != nil {
		return nil, err
	}
	fix(car, object{"ks": 400, "cs": 1600})
	car["analysis"] = object{"estimator": "monte_carlo", "samples": 150_000}
	quake := oscillator(0.01)
	quake["analysis"] = object{"samples": 150_000}
	for _, job := range []struct {
		name    string
		problem object
	}{{"Monte Carlo", axle}, {"first excursion", quake}, {"ode", car}} {
		best := [2]float64{math.Inf(1), math.Inf(1)}
		for i := range 2 * *rounds {
			result, _, err := p.solve(ctx, job.problem, 1+i%2, 0)
			if err != nil {
				return nil, err
			}
			best[i%2] = min(best[i%2], result.Seconds)
		}
		rows = append(rows, row{fmt.Sprint("Two cores: ", job.name), milliseconds(best[1]), "one core: " + milliseconds(best[0]), best[0] / best[1], 1.8, false})
	}
	return rows, nil
}
