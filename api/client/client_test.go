package client_test

import (
	"context"
	"encoding/json"
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"log/slog"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/api"
	"github.com/pfbound/pfbound/api/client"
	"github.com/pfbound/pfbound/internal/service/job"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/service/store/storetest"
)

// connect returns a client of a real server.
func connect(t *testing.T) *client.ClientWithResponses {
	db, log := storetest.Open(t, store.Config{Dir: t.TempDir()}), slog.New(slog.DiscardHandler)
	jobs, err := job.Start(t.Context(), db, job.Config{Workers: 1, Logger: log})
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(api.New(jobs, db, api.Config{Logger: log}))
	t.Cleanup(func() {
		_ = jobs.Stop(context.WithoutCancel(t.Context()))
		server.Close()
	})
	c, err := client.NewClientWithResponses(server.URL)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// checkNothingIsLost compares JSON with what a value that was decoded from it encodes to.
func checkNothingIsLost(t *testing.T, original []byte, decoded any) {
	t.Helper()
	encoded, err := json.Marshal(decoded)
	var got, want any
	if err := errors.Join(err, json.Unmarshal(encoded, &got), json.Unmarshal(original, &want)); err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got\n%s\nwant\n%s", encoded, original)
	}
}

func TestATypedProblemIsSolvedListedAndDeleted(t *testing.T) {
	c, ctx := connect(t), t.Context()
	var (
		low, high client.Quantity
		mean, std client.Field
		failure   client.Failure
	)
	if err := errors.Join(low.FromNumber(0), high.FromFormula("1/2"), mean.FromInterval(client.Interval{low, high}),
		std.FromNumber(1), failure.FromFormula("x > 3")); err != nil {
		t.Fatal(err)
	}
	reply, err := c.SubmitJobWithResponse(ctx, &client.SubmitJobParams{Wait: new("5m")}, client.Problem{
		Variables: map[string]client.Variable{"x": {Distribution: client.VariableDistributionNormal, Mean: &mean, Std: &std}},
		Failure:   &failure,
		Analysis:  &client.Analysis{Estimator: new(client.AnalysisEstimatorForm)},
	})
	if err != nil || reply.JSON200 == nil || reply.JSON200.State != client.StateSucceeded {
		t.Fatalf("%v: %+v", err, reply)
	}
	id, result := reply.JSON200.ID, reply.JSON200.Result
	for beta, bound := range map[float64]*client.Bound{3: result.Lower, 2.5: result.Upper} {
		if exact := math.Erfc(beta/math.Sqrt2) / 2; math.Abs(bound.PF/exact-1) > 1e-4 || bound.Cov != nil || bound.CI95 != nil {
			t.Errorf("got %+v, want %g with no sampling error", bound, exact)
		}
	}

	page, err := c.ListJobsWithResponse(ctx, &client.ListJobsParams{State: new(client.StateSucceeded)})
	if err != nil || page.JSON200 == nil || len(page.JSON200.Jobs) != 1 || page.JSON200.Jobs[0].ID != id || page.JSON200.NextCursor != nil {
		t.Errorf("%v: %+v", err, page)
	}
	if deleted, err := c.DeleteJobWithResponse(ctx, id); err != nil || deleted.StatusCode() != http.StatusNoContent {
		t.Errorf("%v: %+v", err, deleted)
	}
	gone, err := c.GetJobWithResponse(ctx, id, nil)
	if err != nil || gone.ApplicationProblemJSON404 == nil || gone.ApplicationProblemJSON404.Code != "not_found" {
		t.Errorf("%v: %+v", err, gone)
	}
}

