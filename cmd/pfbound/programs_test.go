//go:build unix

package main

import (
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/api"
	"github.com/pfbound/pfbound/internal/service/job"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/service/store/storetest"
	mock "github.com/pfbound/pfbound/internal/service/umbridge/umbridgetest"
	"github.com/pfbound/pfbound/internal/solve"
)

// echoed fails with the probability Φ(−2) if its model returns its input.
const (
	echoed = `{"variables": {"x": {"distribution": "normal", "mean": 0, "std": 1}}, "failure": "y > 2", "analysis": {"estimator": "form"},
		"model": {"type": "external", "server": "fem", "inputs": {"a": "x"}, "outputs": ["y"]}}`
	echo = `fem=sed 's,"a","y",'`
)

var resumed = strings.Replace(echoed, `"outputs"`, `"known_runs": {"file": "runs.csv"}, "outputs"`, 1)

func rowsOf(t *testing.T, path string) []string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.Fields(string(text))[1:]
}

func TestAProgramIsNamedByAFlagOrAVariable(t *testing.T) {
	byFlag := solved(t, echoed, "--model-command", echo)
	t.Setenv("PFBOUND_MODEL_COMMAND", "other=true\n"+echo+"\n")
	if byVariable := solved(t, echoed); math.Abs(byFlag.Upper.PF/0.02275-1) > 0.01 || byVariable.Upper.PF != byFlag.Upper.PF {
		t.Errorf("got %g and %g", byFlag.Upper.PF, byVariable.Upper.PF)
	}
}

func TestAProgramTakesNothingButNumbers(t *testing.T) {
	for want, problem := range map[string]string{
		"/model/name: fem is a program":   strings.Replace(echoed, `"outputs"`, `"name": "x", "outputs"`, 1),
		"/model/config: fem is a program": strings.Replace(echoed, `"outputs"`, `"config": {"deck": "a"}, "outputs"`, 1),
		"/model/type: fem is a program":   strings.NewReplacer(`"external"`, `"umbridge", "name": "f"`, `{"a": "x"}`, `["x"]`).Replace(echoed),
	} {
		if status, _, errs := execute(t, problem, "solve", "-", "--model-command", echo); status != 1 || !strings.Contains(errs, want) {
			t.Errorf("got %s, want %s", errs, want)
		}
	}
}

func TestRunsOutliveAnInterruptAndAreNeverOverwritten(t *testing.T) {
	t.Chdir(t.TempDir())
	whole := solved(t, echoed, "--model-command", echo)
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	server := mock.Start(t, []int{1}, func(w http.ResponseWriter, call mock.Call) {
		if call.Number == 2 {
			interrupt()
			<-call.Context().Done()
		}
		mock.Reply(w, call.Input[0])
	})
	status := run(ctx, []string{"solve", "-", "--runs", "runs.csv", "--model-server", "fem=" + server.URL}, console{strings.NewReader(echoed), io.Discard, io.Discard})
	if rows := rowsOf(t, "runs.csv"); status != 1 || len(rows) != 2 {
		t.Fatalf("the status is %d, with the runs %v", status, rows)
	}
	rest := solved(t, resumed, "--model-command", echo, "--runs", "runs.csv")
	files, _ := filepath.Glob("*")
	if rest.Evaluations != whole.Evaluations-2 || len(rowsOf(t, "runs.csv")) != int(whole.Evaluations) || len(files) != 1 {
		t.Errorf("the second job took %d of %d runs, and left %v", rest.Evaluations, whole.Evaluations, files)
	}
	status, _, errs := execute(t, echoed, "solve", "-", "--runs", "runs.csv", "--model-command", "fem=sh -c 'echo no licence >&2; exit 1'")
	if status != 1 || !strings.Contains(errs, "kept as runs.csv.1") || !strings.Contains(errs, "standard error ends: no licence") {
		t.Errorf("status %d, %s", status, errs)
	}
	if crashes := rowsOf(t, "runs.csv"); !strings.HasSuffix(crashes[0], ",") || len(rowsOf(t, "runs.csv.1")) != int(whole.Evaluations) {
		t.Errorf("the crashes are %v", crashes)
	}
}

func TestSubmitWritesTheRunsOfAJobThatFails(t *testing.T) {
	t.Chdir(t.TempDir())
	model := mock.Start(t, []int{1}, func(w http.ResponseWriter, call mock.Call) {
		if call.Number >= 2 {
			w.WriteHeader(http.StatusBadRequest)
		}
		mock.Reply(w, call.Input[0])
	})
	db, log := storetest.Open(t, store.Config{Dir: t.TempDir()}), slog.New(slog.DiscardHandler)
	jobs, err := job.Start(t.Context(), db, job.Config{Workers: 1, Logger: log, Servers: model.Servers(t, nil)})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = jobs.Stop(t.Context()) }()
	server := httptest.NewServer(api.New(jobs, db, api.Config{Logger: log}))
	defer server.Close()
	if status, _, errs := execute(t, echoed, "submit", "-", "--server", server.URL, "--runs", "runs.csv"); status != 1 || len(rowsOf(t, "runs.csv")) != 2 {
		t.Errorf("status %d, %s", status, errs)
	}
}

func TestRunsNeedAnExternalModel(t *testing.T) {
	status, _, errs := execute(t, "", "solve", "../../examples/tie-rod.json", "--runs", filepath.Join(t.TempDir(), "runs.csv"))
	if status != 1 || !strings.Contains(errs, "--runs needs a model of the type external") {
		t.Errorf("status %d, %s", status, errs)
	}
}

// Each run's stress is held against a formula: the beam's own, and Pilkey's fit of the stress concentration.
func TestTheExamplesOfProgramsRun(t *testing.T) {
	for name, example := range map[string]struct {
		needs  string
		args   []string
		stress func(input []float64) float64
	}{
		"python/cantilever.json": {
			"python3",
			[]string{"--model-command", "beam=python3 ../../examples/python/cantilever.py"},
			func(input []float64) float64 { return 6 * input[1] * input[2] / (input[0] * input[0] * input[0]) },
		},
		"calculix/strip.json": {
			"ccx",
			[]string{"--model-command", "fem=python3 run.py", "--model-template", "fem=../../examples/calculix/template"},
			func(input []float64) float64 {
				x := 1 - input[0]/input[4]
				return (2 + x*(0.284+x*(1.32*x-0.6))) * -input[2] / x
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			if _, err := exec.LookPath(example.needs); err != nil {
				t.Skip("install", example.needs)
			}
			text, err := os.ReadFile("../../examples/" + name)
			if err != nil {
				t.Fatal(err)
			}
			problem, table := strings.Replace(string(text), `"analysis": {`, `"analysis": {"max_evaluations": 40, `, 1), filepath.Join(t.TempDir(), "runs.csv")
			status, out, errs := execute(t, problem, append([]string{"solve", "--json", "-", "--runs", table}, example.args...)...)
			var result solve.Result
			if err := json.Unmarshal([]byte(out), &result); status != 0 || err != nil || result.Evaluations == 0 {
				t.Fatalf("status %d, %v\n%s%s", status, err, out, errs)
			}
			for _, row := range rowsOf(t, table) {
				var numbers []float64
				for cell := range strings.SplitSeq(row, ",") {
					x, _ := strconv.ParseFloat(cell, 64) // a crash gives 0, which fails below
					numbers = append(numbers, x)
				}
				if want := example.stress(numbers); math.Abs(numbers[len(numbers)-2]/want-1) > 0.03 {
					t.Errorf("the run %s should have a stress of %g", row, want)
				}
			}
		})
	}
}
