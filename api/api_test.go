package api_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/service/store/storetest"
	"github.com/pfbound/pfbound/internal/solve"
)

const (
	get    = http.MethodGet
	post   = http.MethodPost
	remove = http.MethodDelete

	unknownJob = "/jobs/01a1c39e-5b7a-7c41-9d0e-3f6a1b2c4d5e"
)

// simple returns a problem of one standard normal variable x, with further keys.
func simple(failure, more string) string {
	return fmt.Sprintf(`{"variables": {"x": {"distribution": "normal", "mean": 0, "std": 1}}, "failure": %q%s}`, failure, more)
}

var endless = simple("x > 3", `, "analysis": {"estimator": "monte_carlo", "samples": 1e12}`)

func TestFrontAxle(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		c := serve(t, config, 1)
		text, err := os.ReadFile("../examples/front-axle.json")
		if err != nil {
			t.Fatal(err)
		}
		answer := c.call(200, post, "/jobs?wait=2m", string(text), "Content-Type", "application/x-www-form-urlencoded")
		job := decode[store.Job](t, answer.body)
		result := decode[solve.Result](t, job.Result)
		if job.Name != "Front axle" || job.State != store.Succeeded || job.Progress != (store.Progress{Phase: "done", Fraction: 1, Evaluations: result.Evaluations}) {
			t.Errorf("the job is %s", answer.body)
		}
		if job.StartedAt.Before(job.CreatedAt) || job.FinishedAt.Before(*job.StartedAt) {
			t.Errorf("the times are out of order: %s", answer.body)
		}
		if lower, upper := result.Lower.PF/4.538e-4, result.Upper.PF/4.15e-2; min(lower, upper) < 0.8 || max(lower, upper) > 1.2 {
			t.Errorf("the bounds are %g and %g", result.Lower.PF, result.Upper.PF)
		}
		if len(result.Curves) != 2 || len(result.Curves[1].PF) != 11 || result.Curves[1].Fixed["a.mean"] != 12 {
			t.Errorf("the curves are %+v", result.Curves)
		}

		path := answer.header.Get("Location")
		if again := c.call(200, get, path, ""); string(again.body) != string(answer.body) {
			t.Errorf("the job reads back as %s", again.body)
		}
		if stored := c.call(200, get, path+"/problem", ""); string(stored.body) != string(text) {
			t.Errorf("the problem reads back as %s", stored.body)
		}
		if late := c.call(200, post, path+"/cancel", ""); string(late.body) != string(answer.body) {
			t.Errorf("a late cancellation changed the job to %s", late.body)
		}
		c.call(204, remove, path, "")
		c.call(404, get, path, "")
		c.call(404, get, path+"/problem", "")
	})
}

func TestResultsWithMissingNumbersKeepTheContract(t *testing.T) {
	t.Parallel()
	c := serve(t, store.Config{Dir: t.TempDir()}, 2)
	interval := `, "parameters": {"k": {"interval": [3, 4]}}`
	box := `{"distribution": "pbox", "envelope": [{"distribution": "normal", "mean": [0, 1], "std": 1}]}`
	for _, text := range []string{
		simple("x^2 < -1", ""),
		simple("x^2 > -1", ""),
		simple("x > k", interval+`, "analysis": {"estimator": "form"}`),
		simple("x > k", interval+`, "analysis": {"max_evaluations": 1}`),
		simple("sqrt(x + 3) < 0.5", ""),
		`{"parameters": {"k": {"fuzzy": [2, 3, 4]}}, "variables": {"x": ` + box + `}, "failure": "x > k", "analysis": {"alpha_levels": [0, 1], "curve_points": 2}}`,
		`{"variables": {"x": ` + box + `}, "analysis": {"method": "vertex", "moments": ["x", "sqrt(x)"], "moment_order": 2}}`,
		`{"processes": {"f": {"type": "field", "kernel": "exponential", "length": 1, "marginal": ` + box + `}},
		  "model": {"type": "oscillator", "mass": 1, "stiffness": 9, "damping_ratio": 0.1, "force": "f", "time": {"duration": 1, "step": 0.1}},
		  "failure": "displacement > 0.1", "analysis": {"method": "vertex"}}`,
	} {
		if job := c.job(200, post, "/jobs?wait=2m", text); job.State != store.Succeeded {
			t.Errorf("%s: %+v", text, job.Error)
		}
	}
}

