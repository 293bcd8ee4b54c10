package api_test

import (
	"math"
	"net/http"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/api"
	"github.com/pfbound/pfbound/internal/service/job"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/service/store/storetest"
	mock "github.com/pfbound/pfbound/internal/service/umbridge/umbridgetest"
	"github.com/pfbound/pfbound/internal/solve"
)

func TestASecondJobStartsFromTheRunsOfTheFirst(t *testing.T) {
	const problem = `{"name": "Beam", "variables": {"x": {"distribution": "normal", "mean": 0, "std": 1}}, "failure": "z > 3", "analysis": {"estimator": "form"},
		"model": {"type": "external", "server": "fem", "inputs": {"b": "x", "a": 60}, "outputs": ["z"]}}`
	storetest.Each(t, func(t *testing.T, config store.Config) {
		model := mock.Start(t, []int{2}, func(w http.ResponseWriter, call mock.Call) { mock.Reply(w, math.Sinh(call.Input[1])) })
		c := serveWith(t, config, job.Config{Workers: 1, Servers: model.Servers(t, nil)}, api.Config{})
		first := c.job(200, post, "/jobs?wait=2m", problem)
		reply := c.call(200, get, "/jobs/"+first.ID+"/runs.csv", "")
		table, made := string(reply.body), decode[solve.Result](t, first.Result)
		if !strings.HasPrefix(table, "a,b,z\n60,") || strings.Count(table, "\n") != int(made.Evaluations)+1 || !strings.Contains(reply.header.Get("Content-Disposition"), "beam-runs.csv") {
			t.Errorf("%d runs give %v\n%s", made.Evaluations, reply.header, table)
		}

		table += "1,2,\n1,3,Inf\n1,4,NaN\n"
		body, contentType := encodeForm("files", "runs.csv", table, "problem", "", strings.Replace(problem, `"outputs"`, `"known_runs": {"file": "runs.csv"}, "outputs"`, 1))
		second := c.job(200, post, "/jobs?wait=2m", body, "Content-Type", contentType)
		again := decode[solve.Result](t, second.Result)
		if calls, _, _ := model.Counts(); again.Evaluations != 0 || calls != int(made.Evaluations) || again.Upper.PF != made.Upper.PF {
			t.Errorf("the second job took %d runs for %g, where the first gave %g", again.Evaluations, again.Upper.PF, made.Upper.PF)
		}
		if got := string(c.call(200, get, "/jobs/"+second.ID+"/runs.csv", "").body); got != table {
			t.Errorf("the second table is\n%s", got)
		}

		c.call(400, get, "/jobs/"+first.ID+"/runs.csv?wait=1s", "")
		c.call(404, get, unknownJob+"/runs.csv", "")
		c.call(404, get, "/jobs/"+c.job(200, post, "/jobs?wait=2m", simple("x > 3", "")).ID+"/runs.csv", "")
	})
}
