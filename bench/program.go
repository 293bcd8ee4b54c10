//go:build linux

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"syscall"

	"github.com/pfbound/pfbound/internal/solve"
)

type object = map[string]any

// example reads a problem from the folder of examples.
func example(name string) (problem object, err error) {
	text, err := os.ReadFile("examples/" + name + ".json")
	if err != nil {
		return nil, err
	}
	err = json.Unmarshal(text, &problem)
	return problem, err
}

// fix sets the means of some of a problem's variables.
func fix(problem, means object) {
	variables, _ := problem["variables"].(object)
	for name, mean := range means {
		variable, _ := variables[name].(object)
		variable["mean"] = mean
	}
}

// program is a build of pfbound.
type program struct{ path string }

// solve runs a problem in a new process, on so many threads.
func (p program) solve(ctx context.Context, problem object, threads int, lower float64) (result solve.Result, process *os.ProcessState, err error) {
	document, err := json.Marshal(problem)
	if err != nil {
		return result, nil, err
	}
	command := exec.CommandContext(ctx, p.path, "solve", "--json", "-")
	command.Stdin, command.Env = bytes.NewReader(document), append(os.Environ(), fmt.Sprint("GOMAXPROCS=", threads))
	text, err := output(command)
	if err == nil {
		result, err = checked(text, lower)
	}
	return result, command.ProcessState, err
}

// checked decodes a result. Unless lower is 0, the lower bound must be near it.
func checked(text []byte, lower float64) (result solve.Result, err error) {
	if err = json.Unmarshal(text, &result); err == nil && (len(result.Warnings) > 0 || lower > 0 && math.Abs(result.Lower.PF/lower-1) > 0.2) {
		err = fmt.Errorf("a wrong result is not worth timing: %g, with the warnings %v", result.Lower.PF, result.Warnings)
	}
	return result, err
}

func peakMegabytes(process *os.ProcessState) float64 {
	usage, _ := process.SysUsage().(*syscall.Rusage)
	return float64(usage.Maxrss) * 1024 / 1e6
}

// baseline runs a Python script, and decodes what it prints.
func baseline(ctx context.Context, script string, figures any) error {
	text, err := output(exec.CommandContext(ctx, *python, "-c", script))
	if err != nil {
		return fmt.Errorf("%w\ninstall python3-openturns and python3-scipy, or name another Python with -python", err)
	}
	return json.Unmarshal(text, figures)
}

func output(command *exec.Cmd) ([]byte, error) {
	command.Stderr = os.Stderr
	text, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", command.Path, err)
	}
	return text, nil
}