func TestCancelAndDeleteFreeTheWorker(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		c := serve(t, config, 1)
		running := func() string {
			path := c.call(202, post, "/jobs", endless).header.Get("Location")
			for job := (store.Job{}); job.Progress.Evaluations == 0; {
				if job = c.job(200, get, path+"?wait=20ms", ""); job.State.Ended() {
					t.Fatalf("the job ended: %+v", job)
				}
			}
			return path
		}
		first, waiting := running(), c.call(202, post, "/jobs?wait=10ms", endless).header.Get("Location")
		for _, path := range []string{waiting, first} {
			if job := c.job(200, post, path+"/cancel", ""); job.State != store.Cancelled || job.FinishedAt == nil || job.Result != nil {
				t.Errorf("the cancelled job is %+v", job)
			}
		}
		c.call(204, remove, running(), "")
		if job := c.job(200, post, "/jobs?wait=2m", simple("x > 3", "")); job.State != store.Succeeded {
			t.Errorf("the next job is %+v", job)
		}
	})
}

func TestAFailedJobSaysWhere(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		c := serve(t, config, 1)
		// No point of the check falls into the hole, but one of the curve does.
		job := c.job(200, post, "/jobs?wait=2m", `{
			"parameters": {"k": {"interval": [0, 1]}}, "failure": "x > 3",
			"variables": {"x": {"distribution": "normal", "mean": 0, "std": "if(abs(k - 0.3) < 1e-6, -1, 1)"}}}`)
		want := store.Failure{Code: "invalid_distribution", Message: "variable x: std must be positive, but is -1 at k = 0.3"}
		if job.State != store.Failed || *job.Error != want || job.Result != nil {
			t.Errorf("the job is %+v with the error %+v", job, job.Error)
		}
	})
}

func TestListing(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		c := serve(t, config, 0)
		type page struct {
			Jobs       []store.Job
			NextCursor *string `json:"next_cursor"`
		}
		if empty := c.call(200, get, "/jobs", ""); string(empty.body) != `{"jobs":[],"next_cursor":null}`+"\n" {
			t.Errorf("the empty list is %s", empty.body)
		}
		names := []string{"", "'); DROP TABLE jobs; --", "<script>", "nul \x00 σ 🌉", "last"}
		for i, name := range names {
			job := c.job(202, post, "/jobs", simple("x > 3", `, "name": "`+strings.ReplaceAll(name, "\x00", `\u0000`)+`"`))
			if i == 1 {
				c.call(200, post, "/jobs/"+job.ID+"/cancel", "")
			}
		}
		read := func(query string) (listed []string) {
			for cursor := new(""); cursor != nil; {
				p := decode[page](t, c.call(200, get, "/jobs?limit=2&cursor="+*cursor+query, "").body)
				for _, job := range p.Jobs {
					listed = slices.Insert(listed, 0, job.Name)
				}
				cursor = p.NextCursor
			}
			return listed
		}
		if got := read(""); !slices.Equal(got, names) {
			t.Errorf("listed %q", got)
		}
		if got := read("&state=cancelled"); !slices.Equal(got, names[1:2]) {
			t.Errorf("listed %q as cancelled", got)
		}
	})
}

func TestIdempotencyKey(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		c := serve(t, config, 0)
		first := c.job(202, post, "/jobs", simple("x > 3", ""), "Idempotency-Key", "one")
		retry := c.job(202, post, "/jobs", simple("x > 3", ""), "Idempotency-Key", "one")
		other := c.job(202, post, "/jobs", simple("x > 3", ""), "Idempotency-Key", "two")
		if first.ID != retry.ID || first.ID == other.ID {
			t.Errorf("the ids are %s, %s and %s", first.ID, retry.ID, other.ID)
		}
		c.call(422, post, "/jobs", simple("x > 4", ""), "Idempotency-Key", "one")
	})
}

