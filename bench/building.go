//go:build linux

package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"
)

const frameModes = 20

// concreteFrame times the whole job on a frame's matrices against CalculiX's modes alone.
func concreteFrame(ctx context.Context, p program) ([]row, error) {
	dir, f := filepath.Dir(p.path), newFrame(*bays)
	if _, err := calculix(ctx, dir, "export", f.input("*FREQUENCY, SOLVER=MATRIXSTORAGE")); err != nil {
		return nil, err
	}
	problem, err := f.problem(dir)
	if err != nil {
		return nil, err
	}
	var (
		ours, theirs = math.Inf(1), math.Inf(1)
		megabytes    float64
		omega        []float64
	)
	for round := range *rounds {
		log.Printf("round %d of %d", round+1, *rounds)
		seconds, err := calculix(ctx, dir, "modes", f.input(fmt.Sprint("*FREQUENCY\n", frameModes)))
		if err != nil {
			return nil, err
		}
		started := time.Now()
		result, process, err := p.solve(ctx, problem, runtime.NumCPU(), 0)
		if err != nil {
			return nil, err
		}
		ours, theirs = min(ours, time.Since(started).Seconds()), min(theirs, seconds)
		megabytes, omega = max(megabytes, peakMegabytes(process)), result.Model.Omega
	}
	apart, err := distance(omega, filepath.Join(dir, "modes.dat"))
	name := fmt.Sprintf("Frame of %d dofs: ", f.dofs())
	return []row{
		{name + "the whole job", fmt.Sprintf("%.1f s", ours), fmt.Sprintf("CalculiX, the modes: %.1f s", theirs), ours / theirs, 1, true},
		{name + "peak memory", fmt.Sprintf("%.0f MB", megabytes), "2000 MB", megabytes / 2000, 1, true},
		{name + "frequencies off CalculiX's", fmt.Sprintf("%.1e", apart), "1e-05", apart / 1e-5, 1, true},
	}, err
}

// problem returns that of the frame's drifts under the load of uncertain-soil.json.
func (f *frame) problem(dir string) (object, error) {
	problem, err := example("uncertain-soil")
	if err != nil {
		return nil, err
	}
	outputs, failure := object{}, []string{}
	for floor := 2; floor <= storeys; floor++ {
		name := fmt.Sprint("drift", floor)
		outputs[name] = object{"quantity": "displacement", "dofs": object{f.corner(floor): 1, f.corner(floor - 1): -1}}
		failure = append(failure, "abs("+name+") >= 0.0072")
	}
	file := func(kind string) object { return object{"file": filepath.Join(dir, "export."+kind)} }
	problem["model"] = object{
		"type": "matrices", "stiffness": []object{{"matrix": file("sti")}}, "mass": []object{{"matrix": file("mas")}}, "dof_map": file("dof"),
		"modes": frameModes, "damping_ratio": 0.02, "time": object{"duration": 20, "step": 0.01},
		"loads": []object{{"process": "quake", "ground": object{"direction": 1}}}, "outputs": outputs,
	}
	parameters, _ := problem["parameters"].(object)
	parameters["s0"] = object{"interval": []float64{2.25e-4, 3.75e-4}}
	problem["failure"], problem["analysis"] = failure, object{"curve_points": 0}
	return problem, nil
}

// calculix runs a job on all cores, and returns its seconds.
func calculix(ctx context.Context, dir, job, input string) (float64, error) {
	if err := os.WriteFile(filepath.Join(dir, job+".inp"), []byte(input), 0o600); err != nil {
		return 0, err
	}
	command := exec.CommandContext(ctx, "ccx", job)
	command.Dir, command.Env = dir, append(os.Environ(), fmt.Sprint("OMP_NUM_THREADS=", runtime.NumCPU()))
	started := time.Now()
	if _, err := output(command); err != nil {
		return 0, fmt.Errorf("%w\ninstall calculix-ccx", err)
	}
	return time.Since(started).Seconds(), nil
}

// distance returns the largest relative one between frequencies and those of the
// first table in CalculiX's output.
func distance(omega []float64, path string) (largest float64, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return 0, err
	}
	mode := 0
	for line := range strings.Lines(string(text)) {
		if cells := strings.Fields(line); mode < len(omega) && len(cells) == 5 && cells[0] == strconv.Itoa(mode+1) {
			theirs, err := strconv.ParseFloat(cells[2], 64)
			if err != nil {
				return 0, err
			}
			largest, mode = max(largest, math.Abs(omega[mode]/theirs-1)), mode+1
		}
	}
	if mode < frameModes {
		return 0, fmt.Errorf("only %d of %d frequencies could be compared", mode, frameModes)
	}
	return largest, nil
}
