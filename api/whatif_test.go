package api_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/numeric/gauss"
	"github.com/pfbound/pfbound/internal/service/store"
	"github.com/pfbound/pfbound/internal/service/store/storetest"
	"github.com/pfbound/pfbound/internal/solve"
)

const shifted = `{"variables": {"x": {"distribution": "normal", "mean": [0, 1], "std": 1}}, "failure": "x > 3"}`

func TestWhatIfIsAnsweredFromTheStore(t *testing.T) {
	storetest.Each(t, func(t *testing.T, config store.Config) {
		path := "/jobs/" + serve(t, config, 1).job(200, post, "/jobs?wait=2m", shifted).ID
		c := serve(t, config, 0) // a process that has not seen the job
		var got solve.Answer
		if err := json.Unmarshal(c.call(200, post, path+"/what-if", `{"parameters": {"x.mean": [0.25, 0.5]}}`).body, &got); err != nil {
			t.Fatal(err)
		}
		for mean, b := range map[float64]solve.Bound{0.25: got.Lower, 0.5: got.Upper} {
			if b.At["x.mean"] != mean || math.Abs(math.Log(b.PF/gauss.CDF(mean-3))) > 4**b.Cov {
				t.Errorf("at %g: %+v", mean, b)
			}
		}
		if body := string(c.call(422, post, path+"/what-if", `{"parameters": {"x.mean": 2}}`).body); !strings.Contains(body, `"/parameters/x.mean"`) {
			t.Error(body)
		}
		c.call(400, post, path+"/what-if", `{"parameters": `)
		c.call(204, "DELETE", path, "")
		c.call(404, post, path+"/what-if", `{"parameters": {}}`)
	})
}

func TestWhatIfNeedsAResult(t *testing.T) {
	c := serve(t, store.Config{Dir: t.TempDir()}, 0)
	c.call(409, post, "/jobs/"+c.job(202, post, "/jobs", shifted).ID+"/what-if", `{"parameters": {}}`)
}