func TestRefusals(t *testing.T) {
	t.Parallel()
	c := serve(t, store.Config{Dir: t.TempDir()}, 0)
	sound := simple("x > 3", "")
	for _, test := range []struct {
		status             int
		method, path, body string
		mentions           string
		headers            []string
	}{
		{400, post, "/jobs", "{\n  \"name\": \"a\",\n}", `"line":3,"column":1`, nil},
		{400, post, "/validate", "", "empty", nil},
		{400, post, "/jobs?wait=soon", sound, "such as 30s", nil},
		{400, post, "/jobs?wiat=1s", sound, "did you mean wait?", nil},
		{400, post, "/jobs", sound, "printable ASCII", []string{"Idempotency-Key", strings.Repeat("k", 256)}},
		{400, get, "/jobs?limit=0", "", "from 1 to 1000", nil},
		{400, get, "/jobs?state=done", "", "succeeded", nil},
		{400, get, "/jobs?cursor=%00", "", "next_cursor", nil},
		{404, get, unknownJob + "?wait=1m", "", "no job", nil},
		{404, post, unknownJob + "/cancel", "", "no job", nil},
		{404, remove, unknownJob, "", "no job", nil},
		{404, get, "/jobs/%00'", "", "no job", nil},
		{404, get, "/nothing", "", "/openapi.yaml", nil},
		{405, http.MethodPut, "/jobs", "", "GET or POST", nil},
		{413, post, "/validate", strings.Repeat(" ", document.MaxBytes+1), "4 MiB", nil},
		{400, post, "/jobs", sound, "multipart", []string{"Content-Type", "multipart/form-data; boundary=b"}},
		{422, post, "/jobs", simple("X > 3", `, "analysis": {"seed": 1.5}`), `"pointer":"/analysis/seed"`, nil},
		{422, post, "/validate", simple("X > 3", `, "analysis": {"seed": 1.5}`), "did you mean x?", nil},
	} {
		got := c.call(test.status, test.method, test.path, test.body, test.headers...)
		if !strings.Contains(string(got.body), test.mentions) || got.header.Get("Content-Type") != "application/problem+json" {
			t.Errorf("%s %s: got %s, want a mention of %s", test.method, test.path, got.body, test.mentions)
		}
	}
	if list := c.call(200, get, "/jobs", ""); !strings.Contains(string(list.body), `"jobs":[]`) {
		t.Errorf("a refused request made a job: %s", list.body)
	}
}

func TestValidate(t *testing.T) {
	t.Parallel()
	c := serve(t, store.Config{Dir: t.TempDir()}, 0)
	got := c.call(200, post, "/validate", simple("x > k", `, "parameters": {"k": {"interval": [3, "2*2"]}}`))
	if want := `{"valid":true,"method":"probed_search","estimator":"auto","plan":"thorough","parameters":{"k":[3,4]}}` + "\n"; string(got.body) != want {
		t.Errorf("got %s", got.body)
	}
	schema := spec(t).Components.Schemas["Problem"].Value
	examples, err := filepath.Glob("../examples/*.json")
	if err != nil || len(examples) == 0 {
		t.Fatal("no examples", err)
	}
	for _, path := range examples {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		parts := []string{"problem", "", string(text)}
		for _, name := range document.Sketch(text).Files {
			content, err := os.ReadFile(filepath.Join("../examples", name))
			if err != nil {
				t.Fatal(err)
			}
			parts = append(parts, "files", filepath.Base(name), string(content))
		}
		c.form(200, "/validate", parts...)
		if err := schema.VisitJSON(decode[any](t, text)); err != nil {
			t.Errorf("%s breaks the contract: %.500v", path, err)
		}
	}
}

func TestOperations(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		c := serve(t, config, 0)
		c.call(200, get, "/readyz", "")
		c.call(200, get, "/openapi.yaml", "")
		if err := c.db.Close(); err != nil {
			t.Fatal(err)
		}
		c.call(200, get, "/healthz", "")
		c.call(503, get, "/readyz", "")
		c.call(500, get, "/jobs", "")
	})
}
