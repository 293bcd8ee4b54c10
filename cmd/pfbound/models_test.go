package main

import (
	"encoding/json"
	"math"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/pfbound/pfbound/internal/service/umbridge"
	mock "github.com/pfbound/pfbound/internal/service/umbridge/umbridgetest"
	"github.com/pfbound/pfbound/internal/solve"
)

func solved(t *testing.T, problem string, flags ...string) (result solve.Result) {
	t.Helper()
	status, out, errs := execute(t, problem, append([]string{"solve", "--json", "-"}, flags...)...)
	if err := json.Unmarshal([]byte(out), &result); status != 0 || err != nil || len(result.Warnings) > 0 {
		t.Fatalf("status %d, %v\n%s%s", status, err, out, errs)
	}
	return result
}

func TestTheFrontAxleThroughAServer(t *testing.T) {
	server := mock.Start(t, []int{4, 2}, func(w http.ResponseWriter, call mock.Call) {
		a, t, b, h, moment, torque := call.Input[0], call.Input[1], call.Input[2], call.Input[3], call.Input[4], call.Input[5]
		web := h - 2*t
		bending, torsion := (a*web*web*web+b*(h*h*h-web*web*web))/(6*h), 0.8*b*t*t+0.4*a*a*a*web/t
		mock.Reply(w, math.Hypot(moment/bending, math.Sqrt(3)*torque/torsion))
	})
	var problem map[string]any
	if text, err := os.ReadFile("../../examples/front-axle.json"); err != nil || json.Unmarshal(text, &problem) != nil {
		t.Fatal(err)
	}
	delete(problem, "define")
	problem["model"] = json.RawMessage(`{"type": "umbridge", "server": "fem", "name": "forward", "inputs": [["a", "t", "b", "h"], ["M", "T"]], "outputs": ["stress"]}`)
	problem["analysis"] = json.RawMessage(`{"curve_points": 0}`)
	document, _ := json.Marshal(problem)

	r := solved(t, string(document), "--model-server", "fem="+server.URL)
	if calls, inputs, peak := server.Counts(); int(r.Evaluations) != calls || inputs != calls || calls > 1000 || peak != 1 {
		t.Errorf("%d evaluations, for %d calls at %d inputs and %d at once", r.Evaluations, calls, inputs, peak)
	}
	for want, got := range map[float64]solve.Bound{4.538e-4: r.Lower, 0.0415: r.Upper} {
		if *got.Cov > 0.05 || math.Abs(math.Log(got.PF/want)) > 4**got.Cov {
			t.Errorf("got %g with cov %g, want %g", got.PF, *got.Cov, want)
		}
	}
}

func TestModelFlags(t *testing.T) {
	flags := modelFlags{
		ModelServer:      []string{"a=http://127.0.0.1:1/x?y=z", "b=https://127.0.0.1:2"},
		ModelConcurrency: []string{"b=8", "2"}, ModelTimeout: []string{"a=90s"},
	}
	servers, err := flags.servers()
	if err != nil {
		t.Fatal(err)
	}
	a, b := servers["a"].(*umbridge.Server), servers["b"].(*umbridge.Server)
	if a.Concurrency != 2 || b.Concurrency != 8 || a.Timeout != 90*time.Second || b.Timeout != time.Hour {
		t.Errorf("got %+v and %+v", a.Settings, b.Settings)
	}
	const problem = `{"model": {"type": "umbridge", "server": "http://127.0.0.1:1", "name": "f", "inputs": [1], "outputs": ["y"]}, "failure": "y > 0"}`
	for args, mentions := range map[string]string{
		"solve -": "/model/server: unknown model server http://127.0.0.1:1: none is set up",
		"solve - --model-server a=http://127.0.0.1:1":                      "must be a name given to --model-command or --model-server; use a",
		"solve - --model-server http://127.0.0.1:1/?a=b":                   "must be NAME=URL",
		"solve - --model-server a=127.0.0.1:1":                             "must be a URL such as",
		"serve --model-server a=http://127.0.0.1:1,a=http://127.0.0.1:2":   "names a twice",
		"solve - --model-concurrency 0":                                    "from 1 to 1024",
		"solve - --model-server a=http://127.0.0.1:1 --model-timeout b=1s": "names b, and no --model-command or --model-server does",
		"solve - --model-command python3":                                  "--model-command must be NAME=COMMAND",
		"solve - --model-command a=":                                       "the command of the model a names no program",
		"solve - --model-command a=x|y":                                    "the command of the model a has | outside quotes",
		"serve --model-template a=deck":                                    "--model-template names a, and no --model-command does",
		"solve - --model-command a=x --model-server a=http://127.0.0.1:1":  "both --model-server and --model-command name a",
		"solve - --model-timeout 30":                                       "a time such as 90s",
	} {
		if status, _, errs := execute(t, problem, strings.Fields(args)...); status == 0 || !strings.Contains(errs, mentions) {
			t.Errorf("%s: status %d, %s", args, status, errs)
		}
	}
}