func TestAJobsFileIsFetchedAndUsedAgain(t *testing.T) {
	const document = `{"variables": {"x": {"distribution": "pbox", "data": {"file": "lab/x.csv"}, "support": [0, 9]}}, "failure": "x < 1"}`
	const table = "x\n3\n4\n5\n6\n"
	const form = "--b\r\nContent-Disposition: form-data; name=problem\r\n\r\n" + document +
		"\r\n--b\r\nContent-Disposition: form-data; name=files; filename=x.csv\r\n\r\n" + table + "\r\n--b--\r\n"
	c, ctx := connect(t), t.Context()
	reply, err := c.SubmitJobWithBodyWithResponse(ctx, nil, "multipart/form-data; boundary=b", strings.NewReader(form))
	if err != nil || reply.JSON202 == nil {
		t.Fatalf("%v: %+v", err, reply)
	}
	id := reply.JSON202.ID
	if file, err := c.GetFileWithResponse(ctx, id, "lab/x.csv"); err != nil || string(file.Body) != table {
		t.Errorf("%v: %+v", err, file)
	}
	checked, err := c.ValidateProblemWithBodyWithResponse(ctx, "application/json", strings.NewReader(document), client.WithFilesFrom(id))
	if err != nil || checked.JSON200 == nil {
		t.Errorf("%v: %+v", err, checked)
	}
}

func TestResultsKeepEveryDigitAndEveryNull(t *testing.T) {
	const normal = `"variables": {"x": {"distribution": "normal", "mean": [0, 1], "std": 1}}`
	c := connect(t)
	for name, document := range map[string]string{
		"far tail":   `{` + normal + `, "failure": "x > 20"}`,
		"no failure": `{` + normal + `, "failure": "x > 20", "analysis": {"estimator": "monte_carlo", "samples": 100}}`,
		"fuzzy": `{"parameters": {"m": {"fuzzy": [0, 1, 2]}}, "variables": {"x": {"distribution": "normal", "mean": "m", "std": 1}},
			"failure": "x > 4", "analysis": {"estimator": "form", "moments": ["x"], "moment_order": 3}}`,
		"p-box": `{"variables": {"x": {"distribution": "pbox", "data": [1, 2, 3, 4, 5, 6], "fit": "normal"}}, "failure": "x > 9"}`,
		"oscillator": `{"processes": {"w": {"type": "white_noise", "s0": 1}}, "failure": "abs(displacement) > 1",
			"model": {"type": "oscillator", "mass": 1, "stiffness": 100, "damping_ratio": 0.05, "force": "w", "time": {"duration": 1, "step": 0.02}}}`,
	} {
		t.Run(name, func(t *testing.T) {
			reply, err := c.SubmitJobWithBodyWithResponse(t.Context(), &client.SubmitJobParams{Wait: new("5m")}, "application/json", strings.NewReader(document))
			if err != nil {
				t.Fatal(err)
			}
			var sent struct{ Result json.RawMessage }
			if json.Unmarshal(reply.Body, &sent) != nil || sent.Result == nil {
				t.Fatalf("no result in %s", reply.Body)
			}
			checkNothingIsLost(t, sent.Result, reply.JSON200.Result)
		})
	}
}

func TestEveryExampleFitsTheTypes(t *testing.T) {
	paths, err := filepath.Glob("../../examples/*.json")
	if err != nil || len(paths) == 0 {
		t.Fatal("no examples", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			document, err := os.ReadFile(path)
			var problem client.Problem
			if err := errors.Join(err, json.Unmarshal(document, &problem)); err != nil {
				t.Fatal(err)
			}
			checkNothingIsLost(t, document, problem)
		})
	}
}

// An exported name is kept for ever, so one that the generator made up must not slip in.
func TestGeneratedTypesAreFitToKeep(t *testing.T) {
	file, err := parser.ParseFile(token.NewFileSet(), "client.gen.go", nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	madeUp := regexp.MustCompile(`_|\d$`)
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.TypeSpec:
			if madeUp.MatchString(node.Name.Name) {
				t.Errorf("give %s a name in names.yaml", node.Name)
			}
		case *ast.Ident:
			if node.Name == "float32" {
				t.Error("a number in openapi.yaml lacks format: double")
			}
		}
		return true
	})
}
