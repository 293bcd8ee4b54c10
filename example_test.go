package pfbound_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"

	"github.com/pfbound/pfbound"
)

// The mean of a resistance is known only within an interval. The exact bounds are Φ(−4) = 3.2e-5
// and Φ(−3) = 1.3e-3.
func ExampleSolve() {
	problem := `{
		"parameters": {"mean": {"interval": [250, 300]}},
		"variables": {
			"resistance": {"distribution": "normal", "mean": "mean", "std": 30},
			"load": {"distribution": "normal", "mean": 100, "std": 40}
		},
		"failure": "load >= resistance"
	}`
	result, err := pfbound.Solve(context.Background(), []byte(problem), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("at least %.0e, where the mean is %g\n", result.Lower.PF, result.Lower.At["mean"])
	fmt.Printf("at most %.0e, where the mean is %g\n", result.Upper.PF, result.Upper.At["mean"])
	// Output:
	// at least 3e-05, where the mean is 300
	// at most 1e-03, where the mean is 250
}

// A Go function computes the deflection at the tip of a cantilever.
func ExampleFunction() {
	cantilever := func(_ context.Context, inputs []float64) ([]float64, error) {
		force, length, stiffness := inputs[0], inputs[1], inputs[2]
		return []float64{force * length * length * length / (3 * stiffness)}, nil
	}
	problem := `{
		"variables": {
			"force": {"distribution": "lognormal", "mean": [900, 1100], "cov": 0.2},
			"stiffness": {"distribution": "lognormal", "mean": 4e5, "cov": 0.1}
		},
		"model": {
			"type": "umbridge", "server": "go", "name": "cantilever",
			"inputs": ["force", 2, "stiffness"], "outputs": ["deflection"]
		},
		"failure": "deflection >= 0.012"
	}`
	options := &pfbound.Options{Functions: map[string]pfbound.Function{"cantilever": cantilever}}
	result, err := pfbound.Solve(context.Background(), []byte(problem), options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("between %.3f and %.3f\n", result.Lower.PF, result.Upper.PF)
	// Output: between 0.001 and 0.011
}

// The whole result is in JSON. A program decodes the parts that it needs.
func ExampleResult() {
	problem := `{
		"variables": {"load": {"distribution": "normal", "mean": 100, "std": 40}},
		"failure": "load >= 220"
	}`
	result, err := pfbound.Solve(context.Background(), []byte(problem), nil)
	if err != nil {
		log.Fatal(err)
	}
	var details struct {
		Upper struct {
			DesignPoints []struct{ Beta float64 } `json:"design_points"`
		}
	}
	if err := json.Unmarshal(result.JSON, &details); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("β = %.2f\n", details.Upper.DesignPoints[0].Beta)
	// Output: β = 3.00
}

func ExampleError() {
	_, err := pfbound.Solve(context.Background(), []byte(`{"failure": "load >= 220"}`), nil)
	if wrong, ok := errors.AsType[*pfbound.Error](err); ok {
		fmt.Println(wrong.Code)
		fmt.Println(wrong.Message)
	}
	// Output:
	// invalid_problem
	// /failure: unknown name load; declare it under variables, parameters or define (at character 1)
}
